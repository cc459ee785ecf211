import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import axe from 'axe-core';
import { demoSettingsPath } from '../scripts/demo-settings.mjs';
import { clickMenu, demoFolder, isolatedEnv, windowOpenedBy } from '../scripts/launch.mjs';
import { startWebdav } from '../test/support/webdav.js';
import { diffIn, enter, openForm, test } from './support/form.js';
import { expect } from './support/index.js';
import { withKeyring } from './support/keyring.js';

const goTo = (settings, section) => settings.getByRole('navigation').getByText(section, { exact: true }).click();
const fontSizeIn = ({ page }) =>
  expect.poll(() => page.getByRole('textbox', { name: 'Note' }).evaluate((note) => getComputedStyle(note).fontSize));
const stateIn = ({ settings }) => expect(settings.locator('.sync'));

async function expectAccessible({ settings }) {
  await settings.evaluate(axe.source);
  const found = await settings.evaluate(async () =>
    (await globalThis.axe.run()).violations.map(({ id, nodes }) => [id, nodes[0].html]),
  );
  expect(found).toEqual([]);
}

/** The demo on a computer of its own, with its settings window open. */
async function computer(start, home, { env, args } = {}) {
  const app = await start(demoFolder, { env: { ...isolatedEnv(home), ...env }, args });
  const page = await app.firstWindow();
  return { app, page, settings: await windowOpenedBy(app, () => clickMenu(app, 'settings')) };
}

async function syncThrough({ settings }, through, fields) {
  await goTo(settings, 'Sync');
  await settings.getByRole('combobox', { name: 'Sync Through' }).selectOption(through);
  for (const [name, text] of Object.entries(fields)) await enter(settings.getByLabel(name, { exact: true }), text);
  await settings.getByRole('button', { name: 'Apply' }).click();
}

async function setFontSize({ settings }, size) {
  await goTo(settings, 'Editor');
  await enter(settings.getByRole('spinbutton', { name: 'Font Size' }), String(size));
}

test('@electron25 two demos follow each other through a folder, but for a row that is kept', async ({
  start,
  home,
}) => {
  const [desk, laptop] = [await computer(start, join(home, 'desk')), await computer(start, join(home, 'laptop'))];
  await expect(desk.settings.getByRole('button', { name: 'Sync Now' })).toHaveCount(0);
  await setFontSize(desk, 20);
  await setFontSize(laptop, 11);
  for (const each of [desk, laptop]) {
    await syncThrough(each, 'folder', { 'Shared Directory': join(home, 'shared') });
    await stateIn(each).toContainText('Synced');
  }
  await fontSizeIn(laptop).toBe('20px');

  await laptop.settings.getByRole('button', { name: 'History' }).click();
  const overruled = laptop.settings.getByRole('region', { name: 'Before changes from another computer' });
  await expect(overruled.getByRole('row', { name: 'Font Size' }).getByRole('cell')).toHaveText(['20 px', '11 px']);
  await expectAccessible(laptop);
  await overruled.getByRole('button', { name: 'Restore only Font Size' }).click();
  await fontSizeIn(desk).toBe('11px');

  await goTo(laptop.settings, 'Editor');
  await laptop.settings.getByRole('checkbox', { name: 'Font Size: Keep on this computer' }).click();
  await expect(laptop.settings.locator('[data-key="editor.fontSize"]')).toContainText('This computer only');
  await expectAccessible(laptop);
  await setFontSize(desk, 30);
  await desk.settings.getByRole('combobox', { name: 'Font', exact: true }).selectOption('mono');
  await expect(laptop.settings.getByRole('combobox', { name: 'Font', exact: true }).locator(':checked')).toHaveText(
    'Monospace',
  );
  await fontSizeIn(laptop).toBe('11px');

  // Reset All turns sync off too, so that turning it on again is a join.
  await desk.settings.getByRole('button', { name: 'Reset All…' }).click();
  await expect(desk.settings.getByRole('dialog')).toContainText('your other computers');
  await desk.settings.getByRole('button', { name: 'Reset All', exact: true }).click();
  await desk.settings.getByRole('button', { name: 'Apply' }).click();
  await fontSizeIn(desk).toBe('15px');
  await syncThrough(desk, 'folder', { 'Shared Directory': join(home, 'shared') });
  await fontSizeIn(desk).toBe('30px');
});

test('@linux the demo syncs through WebDAV, with its password as a secret', async ({ start, home }) => {
  const server = await startWebdav('anna:hunter2');
  await withKeyring(home, async (env) => {
    const options = { env, args: ['--password-store=gnome-libsecret'] };
    const [desk, laptop] = [
      await computer(start, join(home, 'desk'), options),
      await computer(start, join(home, 'laptop'), options),
    ];
    const login = { Address: server.url, Username: 'anna' };
    await syncThrough(desk, 'webdav', { ...login, Password: 'wrong' });
    await stateIn(desk).toContainText('The server refused the username or the password.');
    await setFontSize(desk, 24);
    for (const each of [desk, laptop]) {
      await syncThrough(each, 'webdav', { ...login, Password: 'hunter2' });
      await stateIn(each).toContainText('Synced');
    }
    await fontSizeIn(laptop).toBe('24px');
    const stored = [...server.files.values(), readFileSync(demoSettingsPath(join(home, 'desk')))];
    expect(stored.join()).not.toContain('hunter2');
    server.stop();
    await desk.settings.getByRole('button', { name: 'Sync Now' }).click();
    await stateIn(desk).toContainText('Offline');
    for (const { app } of [desk, laptop]) await app.close();
  }).finally(server.stop);
});

test('History shows what each version would change, follows the settings, and restores', async ({ app }) => {
  await app.evaluate(() => {
    globalThis.config.addKey('greeting', 'hello');
    globalThis.config.set('greeting', '<b>first</b>');
    globalThis.config.reset();
  });
  const form = await openForm(app, { lang: 'en_GB' });
  await form.getByRole('button', { name: 'History' }).click();
  await expect(form.getByRole('heading', { name: 'History' })).toBeFocused();
  const version = form.getByRole('region', { name: 'Before Reset All' });
  await expect(version.getByRole('cell')).toHaveText(['hello', '<b>first</b>']);
  await app.evaluate(() => globalThis.config.set('greeting', 'second'));
  await expect(version.getByRole('cell')).toHaveText(['second', '<b>first</b>']);
  await version.getByRole('button', { name: 'Restore', exact: true }).click();
  await expect(form.getByRole('region').first()).toContainText('Before a restore');
  await expect(version.getByRole('button')).toHaveCount(0);
  expect(await diffIn(app)).toEqual({ greeting: '<b>first</b>' });
  await goTo(form, 'All Settings');
  await expect(form.getByRole('textbox', { name: 'Greeting' })).toHaveValue('<b>first</b>');
});
