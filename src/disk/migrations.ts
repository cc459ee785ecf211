import { messageOf } from '../core/errors.js';
import { frozenCopy, holds, isPlainObject, type JsonObject } from '../core/json.js';
import { dataOf, revise, type Document } from '../formats/document.js';
import type { Format } from '../formats/format.js';
import { Plan } from '../formats/plan.js';

/** Upgrades the plain saved data by one version. It changes `data` in place, or returns the new data. */
export type Migration = (data: Record<string, unknown>) => unknown;

/** How many migrations a document has been through. */
export function versionOf(document: Document): number {
  const { $version = 0 } = dataOf(document);
  const version = typeof $version === 'string' && /^\d+$/.test($version) ? Number($version) : $version;
  if (typeof version === 'number' && Number.isInteger(version) && version >= 0) return version;
  throw new Error(`$version must be a whole number, not ${JSON.stringify($version)}`);
}

function runOne(migration: Migration, data: Record<string, unknown>): Record<string, unknown> {
  const result = migration(data);
  if (result instanceof Promise) {
    result.catch(() => undefined);
    throw new Error('it must not be async');
  }
  // `(data) => (data.editor = {})` returns a part of the data, which is not meant to replace the whole.
  return isPlainObject(result) && !holds(data, result) ? result : data;
}

/** `data.b = data.a` leaves undefined where the user never set `a`. That means "not set", as it does to JSON. */
function withoutUndefined(value: unknown): unknown {
  if (!isPlainObject(value)) return value;
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(entries.map(([name, item]) => [name, withoutUndefined(item)]));
}

/** The document after the migrations that it has not had. Entries that they leave alone keep their text. */
export function migrate(format: Format, document: Document, migrations: readonly Migration[]): Document {
  const from = versionOf(document);
  if (from >= migrations.length) return document;
  const { $schema, $version: _, ...saved } = structuredClone(dataOf(document));
  let data: Record<string, unknown> = saved;
  for (let index = from; index < migrations.length; index++) {
    try {
      data = runOne(migrations[index]!, data);
    } catch (error) {
      throw new Error(`migration ${index + 1} failed: ${messageOf(error)}`, { cause: error });
    }
  }
  const migrated = frozenCopy(
    'data',
    withoutUndefined({ $schema, ...data, $version: migrations.length }),
  ) as JsonObject;
  return revise(format, document, ({ root }) => {
    const plan = new Plan();
    plan.assignEach(root, migrated);
    return plan;
  }).document;
}
