import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { demoSettingsPath } from '../scripts/demo-settings.mjs';
import { clickMenu, demoFolder, windowOpenedBy } from '../scripts/launch.mjs';
import { desktopStandIn, openedByDesktop } from './support/desktop.js';
import { addWith, enter } from './support/form.js';
import { expect, test } from './support/index.js';

const noteIn = (page) => page.getByRole('textbox', { name: 'Note' });
/** Of the first window, once it is shown. Until then a move is not saved. */
const boundsIn = (app) =>
  expect.poll(() =>
    app.evaluate(({ BrowserWindow }) => BrowserWindow.fromId(1).isVisible() && BrowserWindow.fromId(1).getBounds()),
  );

test('@electron25 the editor follows the settings window live', async ({ start }) => {
  const app = await start(demoFolder);
  const page = await app.firstWindow();
  const settings = await windowOpenedBy(app, () => clickMenu(app, 'settings'));
  await settings.getByRole('combobox', { name: 'Theme' }).selectOption('dark');
  await settings.getByRole('combobox', { name: 'Font' }).selectOption('mono');
  await enter(settings.getByRole('spinbutton', { name: 'Font Size' }), '21');
  await settings.getByRole('switch', { name: 'Word Wrap' }).uncheck();
  await settings.getByRole('switch', { name: 'Spell Check' }).uncheck();
  await expect(page.locator('html')).toHaveCSS('background-color', 'rgb(31, 32, 36)');
  await expect(noteIn(page)).toHaveCSS('font-family', /monospace/);
  await expect(noteIn(page)).toHaveCSS('font-size', '21px');
  await expect(noteIn(page)).toHaveAttribute('wrap', 'off');
  await expect(noteIn(page)).toHaveAttribute('spellcheck', 'false');
});

test('tags mark a note, and a word goal shows only while it is set', async ({ start }) => {
  const app = await start(demoFolder);
  const page = await app.firstWindow();
  const settings = await windowOpenedBy(app, () => clickMenu(app, 'settings'));
  const [tags, goal] = [page.locator('nav mark'), settings.getByRole('spinbutton', { name: 'Word Goal' })];
  await noteIn(page).fill('Trip #urgent #travel');
  await expect(tags).toHaveText(['urgent']);
  const row = settings.locator('[data-key="notes.tags"]');
  await addWith(row.getByRole('button', { name: 'Add' }));
  await enter(row.getByRole('textbox', { name: 'Name' }), 'travel');
  await expect(tags).toHaveText(['urgent', 'travel']);
  await expect(tags.last()).toHaveCSS('border-color', 'rgb(138, 141, 152)');
  await enter(row.getByRole('textbox').last(), '#008000');
  await expect(tags.last()).toHaveCSS('border-color', 'rgb(0, 128, 0)');
  await expect(page.getByRole('progressbar')).toBeHidden();
  await enter(goal, '12');
  await expect(page.getByRole('progressbar')).toHaveJSProperty('position', 0.25);
  await enter(goal, '');
  await expect(page.getByRole('progressbar')).toBeHidden();
});

test('notes, text size and window bounds are there in a second window and after a restart', async ({ start }) => {
  const bounds = { x: 40, y: 60, width: 700, height: 500 };
  const app = await start(demoFolder);
  const first = await app.firstWindow();
  const second = await windowOpenedBy(app, () => clickMenu(app, 'new-window'));
  await noteIn(first).fill('Shopping\ntodo');
  await noteIn(first).press('Tab');
  await expect(noteIn(second)).toHaveValue('Shopping\n- [ ] ');
  await second.getByRole('button', { name: 'Larger text' }).click();
  await expect(noteIn(first)).toHaveCSS('font-size', '16px');
  await app.evaluate(({ BrowserWindow }, bounds) => BrowserWindow.fromId(1).setBounds(bounds), bounds);
  await expect.poll(() => first.evaluate(() => innerWidth)).toBeLessThanOrEqual(700);
  await noteIn(first).pressSequentially('milk');
  await app.close();

  const again = await start(demoFolder);
  const page = await again.firstWindow();
  await expect(noteIn(page)).toHaveValue('Shopping\n- [ ] milk');
  await expect(noteIn(page)).toHaveCSS('font-size', '16px');
  await boundsIn(again).toEqual(bounds);
});

test('bounds in the settings file are read, and moving the window leaves that file alone', async ({ start, home }) => {
  const [old, moved] = [
    { x: 30, y: 50, width: 640, height: 480 },
    { x: 90, y: 70, width: 720, height: 520 },
  ];
  const text = JSON.stringify({ bounds: old });
  const path = join(home, 'prefdict-notes', 'settings.json');
  mkdirSync(dirname(path));
  writeFileSync(path, text);
  for (const expected of [old, moved]) {
    const app = await start(demoFolder, { env: { PREFDICT_HOME: home } });
    const page = await app.firstWindow();
    await boundsIn(app).toEqual(expected);
    await app.evaluate(({ BrowserWindow }, bounds) => BrowserWindow.fromId(1).setBounds(bounds), moved);
    await expect.poll(() => page.evaluate(() => innerWidth)).toBeGreaterThan(old.width);
    await app.close();
  }
  expect(readFileSync(path, 'utf8')).toBe(text);
});

test('@linux Open Settings File creates the file and hands it to the desktop', async ({ start, home }) => {
  const app = await start(demoFolder, { env: desktopStandIn(home) });
  await app.firstWindow();
  await clickMenu(app, 'settings-file');
  await expect.poll(() => openedByDesktop(home)).toBe(demoSettingsPath(home));
  expect(readFileSync(demoSettingsPath(home), 'utf8')).toContain('$schema');
});
