// Values are frozen, so a change makes a new object. These keep its cost to one copy, however many entries it has.
import {
  equal,
  fingerprintOf,
  isJsonObject,
  isList,
  newIndexes,
  partAt,
  sharedEnds,
  withItems,
  type Json,
  type JsonObject,
} from './json.js';

interface Origin {
  /** Stands for the object, without keeping it alive. */
  readonly token: object;
  /** The token of the object that it was made from, and the entries that are not that one's. */
  readonly parent?: object;
  readonly names?: readonly string[];
}

/** Branded, so that the compiler does not take every other object for no object. */
type Revision = JsonObject & { readonly '~revision': true };

const origins = new WeakMap<object, Origin>();

function originOf(object: JsonObject): Origin {
  if (!origins.has(object)) origins.set(object, { token: {} });
  return origins.get(object)!;
}

/** A frozen copy with some entries replaced by frozen values, or removed by undefined. With no change, `object` itself. */
export function withEntries(object: JsonObject, entries: Iterable<readonly [string, Json | undefined]>): JsonObject {
  const changes = [...entries].filter(([name, value]) => partAt(object, name) !== value);
  if (!changes.length) return object;
  // With no prototype, `__proto__` is a name like any other, and V8 copies a large map three times as fast.
  const revised = Object.create(null) as Record<string, Json>;
  for (const name of Object.keys(object)) revised[name] = object[name]!;
  for (const [name, value] of changes) {
    if (value === undefined) delete revised[name];
    else revised[name] = value;
  }
  origins.set(revised, { token: {}, parent: originOf(object).token, names: changes.map(([name]) => name) });
  return Object.freeze(Object.setPrototypeOf(revised, Object.prototype) as JsonObject);
}

/** Whether `withEntries` made `after` from `before`. */
export function isRevision(before: Json | undefined, after: unknown): after is Revision {
  const parent = origins.get(after as object)?.parent;
  return parent !== undefined && parent === origins.get(before as object)?.token;
}

/** The entries that are added, removed or another object, though that may be an equal one. */
export function revisedNames(before: JsonObject, after: JsonObject): readonly string[] {
  if (before === after) return [];
  if (isRevision(before, after)) return origins.get(after)!.names!;
  return [
    ...Object.keys(after).filter((name) => partAt(before, name) !== after[name]),
    ...Object.keys(before).filter((name) => !Object.hasOwn(after, name)),
  ];
}

/** The entries that are added, removed or different. */
export function changedNames(before: JsonObject, after: JsonObject): string[] {
  return revisedNames(before, after).filter((name) => !equal(partAt(before, name), partAt(after, name)));
}

/** `after`, with the very objects of `before` wherever the two are equal. */
export function sharing<V extends Json | undefined>(before: Json | undefined, after: V): V {
  if (before === after || typeof after !== 'object') return after;
  if (isList(before) && isList(after)) return sharingItems(before, after) as V;
  if (!isJsonObject(before) || !isJsonObject(after)) return after;
  if (!changedNames(before, after).length) return before as V;
  const shared = revisedNames(before, after).map(
    (name) => [name, sharing(partAt(before, name), partAt(after, name))] as const,
  );
  return withEntries(after, shared) as V;
}

function sharingItems(before: readonly Json[], after: readonly Json[]): readonly Json[] {
  const indexes = newIndexes(before, after);
  let moved: Map<string, Json> | undefined;
  const items = withItems(after, indexes, (item, index) => {
    if (equal(before[index], item)) return before[index]!;
    // One new item is an edit or an addition. It takes a copy of the list to make more.
    if (indexes.length > 1) moved ??= new Map(before.map((each) => [fingerprintOf(each), each]));
    return moved?.get(fingerprintOf(item)) ?? sharing(before[index], item);
  });
  return items.length === before.length && sharedEnds(before, items)[0] === items.length ? before : items;
}
