import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test as base } from '@playwright/test';
import { windowOpenedBy } from '../../scripts/launch.mjs';
import { hasDisplay, root } from '../../scripts/run.mjs';
import { withOwnDisplay } from './display.js';
import { lastStateOf } from './last-state.js';
import { launchWatched } from './watched-app.js';

export { expect };
export const probeFolder = join(root, 'e2e', 'apps', 'probe');

async function withFolder(use) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'prefdict-e2e-')));
  await use(folder);
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}

/** Ends a test's use of its apps with `finish`. Their errors fail it, and a failure tells what they showed. */
async function conclude(apps, test, finish) {
  const lastStates = test.errors.length ? await Promise.all(apps.map(lastStateOf)) : [];
  for (const app of apps) await finish(app);
  const errors = apps.flatMap((app) => app.errors.splice(0));
  if (lastStates.length) throw new Error(['At the failure:', ...lastStates, ...errors].join('\n'));
  expect(errors).toEqual([]);
}

const close = (app) => app.close().catch(() => {});

/* eslint-disable no-empty-pattern -- Playwright reads the pattern to learn what a fixture needs */
export const test = base.extend({
  display: [({}, use) => (hasDisplay ? use() : withOwnDisplay(use)), { scope: 'worker', auto: true }],

  /** Gives the probe app for the tests of one file. After a failure Playwright starts a new worker, and so a new app. */
  probeFor: [
    // It names the display so as to end before that does.
    ({ display: _ }, use) =>
      withFolder(async (home) => {
        let shared;
        await use(async (file) => {
          if (shared?.file === file) return shared.app;
          if (shared) await close(shared.app);
          shared = { file, app: await launchWatched(probeFolder, home) };
          return shared.app;
        });
        if (shared) await close(shared.app);
      }),
    { scope: 'worker' },
  ],

  home: ({}, use) => withFolder(use),

  /** Starts an app in this test's home folder. */
  start: async ({ home }, use, test) => {
    const apps = [];
    await use(async (folder, options) => {
      apps.push(await launchWatched(folder, home, options));
      return apps.at(-1);
    });
    await conclude(apps, test, close);
  },

  /**
   * The probe app, which has `config` and prefdict's exports as globals in main, and no window yet. A test that quits it,
   * hooks it for good or needs it new is tagged @alone, and gets one of its own.
   */
  app: async ({ start, home, probeFor }, use, test) => {
    if (test.tags.includes('@alone')) return use(await start(probeFolder, { env: { PROBE_DIR: home } }));
    const app = await probeFor(test.file);
    await app.evaluate((_, home) => {
      globalThis.endTurn = globalThis.beginTurn();
      globalThis.openProbe(home);
    }, home);
    await use(app);
    await conclude([app], test, async () => {
      await app.evaluate(() => globalThis.endTurn());
      await expect.poll(() => app.windows().length).toBe(0);
    });
  },
});

/** Opens a probe page, where `settings` is a replica and `first` is what it held when the page's script began. */
export async function openPage(app, options) {
  const page = await windowOpenedBy(app, () =>
    app.evaluate((_, options) => void globalThis.openWindow(options), options),
  );
  await page.waitForFunction(() => globalThis.ready);
  return page;
}

/** An app's own window and its settings window, in whichever order Playwright came upon them. */
export async function pageAndSettingsOf(app) {
  const isSettings = (page) => page.url().startsWith('prefdict:');
  await expect.poll(() => app.windows().map(isSettings).sort()).toEqual([false, true]);
  return app.windows().toSorted((a, b) => isSettings(a) - isSettings(b));
}

export const valueIn = (page, key) => expect.poll(() => page.evaluate((key) => globalThis.settings.get(key), key));
export const valueInMain = (app, key) => expect.poll(() => app.evaluate((_, key) => globalThis.config.get(key), key));
export const setInMain = (app, key, value) =>
  app.evaluate((_, [key, value]) => globalThis.config.set(key, value), [key, value]);
