import type { Secret, Setting } from './setting.js';

/** A prototype whose keys the compiler does not know: any string is a key, and values are `Json`. */
export type AnyPrototype = Record<string, unknown>;

export type Leaf = Setting<unknown> | Secret | readonly unknown[] | string | number | boolean | null;

export type Dotted = `${string}.${string}`;

/**
 * The members of a group as the store has them, where `{ 'a.b': 1 }` is `{ a: { b: 1 } }`. It splits one level, so
 * whatever walks a prototype calls it at each group. It is not for an item's fields, whose names are never split.
 */
export type Members<D> = string extends keyof D
  ? D
  : [keyof D & Dotted] extends [never]
    ? D
    : Flat<{ [K in keyof D as K extends `${infer Head}.${string}` ? Head : K]: Member<D, K> }>;

/** `K` is every name in `D` that starts with the same step, such as `'sync' | 'sync.url'`. */
type Member<D, K extends keyof D> = [K & Dotted] extends [never]
  ? D[K]
  : Flat<
      ([K] extends [Dotted] ? unknown : D[Exclude<K, Dotted>]) & {
        [Name in K as Name extends `${string}.${infer Rest}` ? Rest : never]: D[Name];
      }
    >;

/** The same type. The compiler works out renamed keys anew for each `keyof`, and those of this copy only once. */
type Flat<T> = T extends unknown ? { [K in keyof T]: T[K] } : never;

/** A lookup, because a method would infer its key from a conditional type's first branch while `D` is generic. */
type PathsTo<D, Wanted> = { open: string; closed: PathsAmong<Members<D>, Wanted> }[string extends keyof D
  ? 'open'
  : 'closed'];

type PathsAmong<M, Wanted> = {
  [K in keyof M & string]: M[K] extends Secret
    ? K & ('secret' extends Wanted ? unknown : never)
    : M[K] extends Leaf
      ? K & ('setting' extends Wanted ? unknown : never)
      : (K & ('group' extends Wanted ? unknown : never)) | `${K}.${PathsTo<M[K], Wanted>}`;
}[keyof M & string];

/** The dotted path of any setting or group in the prototype `D`. Secrets are not among them. */
export type Key<D> = SettingKey<D> | GroupKey<D>;
export type SettingKey<D> = PathsTo<D, 'setting'>;
export type GroupKey<D> = PathsTo<D, 'group'>;
export type SecretKey<D> = PathsTo<D, 'secret'>;
export type AnyKey<D> = Key<D> | SecretKey<D>;

/** Testing `K` in place would narrow it to `K & Key<D>`, which takes seconds for a large prototype. */
export type IsKey<D, K> = K extends Key<D> ? true : false;

/** The part of the prototype that a path leads to. */
export type At<D, K> = AtMember<Members<D>, K>;

type AtMember<M, K> = K extends keyof M
  ? M[K]
  : K extends `${infer Head}.${infer Rest}`
    ? Head extends keyof M
      ? At<M[Head], Rest>
      : never
    : never;

/** The prototype of the group at `K`. */
export type Inside<D, K> = string extends keyof D ? AnyPrototype : At<D, K>;

/** The prototype that holds `Part` at the dotted path `K`. */
export type Nested<K extends string, Part> = K extends `${infer Head}.${infer Rest}`
  ? { [Name in Head]: Nested<Rest, Part> }
  : { [Name in K]: Part };
