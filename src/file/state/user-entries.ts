import { problemAt } from '../../store/problems.js';
import { MatchedEntries, type MatchedEntry } from '../../sources/matching/matched-entries.js';
import type { KeyScope } from '../../store/key-scope.js';
import { readEntries } from '../../formats/entries.js';
import { pendingPath } from './companions.js';
import { sortedPending, type FileSpec, type FileState } from './file-state.js';
import { isCiphertext } from '../../schema/secret-parts.js';

export function removeEntries({ entries }: MatchedEntries, which: (entry: MatchedEntry) => boolean): MatchedEntry[] {
  const removed: MatchedEntry[] = [];
  for (const entry of entries.splice(0)) (which(entry) ? removed : entries).push(entry);
  return removed;
}

/** The user's choices as a state has them: the good content, with the changes that wait laid over it. */
export function userEntriesOf(state: FileState, spec: FileSpec, scope?: KeyScope): MatchedEntries {
  const matched = new MatchedEntries(spec.catalog, scope);
  if (state.good) readEntries(matched, state.good.document, spec.path);
  const own = scope?.pick(
    scope.once(state.pending, () => [...state.pending]),
    ([key]) => key,
  );
  const { choices } = sortedPending(own ? { ...state, pending: new Map(own) } : state, spec);
  if (choices.size) removeEntries(matched, ({ slot }) => choices.has(slot));
  const ambiguous = state.good?.ambiguous ?? [];
  for (const { slot, place } of ambiguous.length
    ? removeEntries(matched, ({ slot }) => ambiguous.includes(slot))
    : []) {
    const { key } = slot.spec;
    const message = `${key} has changed its meaning, and the file has no $version to tell which is meant: if it is today's, add "$version": ${spec.catalog.migrations.length}`;
    matched.problems.push(problemAt(place(), 'ambiguous', message, { code: 'unversioned' }, key));
  }
  const path = pendingPath(spec.companions);
  for (const [slot, value] of choices) {
    if (value !== undefined) matched.entries.push({ slot, value, place: () => ({ label: path, path }) });
  }
  return matched;
}

/** Takes out the secrets that are written as plain text. A store that has a cipher encrypts them. */
export function takePlainSecrets(matched: MatchedEntries): MatchedEntry[] {
  if (!matched.catalog.tree.secrets.size) return [];
  return removeEntries(matched, ({ slot, value }) => !slot.node && !slot.spec.rules.readonly && !isCiphertext(value));
}
