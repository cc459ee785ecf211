// Which of an old store's values are worth making the user's choices. Nothing here touches the disk.
import { reasonOf } from '../../schema/parts.js';
import type { Spec } from '../../schema/spec.js';
import { messageOf, reasonIn } from '../../base/errors.js';
import { equal, isList, partAt, type Json, type JsonObject } from '../../base/json.js';
import { acceptEntry, problemsIn, takeEntries } from '../../sources/matching/intake.js';
import { MatchedEntries, type MatchedEntry } from '../../sources/matching/matched-entries.js';
import { arbitrate } from '../../store/arbitration.js';
import { emptyShare } from '../../store/layering/combine.js';
import type { Engine } from '../../store/engine.js';
import { problemAt, type Problem } from '../../store/problems.js';
import { Resolution } from '../../store/resolution.js';
import { isInUse, type Candidate, type Level, type Slot } from '../../store/slot.js';
import { quietly } from '../../fs/errno.js';
import { shareOver } from '../../store/layering/shares.js';
import { isCiphertext } from '../../schema/secret-parts.js';

export interface AdoptedValues {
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
function staleFieldsIn(entry: MatchedEntry): Problem[] {
  const { slot, steps, place } = entry;
  const faults = (slot.spec.inside && !steps && quietly(() => acceptEntry(entry, false).faults)) || [];
  return faults
    .filter(({ unknown }) => unknown === 'field')
    .map((fault) => problemAt(place(fault.steps), 'unknown-key', fault.message, reasonOf(fault), slot.spec.key));
}

/** The values that pass the rules which need no other key. */
function checkAlone(engine: Engine, old: MatchedEntries, level: Level, isWanted: (slot: Slot) => boolean): Problem[] {
  const reading = new MatchedEntries(engine.catalog);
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
  takeEntries(engine, level, reading);
  engine.problems.replace(level, []);
  for (const [slot, candidate] of encrypted) level.held.set(slot, candidate);
  return problems;
}

/** `isWhole` tells that the old store knew nothing of `merge`. */
export function valuesToAdopt(
  engine: Engine,
  old: MatchedEntries,
  isWanted: (slot: Slot) => boolean,
  isWhole: boolean,
): AdoptedValues {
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
      engine.requireSavable?.(spec, candidate.value);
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
  const trial = new Resolution(
    { catalog, levels, readers: new Map(), conflictsWith: new Map() },
    catalog.slots.values(),
  );
  arbitrate(trial, (candidate, slot) => isInUse(candidate, slot.outcome));
  const atDefault = [...values].filter(
    ([slot, { value }]) => !slot.spec.rules.merge && equal(value, trial.outcomeOf(slot).default),
  );
  for (const [candidate, { slot, error }] of trial.refused) if (candidate.level === level) refuse(slot, error);
  for (const [slot] of atDefault) values.delete(slot);
  return { values, problems };
}
