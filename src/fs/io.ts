// The file system's calls, as steps.
import * as fs from 'node:fs';
import { codeOf } from './errno.js';
import { asOneStep, optionally, perform, type IoTask } from './io-task.js';

type Done<T> = (error: Error | null, result?: T) => void;

function call<T>(now: () => T, later: (done: Done<T>) => void): IoTask<T> {
  const promised = (): Promise<T> =>
    new Promise((resolve, reject) => later((error, result) => (error ? reject(error) : resolve(result!))));
  return perform(now, promised);
}

/** A call whose two forms take the same arguments. It is looked up each time, since Electron and apps wrap them. */
function named<A extends unknown[], T = void>(name: string): (...args: A) => IoTask<T> {
  const calls = fs as unknown as Record<string, (...args: unknown[]) => T>;
  return (...args) =>
    call(
      () => calls[`${name}Sync`]!(...args),
      (done) => calls[name]!(...args, done),
    );
}

export const access = named<[path: string, mode: number]>('access');
export const chmod = named<[path: string, mode: number]>('chmod');
export const chown = named<[path: string, uid: number, gid: number]>('chown');
export const fchmod = named<[descriptor: number, mode: number]>('fchmod');
export const fstat = named<[descriptor: number], fs.Stats>('fstat');
export const fsync = named<[descriptor: number]>('fsync');
export const mkdir = named<[path: string, options: fs.MakeDirectoryOptions], string | undefined>('mkdir');
export const mkdtemp = named<[prefix: string], string>('mkdtemp');
export const readdir = named<[path: string], string[]>('readdir');
export const readlink = named<[path: string], string>('readlink');
export const rename = named<[from: string, to: string]>('rename');
export const utimes = named<[path: string, accessed: number, modified: number]>('utimes');
export const writeFile = named<[path: string, text: string, options: fs.WriteFileOptions]>('writeFile');
const open = named<[path: string, flags: string | number, mode: number], number>('open');
const close = named<[descriptor: number]>('close');
const readAll = named<[file: string | number], Buffer>('readFile');
const unlink = named<[path: string]>('unlink');

export function realpath(path: string): IoTask<string> {
  return call(
    () => fs.realpathSync.native(path),
    (done) => fs.realpath.native(path, done),
  );
}

/** One step, so that `filesClosed` waits for it: the file stays open over several turns of the event loop. */
export function readFile(file: string | number): IoTask<Buffer> {
  return asOneStep(() => readAll(file));
}

/** Undefined if there is no such file. */
export function stat(path: string): IoTask<fs.Stats | undefined> {
  return call(
    () => fs.statSync(path, { throwIfNoEntry: false }),
    (done) => fs.stat(path, (error, stats) => done(codeOf(error) === 'ENOENT' ? null : error, stats)),
  );
}

export function* isLink(path: string): IoTask<boolean> {
  return (yield* optionally(readlink(path))) !== undefined;
}

/** Removes a file, if it is there. */
export function* remove(path: string): IoTask {
  try {
    yield* unlink(path);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
  }
}

type FileWork<T> = (descriptor: number, requireWanted: () => void) => IoTask<T>;

function* whileOpen<T>(path: string, flags: string | number, work: FileWork<T>, requireWanted: () => void): IoTask<T> {
  const descriptor = yield* open(path, flags, 0o600);
  try {
    return yield* work(descriptor, requireWanted);
  } finally {
    yield* close(descriptor);
  }
}

/** Opens a file for `work`, and closes it. One that this creates is private to its user. */
export function withFile<T>(path: string, flags: string | number, work: FileWork<T>): IoTask<T> {
  return asOneStep((requireWanted) => whileOpen(path, flags, work, requireWanted));
}

/** Text that changes when the file is written. */
export function stampOf(stats: fs.Stats | undefined): string | undefined {
  return stats && `${stats.ino} ${stats.size} ${stats.mtimeMs}`;
}
