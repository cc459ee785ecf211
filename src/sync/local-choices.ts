// What sync may believe of the settings file.
import { groupsAround, isCollection, isJsonObject, nameInGroup, partAt, type Json } from '../base/json.js';
import type { SettingsFile } from '../file/settings-file.js';
import type { FileState } from '../file/state/file-state.js';
import { userEntriesOf } from '../file/state/user-entries.js';
import type { MatchedEntries } from '../sources/matching/matched-entries.js';
import type { Engine } from '../store/engine.js';
import type { Problem } from '../store/problems.js';
import type { Slot } from '../store/slot.js';

/** Whether a setting may only seem to have changed from `before`. Undefined is no choice. */
export type DoubtTest = (slot: Slot, before: Json | undefined, choice: Json | undefined) => boolean;

/** Why nothing may be sent or taken until a person has seen to the file. */
export function obstacleToSync({ condition, problems }: FileState): Problem | undefined {
  const isUsable = condition === 'sound' || condition === 'deleted';
  return problems.find(({ kind }) => kind === 'migration') ?? (isUsable ? undefined : problems[0]);
}

type Counts = Map<unknown, number>;

function countLeaves(value: unknown): Counts {
  const counts: Counts = new Map();
  const count = (part: unknown): unknown =>
    isCollection(part) ? Object.values(part).forEach(count) : counts.set(part, (counts.get(part) ?? 0) + 1);
  count(value);
  return counts;
}

function keysMeantBy({ reason }: Problem): readonly (string | undefined)[] {
  return reason?.code === 'several-keys' ? reason.keys : reason?.code === 'unknown-key' ? [reason.suggestion] : [];
}

interface Reading {
  /** As they are written. */
  readonly entries: ReadonlyMap<Slot, unknown>;
  /** The last part of each name that is not declared. */
  readonly unknown: ReadonlySet<string>;
  /** The keys that those may be slips for. */
  readonly meant: ReadonlySet<string | undefined>;
}

function readingOf(matched: MatchedEntries, problems: readonly Problem[]): Reading {
  return {
    entries: new Map(matched.entries.map(({ slot, value }) => [slot, value])),
    unknown: new Set(matched.unknown.map(({ name }) => nameInGroup(name))),
    meant: new Set([...problems, ...matched.unknownKeyProblems(true)].flatMap(keysMeantBy)),
  };
}

/** It goes by the file as it is now. The text is only read again for a setting that had a choice. */
export function doubtsAbout(engine: Engine, { state, spec }: SettingsFile): DoubtTest {
  const problems = engine.problems.all.filter(({ path, kind }) => path === spec.path || kind === 'unavailable');
  const keysWith = (isSlip: boolean): Set<string | undefined> =>
    new Set(problems.flatMap(({ key, kind }) => ((kind === 'unknown-key') === isSlip ? key : [])));
  const [atFault, withSlip] = [keysWith(false), keysWith(true)];
  let reading: Reading | undefined;
  return (slot, before, choice) => {
    const names = [slot.spec.key, ...groupsAround(slot.spec.key)];
    if (names.some((name) => atFault.has(name))) return true;
    if (before === undefined || (choice !== undefined && !isCollection(choice))) return false;
    const { entries, meant, unknown } = (reading ??= readingOf(userEntriesOf(state, spec), problems));
    if (choice === undefined) return names.some((name) => meant.has(name));
    // In YAML, an entry that loses its indentation leaves its map.
    if (
      Object.keys(isJsonObject(before) ? before : {}).some(
        (name) => unknown.has(name) && partAt(choice, name) === undefined,
      )
    )
      return true;
    // What the choice has lost, and the file has not, stands under a field that is not declared. A number may by chance.
    const [had, kept, written] = [before, choice, entries.get(slot)].map(countLeaves) as [Counts, Counts, Counts];
    const isTelling = (leaf: unknown): boolean =>
      withSlip.has(slot.spec.key) || (typeof leaf === 'string' && leaf !== '');
    return [...had].some(
      ([leaf, count]) => Math.min(count, written.get(leaf) ?? 0) > (kept.get(leaf) ?? 0) && isTelling(leaf),
    );
  };
}
