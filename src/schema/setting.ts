import type { Presentation, TypeName } from './description.js';
import type { Json, JsonObject } from '../base/json.js';

// Registered, so that a prototype made with another copy of prefdict is still understood.
export const SETTING: unique symbol = Symbol.for('prefdict.setting');

/** `Item` is the prototype of the items of a `listOf` or a `mapOf`. */
export interface Setting<T, Item = unknown> {
  readonly [SETTING]: 'setting';
  readonly value: T;
  readonly rules: object;
  /** Exists only for the compiler. */
  readonly '~item'?: Item;
}

export interface Secret {
  readonly [SETTING]: 'secret';
  readonly value: string;
  readonly rules: object;
}

/** `null`, `[]` and `{}` say nothing about what will be put in them. */
export type Opened<T> = [T] extends [null]
  ? Json
  : [T] extends [readonly never[]]
    ? readonly Json[]
    : [T] extends [Record<string, never>]
      ? JsonObject
      : T;

export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

export type SchemaResult<T> =
  { readonly value: T; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] };

/** The part of a Standard Schema that prefdict relies on. It spares apps a dependency on zod or its like. */
export interface Schema<T = unknown> {
  readonly '~standard': {
    readonly validate: (value: unknown) => SchemaResult<unknown> | Promise<unknown>;
    readonly types?: { readonly output: T } | undefined;
  };
}

/** Reads another key. A prototype cannot refer to its own type, so the caller names the value's. */
export type Getter = <T extends Json = Json>(key: string) => T;

/** The settings as they would be after a change. */
export interface Preview {
  readonly get: Getter;
  readonly snapshot: JsonObject;
  has(key: string): boolean;
}

export interface Rules<T> extends Omit<Presentation, 'suggestions'> {
  /** What a text control offers. A function is asked again at `refreshChoices`. */
  readonly suggestions?: readonly string[] | (() => readonly string[]);
  /** Replaces the type that the default implies. */
  readonly type?: TypeName | readonly TypeName[];
  /** Inclusive bounds. Use `Infinity` for an open end. */
  readonly range?: readonly [number, number];
  readonly integer?: boolean;
  /** No two items of the list may be equal. */
  readonly unique?: boolean;
  /** The field that tells a list's items apart, between processes, layers and releases. No two may have the same value. */
  readonly key?: string;
  /** Combine a list or a map across the default and the layers, instead of taking the strongest. */
  readonly merge?: boolean;
  /** `true` passes. `false` or a reason refuses. */
  readonly validate?: (value: T, dict: Preview) => boolean | string;
  /** Runs before the checks. */
  readonly adapt?: (value: T) => T;
  /** A default derived from other keys, kept current. */
  readonly computed?: (get: Getter) => T;
  /** Former names, as whole dotted keys. */
  readonly aliases?: readonly string[];
  readonly readonly?: boolean;
  /** Never saved. */
  readonly transient?: boolean;
  /** A problem until some layer sets it. */
  readonly required?: boolean;
}

export type SecretRules = Rules<string> & { readonly secret: true; readonly schema?: Schema<string> };
export type SchemaRules<T> = Rules<NoInfer<T>> & {
  readonly schema: Schema<T>;
  readonly choices?: readonly NoInfer<T>[] | (() => readonly NoInfer<T>[]);
};
export type ChoiceRules<T> = Rules<NoInfer<T>> & { readonly choices: readonly T[] };
export type PlainRules<T> = Rules<NoInfer<Opened<T>>> & {
  /** Asked on each check. */
  readonly choices?: () => readonly NoInfer<Opened<T>>[];
  readonly secret?: false;
};

interface TypesByName {
  string: string;
  number: number;
  integer: number;
  boolean: boolean;
  array: readonly Json[];
  object: JsonObject;
  null: null;
}

/** The type of a setting with no default: its schema's, or else that of its choices, or else what `type` names. */
export type Stated<Output, Choice, Name extends TypeName> = unknown extends Output
  ? unknown extends Choice
    ? TypesByName[Name]
    : Choice
  : Exclude<Output, undefined>;

export type OptionalRules<Output, Choice, Name extends TypeName> = Omit<
  Rules<NoInfer<Stated<Output, Choice, Name>>>,
  'type'
> & {
  readonly type?: Name | readonly Name[];
  readonly schema?: Schema<Output>;
  /** What a function gives may change, so its type is widened as a default's is. */
  readonly choices?: readonly Choice[] | (() => readonly Output[]);
  readonly secret?: false;
};

/** Fits `undefined`, but not a value whose type is unchecked. */
export type OnlyUndefined<T> = 0 extends 1 & T ? never : undefined;

export type DateRefusal = 'A Date cannot be a default: use an ISO string or a number';

/** Fits nothing. It is there for its name, which the compiler prints. */
interface TheDefaultMustBeOneOfItsChoices {
  readonly [SETTING]: never;
}

/** Fits a Date, but not a value whose type is unchecked. */
type OnlyDate<T> = 0 extends 1 & T ? never : Date;

/** An optional setting: it reads as `undefined` until some layer sets it. */
export function setting<None, Output, const Choice, Name extends TypeName>(
  value: None & OnlyUndefined<None>,
  rules?: OptionalRules<Output, Choice, Name>,
): Setting<Stated<Output, Choice, Name> | undefined>;
/** Gives a default its rules. It is also how an object or a `null` becomes one setting. */
export function setting(value: string, rules: SecretRules): Secret;
export function setting<T>(value: NoInfer<T>, rules: SchemaRules<T>): Setting<T>;
export function setting<const T>(value: NoInfer<T>, rules: ChoiceRules<T>): Setting<T>;
/** @deprecated A Date is not JSON data, and is refused when declared. Use an ISO string or a number. */
export function setting<T>(value: T & OnlyDate<T>, rules?: PlainRules<T>): Setting<DateRefusal>;
export function setting<T>(value: T, rules?: PlainRules<T>): Setting<Opened<T>>;
// The compiler explains only the last overload, and `Parameters` sees only that one. So this accepts nothing new: it is
// the one for `choices` when a list of them is given, and otherwise the plain one.
export function setting<T, const Choice = unknown>(
  value: unknown extends Choice
    ? T
    : NoInfer<Choice> | ([T] extends [undefined] ? undefined : never) | TheDefaultMustBeOneOfItsChoices,
  rules?: unknown extends Choice ? PlainRules<T> : ChoiceRules<Choice>,
): Setting<Opened<T>>;
export function setting(value: unknown, rules: object = {}): object {
  return { [SETTING]: 'secret' in rules && rules.secret ? 'secret' : 'setting', value, rules };
}

export function isSetting(value: unknown): value is Setting<unknown> {
  return typeof value === 'object' && value !== null && SETTING in value;
}

/** `seen` guards against a cycle, which is refused later. */
export function holdsSetting(value: unknown, seen?: Set<unknown>): boolean {
  if (typeof value !== 'object' || value === null || seen?.has(value)) return false;
  const all = (seen ?? new Set()).add(value);
  return SETTING in value || Object.values(value).some((part) => holdsSetting(part, all));
}
