// Where a setting stands among the levels: what each holds, what is locked, and what the user's must hold.
import { shownPaths } from './layering/combine.js';
import { SettingsError } from '../base/errors.js';
import { equal, isWithin, type Json } from '../base/json.js';
import {
  candidatesInUse,
  sourceOf,
  type Candidate,
  type Laid,
  type Level,
  type Outcome,
  type Slot,
  type Stack,
} from './slot.js';
import type { PartPath } from '../schema/paths.js';
import { pathsGiven } from './layering/lay-over.js';
import { masked } from './secret-marks.js';

export interface Levels {
  /** Weakest first. */
  readonly levels: readonly Level[];
  readonly user: Level;
  readonly readonly: boolean;
}

/** What each level holds for a setting, weakest first. */
export function candidatesFor({ levels }: Levels, slot: Slot): Candidate[] {
  return levels.map((level) => level.held.get(slot)).filter((candidate) => candidate !== undefined);
}

/** The candidate that locks the whole setting. One that gives only parts locks only those. */
export function lockerOf({ winner, layering }: Outcome): Candidate | undefined {
  const whole = layering ? layering.findLast(({ isPartial }) => !isPartial)?.candidate : winner;
  return whole?.level.locks ? whole : undefined;
}

export function allows({ only }: Level, key: string): boolean {
  return !only || only.some((each) => isWithin(key, each));
}

export function isLocked({ readonly, user }: Levels, { spec, outcome }: Slot): boolean {
  return readonly || spec.rules.readonly === true || !!lockerOf(outcome) || !allows(user, spec.key);
}

export function notAllowedError({ only }: Level, key: string, where: string): SettingsError {
  const message = `${key} cannot be set in ${where}, which may hold ${only!.length ? `only ${only!.join(', ')}` : 'nothing'}`;
  return new SettingsError('forbidden', message, key, { reason: { code: 'not-allowed' } });
}

export function lockedError(key: string, holder: Candidate, what = key): SettingsError {
  const source = sourceOf(holder);
  return new SettingsError('locked', `${what} is locked by ${source}`, key, { reason: { code: 'locked', source } });
}

export function requireUnlocked(levels: Levels, slot: Slot): void {
  if (!isLocked(levels, slot)) return;
  const { key } = slot.spec;
  if (!allows(levels.user, key)) throw notAllowedError(levels.user, key, 'this overlay');
  const locker = lockerOf(slot.outcome);
  throw locker
    ? lockedError(key, locker)
    : new SettingsError('readonly', `${key} is read-only`, key, { reason: { code: 'readonly' } });
}

/** The levels above the user's that give parts of a setting. */
export function partsAbove({ outcome }: Slot): Laid[] {
  return outcome.layering?.filter(({ candidate, held }) => candidate.level.locks && held !== undefined) ?? [];
}

/** What the default and the levels below the user's give a setting. */
export function valueBeneathUser(levels: Levels, slot: Slot): Json | undefined {
  const { layering, default: byDefault } = slot.outcome;
  const isBelow = ({ level }: Candidate): boolean => level !== levels.user && !level.locks;
  const laid = layering?.findLast(({ candidate }) => isBelow(candidate));
  if (layering) return laid ? laid.result : byDefault;
  const candidate = candidatesFor(levels, slot).findLast(isBelow);
  return candidate ? candidate.value : byDefault;
}

/** Whether the value holds choices of the user's, while the store's file is one that other people read. */
export function isPrivate({ user }: Levels, { outcome }: Slot): boolean {
  return !!user.isShared && candidatesInUse(outcome).some(({ level }) => level.isOwn === false);
}

export function stackOf(levels: Levels, slot: Slot): Stack {
  const { outcome, spec, started } = slot;
  const valueIn = (candidate: Candidate): Json | undefined =>
    (candidate.patch && outcome.layering?.find((laid) => laid.candidate === candidate)?.held) ?? candidate.value;
  const isIdle = (candidate: Candidate): boolean =>
    !!outcome.layering?.some((laid) => laid.candidate === candidate && laid.held === undefined);
  const held = candidatesFor(levels, slot).filter((candidate) => !isIdle(candidate));
  const layer = (name: string, value: Json | undefined, own?: boolean): Stack['layers'][0] =>
    own === undefined ? { name, value: masked(slot, value) } : { name, value: masked(slot, value), own };
  const lockedPaths = (): PartPath[] =>
    partsAbove(slot).flatMap((laid) => shownPaths(spec.describedShape, outcome.value, pathsGiven(slot, laid)));
  return {
    layers: [
      layer('default', outcome.default),
      ...held.map((each) => layer(sourceOf(each), valueIn(each), each.level.isOwn)),
    ],
    winner: outcome.winner ? held.indexOf(outcome.winner) + 1 : 0,
    locked: isLocked(levels, slot),
    ...(outcome.layering && {
      merged: {
        value: masked(slot, outcome.value),
        beneath: masked(slot, valueBeneathUser(levels, slot)),
        locked: lockedPaths(),
      },
    }),
    ...(isPrivate(levels, slot) && { isPrivate: true }),
    ...(started && !equal(started.value, outcome.value) && { needsRestart: true }),
  };
}
