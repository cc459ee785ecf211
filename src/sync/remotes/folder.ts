import { mkdir, open, readdir, readFile, rename, rm, stat } from 'node:fs/promises';
import { isAbsolute, join } from 'node:path';
import { SettingsError } from '../../base/errors.js';
import { Turns } from '../../base/turns.js';
import { MAX_FILE_BYTES } from '../../file/state/content.js';
import { syncFolder } from '../../fs/atomic-write.js';
import { codeOf, fileReasonOf, reasonOf } from '../../fs/errno.js';
import { runLater } from '../../fs/io-task.js';
import { described, RemoteError, TooLarge, type Remote } from './remote.js';

function failureIn(folder: string, cause: unknown): unknown {
  if (cause instanceof SettingsError) return cause;
  const { code } = fileReasonOf(cause) ?? {};
  if (code === 'away')
    return new RemoteError('missing', `${folder} is not there: connect its drive, or create it`, { cause });
  return new RemoteError(code === 'disk-full' ? 'full' : 'failed', `${folder}: ${reasonOf(cause)}`, { cause });
}

async function read(path: string): Promise<Uint8Array | undefined> {
  try {
    const stats = await stat(path);
    if (stats.size > MAX_FILE_BYTES) throw new TooLarge(path);
    return stats.isFile() ? await readFile(path) : undefined;
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    return undefined;
  }
}

/** Unlike a settings file it is not private, since another machine may come as another user. */
async function write(folder: string, name: string, bytes: Uint8Array): Promise<void> {
  // Not the folders above it: where those are missing, a drive is not mounted.
  await mkdir(folder).catch((error: unknown) =>
    codeOf(error) === 'EEXIST' ? undefined : Promise.reject(error as Error),
  );
  const temporary = join(folder, `.~${name}.tmp`);
  try {
    const file = await open(temporary, 'w');
    await file
      .writeFile(bytes)
      .then(() => file.sync())
      .finally(() => file.close());
    await rename(temporary, join(folder, name));
  } finally {
    await rm(temporary, { force: true });
  }
  await runLater(syncFolder(temporary));
}

/** A folder that Dropbox, Syncthing or the like keeps in step, or one on a network drive. */
export function folderRemote(folder: string): Remote {
  if (typeof folder !== 'string' || !isAbsolute(folder))
    throw new SettingsError(
      'declaration',
      `A folder to sync through needs its full path, not ${JSON.stringify(folder)}`,
    );
  // Each call on a drive that hangs takes one of the four threads that all of the app's file calls share.
  const turns = new Turns();
  const inTurn = <T>(signal: AbortSignal | undefined, call: () => Promise<T>): Promise<T> =>
    turns
      .run(() => (signal?.throwIfAborted(), call()))
      .catch((cause: unknown) => {
        throw failureIn(folder, cause);
      });
  const remote: Remote = {
    list: (signal) => inTurn(signal, () => readdir(folder)),
    get: (name, signal) => inTurn(signal, () => read(join(folder, name))),
    put: (name, bytes, signal) => inTurn(signal, () => write(folder, name, bytes)),
    delete: (name, signal) => inTurn(signal, () => rm(join(folder, name), { force: true })),
  };
  return described(remote, { address: folder, isNear: true });
}
