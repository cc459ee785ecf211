// Takes in what older releases of the app have shared, through the migrations. The newer state notes how far that has
// come, so whichever machine does it first does it for all.
import { isJsonObject, partAt, setOwn, type Json, type JsonObject } from '../../base/json.js';
import { migratedImport } from '../../file/transfer.js';
import { MatchedEntries } from '../../sources/matching/matched-entries.js';
import type { Catalog } from '../../store/catalog.js';
import { withIdsOf } from '../../store/changes/diff.js';
import { sharingOf } from '../sharing.js';
import { valueOf, type Named } from './named.js';
import { named, type Known } from './naming.js';
import { Place, sharedNameOf } from './place.js';
import { recordEdit, recordOffer } from './recording.js';
import { SharedState } from './shared-state.js';
import type { Part } from '../../schema/description.js';

export interface OlderFile {
  readonly name: string;
  readonly version: number;
  readonly update: Uint8Array;
}

/** A value after the migrations. `former` is what its key had before them, whose items it may still have. */
export interface Migrated {
  readonly value: Json;
  readonly shape: Part;
  readonly former: Named | undefined;
}

/** How far an older version has been taken in. */
interface Taken {
  readonly files: readonly string[];
  /** Its whole state then, in base64. */
  readonly state: string;
}

const MOST_FILES_NOTED = 50;

function nested(values: ReadonlyMap<string, Json>): JsonObject {
  const data = {};
  for (const [key, value] of values) {
    const names = key.split('.');
    let group: Record<string, unknown> = data;
    for (const name of names.slice(0, -1)) {
      const known = partAt(group as JsonObject, name);
      const inner = isJsonObject(known) ? { ...known } : {};
      setOwn(group, name, inner);
      group = inner;
    }
    setOwn(group, names.at(-1)!, value);
  }
  return data;
}

/** What the migrations make of an older version's values by key, and which of today's settings that gives. */
export function migratedValues(
  values: ReadonlyMap<string, Json>,
  version: number,
  catalog: Catalog,
): { data: JsonObject; matched: MatchedEntries } {
  const data = migratedImport({ ...nested(values), $version: version }, catalog);
  const matched = new MatchedEntries(catalog);
  matched.addValues(data, '');
  return { data, matched };
}

/** What is shared of an older version's settings, by today's keys. It throws if a migration does. */
export function migratedChoices(
  old: ReadonlyMap<string, Named>,
  version: number,
  catalog: Catalog,
): Map<string, Migrated> {
  const values = new Map(Array.from(old, ([key, each]) => [key, valueOf(each)]));
  const { data, matched } = migratedValues(values, version, catalog);
  const choices = new Map<string, Migrated>();
  const add = (key: string, value: Json | undefined, shape: Part): void => {
    if (value !== undefined)
      choices.set(key, { value: withIdsOf(values.get(key), value, shape), shape, former: old.get(key) });
  };
  // A plugin that is not loaded may yet declare it.
  const unknown = new Set(matched.unknown.map(({ name }) => name));
  for (const key of old.keys()) {
    const names = key.split('.');
    if (names.some((_, at) => unknown.has(names.slice(0, at + 1).join('.'))))
      add(key, names.reduce<Json | undefined>(partAt, data), {});
  }
  for (const { slot, steps, value } of matched.entries) {
    const { reach, shape, shared } = sharingOf(slot.spec);
    if (reach && !steps) add(slot.spec.key, shared(value as Json), shape);
  }
  return choices;
}

export function namedMigrated({ value, shape, former }: Migrated, known: Known): Named {
  return named(value, shape, { ...known, lastSeen: former, isByContent: true });
}

function choicesIn(state: SharedState, system: string): Map<string, Named> {
  const choices = Array.from(state.settings.keys(), (key) => [key, Place.of(state, system, key, {}).read()] as const);
  return new Map(choices.filter((entry): entry is [string, Named] => !!entry[1]));
}

function takenIn(state: SharedState, version: number): Taken | undefined {
  const note = state.notes.get(`v${version}`);
  return note === undefined ? undefined : (JSON.parse(note) as Taken);
}

const updatesIn = (...notes: (Taken | undefined)[]): Uint8Array[] =>
  notes.flatMap((note) => (note ? Buffer.from(note.state, 'base64') : []));

function noteTaken(state: SharedState, version: number, older: SharedState, names: readonly string[]): void {
  const earlier = takenIn(state, version);
  const files = [...new Set([...names, ...(earlier?.files ?? [])])].slice(0, names.length + MOST_FILES_NOTED);
  const taken: Taken = { files, state: Buffer.from(older.encode()).toString('base64') };
  state.note(`v${version}`, JSON.stringify(taken), !earlier);
}

/** The first time it is a join, and after that the older state's changes are made here too. */
function takeInVersion(state: SharedState, version: number, files: readonly OlderFile[], catalog: Catalog): void {
  const taken = takenIn(state, version);
  if (files.every(({ name }) => taken?.files.includes(name))) return;
  const earlier = new SharedState(...updatesIn(taken));
  const latest = new SharedState(...updatesIn(taken), ...files.map(({ update }) => update));
  const views = [...new Set([process.platform, ...earlier.systems, ...latest.systems])].map((system) => {
    const viewOf = (older: SharedState): Map<string, Migrated> =>
      migratedChoices(choicesIn(older, system), version, catalog);
    return { system, befores: taken && viewOf(earlier), afters: viewOf(latest) };
  });
  for (const { system, befores, afters } of views) {
    for (const key of new Set([...(befores?.keys() ?? []), ...afters.keys()])) {
      const [old, now] = [befores?.get(key), afters.get(key)];
      const place = Place.of(state, system, sharedNameOf(state, key, catalog), (now ?? old)!.shape);
      const shared = place.read();
      const before = old && namedMigrated(old, { shared });
      const after = now && namedMigrated(now, { before, shared });
      if (befores) recordEdit(place, before, after);
      else recordOffer(place, after!);
    }
    state.commit();
  }
  noteTaken(
    state,
    version,
    latest,
    files.map(({ name }) => name),
  );
  // What that version had taken from yet older ones has now come here through it.
  for (let lower = 0; lower < version; lower++) {
    const inherited = takenIn(latest, lower);
    if (inherited)
      noteTaken(state, lower, new SharedState(...updatesIn(inherited, takenIn(state, lower))), inherited.files);
  }
}

/** It throws if a migration does, and has then changed nothing for that version. */
export function takeInOlder(state: SharedState, files: readonly OlderFile[], catalog: Catalog): void {
  for (let version = catalog.migrations.length - 1; version >= 0; version--) {
    const own = files.filter((file) => file.version === version);
    if (own.length) takeInVersion(state, version, own, catalog);
  }
}
