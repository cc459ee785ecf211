// What the store's migrations make of a layer that was written for an older version of the app.
import { messageOf } from '../base/errors.js';
import { equal, partAt, type Json } from '../base/json.js';
import { BOOLEAN_WORDS } from './matching/convert.js';
import { MatchedEntries } from './matching/matched-entries.js';
import type { LayerData } from './matching/source.js';
import { problemAt, type Place, type Problem } from '../store/problems.js';
import type { Slot } from '../store/slot.js';
import { newerVersionIn } from '../file/migrating/migrations.js';
import { migrateShared, settingsLostToText } from '../file/migrating/shared-files.js';
import { writtenIn } from '../file/state/file-values.js';
import { parseDocument, type Document } from '../formats/document.js';
import { readEntries } from '../formats/entries.js';
import type { Format } from '../formats/format.js';
import { json } from '../formats/json/json.js';
import type { Member } from '../formats/member.js';

/** A layer's content as the migrations get it. */
export interface Written {
  readonly format: Format;
  readonly document: Document;
  /** It comes from a source that has only text. */
  readonly untyped?: boolean;
}

/** A member with the text that each of its scalars was made from. */
function spelled(member: Member, source: Json | undefined): Member {
  if (typeof source === 'string') return source === member.value ? member : { ...member, spelling: source };
  const members = member.members?.map((each) => spelled(each, partAt(source, each.name)));
  return { ...member, members, items: member.items?.map((each, at) => spelled(each, partAt(source, String(at)))) };
}

/** `spellings` has the text that a value was made from, in the same place. */
export function writtenWith(values: object, spellings: object): Written {
  const { text, root } = parseDocument(json, JSON.stringify(values));
  return { format: json, document: { text, root: spelled(root, spellings as Json) } };
}

/** For a source that has only text. It is read as YAML would be: `2.0` and `off` are a number and a boolean, and keep their spelling. */
export function writtenAs(values: object): Written {
  const typed = (_name: string, value: unknown): unknown => {
    if (typeof value !== 'string') return value;
    return /^-?\d{1,15}(?:\.\d+)?$/.test(value) ? Number(value) : (BOOLEAN_WORDS.get(value.toLowerCase()) ?? value);
  };
  return { ...writtenWith(JSON.parse(JSON.stringify(values, typed)) as object, values), untyped: true };
}

/** The `$version` in a layer's values, if they have a good one. */
export function versionIn(values: unknown): number | undefined {
  const version = Number(partAt(values as Json, '$version'));
  return Number.isInteger(version) ? version : undefined;
}

/** What the migrations make of a layer, where they change anything. */
interface Migrated {
  readonly matched: MatchedEntries;
  readonly changed: ReadonlySet<Slot>;
}

/** A failure, or a version from the future, becomes a problem of the `original` reading. */
function migratedFrom(written: () => Written, original: MatchedEntries, place: Place): Migrated | undefined {
  const { catalog, problems } = original;
  try {
    const { format, document, untyped } = written();
    const migrated = migrateShared(format, document, catalog);
    problems.push(...newerVersionIn(document, catalog, place));
    for (const key of settingsLostToText(document, catalog)) {
      const message = `the old key that becomes ${key} holds text, where its migration takes a number, or true or false`;
      problems.push(problemAt(place, 'invalid-value', message, { code: 'migration' }, key));
    }
    if (migrated === document) return undefined;
    const [was, now] = [writtenIn(document, catalog), writtenIn(migrated, catalog)];
    return {
      matched: readEntries(new MatchedEntries(catalog), migrated, place.label, { source: place.label, untyped }),
      changed: new Set([...was.keys(), ...now.keys()].filter((slot) => !equal(was.get(slot), now.get(slot)))),
    };
  } catch (error) {
    problems.push(problemAt(place, 'migration', messageOf(error), { code: 'migration' }));
    return undefined;
  }
}

/** Makes `data` give what the migrations change in place of what it was. All else keeps its line. */
export function migrating(data: LayerData, written: () => Written, place: Place): LayerData {
  return (matched) => {
    const { catalog } = matched;
    if (!catalog.migrations.length) return data(matched);
    const before = new MatchedEntries(catalog);
    data(before);
    const { matched: after = before, changed = new Set<Slot>() } = migratedFrom(written, before, place) ?? {};
    const stillUnknown = new Set(after.unknown.map(({ name }) => name));
    const isOfChanged = ({ key = '' }: Problem): boolean =>
      (catalog.slots.has(key) || catalog.isGroup(key)) && catalog.slotsAt(key).some((slot) => changed.has(slot));
    for (const entry of before.entries) if (!changed.has(entry.slot)) matched.entries.push(entry);
    for (const entry of after.entries.filter(({ slot }) => changed.has(slot))) {
      const spelling =
        entry.untyped && /number|boolean/.test(typeof entry.value) ? JSON.stringify(entry.value) : entry.spelling;
      matched.entries.push({ ...entry, spelling, place: () => place });
    }
    for (const unknown of before.unknown) if (stillUnknown.has(unknown.name)) matched.unknown.push(unknown);
    for (const problem of before.problems)
      if (problem.kind === 'syntax' || !isOfChanged(problem)) matched.problems.push(problem);
    for (const problem of after.problems) if (isOfChanged(problem)) matched.problems.push(problem);
  };
}
