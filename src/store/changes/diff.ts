// For a change that comes as a whole value: from `set`, a recipe or an outside edit. `identify` guesses, and `diff` is exact.
import type { Part } from '../../schema/description.js';
import { partOf } from '../../schema/paths.js';
import {
  equal,
  isCollection,
  isJsonObject,
  isList,
  partAt,
  sharedEnds,
  withItems,
  type Json,
  type JsonObject,
} from '../../base/json.js';
import { revisedNames, withEntries } from '../../base/revisions.js';
import { makingEmpty, valueAt, type Op, type Step } from './ops.js';
import { pairItems } from './pairing.js';
import { idsOf, newId, withIds, withPlacesAsIds } from '../../base/item-ids.js';

type List = readonly Json[];

/** The parts that a reader left out, by their names or indexes in the value as it was written. */
export type DroppedParts = Map<string, DroppedParts | true>;

/** For an object that a recipe has changed in place: what it was before. */
export const editedFrom = new WeakMap<object, Json>();

interface Hints {
  /** See `pairItems`. */
  readonly isSameList?: boolean | undefined;
  /** What the value is a copy of, where `editedFrom` may know its items. */
  readonly draft?: unknown;
  /** What rules make of one item of the outermost list. */
  readonly readItem?: ((item: Json) => Json) | undefined;
  /** These parts have no counterpart. */
  readonly dropped?: DroppedParts | true | undefined;
}

/** A size or a colour is one value: half of one writer's and half of another's is nobody's. */
export function isLeaf({ tuple, items, item, merge, choices, secret }: Part): boolean {
  return !!(tuple ?? choices ?? secret) || (items === 'number' && !item && !merge);
}

function hintsAt({ isSameList, draft, dropped }: Hints, step: string): Hints {
  return { isSameList, draft: partAt(draft as Json, step), dropped: dropped === true || dropped?.get(step) };
}

function identifyItems(before: List, after: List, shape: Part, hints: Hints): List {
  const { draft, isSameList = false, readItem = (item) => item } = hints;
  const dropped = hints.dropped instanceof Map && hints.dropped.size ? hints.dropped : undefined;
  const [head, tail] = dropped ? [0, 0] : sharedEnds(before, after);
  const old = before.slice(head, before.length - tail);
  const places = Array.from({ length: after.length - head - tail }, (_, at) => head + at);
  const read = places.filter((index) => dropped?.get(String(index)) !== true);
  const asTheyWere = read.map(
    (index) => (isList(draft) && editedFrom.get(draft[index] as object)) || readItem(after[index]!),
  );
  const others = (): Json[] => [...before].toSpliced(head, old.length);
  const isByPlace = isLeaf(shape) && old.length === read.length;
  const paired = isByPlace ? [...old.keys()] : pairItems(old, asTheyWere, shape, isSameList || isLeaf(shape), others);
  const sources = new Map(paired.flatMap((from, at) => (from === undefined ? [] : [[read[at]!, head + from]])));

  const itemShape = partOf(shape, '0') ?? {};
  const items = withItems(after, [...sources.keys()], (item, index) =>
    identify(before[sources.get(index)!], item, itemShape, hintsAt(hints, String(index))),
  );
  const isUnmoved = old.length === places.length && places.every((index) => sources.get(index) === index);
  const oldIds = idsOf(before);
  if (isUnmoved) return places.every((index) => items[index] === before[index]) ? before : withIds(items, oldIds);
  const ids = places.map((index) => oldIds[sources.get(index) ?? -1] ?? newId());
  return withIds(items, oldIds.slice(0, head).concat(ids, oldIds.slice(oldIds.length - tail)));
}

function identifyEntries(before: JsonObject, after: JsonObject, shape: Part, hints: Hints): JsonObject {
  const entries = revisedNames(before, after).map((name) => {
    const part = identify(partAt(before, name), partAt(after, name), partOf(shape, name) ?? {}, hintsAt(hints, name));
    return [name, part] as const;
  });
  return entries.every(([name, part]) => part === partAt(before, name)) ? before : withEntries(after, entries);
}

/** `after`, whose items have the ids of those in `before` that they seem to be. Equal parts are `before`'s very own. */
export function identify<V extends Json | undefined>(
  before: Json | undefined,
  after: V,
  shape: Part,
  hints: Hints = {},
): V {
  if (before === after || !isCollection(after) || hints.dropped === true) return after;
  if (isList(before) && isList(after)) return identifyItems(before, after, shape, hints) as V;
  if (isJsonObject(before) && isJsonObject(after)) return identifyEntries(before, after, shape, hints) as V;
  return hints.isSameList ? withPlacesAsIds(after) : after;
}

