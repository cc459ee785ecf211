// Applies unsaved operations to a setting's entry, as the file holds it by now. Whatever they do not touch stays as it is
// written: bad items, other versions' fields, "8080" for 8080, and fields that are left to their defaults.
import { convert } from '../../sources/matching/convert.js';
import type { Json } from '../../base/json-types.js';
import { apply, stepInto, valueAt, type Op } from '../../store/changes/ops.js';
import type { Slot } from '../../store/slot.js';
import { keyOfItem, meansUnset, type Part } from '../../schema/description.js';
import { equal, isCollection, isJsonObject, isList, partAt } from '../../base/json.js';
import { withoutDefaults } from '../../store/changes/defaults.js';
import { adjustments, diff, identify, withIdsOf, type DroppedParts } from '../../store/changes/diff.js';
import { withEntries } from '../../base/revisions.js';
import type { Engine } from '../../store/engine.js';
import { choiceFor, pinning, startingValue, type Edit } from '../../store/edits.js';
import { layShare } from '../../store/layering/lay-over.js';
import { valueBeneathUser } from '../../store/layer-stack.js';
import { dropInvalidItems, type UsableParts } from '../../store/invalid-items.js';
import { withContainers } from '../../store/changes/paths-to-ops.js';
import { quietly } from '../../fs/errno.js';
import { idsOf } from '../../base/item-ids.js';

/** Operations on one setting that are not in the file yet. */
export interface UnsavedOps {
  /** What the first of them was made on. See `Edit`. */
  readonly before: Json | undefined;
  /** The user's choice then. */
  readonly previousChoice: Json | undefined;
  readonly ops: readonly Op[];
  /** What they came to here. */
  readonly choice: Json | undefined;
  readonly after: Json | undefined;
}

export interface Rebased {
  /** What to write. Undefined removes the entry. */
  readonly value: Json | undefined;
  /** What that gives a writer to start from. */
  readonly after: Json | undefined;
  /** Whatever the store could not use of the old entry is still in it. */
  readonly keepsRefused: boolean;
}

/** Undefined when the store could use nothing of it. */
function read({ spec }: Slot, written: Json | undefined, previous?: Json): UsableParts | undefined {
  return written === undefined ? undefined : quietly(() => dropInvalidItems(spec, convert(spec, written), previous));
}

function badParts(usable: UsableParts | undefined): number {
  return usable?.faults.filter(({ unknown }) => !unknown).length ?? 0;
}

/** An entry as it is written, whose items have the ids that they have in `value`, which it reads as. */
function entryWithIds(slot: Slot, entry: Json, value: Json | undefined, { dropped }: UsableParts): Json {
  // `adapt` may both change a list's items and sort them, and they are then known only by what it makes of each.
  const readItem = (item: Json): Json => {
    const alone = read(slot, [item])?.value;
    return isList(alone) && alone.length === 1 ? alone[0]! : item;
  };
  return withIdsOf(value, entry, slot.spec.describedShape, {
    dropped,
    readItem: slot.spec.rules.adapt && readItem,
  });
}

/** Operations that make the entries and items which `ops` touch what they are in `mine`, whole. */
function wholeParts(ops: readonly Op[], mine: Json | undefined): Op[] {
  const steps = new Set(ops.flatMap(({ at }) => at.slice(0, 1)));
  return [...steps].flatMap((step): Op[] => {
    const [at, value] = [[step], stepInto(mine, step)];
    if (value === undefined) return [];
    const set: Op = { kind: 'set', at, value };
    return typeof step === 'string' ? [set] : [{ kind: 'insert', at, value, before: null }, set];
  });
}

/** Where both writers have added an item with one key, theirs gives way. */
function removalsOfTwins(shape: Part, theirs: Json | undefined, mine: Json | undefined): Op[] {
  if (!shape.itemKey || !isList(theirs) || !isList(mine)) return [];
  const idsByKey = new Map(mine.map((item, index) => [keyOfItem(shape, item), idsOf(mine)[index]]));
  const twins = idsOf(theirs).filter((id, index) => (idsByKey.get(keyOfItem(shape, theirs[index]!)) ?? id) !== id);
  return twins.map((id) => ({ kind: 'remove', at: [id] }));
}

