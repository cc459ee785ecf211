import type { Json, JsonObject } from '../base/json.js';
import type { At, Key, Leaf, Members } from './key-types.js';
import type { DateRefusal, Opened, Secret, Setting } from './setting.js';

/** A list is spelt out, because a mapped one is expanded at once, which never ends for a recursive type. */
type Frozen<T> = Json extends T
  ? AnyJson<T>
  : T extends readonly (infer Item)[]
    ? Item[] extends T
      ? readonly Frozen<Item>[]
      : { readonly [K in keyof T]: Frozen<T[K]> }
    : T extends object
      ? { readonly [K in keyof T]: Frozen<T[K]> }
      : T;

export type Thawed<T> = Json extends T
  ? AnyJson<T>
  : T extends readonly (infer Item)[]
    ? Item[] extends T
      ? Thawed<Item>[]
      : { -readonly [K in keyof T]: Thawed<T[K]> }
    : T extends object
      ? { -readonly [K in keyof T]: Thawed<T[K]> }
      : T;

/** `Json`, which stays optional if `T` is. */
type AnyJson<T> = unknown extends T ? Json : undefined extends T ? Json | undefined : Json;

/** `Json` as it may be written: a property that is `undefined` counts as absent. */
export type JsonInput = Json | readonly JsonInput[] | { readonly [name: string]: JsonInput | undefined };

/** A frozen `T` as it may be written. */
type Loosened<T> = Json extends T
  ? JsonInput | Extract<T, undefined>
  : T extends readonly (infer Item)[]
    ? Item[] extends T
      ? readonly Loosened<Item>[]
      : T
    : T extends object
      ? { readonly [K in keyof T]: Loosened<T[K]> | (string extends K ? undefined : never) }
      : T;

type Widened<T> = T extends string
  ? string
  : T extends number
    ? number
    : T extends boolean
      ? boolean
      : T extends readonly (infer Item)[]
        ? readonly Widened<Item>[]
        : T;

export type ValueOf<Part> = [Part] extends [Setting<infer T>]
  ? Frozen<T>
  : [Part] extends [Leaf]
    ? Frozen<Opened<Widened<Part>>>
    : Values<Part>;

/** The prototype of a collection's items, and `unknown` for any other part. */
export type ItemOf<Part> = [Part] extends [Setting<unknown, infer Item>] ? Item : unknown;

/** `K`, unless it names a secret, which is in no value. */
export type Unsecret<Group, K extends keyof Group> = Group[K] extends Secret ? never : K;

/** The value of a group of fields that are all secrets. Unlike `{}`, it refuses a property. */
type OnlySecrets = { readonly [none: `~${string}`]: never };
type AllSecret<Group> = { readonly [K in keyof Group]: Secret };

/** The value of an item or a field. There, an empty group is any object. */
export type PartValue<Part> = [Part] extends [Leaf]
  ? ValueOf<Part>
  : [Part] extends [Date]
    ? DateRefusal
    : [keyof Part] extends [never]
      ? JsonObject
      : [Part] extends [AllSecret<Part>]
        ? OnlySecrets
        : { readonly [K in keyof Part as Unsecret<Part, K>]: PartValue<Part[K]> };

/** An item as it may be written: a field that is left out takes its default. */
export type ItemInput<Item> = [Item] extends [Leaf | Date]
  ? InputOf<Item>
  : [keyof Item] extends [never]
    ? Loosened<JsonObject>
    : [Item] extends [AllSecret<Item>]
      ? OnlySecrets
      : { readonly [K in keyof Item as Unsecret<Item, K>]?: ItemInput<Item[K]> | undefined };

export type ListInput<Item> = readonly Exclude<ItemInput<Item>, undefined>[];
export type MapInput<Item> = { readonly [name: string]: ItemInput<Item> | undefined };

/** A setting or a collection as it may be written. */
export type InputOf<Part> =
  unknown extends ItemOf<Part> ? Loosened<PartValue<Part>> : CollectionInput<ValueOf<Part>, ItemOf<Part>>;

type CollectionInput<T, Item> = T extends undefined
  ? T
  : T extends readonly unknown[]
    ? ListInput<Item>
    : MapInput<Item>;

/** The whole tree of values, as `snapshot` gives it. */
export type Values<D> = string extends keyof D
  ? JsonObject
  : Members<D> extends infer M
    ? { readonly [K in keyof M as Unsecret<M, K>]: ValueOf<M[K]> }
    : never;

/** The ways to add to a `listOf` in a recipe, which may leave out fields. */
interface Adding<Item> {
  push(...items: ListInput<Item>): number;
  unshift(...items: ListInput<Item>): number;
  splice(start: number, deleteCount: number, ...items: ListInput<Item>): DraftOf<Item>[];
}

type DraftOf<Part> =
  unknown extends ItemOf<Part>
    ? [Part] extends [Leaf | Date | Record<string, never> | AllSecret<Part>]
      ? Thawed<PartValue<Part>>
      : { -readonly [K in keyof Part as Unsecret<Part, K>]: DraftOf<Part[K]> }
    : CollectionDraft<ValueOf<Part>, ItemOf<Part>>;

type CollectionDraft<T, Item> = T extends undefined
  ? T
  : T extends readonly unknown[]
    ? DraftOf<Item>[] & Adding<Item>
    : Record<string, DraftOf<Item>>;

/** The tree as an `update` recipe may change it. */
export type Draft<D> = string extends keyof D
  ? Thawed<JsonObject>
  : Members<D> extends infer M
    ? { -readonly [K in keyof M as Unsecret<M, K>]: M[K] extends Leaf ? DraftOf<M[K]> : Draft<M[K]> }
    : never;

/** The tree as `root` gives it: settings can be assigned, but their values are frozen. */
export type Root<D> = string extends keyof D
  ? Record<string, Json>
  : Members<D> extends infer M
    ? { -readonly [K in keyof M as Unsecret<M, K>]: M[K] extends Leaf ? ValueOf<M[K]> : Root<M[K]> }
    : never;

/** Some settings, by nested or dotted keys. */
export type Patch<D> = string extends keyof D
  ? JsonObject
  : { readonly [K in Key<D>]?: At<D, K> extends Leaf ? PatchOf<At<D, K>> : Patch<At<D, K>> };

/** No looser than it must be, because programs also read the patch that `diff` gives. */
type PatchOf<Part> = unknown extends ItemOf<Part> ? ValueOf<Part> : InputOf<Part>;
