import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { clickMenu, windowOpenedBy } from '../scripts/launch.mjs';
import { root } from '../scripts/run.mjs';
import { enter } from './support/form.js';
import { expect, test } from './support/index.js';

test('@linux @electron25 the packaged demo has a settings window, and keeps a change over a restart', async ({
  start,
}) => {
  execFileSync(process.execPath, [join(root, 'scripts', 'dist.mjs'), '--dir']);
  const executable = join(root, 'out', 'packaged', 'linux-unpacked', 'notes');
  const app = await start(undefined, { executable });
  await app.firstWindow();
  expect(await app.evaluate(({ app }) => app.isPackaged && app.getAppPath())).toMatch(/app\.asar$/);
  const settings = await windowOpenedBy(app, () => clickMenu(app, 'settings'));
  await enter(settings.getByRole('spinbutton', { name: 'Font Size' }), '23');
  await app.close();

  const again = await (await start(undefined, { executable })).firstWindow();
  await expect(again.getByRole('textbox', { name: 'Note' })).toHaveCSS('font-size', '23px');
});
