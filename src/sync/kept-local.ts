// The settings that the user keeps on this machine. They have a file of their own, so that they outlast a join.
import { dirname } from 'node:path';
import { SettingsError } from '../base/errors.js';
import { isList } from '../base/json.js';
import { readBytes } from '../file/state/content.js';
import { writeCompanion } from '../fs/atomic-write.js';
import { quietly } from '../fs/errno.js';
import { runNow } from '../fs/io-task.js';
import { makeFolder } from '../fs/ownership.js';

/** It blocks, so that no change can come between this and the reading of the choices. */
export function readKeptLocal(path: string): Set<string> {
  const { bytes, problem } = runNow(readBytes(path));
  const keys: unknown = bytes ? quietly(() => JSON.parse(bytes.toString()) as unknown) : [];
  if (!problem && isList(keys)) return new Set(keys.map(String));
  const why = problem?.message ?? `${path} is damaged: delete it`;
  throw new SettingsError('failed', `Cannot tell which settings are kept on this computer. ${why}`);
}

export function writeKeptLocal(path: string, keys: Iterable<string>): void {
  runNow(makeFolder(dirname(path)));
  runNow(writeCompanion(path, Buffer.from(`${JSON.stringify([...keys].sort(), null, 2)}\n`)));
}
