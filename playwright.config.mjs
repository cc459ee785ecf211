import { availableParallelism } from 'node:os';
import { defineConfig } from '@playwright/test';
import { HANG_MS } from './scripts/launch.mjs';
import { hasDisplay } from './scripts/run.mjs';

/** A test with one of these tags is left out where the tag's condition does not hold. */
const TAGS = {
  // It relies on Linux itself: its desktop tools, its keyring, its packaging.
  '@linux': process.platform === 'linux',
  // It uses what Electron 25 lacks, such as an ESM main or a WebContentsView.
  '@modern': process.env.PREFDICT_ELECTRON !== 'registry-25',
};

export default defineConfig({
  testDir: 'e2e',
  // A run empties its folder, so each Electron has its own.
  outputDir: `out/test-results/${process.env.PREFDICT_ELECTRON || 'default'}`,
  // Windows on one display would take the focus from each other. Where there is none, each worker starts its own.
  workers: hasDisplay ? 1 : availableParallelism(),
  timeout: 3 * HANG_MS,
  expect: { timeout: HANG_MS },
  forbidOnly: true,
  grepInvert: Object.keys(TAGS).flatMap((tag) => (TAGS[tag] ? [] : new RegExp(tag))),
  reporter: 'list',
});
