// From a write to what the user's level is to hold: the rules check it, and the other levels' parts are taken out.
import { apply, RESET, stepInto, valueAt, type Op } from './changes/ops.js';
import type { Json } from '../base/json-types.js';
import type { Candidate, Slot } from './slot.js';
import {
  candidatesFor,
  isLocked,
  isPrivate,
  lockedError,
  partsAbove,
  requireUnlocked,
  valueBelow,
  type Levels,
} from './layer-stack.js';
import { shareFor, shareOver, type Sides } from './layering/shares.js';
import { combinesAlong, emptyShare, entriesOf, nameOfItem } from './layering/combine.js';
import { equal, isCollection, isList, partAt } from '../base/json.js';
import type { Part } from '../schema/description.js';
import { noteResult, pathsGiven } from './layering/lay-over.js';
import type { Spec } from '../schema/spec.js';
import { adjustments, diff, withIdsOf } from './changes/diff.js';
import { SettingsError } from '../base/errors.js';
import { withContainers } from './changes/paths-to-ops.js';
import type { Write } from './writes.js';
import { idsOf } from './changes/item-ids.js';

/** One setting's part of a write, checked. */
export interface Edit {
  /** The value, or with `merge` the user's share in it. Undefined drops the choice. */
  readonly choice: Json | undefined;
  /** What a save does again, to whatever the file holds by then. */
  readonly ops: readonly Op[];
  /** What those were made on, and what they made of it: the setting as the user's level and those below it give it. */
  readonly before?: Json | undefined;
  readonly after?: Json | undefined;
  /** The choice that it replaces. */
  readonly own?: Json | undefined;
  /** It changes nothing here, and only wins over what another process may have saved meanwhile. */
  readonly isRestated?: true;
}

export type Edits = Map<Slot, Edit>;

/** An edit that owes nothing to what was there. */
export function choosing(choice: Json | undefined): Edit {
  return { choice, ops: [choice === undefined ? RESET : { kind: 'set', at: [], value: choice }], after: choice };
}

/** The same for a checked value that the setting is to have, whatever the levels below give. */
export function pinning(levels: Levels, slot: Slot, value: Json | undefined): Edit {
  if (!slot.spec.rules.merge || value === undefined) return choosing(value);
  return { ...choosing(value), choice: shareOver(slot.spec, valueBelow(levels, slot)!, value) };
}

/** What a change starts from where the user has made no choice. A project's does not start from the user's own. */
export function startingValue(levels: Levels, slot: Slot): Json | undefined {
  const { user } = levels;
  if (!user.isShared || slot.spec.rules.merge) return valueBelow(levels, slot);
  const isPublic = ({ level, patch }: Candidate): boolean => level.isOwn === undefined && !level.locks && !patch;
  return (candidatesFor(levels, slot).findLast(isPublic) ?? { value: slot.outcome.default }).value;
}

/** The user's choice once `before` has become `after`. `given` is that without the fields that rules have filled in. */
export function choiceFor(levels: Levels, slot: Slot, sides: Omit<Sides, 'weaker'>): Json {
  const { spec } = slot;
  if (!spec.rules.merge) return sides.after!;
  const { describedShape: shape } = spec;
  const { own = emptyShare(spec), after } = sides;
  const weaker = valueBelow(levels, slot);
  const ordered = isList(after) && isPrivate(levels, slot) ? inOrderOf(shape, weaker as readonly Json[], after) : after;
  return shareFor(shape, { ...sides, own, weaker, after: ordered });
}

/** Moving the user's items would take naming them all in a project's file, so they stay first and as they are. */
function inOrderOf(shape: Part, weaker: readonly Json[], items: readonly Json[]): Json[] {
  const places = new Map(weaker.map((item, index) => [nameOfItem(shape, item), index]));
  const placeOf = (item: Json): number => places.get(nameOfItem(shape, item)) ?? weaker.length;
  return items.toSorted((a, b) => placeOf(a) - placeOf(b));
}

