// Exports and imports as files, and through the migrations.
import type { SettingsFile } from './settings-file.js';
import type { Format } from '../formats/format.js';
import { formatNamed, formatOfPath } from '../formats/index.js';
import type { Problem } from '../store/problems.js';
import { messageOf, reasonIn, SettingsError } from '../base/errors.js';
import { dataOf, parseDocument, type Document } from '../formats/document.js';
import type { Catalog } from '../store/catalog.js';
import { migrate, versionOf } from './migrating/migrations.js';
import type { Json, JsonObject } from '../base/json-types.js';
import { json } from '../formats/json/json.js';
import type { Engine } from '../store/engine.js';
import type { ImportedFile } from '../store/api/editor.js';
import { runNow } from '../fs/io-task.js';
import { readContent } from './state/content.js';
import { readEntries } from '../formats/entries.js';
import { MatchedEntries } from '../sources/matching/matched-entries.js';
import { quietly } from '../fs/errno.js';
import { convert } from '../sources/matching/convert.js';
import { isSecretPart, mapParts } from '../schema/secret-parts.js';
import { shapeOfSecrets } from '../store/secret-marks.js';
import { writeChoices } from '../formats/choices.js';
import { exportedChoices } from '../store/exporting.js';

function formatFor(path: string, file: SettingsFile): Format {
  return formatNamed(formatOfPath(path) ?? file.spec.format.name);
}

function failure({ message, key, reason = { code: 'unreadable' }, path, line }: Omit<Problem, 'kind'>): SettingsError {
  return new SettingsError('failed', message, key, { reason: { ...reason, ...(path && { origin: path, line }) } });
}

function migrated(format: Format, document: Document, catalog: Catalog, path?: string): Document {
  try {
    return migrate(format, document, catalog);
  } catch (error) {
    throw failure({ message: messageOf(error), reason: reasonIn(error) ?? { code: 'migration' }, path });
  }
}

/** Data as today's keys have it. With no `$version`, it has had no migration. */
export function migratedImport(data: JsonObject, catalog: Catalog): JsonObject {
  if (!catalog.migrations.length) return data;
  return dataOf(migrated(json, parseDocument(json, JSON.stringify(data)), catalog));
}

/** Reads another file as the settings file would be read, for a page to import. It gets no secret, and no unknown value. */
export function readImport({ catalog }: Engine, file: SettingsFile, path: string): ImportedFile {
  const format = formatFor(path, file);
  const { document, problem } = runNow(readContent(path, format));
  if (!document) throw failure(problem ?? { message: `${path}: it does not exist`, reason: { code: 'missing' }, path });
  const current = migrated(format, document, catalog, path);
  const { entries, problems, unknown } = readEntries(new MatchedEntries(catalog), current, path);
  const values = entries.map(({ slot: { spec, node }, value, spelling }) => {
    const converted = (quietly(() => convert(spec, value, false, spelling)) ?? value) as Json;
    return [spec.key, mapParts(shapeOfSecrets(node), converted, isSecretPart, (text) => text && null)];
  });
  const $version = Math.max(catalog.migrations.length, quietly(() => versionOf(current)) ?? 0);
  const strangers = unknown.map(({ name }) => [name, null]);
  return { values: { $version, ...Object.fromEntries([...strangers, ...values]) } as JsonObject, problems };
}

/** An export as a file, in the format that `path` names. */
export function exportText(engine: Engine, file: SettingsFile, path: string): string {
  const { catalog } = engine;
  const header = [{ name: '$version', value: catalog.migrations.length }];
  return writeChoices(formatFor(path, file), undefined, catalog, exportedChoices(engine), header).document.text;
}
