import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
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

  const second = await start(undefined, { executable });
  const again = await second.firstWindow();
  await expect(again.getByRole('textbox', { name: 'Note' })).toHaveCSS('font-size', '23px');

  // Its resources are inside the app. The folder of its executable, which may be Downloads, is not.
  for (const [name, isOwn] of [
    ['resources/extra.html', true],
    ['beside.html', false],
  ]) {
    const file = join(dirname(executable), name);
    writeFileSync(file, '<p>hello');
    const answer = await second.evaluate(async ({ BrowserWindow }, file) => {
      const [{ webContents }] = BrowserWindow.getAllWindows();
      await webContents.loadFile(file);
      return webContents.executeJavaScript("prefdict.connect('prefdict-notes', () => {}).snapshot");
    }, file);
    expect(!JSON.parse(answer).error).toBe(isOwn);
  }
});
