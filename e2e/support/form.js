import { join } from 'node:path';
import { windowOpenedBy } from '../../scripts/launch.mjs';
import { test as base } from './index.js';

export const openForm = (app, options) =>
  windowOpenedBy(app, () =>
    app.evaluate((_, options) => void globalThis.openSettingsWindow(globalThis.config, options), options),
  );

export const test = base.extend({
  /** The probe app, whose `config` has a setting for every control and is not served to any window. */
  app: async ({ app, home }, use) => {
    await app.evaluate(
      (_, path) => {
        globalThis.config = new globalThis.ConfigDict('form', {
          ...globalThis.load('./e2e/apps/probe/every-control.cjs'),
          path,
        });
        globalThis.config.onProblem(() => {});
      },
      join(home, 'form.json'),
    );
    await use(app);
  },
  form: async ({ app }, use) => use(await openForm(app)),
});

export const diffIn = (app) => app.evaluate(() => globalThis.config.diff());
export const keysShownIn = (form) =>
  form.locator('prefdict-row').evaluateAll((rows) => rows.map((row) => row.dataset.key));
