import { unwatchFile, watchFile } from 'node:fs';
import type { FSWatcher } from 'chokidar';
import loadChokidar from 'on-demand:chokidar';
import { delayOf } from './delays.js';
import { stampOf, stat } from './io.js';
import { destinationOf } from './links.js';
import { optionally, runLater } from './io-task.js';
import { onFirstUse } from './test-runner.js';
import { setIdleTimeout } from './timers.js';

const DEBOUNCE_MS = 25;

/** Loaded late, so that start-up does not pay for it. */
const chokidar = onFirstUse(loadChokidar);

/**
 * Calls `changed` soon after a file, or anything in a folder, may have changed; sometimes when nothing did.
 * If the watcher cannot start, it calls `failed`, and only polls. It never keeps the process alive. Returns the
 * function that stops it.
 */
export function watchPath(path: string, changed: () => void, failed: (error: unknown) => void): () => void {
  let watcher: FSWatcher | undefined;
  let watched: string | undefined;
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

  /**
   * Starts watching, and starts again whenever the file has changed or a symlink has come to lead elsewhere. A watch is
   * on an inode, and chokidar 4 can stay on a replaced one after two quick saves.
   */
  const follow = async (): Promise<void> => {
    const { target } = await runLater(destinationOf(path));
    const stamp = stampOf(await runLater(optionally(stat(target))));
    const current = `${target} ${stamp}`;
    if (stopped || current === watched) return;
    // Nothing else notices a missing file appear, or works on some network drives.
    if (!watched) watchFile(path, { persistent: false, interval: delayOf('poll') }, soon);
    watched = current;
    const { watch } = await chokidar().finally(soon);
    if (stopped || current !== watched) return;
    close();
    // chokidar would watch the folders above a missing file, and Windows cannot delete a folder that is watched.
    if (!stamp) return;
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
