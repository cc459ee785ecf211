// From a write to what the user's level is to hold: the rules check it, and the other levels' parts are taken out.
import { apply, makingEmpty, RESET, startsWith, valueAt, type Op } from './changes/ops.js';
import type { Json } from '../base/json-types.js';
import type { Candidate, Slot } from './slot.js';
import {
  candidatesFor,
  isLocked,
  isPrivate,
  partsAbove,
  requireUnlocked,
  valueBeneathUser,
  type Levels,
} from './layer-stack.js';
import { requireNoRemovalMark, shareFor, shareOver, type Sides } from './layering/shares.js';
import { emptyShare } from './layering/combine.js';
import { equal, isCollection, isList } from '../base/json.js';
import { noteResult } from './layering/lay-over.js';
import type { Spec } from '../schema/spec.js';
import { adjustments, diff, withIdsOf } from './changes/diff.js';
import { withContainers } from './changes/paths-to-ops.js';
import type { Write } from './writes.js';
import { inOrderOf, requireNoCopy } from './layering/private-parts.js';
import { aroundLockedParts, requireUnlockedParts, requireUnpatched } from './layering/locked-parts.js';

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
  readonly previousChoice?: Json | undefined;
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
  return { ...choosing(value), choice: shareOver(slot.spec, valueBeneathUser(levels, slot)!, value) };
}

/** What a change starts from where the user has made no choice. A project's does not start from the user's own. */
export function startingValue(levels: Levels, slot: Slot): Json | undefined {
  const { user } = levels;
  if (!user.isShared || slot.spec.rules.merge) return valueBeneathUser(levels, slot);
  const isPublic = ({ level, patch }: Candidate): boolean => level.isOwn === undefined && !level.locks && !patch;
  return (candidatesFor(levels, slot).findLast(isPublic) ?? { value: slot.outcome.default }).value;
}

/** The user's choice once `before` has become `after`. `given` is that without the fields that rules have filled in. */
export function choiceFor(levels: Levels, slot: Slot, sides: Omit<Sides, 'weaker'>): Json {
  const { spec } = slot;
  if (!spec.rules.merge) return sides.after!;
  const { describedShape: shape } = spec;
  const { own = emptyShare(spec), after } = sides;
  const weaker = valueBeneathUser(levels, slot);
  const ordered = isList(after) && isPrivate(levels, slot) ? inOrderOf(shape, weaker as readonly Json[], after) : after;
  return shareFor(shape, { ...sides, own, weaker, after: ordered });
}

export function candidateOf(levels: Levels, slot: Slot, { choice, after }: Edit): Candidate | undefined {
  if (choice === undefined) return undefined;
  const candidate = { value: choice, level: levels.user };
  if (slot.spec.rules.merge && after !== choice && !isPrivate(levels, slot))
    noteResult(candidate, valueBeneathUser(levels, slot), after!);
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

/** For a write that asks for what is so already. Undefined if it has nothing to win over. */
function restatement(levels: Levels, slot: Slot, ops: readonly Op[], isUpdate: boolean): Edit | undefined {
  if (isLocked(levels, slot) || partsAbove(slot).length || isPrivate(levels, slot)) return undefined;
  const { value } = slot.outcome;
  const again = ops.flatMap((op, index): Op[] => {
    const [part, next] = [valueAt(value, op.at), ops[index + 1]?.at];
    if (op.kind !== 'set' || part === undefined) return [];
    // An equal list or object is only made if it is missing. So is a container, which the next operation goes into.
    const isStated = !op.only || (isUpdate && !(next && startsWith(next, op.at)));
    return isStated ? [{ kind: 'set', at: op.at, value: part, only: 'ifChanged' }] : [];
  });
  const choice = levels.user.held.get(slot)?.value;
  return again.length
    ? { choice, previousChoice: choice, ops: again, before: value, after: value, isRestated: true }
    : undefined;
}

/** What shows is more than the user's level gives, so the operations are made again on that alone. */
function editBeneath(levels: Levels, slot: Slot, { ops: shownOps, value: wanted }: Write, shown: Json): Edit {
  const { spec, outcome } = slot;
  const { describedShape: shape } = spec;
  const own = levels.user.held.get(slot);
  const ownLaid = outcome.layering?.find(({ candidate }) => candidate === own);
  const before = ownLaid ? ownLaid.result : startingValue(levels, slot);
  if (isPrivate(levels, slot))
    requireNoCopy(spec, { own: own?.value, users: valueBeneathUser(levels, slot), start: before }, shownOps);
  if (shape.merge) requireNoRemovalMark(spec, shownOps);
  const ops = withContainers(shape, before, aroundLockedParts(slot, before, shownOps), outcome.value);
  if ((before ?? null) === null) ops.unshift(makingEmpty(shown, []));
  const given = (before === outcome.value ? wanted : apply(before, ops))!;
  const after = before === outcome.value ? shown : check(spec, given, before).value;
  requireUnpatched(slot, after, shown);
  return {
    choice: choiceFor(levels, slot, { own: ownLaid?.held, before, after, given }),
    ops,
    before,
    after,
    previousChoice: own?.value,
  };
}

/** Throws if the write breaks a rule of its own setting, or a lock. Returns undefined if there is nothing to do. */
export function editFor(levels: Levels, slot: Slot, write: Write, onlyChanges: boolean): Edit | undefined {
  const { spec, outcome } = slot;
  const { describedShape: shape } = spec;
  const before = outcome.value;
  if (write.value === undefined) return choosing(undefined);
  if (!onlyChanges) requireUnlocked(levels, slot);
  const isAsBefore = (value: Json): boolean =>
    value === before || (isCollection(value) && !diff(before, value, shape).length);
  // Only a whole value becomes a choice by being set. A part that is so already, or whose item is gone, makes none.
  const isOfParts = write.ops.length > 0 && write.ops.every(({ at }) => at.length);
  if ((onlyChanges || isOfParts) && isAsBefore(write.value)) return restatement(levels, slot, write.ops, onlyChanges);
  const { value, ops: adjusted } = check(spec, write.value, before);
  if (onlyChanges && isAsBefore(value)) return restatement(levels, slot, write.ops, onlyChanges);
  if (onlyChanges) requireUnlocked(levels, slot);
  if (outcome.layering) requireUnlockedParts(slot, value);
  if (!isCollection(value)) return choosing(value);
  const ops = [...write.ops, ...adjusted];
  if (outcome.layering || isPrivate(levels, slot))
    return editBeneath(levels, slot, { ops, value: apply(write.value, adjusted) }, value);
  return {
    choice: value,
    ops: withContainers(shape, before, ops),
    before,
    after: value,
    previousChoice: levels.user.held.get(slot)?.value,
  };
}
