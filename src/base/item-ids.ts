// Each item of a list has an id. Ids live in memory and on the wire, and never in a value or a file.
import { isCollection, isList, sharedEnds, type Json } from './json.js';

/** It tells the items of one list apart, and stays with an item that is edited or moved. */
export type ItemId = number;

type List = readonly Json[];

// A page may have one copy of prefdict in its form, and another in its store.
const shared = globalThis as { [name: symbol]: WeakMap<List, readonly ItemId[]> | undefined };
const idsByList = (shared[Symbol.for('prefdict.itemIds')] ??= new WeakMap());

/** Each process counts from a random start, so a window can name a new item without asking main. */
let lastId = 2 ** 32 + Math.floor(Math.random() * 2 ** 52);

export function newId(): ItemId {
  return ++lastId;
}

/** A list that has none yet gets new ones. */
export function idsOf(list: List): readonly ItemId[] {
  if (!idsByList.has(list)) idsByList.set(list, list.map(newId));
  return idsByList.get(list)!;
}

/** A list's ids never change, so this is a copy if it has others already. */
export function withIds(list: List, ids: readonly ItemId[]): List {
  const known = idsByList.get(list);
  if (known && sharedEnds(known, ids)[0] === ids.length) return list;
  const named = Object.freeze(known ? [...list] : list);
  idsByList.set(named, ids);
  return named;
}

/** For a default that is filled in. Main and a window each do that by themselves, and must agree on its ids. */
export function withPlacesAsIds<V extends Json | undefined>(value: V): V {
  if (isList(value) && !idsByList.has(value)) idsByList.set(value, [...value.keys()]);
  if (isCollection(value)) Object.values(value).forEach(withPlacesAsIds);
  return value;
}
