// A project's file comes from anywhere, such as a cloned repository. We write nothing beside it, and trust no link to it.
import { basename, dirname, join } from 'node:path';
import { InternalError } from '../base/reason.js';
import { backupPath, pendingPath } from './state/companions.js';
import { readBytes } from './state/content.js';
import { writeCompanion } from '../fs/atomic-write.js';
import { digestOf } from '../fs/digest.js';
import { quietly } from '../fs/errno.js';
import { isLink, stat } from '../fs/io.js';
import { withLock, type LockOptions, type Work } from '../fs/lock.js';
import { makeFolder } from '../fs/ownership.js';
import { homeFolder } from '../fs/paths.js';
import { optionally, type IoTask } from '../fs/io-task.js';

/** What a project's companions are named after: a path in a folder of its own, beside the user's file. */
export function* companionsOf(path: string, usersPath: string, writes: boolean): IoTask<string> {
  const ours = join(`${usersPath}.projects`, digestOf(path), basename(path));
  if (yield* optionally(stat(dirname(ours)))) return ours;
  // Format 2 kept them in the project. The backup and the changes that wait are taken over once.
  for (const pathOf of [pendingPath, backupPath]) {
    const { bytes } = (yield* isLink(pathOf(path))) ? { bytes: undefined } : yield* readBytes(pathOf(path));
    if (!bytes) continue;
    if (!writes) return path;
    yield* optionally(makeFolder(dirname(ours)));
    yield* optionally(writeCompanion(pathOf(ours), bytes));
  }
  return ours;
}

/**
 * A link that came with the project could lead a save to any file of the user's. The project's own part of the path is
 * any hidden name, such as `.config`, and the file with its folder. Links further up are the user's.
 */
export function* requireNoLink(path: string): IoTask {
  const suspects =
    basename(path).startsWith('.') && !basename(dirname(path)).startsWith('.') ? [path] : [path, dirname(path)];
  const home = quietly(homeFolder);
  for (let folder = dirname(dirname(path)); folder !== dirname(folder); folder = dirname(folder))
    if (basename(folder).startsWith('.') && dirname(folder) !== home) suspects.push(folder);
  for (const suspect of suspects) {
    if (!(yield* isLink(suspect))) continue;
    const message = `${suspect} is a link, and a project is never saved through one: give its real path, or only: 'all'`;
    throw new InternalError(message, { code: 'denied' });
  }
}

/** The companions have a lock of their own, so that only a save, which gives its `target`, puts anything in the project. */
export function* withProjectLocks(
  companions: string,
  target: string | false,
  work: Work,
  options: LockOptions,
): IoTask {
  try {
    yield* makeFolder(dirname(companions));
  } catch (error) {
    // The project can be saved even where the user's own folder is read-only.
    if (!target) throw error;
    return yield* withLock(target, work, options);
  }
  yield* withLock(companions, target ? () => withLock(target, work) : work, options);
}
