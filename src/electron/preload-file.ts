import { existsSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import source from 'text:preload';
import { writeCompanion } from '../fs/atomic-write.js';
import { digestOf } from '../fs/digest.js';
import { quietly } from '../fs/errno.js';
import { makeFolder } from '../fs/ownership.js';
import { cacheFolder } from '../fs/paths.js';
import { runNow } from '../fs/io-task.js';

const shipped = typeof __dirname === 'string' ? join(__dirname, '..', 'prefdict-preload.cjs') : undefined;

// A bundler leaves the shipped file behind, so then a copy goes in the user's cache folder. Electron's
// userData is not used, because asking for it this early would fix it before the app can set its name.
function cachedPath(): string {
  // With no home, the folder is a new one: anyone could have put a script under a name that they can foresee.
  const folder = quietly(cacheFolder) ?? mkdtempSync(join(tmpdir(), 'prefdict-'));
  return join(folder, `preload-${digestOf(source)}.cjs`);
}

/** A ready, self-contained preload, for apps that have none of their own. `serveSettings` makes sure that it exists. */
export const preloadPath: string = shipped && existsSync(shipped) ? shipped : cachedPath();

export function providePreload(): void {
  if (preloadPath === shipped) return;
  runNow(makeFolder(dirname(preloadPath)));
  runNow(writeCompanion(preloadPath, Buffer.from(source)));
}
