// A value whose list items have names that every machine agrees on.
import { idsOf, newId, withIds, type ItemId } from '../../base/item-ids.js';
import type { Json } from '../../base/json.js';

export type NamedList = { readonly items: readonly (readonly [name: string, item: Named])[] };
export type Named = { readonly leaf: Json } | { readonly fields: Readonly<Record<string, Named>> } | NamedList;

/** The ids that a list's items have in this process. */
const idsByList = new WeakMap<NamedList, readonly ItemId[]>();

export function kindOf(named: Named | undefined): 'leaf' | 'object' | 'list' | undefined {
  return named && ('leaf' in named ? 'leaf' : 'items' in named ? 'list' : 'object');
}

/** Its items or its entries, in order. */
export function partsOf(named: Named | undefined): Map<string, Named> {
  if (!named || 'leaf' in named) return new Map();
  return new Map('items' in named ? named.items : Object.entries(named.fields));
}

export function namedList(items: NamedList['items'], list: readonly Json[]): NamedList {
  const named = { items };
  idsByList.set(named, idsOf(list));
  return named;
}

/** Each item's name, by its id in this process. */
export function namesById(named: Named | undefined): Map<ItemId, string> {
  if (!named || !('items' in named)) return new Map();
  return new Map(idsByList.get(named)?.map((id, index) => [id, named.items[index]![0]]));
}

/** The plain value. Its items have the ids of those with their names in `like`. */
export function valueOf(named: Named, like?: Named): Json {
  if ('leaf' in named) return named.leaf;
  const alike = partsOf(like);
  const parts = Array.from(partsOf(named), ([name, part]) => [name, valueOf(part, alike.get(name))] as const);
  if ('fields' in named) return Object.freeze(Object.fromEntries(parts));
  if (!idsByList.has(named)) {
    const known = new Map(Array.from(namesById(like), ([id, name]) => [name, id]));
    idsByList.set(
      named,
      parts.map(([name]) => known.get(name) ?? newId()),
    );
  }
  return withIds(
    parts.map(([, part]) => part),
    idsByList.get(named)!,
  );
}
