import { constants, renameSync, unlinkSync, type Stats } from 'node:fs';
import { dirname } from 'node:path';
import type WriteFileAtomic from 'write-file-atomic';
import { codeOf, isBusy, isDenied, quietly } from './errno.js';
import { createInPlace, rewriteInPlace } from './in-place.js';
import { access, chmod, fsync, readFile, isLink, remove, rename, stat, withFile } from './io.js';
import { giveTo, isSameOwnership, ownershipOfNew, type Ownership } from './ownership.js';
import { asOneStep, optionally, perform, sleep, type IoTask } from './io-task.js';
import { onFirstUse } from './test-runner.js';
import { InternalError } from '../base/reason.js';

// The build inlines it. It is run late because it loads node:crypto, which would slow every start.
// eslint-disable-next-line @typescript-eslint/no-require-imports
const library = onFirstUse(() => require('write-file-atomic') as typeof WriteFileAtomic);

const RETRY_DELAYS_MS = [5, 10, 20, 40, 80];

/** The file can be written only in place. */
class CannotReplace extends Error {}

/** What a caller does around the moment when the file changes. */
export interface WriteHooks {
  /** Given the finished file: before anyone can see it, unless it was written in place. */
  prepare?(path: string): IoTask;
  /** Throws to prevent the change. Nothing waits between its end and the change. */
  confirm?(): IoTask;
  /** Called with no wait after the change. */
  changed?(this: void): void;
  /** Called before a file that exists is written in place, which is not atomic. */
  beforeRisk?(): IoTask;
}

/** Makes a rename or a deletion durable. Windows and some network file systems have no way to. */
export function* syncFolder(path: string): IoTask {
  if (process.platform === 'win32') return;
  try {
    yield* withFile(dirname(path), 'r', (descriptor) => fsync(descriptor));
  } catch (error) {
    if (!['EINVAL', 'ENOTSUP', 'ENOSYS'].includes(codeOf(error) ?? '') && !isDenied(error)) throw error;
  }
}

/** For bytes that are there already. A write that was called off may have put them there, and not synced them. */
export function* makeDurable(path: string): IoTask {
  yield* optionally(withFile(path, 'r+', (descriptor) => fsync(descriptor)));
  yield* syncFolder(path);
}

function* renameOver(temporary: string, target: string, requireWanted: () => void, hooks?: WriteHooks): IoTask {
  if (hooks?.prepare) yield* hooks.prepare(temporary);
  for (const delay of [...RETRY_DELAYS_MS, undefined]) {
    if (hooks?.confirm) yield* hooks.confirm();
    requireWanted();
    try {
      // A confirmed rename blocks. Waiting its turn in the thread pool, it could land long after the last look.
      if (hooks?.confirm) renameSync(temporary, target);
      else yield* rename(temporary, target);
    } catch (error) {
      if (!isBusy(error) || !delay) break;
      yield* sleep(delay);
      continue;
    }
    return hooks?.changed?.();
  }
  throw new CannotReplace();
}

/**
 * Has the library write and sync a file under a name of ours. It ends with a rename of its own, which cannot wait for
 * a last look at the user's file.
 */
function* stage(path: string, bytes: Buffer, mode: number, created: (temporary: string) => void): IoTask {
  const writeFileAtomic = library();
  for (const delay of [...RETRY_DELAYS_MS, undefined]) {
    // The file is created with its mode. The library would set that again, and give up on a file system that has none.
    const options: WriteFileAtomic.Options = {
      mode,
      tmpfileCreated: (temporary) => (delete options.mode, created(temporary)),
    };
    try {
      return yield* perform(
        () => writeFileAtomic.sync(path, bytes, options),
        () => writeFileAtomic(path, bytes, options),
      );
    } catch (error) {
      const { syscall } = error as NodeJS.ErrnoException;
      if (syscall === 'open' && isDenied(error)) break;
      if (syscall !== 'rename') throw error;
      if (!isBusy(error) || !delay) break;
      yield* sleep(delay);
    }
  }
  throw new CannotReplace();
}

