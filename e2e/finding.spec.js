import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import axe from 'axe-core';
import { buildSync } from 'esbuild';
import { root } from '../scripts/run.mjs';
import { keysShownIn, test as base } from './support/form.js';
import { expect, openPage } from './support/index.js';

const test = base.extend({
  /** A page of the app's own, where `form` shows a replica of `config`. */
  page: async ({ app }, use, { outputDir }) => {
    const contents = `
      import { CheckedDict, setting } from 'prefdict';
      import { connectSettings } from 'prefdict/renderer';
      import 'prefdict/ui';
      const form = Object.assign(document.createElement('prefdict-form'), { store: connectSettings('form') });
      form.style.height = '100vh';
      document.body.style.margin = 0;
      document.querySelector('main').append(form);
      Object.assign(globalThis, { form, CheckedDict, setting, ready: true });`;
    mkdirSync(outputDir, { recursive: true });
    buildSync({ stdin: { contents, resolveDir: root }, bundle: true, outfile: join(outputDir, 'page.js') });
    const head = `<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="default-src 'self'">`;
    const body = '<title>Settings</title><main></main><script src="page.js"></script>';
    writeFileSync(join(outputDir, 'page.html'), `<!doctype html><html lang="en">${head}${body}`);
    await app.evaluate(() => void globalThis.serveSettings(globalThis.config));
    await use(await openPage(app, { page: join(outputDir, 'page.html') }));
  },
});
test.use({ declaration: 'finding.cjs' });

const shownIn = (page) => expect.poll(() => keysShownIn(page));
const button = (page, name) => page.getByRole('button', { name, exact: true });
const entries = (page) => page.getByRole('navigation').getByRole('button');
const search = (page, query) => page.getByRole('searchbox').fill(query);
const goTo = (page, at) => page.evaluate((at) => void (globalThis.form.at = at), at);
const resize = (app, width) =>
  app.evaluate(({ BrowserWindow }, width) => BrowserWindow.getAllWindows()[0].setSize(width, 700), width);

test('the sidebar nests sections and groups as declared, with icons, and works by keyboard', async ({ page }) => {
  await expect(entries(page)).toHaveText([
    'All Settings',
    'General',
    'Appearance',
    'Editor',
    'Network',
    /🧩\s*Plugins/,
  ]);
  await button(page, 'Network').click();
  await expect(page.getByRole('heading', { level: 2 })).toHaveText(['Network', 'Network / Proxy']);
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await press('End');
  await expect(button(page, 'Plugins')).toHaveAttribute('aria-expanded', 'false');
  await press('ArrowRight', 'ArrowRight', 'ArrowDown');
  await expect(entries(page)).toHaveCount(47);
  await shownIn(page).toEqual(['plugins.plugin2.enabled']);
  await expect(button(page, 'Plugin2').locator('path')).toHaveAttribute('d', 'M2 2h12v12z');
  await expect(button(page, 'Plugin3').locator('.icon, img')).toHaveCount(0);
  await press('ArrowLeft', 'ArrowLeft');
  await expect(button(page, 'Plugins')).toBeFocused();
  await expect(entries(page)).toHaveCount(7);
});

test('a narrow window lists every section in a menu', async ({ app, page }) => {
  await resize(app, 400);
  const menu = page.getByRole('navigation').getByRole('combobox');
  await menu.selectOption({ label: 'Plugins / Plugin40' });
  await shownIn(page).toEqual(['plugins.plugin40.enabled']);
  await goTo(page, 'zoom');
  await expect(menu.locator(':checked')).toHaveAttribute('label', 'Appearance');
});

