import { ftruncateSync, writeSync } from 'node:fs';
import { codeOf, Overtaken, quietly } from './errno.js';
import { fchmod, fstat, fsync, readFile, remove, withFile } from './io.js';
import { giveTo, type Ownership } from './ownership.js';
import { optionally, type IoTask } from './io-task.js';

/** Runs its last checks and then, with no wait between, calls `put`, which blocks until the file holds the new bytes. */
export type Commit = (put: () => void) => IoTask;

function writeAll(descriptor: number, bytes: Buffer): void {
  for (let at = 0; at < bytes.length;) at += writeSync(descriptor, bytes, at, bytes.length - at, at);
}

/** It blocks, because a write that is on its way cannot be called off, and might land over a later one. */
function overwrite(descriptor: number, old: Buffer, bytes: Buffer): void {
  // Blank lines cover the rest of the old text, so that the file parses even if it is never cut.
  const padding = Buffer.alloc(Math.max(0, old.length - bytes.length), '\n');
  try {
    writeAll(descriptor, Buffer.concat([bytes, padding]));
    if (padding.length) ftruncateSync(descriptor, bytes.length);
  } catch (error) {
    // The old text needs no new space, so this works on a full disk.
    quietly(() => (ftruncateSync(descriptor, old.length), writeAll(descriptor, old)));
    throw error;
  }
}

/** Writes into a file that cannot be replaced. A power cut can leave it half written. */
export function rewriteInPlace(target: string, bytes: Buffer, commit: Commit): IoTask {
  return withFile(target, 'r+', function* (descriptor, requireWanted) {
    const old = yield* readFile(descriptor);
    yield* commit(() => (requireWanted(), overwrite(descriptor, old, bytes)));
    yield* fsync(descriptor);
  });
}

/** Makes a file under its own name, where a rename cannot. `written` is called the moment that it holds the bytes. */
export function* createInPlace(target: string, bytes: Buffer, ownership: Ownership, written?: () => void): IoTask {
  try {
    yield* withFile(target, 'wx', function* (descriptor, requireWanted) {
      yield* giveTo(target, ownership);
      yield* optionally(fchmod(descriptor, ownership.mode));
      if ((yield* fstat(descriptor)).size) throw new Overtaken('another program keeps changing it');
      requireWanted();
      try {
        writeAll(descriptor, bytes);
      } catch (error) {
        yield* optionally(remove(target));
        throw error;
      }
      written?.();
      yield* fsync(descriptor);
    });
  } catch (error) {
    throw codeOf(error) === 'EEXIST' ? new Overtaken('another program keeps changing it') : error;
  }
}
