// The types of a method's arguments, made so that the first line of the compiler's error names the mistake.
// A method takes `K extends string` and checks it here. If `K` had to extend the keys, an error would list them all.
// And no two overloads may fit the same number of arguments, or the line is "No overload matches this call".
import type { Description, GroupDescription } from './description.js';
import type { AnyKey, GroupKey, Key, SecretKey, SettingKey } from './key-types.js';
import type { Find, InputAlong, IsEveryPath, Path, SecretPath, Value, ValueAlong } from './path-types.js';
import type { Patch } from './value-types.js';

// These fit nothing. They are there for their names, which the compiler prints. The pattern makes it quote the argument.
type NoSuchKey<K> = `~${string}` & { readonly '~key': K };
type NoSuchSetting<K> = `~${string}` & { readonly '~setting': K };
type NoSuchGroup<K> = `~${string}` & { readonly '~group': K };
type NoSuchSecret<K> = `~${string}` & { readonly '~secret': K };
type KeyIsASecret<K> = `~${string}` & { readonly '~isSecret': K };

/**
 * Fits nothing. It is there for its name, which the compiler prints. Its overload of `set` has a generic rest
 * parameter, which rules it out for two arguments and still lets a subclass override `set`.
 */
export interface UseUpdateToSetSeveralKeys {
  readonly '~update': never;
}

/** `Keys` if none is `Wrong`. A key that is still generic fits it, as it would not fit a conditional type. */
type WhenRight<Wrong, Keys> = { keys: Keys }[[Wrong] extends [never] ? 'keys' : never];

/**
 * `K`, if none of its members is `Wrong`. An editor asks with `string` for `K`, and is given `Keys` to offer.
 * `WhenRight` is there for a `K` that is still generic, which must fit every branch.
 */
type Checked<K, Keys, Wrong, Refusal> = [Wrong] extends [never]
  ? K
  : string extends K
    ? Keys
    : Exclude<K, Wrong> | Refusal | WhenRight<Wrong, Keys>;

/** The members of `K` that lead nowhere. `Path` alone cannot tell, since any text after a map's key could be an entry's name. */
type Stray<D, K> = K extends Key<D> ? never : K extends Path<D> ? ([Find<D, K>] extends [never] ? K : never) : K;

/** Those that are not among `Also` either. The many members of `Path<D>` are right, and need not be followed. */
type Strays<D, K, Also> = Exclude<IsEveryPath<D, K> extends true ? Exclude<K, Path<D>> : Stray<D, K>, Also>;

/** `K`, if it is a key, a path that leads somewhere, or one of `Also`. */
export type Known<D, K, Also = never> = Checked<K, Path<D> | Also, Strays<D, K, Also>, WhyStray<D, Strays<D, K, Also>>>;

type WhyStray<D, K> = [K] extends [never] ? never : [K] extends [SecretPath<D>] ? KeyIsASecret<K> : NoSuchKey<K>;

type Among<K, Keys, Refusal> = Checked<K, Keys, Exclude<K, Keys>, Refusal>;

/** `K`, if it is the key of a setting, a secret or a group. */
export type KnownKey<D, K> = Among<K, AnyKey<D>, NoSuchKey<Exclude<K, AnyKey<D>>>>;
export type KnownGroup<D, K> = Among<K, GroupKey<D>, NoSuchGroup<Exclude<K, GroupKey<D>>>>;
export type KnownSetting<D, K> = Among<
  K,
  SettingKey<D> | SecretKey<D>,
  NoSuchSetting<Exclude<K, SettingKey<D> | SecretKey<D>>>
>;
export type KnownSecret<D, K> = Among<K, SecretPath<D>, NoSuchSecret<Exclude<K, SecretPath<D>>>>;

/**
 * A key for `reset`. Its parameter is a union, so `K` may be inferred from only some members of the argument.
 * The tuple makes an error show the type itself, and not this name.
 */
export type Resettable<D, K> = [
  Known<D, K, SecretPath<D>> | WhenRight<Strays<D, K, SecretPath<D>>, Path<D> | SecretPath<D>>,
][0];

/** An editor asks the first overload for the keys while a call has one argument, and leaves `First` unknown. */
export type KeysToOffer<D, First> = unknown extends First ? Path<D> : never;

/** The arguments after `First`, in an overload that takes no key. After a key there are none, which rules it out. */
export type UnlessKey<First, Rest extends unknown[]> = [] | { rest: Rest }[First extends string ? never : 'rest'];

/** A patch whose keys `K` may be paths. */
export type PathPatch<D, K extends string> = Patch<D> & {
  readonly [P in K]?: P extends Key<D>
    ? unknown
    : [Stray<D, P>] extends [never]
      ? ValueAlong<D, P> | InputAlong<D, P>
      : NoSuchKey<P>;
};

/** What `describe` gives for `K`. */
export type Described<D, K> = string extends keyof D
  ? Description
  : K extends GroupKey<D>
    ? GroupDescription
    : Description;

/** The values that `inspect` gives for `K`. Those of a secret are left out. */
export type Inspected<D, K> = string extends keyof D
  ? Value<D, K>
  : Value<D, K> | (K extends SecretKey<D> ? undefined : never);
