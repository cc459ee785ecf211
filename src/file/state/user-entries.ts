import { problemAt } from '../../store/problems.js';
import { isCiphertext, MatchedEntries, type MatchedEntry } from '../../sources/matching/matched-entries.js';
import { looseNamesOf } from '../../sources/matching/name-index.js';
import type { Slot } from '../../store/slot.js';
import { readEntries } from '../../formats/entries.js';
import { excerptOf } from '../../formats/excerpt.js';
import { pendingPath } from './companions.js';
import { sortedPending, type FileSpec, type FileState } from './file-state.js';
import { NOTHING_PENDING } from './pending-changes.js';

export function removeEntries({ entries }: MatchedEntries, which: (entry: MatchedEntry) => boolean): MatchedEntry[] {
  const removed: MatchedEntry[] = [];
  for (const entry of entries.splice(0)) (which(entry) ? removed : entries).push(entry);
  return removed;
}

/** The user's choices as a state has them: the good content, with the changes that wait laid over it. */
export function userEntriesOf(state: FileState, spec: FileSpec): MatchedEntries {
  const reading = new MatchedEntries(spec.catalog);
  if (state.good) readEntries(reading, state.good.document, spec.path);
  const { choices } = sortedPending(state, spec);
  if (choices.size) removeEntries(reading, ({ slot }) => choices.has(slot));
  const ambiguous = state.good?.ambiguous ?? [];
  for (const { slot, place } of ambiguous.length
    ? removeEntries(reading, ({ slot }) => ambiguous.includes(slot))
    : []) {
    const { key } = slot.spec;
    const message = `${key} has changed its meaning, and the file has no $version to tell which is meant: if it is today's, add "$version": ${spec.catalog.migrations.length}`;
    reading.problems.push(problemAt(place(), 'ambiguous', message, { code: 'unversioned' }, key));
  }
  const path = pendingPath(spec.companions);
  for (const [slot, value] of choices) {
    if (value !== undefined) reading.entries.push({ slot, value, place: () => ({ label: path, path }) });
  }
  return reading;
}

/** A reading that is right about one setting's entries, and about nothing else. */
export function readingOfOnly(state: FileState, spec: FileSpec, slot: Slot): MatchedEntries {
  const { key } = slot.spec;
  const wait = state.pending.get(key);
  const good = state.good && { ...state.good, document: excerptOf(state.good.document, looseNamesOf(slot.spec)) };
  return userEntriesOf({ ...state, good, pending: wait ? new Map([[key, wait]]) : NOTHING_PENDING }, spec);
}

/** Takes out the secrets that are written as plain text. A store that has a cipher encrypts them. */
export function takePlainSecrets(reading: MatchedEntries): MatchedEntry[] {
  if (!reading.catalog.tree.secrets.size) return [];
  return removeEntries(reading, ({ slot, value }) => !slot.node && !slot.spec.rules.readonly && !isCiphertext(value));
}
