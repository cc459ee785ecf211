import { unwatchFile, watchFile } from 'node:fs';
import type { FSWatcher } from 'chokidar';
import loadChokidar from 'on-demand:chokidar';
import { destinationOf } from './links.js';
import { runLater } from './steps.js';
import { onFirstUse } from './test-runner.js';
import { setIdleTimeout } from './timers.js';

const DEBOUNCE_MS = 25;
const POLL_MS = 500;

/** Loaded late, so that start-up does not pay for it. */
const chokidar = onFirstUse(loadChokidar);

/**
 * Calls `changed` soon after a file, or anything in a folder, may have changed; sometimes when nothing did.
 * If the watcher cannot start, it calls `failed`, and only polls. It never keeps the process alive. Returns the function that stops it.
 */
export function watchPath(path: string, changed: () => void, failed: (error: unknown) => void): () => void {
  let watcher: FSWatcher | undefined;
  let watchedTarget: string | undefined;
  let timer: NodeJS.Timeout | undefined;
  let stopped = false;

  const soon = (): void => {
    if (stopped) return;
    timer ??= setIdleTimeout(() => {
      timer = undefined;
      changed();
      follow().catch((error: unknown) => stopped || failed(error));
    }, DEBOUNCE_MS);
  };
  const close = (): void => void watcher?.close().catch(() => undefined);

  /** Starts watching, and starts again whenever a symlink comes to lead somewhere else. */
  const follow = async (): Promise<void> => {
    const { target } = await runLater(destinationOf(path));
    if (stopped || target === watchedTarget) return;
    // Nothing else notices the target of a dangling link appear, or works on some network drives.
    if (!watchedTarget) watchFile(path, { persistent: false, interval: POLL_MS }, soon);
    watchedTarget = target;
    const { watch } = await chokidar().finally(soon);
    if (stopped || target !== watchedTarget) return;
    close();
    // The file is watched, not its folder: that survives a folder that is missing, deleted or renamed.
    watcher = watch([...new Set([path, target])], { persistent: false, atomic: false, ignoreInitial: true, depth: 0 });
    // A write before `ready` gives no event, and only `raw` reports one that keeps the size and the time.
    watcher.on('ready', soon).on('all', soon).on('raw', soon).on('error', soon);
  };

  soon();
  return () => {
    stopped = true;
    clearTimeout(timer);
    unwatchFile(path, soon);
    close();
  };
}
