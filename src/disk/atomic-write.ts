import {
  accessSync,
  closeSync,
  constants,
  fstatSync,
  fsync,
  fsyncSync,
  ftruncateSync,
  openSync,
  readFileSync,
  statSync,
  unlinkSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { dirname } from 'node:path';
import type WriteFileAtomic from 'write-file-atomic';
import { codeOf, quietly } from './errno.js';
import { withLock } from './lock.js';
import { runLater, runNow, sleep, type Steps } from './steps.js';

const RETRY_DELAYS_MS = [5, 10, 20, 40, 80, 160];
const PRIVATE = 0o600;

/** The file cannot be replaced by a rename, now or ever: it is a mount point, say. */
export class CannotRename extends Error {}

function* syncToDisk(descriptor: number): Steps {
  yield {
    now: () => fsyncSync(descriptor),
    later: () =>
      new Promise<void>((resolve, reject) => fsync(descriptor, (error) => (error ? reject(error) : resolve()))),
  };
}

/** Makes a rename durable. Windows and some network file systems have no way to. */
export function* syncFolder(target: string): Steps {
  if (process.platform === 'win32') return;
  const descriptor = openSync(dirname(target), 'r');
  try {
    yield* syncToDisk(descriptor);
  } catch (error) {
    if (codeOf(error) !== 'EINVAL' && codeOf(error) !== 'ENOTSUP') throw error;
  } finally {
    closeSync(descriptor);
  }
}

/** The options that keep a file's mode and owner. A rename would replace a read-only file, so that is refused here. */
function ownershipOf(target: string): WriteFileAtomic.Options {
  const stats = statSync(target, { throwIfNoEntry: false });
  if (!stats) return { mode: PRIVATE };
  if (!(stats.mode & 0o222)) throw Object.assign(new Error('EACCES: the file is read-only'), { code: 'EACCES' });
  accessSync(target, constants.W_OK);
  return { mode: stats.mode, ...(process.getuid && { chown: { uid: stats.uid, gid: stats.gid } }) };
}

/** The library ignores a short write, and would save half a file on a full disk, so the content is written here. */
function* fill(path: string, bytes: Buffer): Steps {
  const descriptor = openSync(path, 'r+');
  try {
    writeFileSync(descriptor, bytes);
    yield* syncToDisk(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function* replaceOnce(target: string, bytes: Buffer, confirm: () => void): Steps {
  // The build inlines it. It is run only now because it loads node:crypto, which would slow every start.
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const writeFileAtomic = require('write-file-atomic') as typeof WriteFileAtomic;
  const ownership = ownershipOf(target);
  let temporary: string | undefined;
  let over = false;
  function* prepare(path: string): Steps {
    temporary = path;
    if (over) throw new Error('the save was called off');
    yield* fill(path, bytes);
    confirm();
  }
  const options = (run: (steps: Steps) => unknown): WriteFileAtomic.Options => ({
    ...ownership,
    fsync: false,
    tmpfileCreated: (path) => run(prepare(path)),
  });
  try {
    yield {
      now: () => writeFileAtomic.sync(target, '', options(runNow)),
      later: () => writeFileAtomic(target, '', options(runLater)),
    };
    temporary = undefined;
  } finally {
    over = true;
    // If the write was called off midway, its rename now finds nothing to put over newer data.
    if (temporary) quietly(() => unlinkSync(temporary!));
  }
}

/** Replaces a file's content all at once and durably. `confirm` runs just before the rename, and throws to prevent it. */
export function* replaceFile(target: string, bytes: Buffer, confirm: () => void): Steps {
  for (let attempt = 0; ; attempt++) {
    try {
      yield* replaceOnce(target, bytes, confirm);
      break;
    } catch (error) {
      const code = (error as NodeJS.ErrnoException).syscall === 'open' ? undefined : codeOf(error);
      const delay = RETRY_DELAYS_MS[attempt];
      // On Windows these mean that a virus scanner or an indexer has the file open for a moment.
      if ((code === 'EPERM' || code === 'EBUSY') && delay) yield sleep(delay);
      else if (code === 'EXDEV' || (code === 'EBUSY' && process.platform !== 'win32')) throw new CannotRename();
      else throw error;
    }
  }
  yield* syncFolder(target);
}

/** For a file that cannot be renamed over. It is not atomic, so the caller makes a backup first. */
export function* overwriteFile(target: string, bytes: Buffer): Steps {
  const descriptor = openSync(target, 'r+');
  const write = (from: number, to: number): void => {
    while (from < to) from += writeSync(descriptor, bytes, from, to - from, from);
  };
  try {
    const { size } = fstatSync(descriptor);
    // The part that needs new space goes first, so that a full disk leaves the old content as it was.
    try {
      write(size, bytes.length);
    } catch (error) {
      ftruncateSync(descriptor, size);
      throw error;
    }
    write(0, Math.min(size, bytes.length));
    ftruncateSync(descriptor, bytes.length);
    yield* syncToDisk(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Writes one of the files that we keep beside the settings, unless it holds these bytes already. */
export function* writeCompanion(path: string, bytes: Buffer): Steps {
  if (quietly(() => readFileSync(path).equals(bytes))) return;
  yield* withLock(path, (requireLock) => replaceFile(path, bytes, requireLock));
}