export function candidateOf(levels: Levels, slot: Slot, { choice, after }: Edit): Candidate | undefined {
  if (choice === undefined) return undefined;
  const candidate = { value: choice, level: levels.user };
  if (slot.spec.rules.merge && after !== choice && !isPrivate(levels, slot))
    noteResult(candidate, valueBelow(levels, slot), after!);
  return candidate;
}

/** The value that the rules make of `wanted`, and the operations that say so to whoever reads it back. */
function check(spec: Spec, wanted: Json, previous: Json | undefined): { value: Json; ops: readonly Op[] } {
  const { describedShape: shape } = spec;
  const run = (each: Json): Json => withIdsOf(each, spec.acceptFrozen(each, previous), shape);
  const value = run(wanted);
  if (value === wanted || !spec.transforms) return { value, ops: [] };
  const ops = adjustments(wanted, value, shape);
  const readBack = run(apply(wanted, ops)!);
  if (equal(readBack, value)) return { value, ops };
  spec.requireStable(value, wanted, previous);
  // What is filled in another way each time, such as a random id, must be saved after all.
  return { value, ops: [...ops, ...diff(readBack, value, shape)] };
}

/** The leaves that these operations set, for a save to set again if the file has others by then. */
function restating(ops: readonly Op[], value: Json | undefined): Op[] {
  return ops.flatMap((op): Op[] => {
    const part = op.kind === 'set' && !op.only ? valueAt(value, op.at) : undefined;
    return part === undefined ? [] : [{ kind: 'set', at: op.at, value: part, only: 'ifChanged' }];
  });
}

function requireUnlockedParts(slot: Slot, wanted: Json): void {
  const { key, describedShape: shape } = slot.spec;
  const [before, after] = [slot.outcome.value, wanted].map((each) => (shape.merge ? entriesOf(shape, each) : each));
  for (const laid of partsAbove(slot).reverse()) {
    const path = pathsGiven(slot, laid).find(
      (steps) => !equal(steps.reduce(partAt, before), steps.reduce(partAt, after)),
    );
    if (!path) continue;
    const what = shape.merge && isList(wanted) ? `${path[0]!.slice(0, 60)} in ${key}` : [key, ...path].join('.');
    throw lockedError(key, laid.candidate, what);
  }
}

/** A project can change a part of a list or a map only if it can do so without a copy of the user's other parts. */
function requireNoCopy(levels: Levels, slot: Slot, start: Json | undefined, ops: readonly Op[]): void {
  const { key, describedShape: shape, rules } = slot.spec;
  const own = entriesOf(shape, levels.user.held.get(slot)?.value);
  const needsCopy = ({ at, kind }: Op): boolean => {
    const itemDepth = at.findLastIndex(
      (step, depth) => typeof step === 'number' && (kind !== 'insert' || depth < at.length - 1),
    );
    if (!rules.merge) return itemDepth >= 0 && valueAt(start, at.slice(0, itemDepth + 1)) === undefined;
    const steps = at.map((step) => (typeof step === 'number' ? '0' : step));
    if (at.length < 2 || (combinesAlong(shape, steps.slice(0, -1)) && typeof at.at(-1) === 'string')) return false;
    const name = typeof at[0] === 'string' ? at[0] : nameOfItem(shape, valueAt(start, at.slice(0, 1)) ?? null);
    const field = at.slice(1, steps.findIndex((_, depth) => !combinesAlong(shape, steps.slice(0, depth + 1))) + 1);
    return valueAt(partAt(own, name), field) === undefined && valueAt(start, [at[0]!, ...field]) !== undefined;
  };
  const isGivenWhole = ({ at }: Op, index: number): boolean =>
    ops.slice(0, index).some((op) => op.kind !== 'remove' && op.at.every((step, depth) => step === at[depth]));
  if (!ops.some((op, index) => needsCopy(op) && !isGivenWhole(op, index))) return;
  const message = `That part of ${key} is the user's own, and would be copied into the project's file: give the project a whole value`;
  throw new SettingsError('forbidden', message, key, { reason: { code: 'not-allowed' } });
}

