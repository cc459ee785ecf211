import { problemAt } from '../../core/values/problems.js';
import { isCiphertext, Reading, type Entry } from '../../core/outside/reading.js';
import { looseNamesOf } from '../../core/outside/name-index.js';
import type { Slot } from '../../core/values/slot.js';
import { readEntries } from '../../formats/entries.js';
import { excerptOf } from '../../formats/excerpt.js';
import { waitingPath } from './companions.js';
import { sortedWaiting, type FileSpec, type FileState } from './file-state.js';
import { NOTHING_WAITS } from './waiting.js';

export function removeEntries({ entries }: Reading, which: (entry: Entry) => boolean): Entry[] {
  const removed: Entry[] = [];
  for (const entry of entries.splice(0)) (which(entry) ? removed : entries).push(entry);
  return removed;
}

/** The user's choices as a state has them: the good content, with the changes that wait laid over it. */
export function readingOf(state: FileState, spec: FileSpec): Reading {
  const reading = new Reading(spec.catalog);
  if (state.good) readEntries(reading, state.good.document, spec.path);
  const { choices } = sortedWaiting(state, spec);
  if (choices.size) removeEntries(reading, ({ slot }) => choices.has(slot));
  const doubted = state.good?.doubted ?? [];
  for (const { slot, place } of doubted.length ? removeEntries(reading, ({ slot }) => doubted.includes(slot)) : []) {
    const { key } = slot.spec;
    const message = `${key} has changed its meaning, and the file has no $version to tell which is meant: if it is today's, add "$version": ${spec.catalog.migrations.length}`;
    reading.problems.push(problemAt(place(), 'ambiguous', message, { code: 'unversioned' }, key));
  }
  const path = waitingPath(spec.companions);
  for (const [slot, value] of choices) {
    if (value !== undefined) reading.entries.push({ slot, value, place: () => ({ label: path, path }) });
  }
  return reading;
}

/** A reading that is right about one setting's entries, and about nothing else. */
export function readingOfOnly(state: FileState, spec: FileSpec, slot: Slot): Reading {
  const { key } = slot.spec;
  const wait = state.waiting.get(key);
  const good = state.good && { ...state.good, document: excerptOf(state.good.document, looseNamesOf(slot.spec)) };
  return readingOf({ ...state, good, waiting: wait ? new Map([[key, wait]]) : NOTHING_WAITS }, spec);
}

/** Takes out the secrets that are written as plain text. A store that has a cipher encrypts them. */
export function takePlainSecrets(reading: Reading): Entry[] {
  if (!reading.catalog.tree.secrets.size) return [];
  return removeEntries(reading, ({ slot, value }) => !slot.node && !slot.spec.rules.readonly && !isCiphertext(value));
}
