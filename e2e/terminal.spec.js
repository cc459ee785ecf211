// The window on a terminal's settings: a long keymap, records with secrets, a plugin and a staged section.
import axe from 'axe-core';
import { ar } from 'prefdict/locales';
import { addWith, diffIn, enter, openForm, test } from './support/form.js';
import { expect, openPage, valueInMain } from './support/index.js';

test.use({ declaration: 'terminal.cjs' });

const button = (scope, name) => scope.getByRole('button', { name, exact: true });
const target = (form) => form.getByRole('combobox', { name: 'Target' });
const windowCount = (app) => app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows().length);
const closeWindow = (app) => app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].close());
// Playwright's own click fails if the page is gone before it has acknowledged the click.
const clickToClose = (locator) => locator.evaluate((element) => void setTimeout(() => element.click()));

async function openStaged(app, options) {
  const form = await openForm(app, { staged: ['Synchronisation'], at: 'sync', ...options });
  // Or Playwright answers for the page. Electron shows no dialog of its own.
  form.on('dialog', () => {});
  return form;
}

test('@electron25 arrow keys commit no target, and closing asks first', async ({ app }) => {
  const form = await openStaged(app);
  await target(form).press('ArrowDown');
  await form.getByLabel('Password').fill('hunter2');
  await closeWindow(app);
  await button(form, 'Keep Editing').click();
  expect([await diffIn(app), await windowCount(app)]).toEqual([{}, 1]);
  await closeWindow(app);
  await clickToClose(button(form.getByRole('dialog'), 'Apply'));
  await expect.poll(() => windowCount(app)).toBe(0);
  expect(await diffIn(app)).toEqual({ 'sync.target': 'webdav' });
  expect(await app.evaluate(() => globalThis.config.getSecret('sync.password'))).toBe('hunter2');
});

test('@alone a quit asks before any window closes, and goes on once it is answered', async ({ app }) => {
  await openPage(app);
  const form = await openStaged(app);
  await target(form).selectOption('s3');
  await expect(form.getByText('Not applied')).toBeVisible();
  await app.evaluate(({ app }) => {
    app.once('will-quit', (event) => (event.preventDefault(), (globalThis.hasQuit = true)));
    app.quit();
  });
  await button(form, 'Keep Editing').click();
  expect(await windowCount(app)).toBe(2);
  await app.evaluate(({ app }) => app.quit());
  await clickToClose(button(form, 'Discard'));
  await expect.poll(() => app.evaluate(() => globalThis.hasQuit)).toBe(true);
  expect(await diffIn(app)).toEqual({});
});

test('a connection gets a key and a password, and a plugin comes and goes', async ({ app }) => {
  const form = await openForm(app, { at: 'connections' });
  await addWith(button(form, 'Add'));
  await enter(form.getByLabel('Name'), 'Web');
  await form.getByLabel('Sign In With').selectOption('password');
  await enter(form.getByLabel('Password', { exact: true }), 'hunter2');
  await expect.poll(() => app.evaluate(() => globalThis.config.getSecret('connections.0.password'))).toBe('hunter2');
  await valueInMain(app, 'connections.0.id').toMatch(/^[\da-f-]{36}$/);
  await app.evaluate(() => void globalThis.config.addGroup('serial', { baud: 9600 }, { section: 'Plugins' }));
  await button(form.getByRole('navigation'), 'Plugins').click();
  await expect(form.getByRole('heading', { name: 'Plugins / Serial' })).toBeVisible();
  await app.evaluate(() => globalThis.config.removeKey('serial'));
  await expect(button(form.getByRole('navigation'), 'Plugins')).toHaveCount(0);
});

test('a keymap of 100 actions takes a line for each, and records a sequence', async ({ app }) => {
  const form = await openForm(app, { at: 'keymap' });
  while (await button(form, 'Show More').count()) await button(form, 'Show More').click();
  await expect(form.locator('.entry')).toHaveCount(100);
  expect((await form.locator('.keymap').boundingBox()).height).toBeLessThan(3500);
  await button(form, 'Add a shortcut for Open Tab').click();
  for (const key of ['Control+k', 'v']) await form.keyboard.press(key);
  await valueInMain(app, 'keymap.openTab').toEqual(['CommandOrControl+A', 'CommandOrControl+K V']);
  await button(form, 'Search by key').click();
  await form.keyboard.press('Control+k');
  await expect(form.locator('.action')).toHaveText(['Open Tab', 'Move Tab']);
});

test('at 420 px in Arabic, a notice covers no button and a minus sign leads its number', async ({ app }) => {
  const form = await openStaged(app, { width: 420, strings: ar, lang: 'ar', dir: 'rtl', at: 'appearance' });
  await expect(form.getByRole('spinbutton', { name: 'Letter Spacing' })).toHaveCSS('direction', 'ltr');
  await form.getByRole('switch', { name: 'Follow System' }).click();
  await form.keyboard.press('Control+z');
  const [toast, rows, commands] = await Promise.all(
    ['.toast', '.scroller', '.commands'].map((each) => form.locator(each).boundingBox()),
  );
  expect([toast.y >= rows.y + rows.height, toast.y + toast.height <= commands.y]).toEqual([true, true]);
});

for (const theme of ['light', 'dark']) {
  test(`axe finds no violation in chips, records and the Apply bar, in the ${theme} theme`, async ({ app }) => {
    await app.evaluate(({ nativeTheme }, theme) => {
      nativeTheme.themeSource = theme;
      globalThis.config.set('connections', [{ id: 'a', name: 'Web', auth: 'password' }]);
    }, theme);
    const form = await openStaged(app, { at: undefined, height: 1900 });
    await form.getByRole('button', { name: /^Web/ }).click();
    await target(form).selectOption('webdav');
    await form.getByRole('combobox', { name: 'Font' }).click();
    await form.evaluate(axe.source);
    const violations = await form.evaluate(async () =>
      (await globalThis.axe.run()).violations.map(({ id, nodes }) => [id, nodes[0].html]),
    );
    expect(violations).toEqual([]);
  });
}
