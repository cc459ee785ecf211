// The settings that the user keeps on this machine. They have a file of their own, so that they outlast a join.
import { dirname } from 'node:path';
import { messageOf, SettingsError } from '../base/errors.js';
import { equal, isJsonObject, type Json, type JsonObject } from '../base/json.js';
import { readBytes } from '../file/state/content.js';
import { writeCompanion } from '../fs/atomic-write.js';
import { quietly } from '../fs/errno.js';
import { runNow } from '../fs/io-task.js';
import { makeFolder } from '../fs/ownership.js';
import type { Catalog } from '../store/catalog.js';
import { migratedValues } from './merging/older-versions.js';

/** Each key has the value that it had when it was kept, since only a value shows where a migration takes a setting. */
export type KeptLocal = Map<string, Json>;

/** The settings that migrations make of these, without those that they make of nothing. */
function successorsOf(kept: KeptLocal, version: number, catalog: Catalog): KeptLocal {
  const madeOf = (values: KeptLocal): KeptLocal => {
    const { entries } = migratedValues(values, version, catalog).matched;
    return new Map(entries.map(({ slot, value }) => [slot.spec.key, value as Json]));
  };
  const [made, anyway] = [madeOf(kept), madeOf(new Map())];
  return new Map([...made].filter(([key, value]) => !equal(value, anyway.get(key))));
}

/** It blocks, so that no change can come between this and the reading of the choices. */
export function readKeptLocal(path: string, catalog: Catalog): KeptLocal {
  const { bytes, problem } = runNow(readBytes(path));
  if (!bytes && !problem) return new Map();
  const { version, values } = (bytes && quietly(() => JSON.parse(bytes.toString()) as JsonObject)) ?? {};
  try {
    if (typeof version !== 'number' || !isJsonObject(values)) throw new Error(`${path} is damaged`);
    const kept = new Map(Object.entries(values));
    return version < catalog.migrations.length ? new Map([...kept, ...successorsOf(kept, version, catalog)]) : kept;
  } catch (error) {
    const why = `${messageOf(problem ?? error)}. To let them all go, delete ${path}`;
    throw new SettingsError('failed', `Cannot tell which settings are kept on this computer: ${why}`);
  }
}

export function writeKeptLocal(path: string, kept: KeptLocal, { migrations }: Catalog): void {
  const written = { version: migrations.length, values: Object.fromEntries(kept) };
  runNow(makeFolder(dirname(path)));
  runNow(writeCompanion(path, Buffer.from(`${JSON.stringify(written, null, 2)}\n`)));
}