/** The library takes a short write for a whole one. A write is cut short when there is no room for it. */
function requireWhole(staged: Stats | undefined, bytes: Buffer): asserts staged {
  if (staged?.size !== bytes.length)
    throw Object.assign(new Error('ENOSPC: no space left on device'), { code: 'ENOSPC' });
}

/** Stages the new file, and renames it into place. With `old`, it must first prove to be owned as that is. */
function* replace(target: string, bytes: Buffer, ownership: Ownership, hooks?: WriteHooks, old?: Stats): IoTask {
  // Named like the library's own temporary files, so that the lock sweeps up both after a crash.
  const staged = `${target}.${String(Math.random()).slice(2, 12).padEnd(10, '0')}`;
  const leftovers = new Set<string>();
  try {
    yield* asOneStep(function* (requireWanted) {
      try {
        yield* stage(staged, bytes, ownership.mode, (path) => (leftovers.add(path).add(staged), requireWanted()));
        yield* giveTo(staged, ownership);
        yield* optionally(chmod(staged, ownership.mode));
        const made = yield* stat(staged);
        requireWhole(made, bytes);
        if (old && !isSameOwnership(made, old)) throw new CannotReplace();
        yield* renameOver(staged, target, requireWanted, hooks);
      } catch (error) {
        yield* optionally(remove(staged));
        throw error;
      } finally {
        leftovers.clear();
      }
    });
  } finally {
    // The write was called off, and the process may end before that step can clear up.
    for (const path of leftovers) quietly(() => unlinkSync(path));
  }
}

function* writeInPlace(target: string, bytes: Buffer, ownership: Ownership, hooks?: WriteHooks): IoTask {
  if (!(yield* stat(target))) {
    if (hooks?.confirm) yield* hooks.confirm();
    return yield* createInPlace(target, bytes, ownership, hooks?.changed);
  }
  if (hooks?.beforeRisk) yield* hooks.beforeRisk();
  yield* rewriteInPlace(target, bytes, function* (put) {
    if (hooks?.confirm) yield* hooks.confirm();
    put();
    hooks?.changed?.();
  });
}

function* write(target: string, bytes: Buffer, ownership: Ownership, hooks?: WriteHooks, old?: Stats): IoTask {
  try {
    // A rename would leave the file's other names with the old content.
    if (old && old.nlink > 1) throw new CannotReplace();
    yield* replace(target, bytes, ownership, hooks, old);
  } catch (error) {
    if (!(error instanceof CannotReplace)) throw error;
    yield* writeInPlace(target, bytes, ownership, hooks);
    if (hooks?.prepare) yield* hooks.prepare(target);
  }
  yield* syncFolder(target);
}

/** Writes the user's file durably: all at once where that keeps its links and its owner, and otherwise in place. */
export function* writeSettings(target: string, bytes: Buffer, old: Stats | undefined, hooks: WriteHooks): IoTask {
  if (!old) return yield* write(target, bytes, yield* ownershipOfNew(target), hooks);
  // A rename would replace a read-only file, and root may write to any.
  if (!(old.mode & 0o222))
    throw Object.assign(new InternalError('EACCES: the file is read-only', { code: 'denied' }), { code: 'EACCES' });
  yield* access(target, constants.W_OK);
  yield* write(target, bytes, old, hooks, old);
}

/** Writes a file of our own, unless it holds these bytes already. Whoever may use the file that it is `like` may use it. */
export function* writeCompanion(path: string, bytes: Buffer, like?: Ownership, hooks?: WriteHooks): IoTask {
  if ((yield* optionally(readFile(path)))?.equals(bytes)) return;
  // A link under our name would lead this write to any file.
  if (yield* isLink(path)) yield* remove(path);
  const ownership = like ? { uid: like.uid, gid: like.gid, mode: like.mode | 0o600 } : yield* ownershipOfNew(path);
  yield* write(path, bytes, ownership, hooks);
}

/** Removes a file of our own. In a shared or read-only folder that may be refused, and it is then made `blank`. */
export function* discardCompanion(path: string, blank: string): IoTask {
  try {
    yield* remove(path);
  } catch {
    return yield* writeCompanion(path, Buffer.from(blank));
  }
  yield* syncFolder(path);
}
