import { setting, type Rules, type Schema, type Setting } from './setting.js';
import type { ListInput, MapInput, PartValue } from './types.js';

// Registered, so that a prototype made with another copy of prefdict is still understood.
/** Among a collection's rules: the prototype of its items. */
export const ITEM: unique symbol = Symbol.for('prefdict.item');

/** A schema only adds checks, such as a length, so it need not know the items' type. */
interface CollectionRules<T, Checked> extends Omit<Rules<T>, 'type' | 'key' | 'heading'> {
  readonly schema?: Schema<Checked>;
  readonly choices?: readonly T[] | (() => readonly T[]);
}

interface ListRules<Item, Default> extends CollectionRules<readonly PartValue<Item>[], readonly unknown[]> {
  /** The field that tells items apart, between processes, layers and releases. No two may have the same value. */
  readonly key?: keyof NonNullable<PartValue<Item>> & string;
  /** The field that an item is known by in the settings window. */
  readonly heading?: keyof NonNullable<PartValue<Item>> & string;
  /** Empty if left out. `undefined` makes the list optional. */
  readonly default?: Default;
}

interface MapRules<Item, Default> extends CollectionRules<{ readonly [name: string]: PartValue<Item> }, object> {
  /** The field that an entry is known by in the settings window. */
  readonly heading?: keyof NonNullable<PartValue<Item>> & string;
  /** Empty if left out. `undefined` makes the map optional. */
  readonly default?: Default;
}

type NoDefault = { readonly default: undefined };

function collection(type: 'array' | 'object', item: unknown, given: { readonly default?: unknown }): Setting<unknown> {
  const { default: value, ...rules } = given;
  // `default: undefined` makes it optional.
  const byDefault = 'default' in given ? value : type === 'array' ? [] : {};
  return setting(byDefault, { type, ...rules, [ITEM]: { prototype: item } } as object);
}

/** A list whose items follow a prototype: a default, a `setting()`, a group, or another collection. */
export function listOf<Item>(
  item: Item,
  rules: NoInfer<ListRules<Item, undefined>> & NoDefault,
): Setting<readonly PartValue<Item>[] | undefined, Item>;
export function listOf<Item>(
  item: Item,
  rules?: NoInfer<ListRules<Item, ListInput<Item>>>,
): Setting<readonly PartValue<Item>[], Item>;
export function listOf(item: unknown, rules: object = {}): Setting<unknown> {
  return collection('array', item, rules);
}

/** A map from any names to entries that follow a prototype. */
export function mapOf<Item>(
  item: Item,
  rules: NoInfer<MapRules<Item, undefined>> & NoDefault,
): Setting<{ readonly [name: string]: PartValue<Item> } | undefined, Item>;
export function mapOf<Item>(
  item: Item,
  rules?: NoInfer<MapRules<Item, MapInput<Item>>>,
): Setting<{ readonly [name: string]: PartValue<Item> }, Item>;
export function mapOf(item: unknown, rules: object = {}): Setting<unknown> {
  return collection('object', item, rules);
}
