import type { Migration } from '../../schema/prototype.js';
import { problemAt, type Place, type Problem } from '../../store/problems.js';
import { withPathsSpelledOut } from '../../formats/choices.js';
import { memberAt } from '../../formats/member.js';
import type { IsMeant } from '../../formats/windows-paths.js';
import type { Catalog } from '../../store/catalog.js';
import { dropPromise, messageOf } from '../../base/errors.js';
import { frozenCopy, holds, isPlainObject, looseCopy, type Json, type JsonObject } from '../../base/json.js';
import { dataOf, revise, withSameData, type Document } from '../../formats/document.js';
import { walkMembers } from '../../formats/entries.js';
import type { Format } from '../../formats/format.js';
import { quietly } from '../../fs/errno.js';
import { planChanges, savedData } from './migration-data.js';
import { withNestedNames } from './migration-names.js';
import { withSpellings } from './migration-spellings.js';
import { mayQuote } from '../quoting.js';

export function isVersioned(document: Document): boolean {
  return '$version' in dataOf(document);
}

/** How many migrations a document has been through. */
export function versionOf(document: Document): number {
  const { $version = 0 } = dataOf(document);
  const version = typeof $version === 'string' && /^\d+$/.test($version) ? Number($version) : $version;
  if (typeof version === 'number' && Number.isInteger(version) && version >= 0) return version;
  throw new Error(`$version must be a whole number, not ${JSON.stringify($version)}`);
}

function runOne(migration: Migration, data: Record<string, unknown>): Record<string, unknown> {
  const result = migration(data);
  if (dropPromise(result)) throw new Error('it must not be async');
  // `(data) => (data.editor = {})` returns a part of the data, which is not meant to replace the whole.
  return isPlainObject(result) && !holds(data, result) ? result : data;
}

/** `data.b = data.a` leaves undefined where the user never set `a`. That means "not set", as it does to JSON. */
function withoutUndefined(value: unknown): unknown {
  if (!isPlainObject(value)) return value;
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(entries.map(([name, item]) => [name, withoutUndefined(item)]));
}

/** An error may quote what the migration was working on. Under a key that is gone, that may be a secret still in plain text. */
function reasonWithoutSecrets(error: unknown, { root }: Document, catalog: Catalog): string {
  const reason = messageOf(error);
  const isQuoted = (value: Json): boolean =>
    typeof value === 'object' ? Object.values(value ?? {}).some(isQuoted) : mayQuote(reason, String(value));
  const { holdsSecrets } = catalog;
  let isTelling = false;
  walkMembers(catalog, root, ({ value }, _name, [key = '']) => {
    const isPublic = catalog.isGroup(key) || catalog.slots.get(key)?.spec.holdsSecrets === false;
    isTelling ||= holdsSecrets && !isPublic && isQuoted(value);
    return true;
  });
  return isTelling ? 'its error is not shown, since it may quote a secret' : reason;
}

/** What the migrations that a document has not had make of `saved`, which is its data or a part of that. */
export function migratedData(document: Document, saved: JsonObject, catalog: Catalog): JsonObject {
  const { migrations } = catalog;
  const { $schema, $version: _, ...rest } = looseCopy(saved);
  let data: Record<string, unknown> = rest;
  for (let index = versionOf(document); index < migrations.length; index++) {
    try {
      data = withNestedNames(data, catalog, (each) => runOne(migrations[index]!, each));
    } catch (error) {
      throw new Error(`migration ${index + 1} failed: ${reasonWithoutSecrets(error, document, catalog)}`, {
        cause: error,
      });
    }
  }
  return frozenCopy('data', withoutUndefined({ $schema, ...data })) as JsonObject;
}

/** The document with migrated data. Entries that are as they were keep their text, and moved ones their spelling. */
export function withData(format: Format, document: Document, migrated: JsonObject, catalog: Catalog): Document {
  const before = savedData(document.root, catalog);
  const { data, spellings } = withSpellings(document, before, migrated, catalog);
  const edited = revise(format, document, ({ root }) => planChanges(root, before, data)).document;
  const splices = spellings.map(({ path, text }) => {
    const { valueStart, end } = memberAt(edited.root, path);
    return { start: valueStart, end, text };
  });
  const isMeant: IsMeant = (_value, written) => !document.text.includes(written);
  return withPathsSpelledOut(format, withSameData(format, edited, splices), catalog, { has: () => true }, isMeant);
}

/** The user's own file after the migrations that it has not had. With no `$version`, it has had none. */
export function migrate(format: Format, document: Document, catalog: Catalog): Document {
  const $version = catalog.migrations.length;
  if (!$version || versionOf(document) >= $version) return document;
  const migrated = migratedData(document, savedData(document.root, catalog), catalog);
  return withData(format, document, { ...migrated, $version }, catalog);
}

/** Whether there are migrations to run on a document. It runs none. */
export function needsMigrating(document: Document | undefined, { migrations }: Catalog): boolean {
  return !!document && migrations.length > 0 && (quietly(() => versionOf(document)) ?? Infinity) < migrations.length;
}

/** A problem if a later release of the app wrote the document. */
export function newerVersionIn(document: Document, { migrations }: Catalog, place: Place): Problem[] {
  const version = quietly(() => versionOf(document)) ?? 0;
  if (version <= migrations.length) return [];
  const message = `it is from a newer version of the app ($version ${version}, where this one has ${migrations.length}), so some settings may be ignored or misread`;
  return [problemAt(place, 'migration', message, { code: 'newer' })];
}
