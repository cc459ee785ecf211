// `merge: true`. Each level holds a share: its own entries, fields and removals. The value is all of them together.
import { keyOfItem, typesOf, type Part } from '../../schema/description.js';
import type { Json, JsonObject } from '../../base/json-types.js';
import { isIndex, isJsonObject, isList, partAt, type Collection } from '../../base/json.js';
import type { Spec } from '../../schema/spec.js';
import { partAlong, partOf, type PartPath } from '../../schema/paths.js';
import { withEntries } from '../../base/revisions.js';
import { apply } from '../changes/ops.js';
import { idsOf, withIds, type ItemId } from '../../base/item-ids.js';

type List = readonly Json[];

/** In a map, `null` removes an entry, unless it could be one. */
export function takesNull({ item = {}, fields }: Part): boolean {
  const types = typesOf(item);
  return types.length ? types.includes('null') : !fields;
}

function isMarked(part: Json | undefined): boolean {
  return partAt(part, '$remove') !== undefined;
}

/** `{ "$remove": item }` in a list. `null` or `{ "$remove": true }` in a map. */
export function isRemoval(shape: Part, share: Collection, part: Json): boolean {
  return isMarked(part) || (part === null && !isList(share) && !takesNull(shape));
}

export function emptyShare(spec: Spec): Json {
  return Object.freeze(isList(spec.default) ? [] : {});
}

/** Inside an entry, objects combine field by field. A list, a map or a union is one field. */
export function combinesByField({ item, fields, schema, choices, secret }: Part = {}): boolean {
  return !!fields || !(item ?? schema ?? choices ?? secret);
}

/** Whether the parts of what these steps lead to can come from different levels. */
export function combinesAlong(shape: Part, steps: PartPath): boolean {
  if (steps.length && typesOf(shape).includes('array') && !shape.itemKey) return false;
  return steps.every(
    (step, depth) => combinesByField(partAlong(shape, steps.slice(0, depth + 1))) && !(depth && isIndex(step)),
  );
}

/** The name of a list's item among its entries, or of the one that a removal takes out. */
export function nameOfItem(shape: Part, item: Json): string {
  return keyOfItem(shape, partAt(item, '$remove') ?? item);
}

/** A list's items by their names, or a map as it is. Of a removal and an item with one name, the item counts. */
export function entriesOf(shape: Part, value: Json | undefined): JsonObject {
  if (!isList(value)) return isJsonObject(value) ? value : {};
  const inOrder = [...value.filter(isMarked), ...value.filter((item) => !isMarked(item))];
  return Object.fromEntries(inOrder.map((item) => [nameOfItem(shape, item), item]));
}

export function withoutEntries(shape: Part, value: Json, names: ReadonlySet<string>): Json {
  if (!isList(value))
    return withEntries(
      value as JsonObject,
      Array.from(names, (name) => [name, undefined]),
    );
  const ids = names.size ? idsOf(value).filter((_, index) => names.has(nameOfItem(shape, value[index]!))) : [];
  return apply(
    value,
    ids.map((id) => ({ kind: 'remove', at: [id] })),
  )!;
}

function combineFields(shape: Part | undefined, weaker: Json | undefined, own: Json): Json | undefined {
  if (isMarked(own)) return undefined;
  if (!isJsonObject(own) || !combinesByField(shape)) return own;
  const fields = Object.entries(own).map(
    ([name, part]) => [name, combineFields(partOf(shape ?? {}, name), partAt(weaker, name), part)] as const,
  );
  return withEntries(isJsonObject(weaker) ? weaker : own, fields);
}

/** With `key`, a share's item changes the weaker one of its name. The items that it names take their places in its order. */
function combineItems(shape: Part, weaker: List, share: List): List {
  const rowsOf = (list: List): { item: Json; id: ItemId; name: string }[] =>
    list.map((item, index) => ({ item, id: idsOf(list)[index]!, name: nameOfItem(shape, item) }));
  const removed = new Set(share.filter(isMarked).map((removal) => nameOfItem(shape, removal)));
  const kept = rowsOf(weaker).filter(({ name }) => !removed.has(name));
  const keptByName = new Map((shape.itemKey ?? shape.unique) ? kept.map((row) => [row.name, row]) : []);
  const own = rowsOf(share).filter(({ item }) => !isMarked(item));
  let rows = [...kept, ...own.filter(({ name }) => !keptByName.has(name))];
  if (shape.itemKey) {
    const named = new Set(own.map(({ name }) => name));
    const changed = own.map((row) => {
      const old = keptByName.get(row.name);
      return { ...(old ?? row), item: combineFields(shape.item, old?.item, row.item)! };
    });
    let next = 0;
    rows = rows.map((row) => (named.has(row.name) ? changed[next++]! : row));
  }
  return withIds(
    rows.map(({ item }) => item),
    rows.map(({ id }) => id),
  );
}

/** A share laid over what the weaker levels give. The result is not checked, and its new entries lack their defaults. */
export function combine(shape: Part, weaker: Json, share: Json): Json {
  if (isList(share)) return combineItems(shape, weaker as List, share);
  const entries = Object.entries(share as JsonObject).map(([name, part]) => {
    const entry = isRemoval(shape, {}, part)
      ? undefined
      : combineFields(partOf(shape, name), partAt(weaker, name), part);
    return [name, entry] as const;
  });
  return withEntries(weaker as JsonObject, entries);
}

/** The parts that a share gives, each starting with the name of its entry. An item that it adds is one part. */
export function pathsOfShare(shape: Part, weaker: Json | undefined, share: Json): PartPath[] {
  const within = (part: Part | undefined, value: Json): PartPath[] => {
    const fields = isJsonObject(value) && !isMarked(value) && combinesByField(part) ? Object.entries(value) : [];
    const paths = fields.flatMap(([name, field]) =>
      within(partOf(part ?? {}, name), field).map((rest) => [name, ...rest]),
    );
    return paths.length ? paths : [[]];
  };
  const weakerItems = isList(share) && entriesOf(shape, shape.itemKey ? weaker : []);
  return Object.entries(entriesOf(shape, share)).flatMap(([name, entry]) => {
    if (weakerItems && !Object.hasOwn(weakerItems, name)) return [[name]];
    return within(weakerItems ? shape.item : partOf(shape, name), entry).map((rest) => [name, ...rest]);
  });
}

/** Those paths with indexes for the names of items. An item that is removed has none. */
export function shownPaths(shape: Part, value: Json | undefined, paths: readonly PartPath[]): readonly PartPath[] {
  if (!shape.merge || !isList(value) || !paths.length) return paths;
  const indexes = new Map(value.map((item, index) => [nameOfItem(shape, item), String(index)]));
  return paths.flatMap(([name, ...rest]) => (indexes.has(name!) ? [[indexes.get(name!)!, ...rest]] : []));
}
