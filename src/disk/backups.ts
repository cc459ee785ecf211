import { readdirSync, readFileSync, unlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { writeCompanion } from './atomic-write.js';
import { quietly } from './errno.js';
import type { Steps } from './steps.js';

const KEPT_COPIES = 5;

export function backupPath(path: string): string {
  return `${path}.bak`;
}

/** Where a file is kept as it was before it was migrated from `version`. */
export function versionBackupPath(path: string, version: number): string {
  return backupPath(`${path}.v${version}`);
}

/** The file that a backup or a copy set aside was made from. Any other path is returned as it is. */
export function originalOf(path: string): string {
  return path.replace(/((\.v\d+)?\.bak|\.broken-\w+)$/, '');
}

/** Keeps text that a save is about to replace and could not carry over. Only the latest few copies stay. */
export function* copyAside(path: string, bytes: Buffer): Steps {
  const folder = dirname(path);
  const prefix = `${basename(path)}.broken-`;
  const copies = readdirSync(folder)
    .filter((name) => name.startsWith(prefix) && /^\d{8}T\d{9}Z$/.test(name.slice(prefix.length)))
    .sort()
    .map((name) => join(folder, name));
  const holdsNothing = bytes.every((byte) => byte <= 0x20);
  if (holdsNothing || copies.some((copy) => quietly(() => readFileSync(copy).equals(bytes)))) return;
  yield* writeCompanion(join(folder, prefix + new Date().toISOString().replace(/[-:.]/g, '')), bytes);
  for (const old of copies.slice(0, 1 - KEPT_COPIES)) quietly(() => unlinkSync(old));
}