/** `form`, which is `value` as its rules or a file have it, with `value`'s ids. */
export function withIdsOf(value: Json | undefined, form: Json, shape: Part, hints?: Hints): Json {
  return identify(value, form, shape, { ...hints, isSameList: true });
}

/** The most of these distinct numbers that are in rising order. */
export function longestRise(numbers: readonly number[]): Set<number> {
  const ends: number[] = [];
  const previous = new Map<number, number | undefined>();
  for (const number of numbers) {
    let [low, high] = [0, ends.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (ends[middle]! < number) low = middle + 1;
      else high = middle;
    }
    previous.set(number, ends[low - 1]);
    ends[low] = number;
  }
  const rise = new Set<number>();
  for (let number = ends.at(-1); number !== undefined; number = previous.get(number)) rise.add(number);
  return rise;
}

/** Removals, then the fewest moves, then inserts, and last the changes inside items. */
function diffItems(before: List, after: List, shape: Part, at: readonly Step[], ops: Op[]): void {
  const [oldIds, ids] = [idsOf(before), idsOf(after)];
  const [sameItems, sameIds] = [sharedEnds(before, after), ids === oldIds ? undefined : sharedEnds(oldIds, ids)];
  const [start, tail] = sameItems.map((count, end) => Math.min(count, sameIds?.[end] ?? count)) as [number, number];
  const end = ids.length - tail;

  const places = new Map(oldIds.slice(start, oldIds.length - tail).map((id, index) => [id, start + index]));
  const middle = ids.slice(start, end);
  const kept = new Set(middle);
  for (const id of [...places.keys()].reverse()) if (!kept.has(id)) ops.push({ kind: 'remove', at: [...at, id] });

  const unmoved = longestRise(middle.flatMap((id) => places.get(id) ?? []));
  const [moves, inserts]: [Op[], Op[]] = [[], []];
  let nextKept = ids[end] ?? null;
  let nextUnmoved = nextKept;
  for (let index = end - 1; index >= start; index--) {
    const [id, value, previous] = [ids[index]!, after[index]!, ids[index - 1] ?? null];
    if (!places.has(id)) inserts.push({ kind: 'insert', at: [...at, id], value, before: nextKept, after: previous });
    else if (unmoved.has(places.get(id)!)) nextUnmoved = id;
    else moves.push({ kind: 'move', at: [...at, id], before: nextUnmoved });
    if (places.has(id)) nextKept = id;
  }
  for (const op of [...inserts, ...moves].reverse()) ops.push(op);
  const itemShape = partOf(shape, '0') ?? {};
  middle.forEach(
    (id, index) => places.has(id) && diff(before[places.get(id)!], after[start + index], itemShape, [...at, id], ops),
  );
}

/** The operations that turn `before` into `after`. Items with the same id are the same item, and no others. */
export function diff(
  before: Json | undefined,
  after: Json | undefined,
  shape: Part,
  at: readonly Step[] = [],
  ops: Op[] = [],
): Op[] {
  if (before === after) return ops;
  if (after === undefined) ops.push({ kind: 'remove', at });
  else if (isJsonObject(before) && isJsonObject(after) && !isLeaf(shape)) {
    for (const name of revisedNames(before, after))
      diff(partAt(before, name), partAt(after, name), partOf(shape, name) ?? {}, [...at, name], ops);
  } else if (isList(before) && isList(after) && !isLeaf(shape)) diffItems(before, after, shape, at, ops);
  else if (!equal(before, after)) ops.push({ kind: 'set', at, value: after });
  return ops;
}

/**
 * The same for a value that a writer gives. An equal one still leaves an operation, since the writer meant it: a leaf
 * is set, and any other is made if it is missing.
 */
export function opsBetween(
  before: Json | undefined,
  after: Json | undefined,
  shape: Part,
  at: readonly Step[] = [],
): Op[] {
  if (after !== undefined && (!isCollection(after) || isLeaf(shape))) return [{ kind: 'set', at, value: after }];
  const ops = diff(before, after, shape, at);
  if (ops.length || after === undefined) return ops;
  return [makingEmpty(after, at)];
}

/** What rules did to `given` to make `checked` of it, apart from filling in fields: reading will do that again. */
export function adjustments(given: Json, checked: Json, shape: Part): Op[] {
  return diff(given, checked, shape).filter((op) => op.kind !== 'set' || valueAt(given, op.at) !== undefined);
}