/** A value that the user has not chosen, without the fields that were only filled in. */
function asDeclared({ spec }: Slot, value: Json | undefined): Json | undefined {
  const { describedShape: shape, given } = spec;
  if (!isCollection(value) || !equal(value, spec.default)) return value && withoutDefaults(shape, value);
  const declared = withIdsOf(value, given!, shape);
  return apply(declared, adjustments(declared, value, shape));
}

/** With `merge`, an entry that comes to equal the weaker one leaves the share. One with another version's fields must stay. */
function withUnreadKept(share: Json, dropped: DroppedParts | undefined, after: Json): Json {
  if (!dropped || !isJsonObject(share)) return share;
  const names = [...dropped.keys()].filter(
    (name) => dropped.get(name) !== true && !Object.hasOwn(share, name) && partAt(after, name) !== undefined,
  );
  return withEntries(
    share,
    names.map((name) => [name, {}]),
  );
}

/** `written`, with any field that would be filled in another way than `choice` has it. Undefined if it still reads otherwise. */
function readingAs(
  slot: Slot,
  written: Json,
  choice: Json,
  meaningOf = (each: Json): Json | undefined => each,
): Json | undefined {
  const { describedShape: shape } = slot.spec;
  const readsRightly = (usable?: UsableParts): boolean => !!usable && equal(meaningOf(usable.value), meaningOf(choice));
  const first = read(slot, written, choice);
  if (readsRightly(first)) return written;
  if (!first) return undefined;
  const fields = diff(first.value, withIdsOf(first.value, choice, shape), shape).filter(({ kind }) => kind === 'set');
  const filled = apply(entryWithIds(slot, written, first.value, first), withContainers(shape, first.value, fields))!;
  return readsRightly(read(slot, filled, choice)) ? filled : undefined;
}

/** Whether an entry reads as `before` but for fields that are filled in another way at each reading, such as a random id. */
function differsByChance(slot: Slot, entry: Json, value: Json, before: Json | undefined): boolean {
  const { describedShape: shape, transforms } = slot.spec;
  if (!transforms || before === undefined || equal(value, before)) return false;
  const pathsTo = (other: Json): string[] =>
    diff(value, withIdsOf(value, other, shape), shape).map(({ at }) => at.join('\n'));
  const byChance = new Set(pathsTo(read(slot, entry)?.value ?? value));
  return pathsTo(before).every((path) => byChance.has(path));
}

/** A setting's entry in the file, what the store can use of it, and what that gives a writer to start from. */
interface Found {
  readonly entry: Json | undefined;
  readonly parsed: UsableParts | undefined;
  readonly theirs: Json | undefined;
}

type Replayed = Pick<Edit, 'choice' | 'after'>;

/** Undefined if that would break a rule of the setting. */
function outcomeOf(engine: Engine, slot: Slot, { parsed, theirs }: Found, ops: readonly Op[]): Replayed | undefined {
  const { spec } = slot;
  const given = apply(theirs, ops)!;
  const after = quietly(() => withIdsOf(given, spec.acceptFrozen(given, theirs), spec.describedShape));
  if (after === undefined) return undefined;
  return { after, choice: choiceFor(engine, slot, { own: parsed?.value, before: theirs, after, given }) };
}

/** The entry that gives this outcome, changed as little as can be. */
function entryFor(engine: Engine, slot: Slot, found: Found, ops: readonly Op[], outcome: Replayed): Rebased {
  const { spec } = slot;
  const { describedShape: shape, rules } = spec;
  const [{ entry, parsed, theirs }, { after }] = [found, outcome];
  const choice = withUnreadKept(outcome.choice!, rules.merge ? parsed?.dropped : undefined, after!);
  let value = choice;
  if (!rules.merge) value = apply(parsed ? entryWithIds(slot, entry!, theirs, parsed) : asDeclared(slot, theirs), ops)!;
  else if (parsed) {
    const shareOps = diff(parsed.value, identify(parsed.value, choice, shape), shape);
    value = apply(entryWithIds(slot, entry!, parsed.value, parsed), shareOps)!;
  }
  // What is left in the entry can change what the rest means: the twin of a removed item would take its place.
  const mended = readingAs(slot, value, choice, (each) =>
    rules.merge ? layShare(spec, valueBeneathUser(engine, slot)!, each).result : each,
  );
  const keepsBadParts = (): boolean => !badParts(parsed) || badParts(read(slot, mended, choice)) >= badParts(parsed);
  const written = mended ?? choice;
  // With `merge`, an empty share says nothing.
  const isEmpty = rules.merge && !Object.keys(written ?? {}).length;
  return {
    value: isEmpty ? undefined : written,
    after,
    keepsRefused: !!parsed && mended !== undefined && keepsBadParts(),
  };
}