test('at goes to a key, a path, a group or a section, each time it is assigned', async ({ app, page }) => {
  for (const query of ['zoom', 'theme']) {
    await search(page, query);
    await goTo(page, 'editor.tabWidth');
    await expect(page.getByRole('spinbutton', { name: 'Tab Width' })).toBeFocused();
    await expect(page.getByRole('searchbox')).toHaveValue('');
  }
  await expect(page.locator('.sought')).toHaveAttribute('data-key', 'editor.tabWidth');
  await goTo(page, 'editor.build');
  await expect(page.locator('[data-key="editor.build"]')).toBeFocused();
  await app.evaluate(() => void globalThis.config.set('servers', [{ address: 'a', port: 1 }]));
  await page.waitForFunction(() => globalThis.form.store.get('servers').length);
  await goTo(page, 'servers.0.port');
  await expect(page.locator('[data-key=servers] :focus')).toHaveValue(/1/);
  for (const [at, name] of [
    ['plugins.plugin40', 'Plugins / Plugin40'],
    ['Extras', 'Appearance / Extras'],
    [['Network', 'Proxy'], 'Network / Proxy'],
  ]) {
    await goTo(page, at);
    await expect(page.getByRole('heading', { name })).toBeFocused();
    await expect(button(page, name.split(' / ')[1])).toBeInViewport();
  }
  await goTo(page, 'no.such.key');
  await shownIn(page).toEqual(['proxy.host']);
});

test('at reaches a row far down, and the rows above come as the list is scrolled', async ({ page }) => {
  await page.evaluate(() => {
    const defaults = Object.fromEntries(Array.from({ length: 2000 }, (_, index) => [`k${index}`, index]));
    Object.assign(globalThis.form, { at: 'k1900', store: new globalThis.CheckedDict({ defaults }) });
  });
  const field = (name) => page.getByRole('spinbutton', { name, exact: true });
  await expect(field('K1900')).toBeFocused();
  await expect(field('K1900')).toBeInViewport();
  const [first] = await keysShownIn(page);
  await page.locator('.scroller').evaluate((scroller) => (scroller.scrollTop = 0));
  await expect(field('K1860')).toBeAttached();
  await expect(page.locator(`[data-key=${first}]`)).toBeInViewport();
  expect((await keysShownIn(page)).length).toBeLessThan(100);
});

test('undo and Ctrl+F work after the focused row has gone', async ({ app, page }) => {
  await page.getByRole('switch', { name: 'Gpu' }).click();
  await page.evaluate(() => void globalThis.form.store.set('zoom', 2));
  await app.evaluate(() => void globalThis.config.addKey('brief', 1, { when: { zoom: 2 } }));
  await page.getByRole('spinbutton', { name: 'Brief' }).focus();
  await app.evaluate(() => globalThis.config.reset('zoom'));
  await shownIn(page).not.toContain('brief');
  await page.keyboard.press('ControlOrMeta+z');
  await expect(page.getByRole('switch', { name: 'Gpu' })).toBeChecked();
  await page.keyboard.press('ControlOrMeta+f');
  await expect(page.getByRole('searchbox')).toBeFocused();
});

test('a row that was found by its value stays while it is edited', async ({ app, page }) => {
  await search(page, 'gateway');
  const host = page.getByRole('textbox', { name: 'Host' });
  await host.fill('other');
  await host.press('Enter');
  await expect(button(page, 'Reset Host')).toBeVisible();
  await app.evaluate(() => void globalThis.config.addKey('gateway', 1));
  await shownIn(page).toEqual(['gateway', 'proxy.host']);
  await expect(host).toBeFocused();
});

test('a button is found, is busy while it runs, runs once at a time, and shows a failure', async ({ page }) => {
  const assign = () =>
    page.evaluate(() => {
      const run = () => new Promise((_, reject) => (globalThis.runs ??= []).push(reject));
      globalThis.form.buttons = [{ title: 'Cache', label: 'Clear', section: 'Storage', keywords: ['purge'], run }];
    });
  await assign();
  await button(page, 'Storage').click();
  await button(page, 'Clear').dblclick({ force: true });
  await expect(page.getByText('Working…')).toBeVisible();
  await search(page, 'zoom');
  await assign();
  await search(page, 'purge');
  await expect(button(page, 'Clear')).toBeDisabled();
  await button(page, 'Clear').press('Enter');
  expect(await page.evaluate(() => globalThis.runs.map((reject) => reject(new Error('disk busy'))).length)).toBe(1);
  await expect(page.getByRole('alert')).toContainText('disk busy');
  await expect(button(page, 'Clear')).toBeEnabled();
  await expect(button(page, 'Clear')).toBeFocused();
});

