// The build gives these to write-file-atomic in place of the modules that it asks for.

/**
 * For `signal-exit`, which adds and removes signal handlers around each write. That wipes out Electron's own, and
 * SIGTERM would then kill the app instead of quitting it. Its only job is to remove a temporary file, as the lock does.
 */
export function onExit(): () => void {
  return () => undefined;
}

type Call = (...args: unknown[]) => unknown;

// The very object that the library uses, whoever has patched it.
// eslint-disable-next-line @typescript-eslint/no-require-imports
const fs = require('node:fs') as typeof import('node:fs');

/** A trip to the thread pool costs more than any of these. fsync, which waits for the disk, still goes there. */
const QUICK = ['realpath', 'stat', 'open', 'write', 'close', 'chown', 'chmod', 'rename', 'unlink'] as const;

/** For `util`. */
export function promisify(call: Call): Call {
  const name = QUICK.find((each) => fs[each] === call);
  if (!name) {
    return (...args) =>
      new Promise((resolve, reject) =>
        call(...args, (error: Error | null, result: unknown) => (error ? reject(error) : resolve(result))),
      );
  }
  const now = (name === 'realpath' ? fs.realpathSync.native : fs[`${name}Sync`]) as Call;
  // The library always tries to unlink its temporary file, and an error is costly to build.
  const isMoot = (path: unknown): boolean => name === 'unlink' && !fs.existsSync(path as string);
  return (...args) => new Promise((resolve) => resolve(isMoot(args[0]) || now(...args)));
}
