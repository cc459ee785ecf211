// The types of paths into a setting's value. They follow what paths.ts does at run time.
import type { Json } from '../base/json.js';
import type { Secret, Setting } from './setting.js';
import type { At, Dotted, IsKey, Key, Leaf, Members, SecretKey } from './key-types.js';
import type { InputOf, ItemInput, ItemOf, JsonInput, PartValue, Unsecret, ValueOf } from './value-types.js';

/** The paths into a `T`. Below a map, or three steps down, any text fits, and `Known` does the checking. */
type PathsInto<T, Depth extends unknown[] = []> = Json extends T
  ? string
  : T extends object
    ? Depth['length'] extends 3
      ? string
      : T extends readonly (infer Item)[]
        ? `${number}` | `${number}.${PathsInto<Item, [...Depth, T]>}`
        : string extends keyof T
          ? string
          : { [K in Name<T>]: `${K}` | `${K}.${PathsInto<T[K], [...Depth, T]>}` }[Name<T>]
    : never;

/** No path reaches a field whose name holds a dot. */
type Name<T> = Exclude<keyof T, Dotted | symbol> & (string | number);

type Scalar = string | number | boolean | undefined;

type ValuePaths<D> = string extends keyof D
  ? string
  : {
      [K in keyof D & string]: D[K] extends Scalar | Setting<Scalar> | Secret
        ? never
        : `${K}.${D[K] extends Leaf ? PathsInto<ValueOf<D[K]>> : ValuePaths<D[K]>}`;
    }[keyof D & string];

/** Following each of them would take seconds for a large prototype. */
export type IsEveryPath<D, K> = [Path<D>] extends [K] ? true : false;

/** A key, or a path that goes on into a setting's value. */
export type Path<D> = Key<D> | ValuePaths<D>;

/** A secret's key, or the path to a secret field of a collection's items. */
export type SecretPath<D> = SecretKey<D> | SecretsIn<D>;

type SecretsIn<Group> = string extends keyof Group
  ? never
  : {
      [K in keyof Group & string]: Group[K] extends Scalar | Setting<Scalar> ? never : SecretsAt<Group[K], K>;
    }[keyof Group & string];

type SecretsAt<Part, K extends string> = [Part] extends [Secret]
  ? K
  : unknown extends ItemOf<Part>
    ? [Part] extends [Leaf | Date]
      ? never
      : `${K}.${SecretsIn<Part>}`
    : SecretsAt<ItemOf<Part>, `${K}.${[ValueOf<Part>] extends [readonly unknown[] | undefined] ? number : string}`>;

/** What one step leads to in each member of `T` that has it. */
type Child<T, Step> = Json extends T
  ? Json | undefined
  : T extends readonly unknown[]
    ? Step extends `${number}`
      ? Step extends keyof T
        ? T[Step] | (number extends T['length'] ? undefined : never)
        : T[number] | undefined
      : never
    : T extends object
      ? Property<T, Step extends keyof T ? Step : Step extends `${infer Index extends number}` ? Index : never>
      : never;

/** An entry of a record may be missing, whatever its type says. */
type Property<T, K> = K extends keyof T ? T[K] | (Record<never, never> extends Pick<T, K> ? undefined : never) : never;

/** `undefined` if some member of `T` lacks the step. */
type Lacking<T, Step> = T extends unknown ? ([Child<T, Step>] extends [never] ? undefined : never) : never;

/** Where a path ends: a part of the prototype, and `undefined` as `Gap` if it may be missing. */
interface Found<Part, Gap> {
  readonly part: Part;
  readonly gap: Gap;
}

/** `Steps` is a list of names. These give `never` for a path that leads nowhere. */
type FindInValue<T, Steps, Gap> = [T] extends [never]
  ? never
  : Steps extends [infer Step, ...infer Rest]
    ? FindInValue<Child<T, Step>, Rest, Gap | Lacking<T, Step>>
    : Found<Setting<T>, Gap>;

/** `FieldGap` is the gap of a group's fields: those of a missing item are missing, and those of an entry are not. */
type FindInPart<Part, Steps, Gap = never, FieldGap = never> = [Part] extends [Secret]
  ? never
  : Steps extends [infer Step, ...infer Rest]
    ? unknown extends ItemOf<Part>
      ? [Part] extends [Leaf]
        ? FindInValue<ValueOf<Part>, Steps, Gap>
        : IsOpen<Part> extends true
          ? FindInValue<PartValue<Part>, Steps, Gap>
          : Step extends keyof Part
            ? FindInPart<Part[Step], Rest, FieldGap, FieldGap>
            : never
      : [ValueOf<Part>] extends [readonly unknown[] | undefined]
        ? Step extends `${number}`
          ? FindInPart<ItemOf<Part>, Rest, undefined, undefined>
          : never
        : FindInPart<ItemOf<Part>, Rest, undefined>
    : Found<Part, Gap>;

type IsOpen<Group> = string extends keyof Group ? true : [keyof Group] extends [never] ? true : false;

/** Goes through the groups to a setting, and on into its value. */
type FindInGroup<M, Steps> = Steps extends [infer Step extends keyof M, ...infer Rest]
  ? [M[Step]] extends [Leaf]
    ? FindInPart<M[Step], Rest>
    : FindInGroup<Members<M[Step]>, Rest>
  : never;

type StepsOf<K> = K extends `${infer Step}.${infer Rest}` ? [Step, ...StepsOf<Rest>] : [K];

export type Find<D, K> = FindInGroup<Members<D>, StepsOf<K>>;

type Read<End> = End extends Found<infer Part, infer Gap> ? PartValue<Part> | Gap : never;
type Written<End> = End extends Found<infer Part, unknown> ? ItemInput<Part> : never;

/** The value at a path that is not a key. */
export type ValueAlong<D, K> = Read<Find<D, K>>;

/** To compare overloads, as `Parameters` does, the compiler puts `any` for `K`, and then every value must fit. */
type WhenErased<K> = 0 extends 1 & K ? unknown : never;

/** What may be written at `K`, besides what is read there. */
export type InputAlong<D, K> = string extends keyof D
  ? JsonInput | undefined
  : IsEveryPath<D, K> extends true
    ? WhenErased<K>
    : K extends unknown
      ? IsKey<D, K> extends true
        ? KeyInput<At<D, K>>
        : Written<Find<D, K>>
      : never;

/** The value of the setting, the group or the part of a value at `K`. `Parameters` puts `string` for `K`. */
export type Value<D, K> = string extends keyof D
  ? Json
  : string extends K
    ? Value<D, Path<D>>
    : K extends unknown
      ? IsKey<D, K> extends true
        ? ValueOf<At<D, K>>
        : ValueAlong<D, K>
      : never;

/** What `set` takes at `K`. The tuple makes an error show the type itself, and not this name. */
export type Input<D, K> = [Value<D, K> | InputAlong<D, K>][0];

/** Unlike an item, a group of settings is written whole. */
type KeyInput<Part> = [Part] extends [Leaf]
  ? InputOf<Part>
  : Members<Part> extends infer M
    ? { readonly [K in keyof M as Unsecret<M, K>]: KeyInput<M[K]> }
    : never;
