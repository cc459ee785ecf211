import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import envPaths from 'env-paths';
import source from 'text:preload';
import { writeCompanion } from '../disk/atomic-write.js';
import { runNow } from '../disk/steps.js';

const shipped = typeof __dirname === 'string' ? join(__dirname, '..', 'prefdict-preload.cjs') : undefined;

// A bundler leaves the shipped file behind, so then a copy goes in the user's cache folder. Electron's
// userData is not used, because asking for it this early would fix it before the app can set its name.
function cachedPath(): string {
  const version = createHash('sha256').update(source).digest('hex').slice(0, 12);
  return join(envPaths('prefdict', { suffix: '' }).cache, `preload-${version}.cjs`);
}

/** A ready, self-contained preload, for apps that have none of their own. `serveSettings` makes sure that it exists. */
export const preloadPath: string = shipped && existsSync(shipped) ? shipped : cachedPath();

export function providePreload(): void {
  if (preloadPath !== shipped) runNow(writeCompanion(preloadPath, Buffer.from(source)));
}
