// Which of an old store's values are worth making the user's choices. Nothing here touches the disk.
import { reasonOf } from '../../core/declaring/parts.js';
import type { Spec } from '../../core/declaring/spec.js';
import { messageOf, reasonIn } from '../../core/errors.js';
import { equal, isList, partAt, type Json, type JsonObject } from '../../core/json.js';
import { acceptEntry, problemsIn, takeReading } from '../../core/outside/intake.js';
import { isCiphertext, Reading, type Entry } from '../../core/outside/reading.js';
import { arbitrate } from '../../core/values/arbitration.js';
import { emptyShare } from '../../core/values/combining.js';
import type { Engine } from '../../core/values/engine.js';
import { problemAt, type Problem } from '../../core/values/problems.js';
import { Resolution } from '../../core/values/resolution.js';
import { isInUse, type Candidate, type Level, type Slot } from '../../core/values/slot.js';
import { quietly } from '../system/errno.js';
import { shareOver } from '../../core/values/shares.js';

export interface Offers {
  /** A secret's is its ciphertext, or plain text that must not be saved. */
  readonly values: Map<Slot, Candidate>;
  readonly problems: readonly Problem[];
}

/** With `merge`, the user's file holds only how the value differs from the default. */
function ownShare(spec: Spec, byDefault: Json, given: Json, isWhole: boolean): Json {
  const repeatsDefault =
    isList(given) && isList(byDefault) && byDefault.length > 0 && equal(given.slice(0, byDefault.length), byDefault);
  if (isWhole || repeatsDefault) return shareOver(spec, byDefault, spec.accept(given));
  if (isList(given)) return given;
  return Object.fromEntries(
    Object.entries(given as JsonObject).filter(([name, entry]) => !equal(entry, partAt(byDefault, name))),
  );
}

/** In a file of our own, an unknown field stays and needs no word. Here it is left behind. */
function staleFieldsIn(entry: Entry): Problem[] {
  const { slot, steps, place } = entry;
  const faults = (slot.spec.inside && !steps && quietly(() => acceptEntry(entry, false).faults)) || [];
  return faults
    .filter(({ unknown }) => unknown === 'field')
    .map((fault) => problemAt(place(fault.steps), 'unknown-key', fault.message, reasonOf(fault), slot.spec.key));
}

/** The values that pass the rules which need no other key. */
function checkAlone(engine: Engine, old: Reading, level: Level, isWanted: (slot: Slot) => boolean): Problem[] {
  const reading = new Reading(engine.catalog);
  const encrypted = new Map<Slot, Candidate>();
  for (const entry of old.entries) {
    const { slot, value, place, steps } = entry;
    const { rules, default: byDefault } = slot.spec;
    if (!isWanted(slot) || rules.transient || (!steps && rules.readonly && equal(value, byDefault))) continue;
    if (!slot.node && isCiphertext(value)) encrypted.set(slot, { value: { $secret: value.$secret }, level, place });
    // Apps clear a token in either way.
    else if (slot.node ?? (value !== null && value !== '')) reading.entries.push(entry);
  }
  const problems = problemsIn(engine, level, reading);
  problems.push(...reading.entries.flatMap(staleFieldsIn));
  takeReading(engine, level, reading);
  engine.problems.replace(level, []);
  for (const [slot, candidate] of encrypted) level.held.set(slot, candidate);
  return problems;
}

/** `isWhole` tells that the old store knew nothing of `merge`. */
export function offersIn(engine: Engine, old: Reading, isWanted: (slot: Slot) => boolean, isWhole: boolean): Offers {
  const values = new Map<Slot, Candidate>();
  const level: Level = { name: 'adopted', locks: false, held: values };
  const problems = checkAlone(engine, old, level, isWanted);
  const refuse = (slot: Slot, error: unknown): void => {
    const reason = reasonIn(error) ?? { code: 'invalid' };
    problems.push(problemAt(values.get(slot)!.place?.(), 'invalid-value', messageOf(error), reason, slot.spec.key));
    values.delete(slot);
  };
  for (const [slot, candidate] of values) {
    const { spec, outcome } = slot;
    try {
      engine.guard?.(spec, candidate.value);
      if (slot.node && !spec.rules.merge) spec.requireStable(candidate.value, undefined);
      if (spec.rules.merge) {
        const share = ownShare(spec, outcome.default!, candidate.value, isWhole);
        if (equal(share, emptyShare(spec))) values.delete(slot);
        else values.set(slot, { ...candidate, value: share });
      } else if (!spec.rules.computed && equal(candidate.value, spec.default)) values.delete(slot);
    } catch (error) {
      refuse(slot, error);
    }
  }

  // A choice is kept beneath a layer that locks its key, so it must pass without that layer.
  const levels = [...engine.levels.slice(0, engine.levels.indexOf(engine.user)), level, engine.user];
  const { catalog } = engine;
  const trial = new Resolution({ catalog, levels, readers: new Map(), rivals: new Map() }, catalog.slots.values());
  arbitrate(trial, (candidate, slot) => isInUse(candidate, slot.outcome));
  const atDefault = [...values].filter(
    ([slot, { value }]) => !slot.spec.rules.merge && equal(value, trial.outcomeOf(slot).default),
  );
  for (const [candidate, { slot, error }] of trial.refused) if (candidate.level === level) refuse(slot, error);
  for (const [slot] of atDefault) values.delete(slot);
  return { values, problems };
}