/** What the file gives now. It `isAsSeen` unless another writer has changed the entry since the first operation. */
function find(
  engine: Engine,
  slot: Slot,
  { before, previousChoice }: UnsavedOps,
  entry: Json | undefined,
): Found & { isAsSeen: boolean } {
  const { spec } = slot;
  const parsed = meansUnset(spec.shape, entry) ? undefined : read(slot, entry, before);
  // An entry that has been spoilt since is no reason to start from the default, nor is a layer that has changed.
  const isAsSeen = parsed ? equal(parsed.value, previousChoice) : entry !== undefined || previousChoice === undefined;
  const isKnown = parsed && !spec.rules.merge ? differsByChance(slot, entry!, parsed.value, before) : isAsSeen;
  if (isKnown) return { entry, parsed, theirs: before, isAsSeen: true };
  const start = startingValue(engine, slot);
  const value =
    parsed && spec.rules.merge ? layShare(spec, start!, parsed.value).result : parsed ? parsed.value : start;
  return { entry, parsed, theirs: identify(before, value, spec.describedShape), isAsSeen };
}

/**
 * `entry` is the value that the file gives the setting, as it is written. Where both writers' changes together break a
 * rule, ours win: first for the items and entries that they touch, and then for the whole value. Undefined leaves the
 * entry alone.
 */
export function rebase(engine: Engine, slot: Slot, unsaved: UnsavedOps, entry: Json | undefined): Rebased | undefined {
  const { describedShape: shape } = slot.spec;
  const found = find(engine, slot, unsaved, entry);
  const { parsed, theirs } = found;
  const ops = unsaved.ops.flatMap((op) =>
    op.kind === 'set' && op.only === 'ifChanged' ? diff(valueAt(theirs, op.at), op.value, {}, op.at) : op,
  );
  if (!ops.length && (parsed ?? unsaved.choice === undefined)) return undefined;
  if (found.isAsSeen && unsaved.choice !== undefined) return entryFor(engine, slot, found, ops, unsaved);

  const mine = withoutDefaults(shape, unsaved.after!);
  const merged = [...removalsOfTwins(shape, theirs, mine), ...ops];
  for (const attempt of [merged, [...merged, ...wholeParts(ops, mine)]]) {
    const outcome = outcomeOf(engine, slot, found, attempt);
    if (outcome && engine.allows(slot, outcome.choice!)) return entryFor(engine, slot, found, attempt, outcome);
  }
  const nothing = { entry: undefined, parsed: undefined, theirs: undefined };
  return entryFor(engine, slot, nothing, [{ kind: 'set', at: [], value: mine }], pinning(engine, slot, unsaved.after));
}

/** For entries as they are written: makes the change from `seen` to `later` to `earlier`, as far as the rules allow. */
export function mergeWithinRules(engine: Engine, slot: Slot, seen: Json | undefined, later: Json, earlier: Json): Json {
  if (equal(seen, earlier) || equal(later, earlier) || isList(later) !== isList(earlier)) return later;
  const { describedShape: shape } = slot.spec;
  const base = isCollection(seen) && isList(seen) === isList(later) ? seen : isList(later) ? [] : {};
  const [mine, theirs] = [identify(base, later, shape), identify(base, earlier, shape)];
  const ops = [...removalsOfTwins(shape, theirs, mine), ...diff(base, mine, shape)];
  // The other side may have changed an item past knowing. In doubt, both stay.
  const stranded = ops.filter(({ at }) => valueAt(theirs, at.slice(0, -1)) === undefined);
  const badAlready = badParts(read(slot, later)) + badParts(read(slot, earlier));
  for (const whole of [stranded, ops]) {
    const merged = apply(theirs, [...ops, ...wholeParts(whole, mine)])!;
    const result = read(slot, merged);
    if (result && badParts(result) <= badAlready && engine.allows(slot, result.value)) return merged;
  }
  return later;
}
