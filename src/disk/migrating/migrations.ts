import type { Catalog } from '../../core/values/catalog.js';
import { dropPromise, messageOf } from '../../core/errors.js';
import { frozenCopy, holds, isPlainObject, looseCopy, type Json, type JsonObject } from '../../core/json.js';
import { dataOf, revise, type Document } from '../../formats/document.js';
import { walkMembers } from '../../formats/entries.js';
import type { Format } from '../../formats/format.js';
import { quietly } from '../system/errno.js';
import { planChanges, savedData } from './migration-data.js';
import { withNestedNames } from './migration-names.js';
import { withSpellings } from './migration-spellings.js';
import { mayQuote } from '../redact.js';

/** Upgrades the plain saved data by one version. It changes `data` in place, or returns the new data. */
export type Migration = (data: Record<string, unknown>) => unknown;

/** What it takes to bring a document up to date. */
export interface Upgrade {
  readonly catalog: Catalog;
  readonly migrations: readonly Migration[];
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
  let isTelling = false;
  walkMembers(catalog, root, ({ value }, _name, [key = '']) => {
    const isPublic = catalog.isGroup(key) || catalog.slots.get(key)?.node;
    isTelling ||= catalog.tree.secrets.size > 0 && !isPublic && isQuoted(value);
    return true;
  });
  return isTelling ? 'its error is not shown, since it may quote a secret' : reason;
}

/** The document after the migrations that it has not had. Entries that they leave alone keep their text. */
export function migrate(format: Format, document: Document, { catalog, migrations }: Upgrade): Document {
  const from = migrations.length && versionOf(document);
  if (from >= migrations.length) return document;
  const before = savedData(document.root, catalog);
  const { $schema, $version: _, ...saved } = looseCopy(before);
  let data: Record<string, unknown> = saved;
  for (let index = from; index < migrations.length; index++) {
    try {
      data = withNestedNames(data, catalog, (each) => runOne(migrations[index]!, each));
    } catch (error) {
      throw new Error(`migration ${index + 1} failed: ${reasonWithoutSecrets(error, document, catalog)}`, {
        cause: error,
      });
    }
  }
  const migrated = frozenCopy('data', withoutUndefined({ $schema, ...data, $version: migrations.length }));
  const after = withSpellings(migrated as JsonObject, document.root, catalog);
  return revise(format, document, ({ root }) => planChanges(root, before, after)).document;
}

/** Whether there are migrations to run on a document. It runs none. */
export function needsMigrating(document: Document | undefined, { migrations }: Upgrade): boolean {
  return !!document && migrations.length > 0 && (quietly(() => versionOf(document)) ?? Infinity) < migrations.length;
}
