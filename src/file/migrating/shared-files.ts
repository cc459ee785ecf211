// Somebody else's file, a project's, a layer's or a policy's, is migrated in memory. People write such files by hand,
// for whichever version they have, so one with no `$version` need not be old.
import { equal, isJsonObject, isList, joinKey, partAt, setOwn, type Json, type JsonObject } from '../../base/json.js';
import { pathsSpelled } from '../../sources/matching/value-paths.js';
import type { Catalog } from '../../store/catalog.js';
import type { Slot } from '../../store/slot.js';
import type { Document } from '../../formats/document.js';
import type { Format } from '../../formats/format.js';
import { quietly } from '../../fs/errno.js';
import { savedData } from './migration-data.js';
import { isVersioned, migratedData, needsMigrating, versionOf, withData } from './migrations.js';
import { mapValues } from '../../schema/standard-schema.js';

/** `name` is a setting's key, or else as it is written. */
type Test = (name: string, value: Json, isDeclared: boolean) => boolean;

/** The entries that pass, in the groups that hold them. */
function only(data: JsonObject, catalog: Catalog, passes: Test, group = ''): JsonObject {
  const kept = {};
  for (const [part, value] of Object.entries(data)) {
    const name = joinKey(group, part);
    const [key = name] = catalog.keysGiven(name, value);
    if (catalog.isGroup(key) && isJsonObject(value)) {
      const inside = only(value, catalog, passes, key);
      if (Object.keys(inside).length) setOwn(kept, part, inside);
    } else if (passes(key, value, catalog.slots.has(key) || pathsSpelled(catalog, name).length > 0)) {
      setOwn(kept, part, value);
    }
  }
  return kept;
}

function valuesByName(data: JsonObject, catalog: Catalog): Map<string, Json> {
  const entries = new Map<string, Json>();
  only(data, catalog, (name, value) => !!entries.set(name, value));
  return entries;
}

function joined(first: JsonObject, second: JsonObject): JsonObject {
  const all = { ...first };
  for (const [name, value] of Object.entries(second)) {
    const other = partAt(first, name);
    setOwn(all, name, isJsonObject(other) && isJsonObject(value) ? joined(other, value) : value);
  }
  return all;
}

function altered(value: Json): Json {
  if (isList(value)) return value.map(altered);
  if (isJsonObject(value))
    return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, altered(part)]));
  return typeof value === 'number' ? value + 1 : typeof value === 'string' ? `${value}x` : !value;
}

/**
 * Without what the migrations add to any file, which would overrule or lock the user's own choice. That is what an empty
 * file gets too, and so does this one with other values: `sendStats ?? false` does come of the file.
 */
function withoutAdditions(document: Document, given: JsonObject, catalog: Catalog): JsonObject {
  const migrated = migratedData(document, given, catalog);
  const resultOf = (data: Json): Map<string, Json> | undefined =>
    quietly(() => valuesByName(migratedData(document, data as JsonObject, catalog), catalog));
  const [had, ofEmpty] = [valuesByName(given, catalog), resultOf({})];
  if (!ofEmpty?.size) return migrated;
  const ofOther = resultOf(altered(given)) ?? ofEmpty;
  return only(
    migrated,
    catalog,
    (name, value) => had.has(name) || !equal(ofEmpty.get(name), value) || !equal(ofOther.get(name), value),
  );
}

/** With no `$version`, only its undeclared keys go through the migrations, and it gets none. Throws if one fails. */
export function migrateShared(format: Format, document: Document, catalog: Catalog): Document {
  if (!catalog.migrations.length || versionOf(document) >= catalog.migrations.length) return document;
  const saved = savedData(document.root, catalog);
  if (isVersioned(document)) {
    const after = { ...withoutAdditions(document, saved, catalog), $version: catalog.migrations.length };
    return withData(format, document, after, catalog);
  }
  const old = only(saved, catalog, (name, _value, isDeclared) => !isDeclared && name !== '$schema');
  if (!Object.keys(old).length) return document;
  const current = only(saved, catalog, (name, _value, isDeclared) => isDeclared || name === '$schema');
  const written = valuesByName(current, catalog);
  const ofOld = withoutAdditions(document, old, catalog);
  const names = valuesByName(ofOld, catalog);
  // A migration may make one value of an old key and a declared one, so the values come from a run on the whole file.
  const whole = quietly(() => migratedData(document, saved, catalog)) ?? ofOld;
  const fresh = only(whole, catalog, (name) => names.has(name) && !written.has(name));
  return withData(format, document, joined(current, fresh), catalog);
}

/** The settings in a file with no `$version` that the migrations would change: nothing tells whether they should. */
export function settingsInDoubt(document: Document, catalog: Catalog): Slot[] {
  if (isVersioned(document) || !needsMigrating(document, catalog)) return [];
  const saved = savedData(document.root, catalog);
  const migrated = valuesByName(migratedData(document, saved, catalog), catalog);
  return [...valuesByName(saved, catalog)].flatMap(([key, value]) =>
    equal(value, migrated.get(key)) ? [] : (catalog.slots.get(key) ?? []),
  );
}

/**
 * The settings that get nothing from the migrations only because an old key holds text, as in `"delay": "3s"`. A
 * migration passes over what it does not expect, so a typo would otherwise look like a key that was removed.
 */
export function settingsLostToText(document: Document, catalog: Catalog): string[] {
  if (!needsMigrating(document, catalog)) return [];
  const saved = savedData(document.root, catalog);
  const resultOf = (data: JsonObject): Map<string, Json> =>
    valuesByName(migratedData(document, data, catalog), catalog);
  const result = resultOf(saved);
  const isDropped = (name: string, value: Json, isDeclared: boolean): boolean =>
    !isDeclared && typeof value === 'string' && value !== '' && !result.has(name);
  const dropped = only(saved, catalog, isDropped);
  if (!Object.keys(dropped).length) return [];
  const filledWith = (value: Json, part: Json): Json =>
    isJsonObject(part) ? mapValues(part, (each) => filledWith(value, each)) : value;
  const gained = [1, true].flatMap((value) => [
    ...(quietly(() => resultOf(joined(saved, filledWith(value, dropped) as JsonObject)))?.keys() ?? []),
  ]);
  return [...new Set(gained)].filter((key) => catalog.slots.has(key) && !result.has(key));
}
