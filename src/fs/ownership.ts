import { dirname } from 'node:path';
import { chown, mkdir, stat } from './io.js';
import { optionally, type IoTask } from './io-task.js';

/** Who may use a file. An id of -1 is left to the system. */
export interface Ownership {
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
}

const isRoot = (): boolean => process.geteuid?.() === 0;

/** A new file is private. Made by root, it belongs to its folder's owner, who would otherwise be locked out. */
export function* ownershipOfNew(path: string): IoTask<Ownership> {
  const folder = isRoot() ? yield* stat(dirname(path)) : undefined;
  return { mode: 0o600, uid: folder?.uid ?? -1, gid: folder?.gid ?? -1 };
}

/** The ids to ask for. Only root may give a file away, and asking to would cost the group as well. */
function idsFor({ uid, gid }: Ownership): { uid: number; gid: number } {
  return { uid: isRoot() ? uid : -1, gid };
}

/** Not every file system has owners. */
export function* giveTo(path: string, ownership: Ownership): IoTask {
  const { uid, gid } = idsFor(ownership);
  if (process.platform !== 'win32') yield* optionally(chown(path, uid, gid));
}

export function isSameOwnership(a: Ownership, b: Ownership): boolean {
  return a.mode === b.mode && a.uid === b.uid && a.gid === b.gid;
}

/** Makes a folder and any that are missing above it, each owned as a new file would be. */
export function* makeFolder(folder: string): IoTask {
  const found = yield* stat(folder);
  if (found?.isDirectory()) return;
  // Windows says only that what lies beneath it does not exist.
  if (found) throw Object.assign(new Error('ENOTDIR: not a directory'), { code: 'ENOTDIR' });
  if (dirname(folder) !== folder) yield* makeFolder(dirname(folder));
  yield* mkdir(folder, { recursive: true, mode: 0o700 });
  yield* giveTo(folder, yield* ownershipOfNew(folder));
}