test('a doc shows code and https links, and the restart notice can restart', async ({ page }) => {
  await goTo(page, 'editor');
  await expect(page.getByRole('link')).toHaveText(['the guide', 'more']);
  await expect(page.locator('code')).toHaveText('--size');
  await expect(page.getByText('not [this](http://example.com) or <b>that</b>.')).toBeVisible();
  await expect(page.getByRole('link', { name: 'more' })).toHaveAttribute('rel', /noopener/);
  await goTo(page, 'gpu');
  await page.getByRole('switch', { name: 'Gpu' }).click();
  await expect(page.getByText('Restart the app')).toBeVisible();
  await expect(button(page, 'Restart Now')).toBeHidden();
  await page.evaluate(() => {
    const calls = (globalThis.calls = []);
    const openLink = (url) => (calls.push(url), Promise.reject(new Error('no browser')));
    globalThis.form.actions = { openLink, restart: () => calls.push('restart') };
  });
  await button(page, 'Restart Now').click();
  await goTo(page, 'editor');
  await page.getByRole('link', { name: 'more' }).click();
  await expect(page.getByRole('dialog')).toContainText('no browser');
  expect(await page.evaluate(() => globalThis.calls)).toEqual(['restart', 'https://example.com/a_(b)']);
});

test("translate applies to the app's own text, and a faulty one changes nothing", async ({ page }) => {
  await page.evaluate(() => {
    const german = { Appearance: 'Aussehen', 'Font Size': 'Schriftgröße', px: 'Pixel', Port: 'Anschluss' };
    Object.assign(german, { 'High contrast': 'Kräftig', espresso: 'Kaffee', Clear: 'Leeren', Zoom: 7 });
    globalThis.form.buttons = [{ title: 'Cache', label: 'Clear', run() {} }];
    globalThis.form.translate = (text) => (text === 'Theme' ? text.no.such : german[text]);
  });
  await expect(button(page, 'Leeren')).toBeVisible();
  await goTo(page, 'Appearance');
  await expect(page.getByRole('heading', { name: 'Aussehen', exact: true })).toBeFocused();
  await expect(page.getByRole('spinbutton', { name: 'Zoom' })).toBeVisible();
  await expect(page.getByRole('combobox', { name: 'Theme' })).toContainText('Kräftig');
  for (const [query, key] of [
    ['kaffee', 'cafe'],
    ['fontSize', 'editor.fontSize'],
    ['anschluss', 'servers'],
    ['schriftgrosse', 'editor.fontSize'],
  ]) {
    await search(page, query);
    await shownIn(page).toEqual([key]);
  }
  await expect(page.getByText('Pixel')).toBeVisible();
  expect(await page.evaluate(() => Object.assign(globalThis.form, { translate: false }).translate)).toBe(false);
});

for (const theme of ['light', 'dark']) {
  test(`axe finds no violation in the sidebar, marks, links and buttons, in the ${theme} theme`, async ({
    app,
    page,
  }) => {
    await app.evaluate(({ nativeTheme }, theme) => void (nativeTheme.themeSource = theme), theme);
    await page.emulateMedia({ colorScheme: theme });
    await page.evaluate(axe.source);
    const violations = () =>
      page.evaluate(async () => (await globalThis.axe.run()).violations.map(({ id, nodes }) => [id, nodes[0].html]));
    await page.evaluate(() => {
      const run = () => Promise.reject(new Error('No fonts were found'));
      globalThis.form.buttons = [{ title: 'Font cache', label: 'Clear', section: 'Editor', run }];
    });
    await button(page, 'Plugins').click();
    await goTo(page, 'editor.fontSize');
    await button(page, 'Clear').click();
    expect(await violations()).toEqual([]);
    await search(page, 'size');
    await resize(app, 400);
    await expect(page.getByRole('navigation').getByRole('combobox')).toBeVisible();
    expect(await violations()).toEqual([]);
  });
}