/** An item that only a layer above gives cannot be changed. To remove one that has an equal twin is to remove the twin. */
function onOwnItems(slot: Slot, own: Json | undefined, ops: readonly Op[]): Op[] {
  const shown = slot.outcome.value;
  const taken = new Set(ops.map(({ at }) => at[0]));
  return ops.map((op) => {
    const [id] = op.at;
    const item =
      typeof id === 'number' && isList(own) && stepInto(own, id) === undefined ? stepInto(shown, id) : undefined;
    if (item === undefined || op.kind === 'move') return op;
    const twin = idsOf(own as Json[]).findLast((each) => !taken.has(each) && equal(stepInto(own, each), item));
    if (twin === undefined || op.kind !== 'remove' || op.at.length > 1)
      throw lockedError(slot.spec.key, partsAbove(slot).at(-1)!.candidate, `That item of ${slot.spec.key}`);
    taken.add(twin);
    return { kind: 'remove', at: [twin] };
  });
}

/** Where what shows is not the user's level alone, the operations are made again on that. */
function editBeneath(levels: Levels, slot: Slot, shownOps: readonly Op[], shown: Json): Edit {
  const { spec, outcome } = slot;
  const { describedShape: shape } = spec;
  const own = levels.user.held.get(slot);
  const ownLaid = outcome.layering?.find(({ candidate }) => candidate === own);
  const before = ownLaid ? ownLaid.result : startingValue(levels, slot);
  if (isPrivate(levels, slot)) requireNoCopy(levels, slot, before, shownOps);
  requireUnlockedParts(slot, shown);
  const isLaidOver = partsAbove(slot).length > 0;
  // A whole value would bring along the parts that the layers above give.
  const intended =
    isLaidOver && shownOps.some((op) => op.kind === 'set' && !op.only)
      ? diff(outcome.value, apply(outcome.value, shownOps), shape)
      : shownOps;
  const start: Op[] =
    before === undefined || before === null
      ? [{ kind: 'set', at: [], value: Object.freeze(isList(shown) ? [] : {}), only: 'ifMissing' }]
      : [];
  const ops = [
    ...start,
    ...withContainers(
      shape,
      outcome.value,
      isLaidOver ? onOwnItems(slot, before, intended) : intended,
      (at) => valueAt(before, at) === undefined,
    ),
  ];
  const given = apply(before, ops)!;
  const after = before === outcome.value ? shown : check(spec, given, before).value;
  return {
    choice: choiceFor(levels, slot, { own: ownLaid?.held, before, after, given }),
    ops,
    before,
    after,
    own: own?.value,
  };
}

/** Throws if the write breaks a rule of its own setting, or a lock. With `onlyChanges`, undefined is nothing to do. */
export function editFor(levels: Levels, slot: Slot, write: Write, onlyChanges: boolean): Edit | undefined {
  const { spec, outcome } = slot;
  const { describedShape: shape } = spec;
  const before = outcome.value;
  if (write.value === undefined) return choosing(undefined);
  if (!onlyChanges) requireUnlocked(levels, slot);
  const own = levels.user.held.get(slot)?.value;
  const isAsBefore = (value: Json): boolean =>
    value === before || (isCollection(value) && !diff(before, value, shape).length);
  const { value, ops: adjusted } =
    onlyChanges && isAsBefore(write.value) ? { value: before!, ops: [] } : check(spec, write.value, before);
  let ops = adjusted.length ? [...write.ops, ...adjusted] : write.ops;
  if (onlyChanges && isAsBefore(value)) {
    const isOpen = !isLocked(levels, slot) && !partsAbove(slot).length && !isPrivate(levels, slot);
    ops = isOpen ? restating(ops, before) : [];
    return ops.length ? { choice: own, own, ops, before, after: before, isRestated: true } : undefined;
  }
  if (onlyChanges) requireUnlocked(levels, slot);
  if (outcome.layering || isPrivate(levels, slot)) {
    if (isCollection(value)) return editBeneath(levels, slot, ops, value);
    requireUnlockedParts(slot, value);
  }
  if (!isCollection(value)) return choosing(value);
  // A field that is given the value that it shows may only have that by default, and is to go on following it.
  if (ops.every((op) => op.kind === 'set' && op.at.length) && isAsBefore(value)) ops = restating(ops, before);
  return { choice: value, ops: withContainers(shape, before, ops), before, after: value, own };
}
