import type { Secret, Setting } from './setting.js';

/** A prototype whose keys the compiler does not know: any string is a key, and values are `Json`. */
export type AnyPrototype = Record<string, unknown>;

export type Leaf = Setting<unknown> | Secret | readonly unknown[] | string | number | boolean | null;

type PathsTo<D, Wanted> = string extends keyof D
  ? string
  : {
      [K in keyof D & string]: D[K] extends Secret
        ? K & ('secret' extends Wanted ? unknown : never)
        : D[K] extends Leaf
          ? K & ('setting' extends Wanted ? unknown : never)
          : (K & ('group' extends Wanted ? unknown : never)) | `${K}.${PathsTo<D[K], Wanted>}`;
    }[keyof D & string];

/** The dotted path of any setting or group in the prototype `D`. Secrets are not among them. */
export type Key<D> = PathsTo<D, 'setting' | 'group'>;
export type SettingKey<D> = PathsTo<D, 'setting'>;
export type GroupKey<D> = PathsTo<D, 'group'>;
export type SecretKey<D> = PathsTo<D, 'secret'>;
export type AnyKey<D> = PathsTo<D, 'setting' | 'group' | 'secret'>;

/** Testing `K` in place would narrow it to `K & Key<D>`, which takes seconds for a large prototype. */
export type IsKey<D, K> = K extends Key<D> ? true : false;

/** The part of the prototype that a path leads to. */
export type At<D, K> = K extends keyof D
  ? D[K]
  : K extends `${infer Head}.${infer Rest}`
    ? Head extends keyof D
      ? At<D[Head], Rest>
      : never
    : never;

/** The prototype of the group at `K`. */
export type Inside<D, K> = string extends keyof D ? AnyPrototype : At<D, K>;

/** The prototype that holds `Part` at the dotted path `K`. */
export type Nested<K extends string, Part> = K extends `${infer Head}.${infer Rest}`
  ? { [Name in Head]: Nested<Rest, Part> }
  : { [Name in K]: Part };
