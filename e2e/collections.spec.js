import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { root } from '../scripts/run.mjs';
import { answerFileDialog } from './support/desktop.js';
import { addWith, diffIn, enter, keysShownIn, test } from './support/form.js';
import { expect, openPage, setInMain } from './support/index.js';

test.use({ declaration: 'collections.cjs' });

const row = (form, key) => form.locator(`prefdict-row[data-key="${key}"]`);
const button = (form, name) => form.getByRole('button', { name, exact: true });
const textbox = (form, name) => form.getByRole('textbox', { name, exact: true });
const marks = (form) => form.getByRole('img', { name: 'Changed' });
const KEYMAP = { save: 'S', open: 'O', quit: 'Q' };

test("an unset value has its type's control, and emptying it or Reset unsets it", async ({ app, form }) => {
  const [limit, level] = [form.getByRole('spinbutton', { name: 'Limit' }), form.getByLabel('Level', { exact: true })];
  await expect(row(form, 'beta')).toContainText('Not set');
  await expect(row(form, 'backups').getByRole('button', { name: 'Browse…' })).toBeVisible();
  await enter(textbox(form, 'Proxy'), 'p');
  await enter(limit, '3');
  await level.selectOption('low');
  await form.getByRole('switch', { name: 'Beta' }).check();
  await enter(textbox(form, 'Backups'), '/b');
  await addWith(button(row(form, 'hosts'), 'Add'));
  await form.keyboard.type('h\n');
  await enter(textbox(form, 'Anything'), '{}');
  const set = { proxy: 'p', limit: 3, level: 'low', beta: true, backups: '/b', hosts: ['h'], anything: {} };
  await expect.poll(() => diffIn(app)).toEqual({ ...set, keymap: KEYMAP });
  await expect(marks(form)).toHaveCount(7);

  for (const field of [limit, ...['Proxy', 'Backups', 'Anything'].map((name) => textbox(form, name))])
    await enter(field, '');
  await level.selectOption({ label: 'Not set' });
  await button(form, 'Remove item 1 from Hosts').click();
  await button(form, 'Reset Beta').click();
  await expect.poll(() => diffIn(app)).toEqual({ keymap: KEYMAP });
  await expect(marks(form).or(form.getByRole('alert'))).toHaveCount(0);
});

test("@linux the window exports the user's share of a merged setting, and imports it", async ({ app, form, home }) => {
  const path = join(home, 'exported.json');
  await app.evaluate(() => globalThis.config.update({ 'keymap.open': undefined, words: ['b', 'c'], proxy: 'p' }));
  await button(form, 'Export…').click();
  await answerFileDialog('Export Settings', path);
  await expect(form.getByText('Settings exported.')).toBeAttached();
  expect(JSON.parse(readFileSync(path, 'utf8')).keymap).toEqual({ open: null });
  await app.evaluate(() => globalThis.config.reset());
  await button(form, 'Import…').click();
  await answerFileDialog('Import Settings', path);
  await expect(form.getByRole('dialog')).toContainText(/Proxy\s*Not set\s*p/);
  await button(form, 'Import').click();
  await expect.poll(() => diffIn(app)).toEqual({ keymap: { save: 'S', quit: 'Q' }, words: ['b', 'c'], proxy: 'p' });
});

test('@linux an export has no password or hidden setting, and Import and Reset All keep a copy', async ({
  app,
  form,
  home,
}) => {
  const logins = [{ user: 'ann', word: 'private-1' }];
  await app.evaluate((_, logins) => {
    const { config, listOf, setting } = globalThis;
    config.addKey('logins', listOf({ user: '', word: setting('', { control: 'password' }) }));
    config.addKey('pin', '', { control: 'password' }).addKey('machine', '', { hidden: true });
    config.update({ logins, pin: 'private-2', machine: 'private-3', proxy: 'exported' });
  }, logins);
  const path = join(home, 'exported.json');
  await button(form, 'Export…').click();
  await answerFileDialog('Export Settings', path);
  await expect(form.getByText('Settings exported.')).toBeAttached();
  expect(JSON.parse(readFileSync(path, 'utf8'))).toEqual({ $version: 0, proxy: 'exported', logins: [{ user: 'ann' }] });

  const proxiesInCopies = () =>
    readdirSync(home)
      .sort()
      .flatMap((name) =>
        /\.before-\w+-(import|reset)$/.test(name) ? JSON.parse(readFileSync(join(home, name), 'utf8')).proxy : [],
      );
  await setInMain(app, 'proxy', 'replaced');
  await button(form, 'Import…').click();
  await answerFileDialog('Import Settings', path);
  await button(form, 'Import').click();
  await expect.poll(() => diffIn(app)).toMatchObject({ proxy: 'exported', logins, pin: 'private-2' });
  await button(form, 'Reset All…').click();
  await button(form, 'Reset All').click();
  await expect.poll(proxiesInCopies).toEqual(['replaced', 'exported']);
});

test("a bad item's problem shows on its row until it is mended", async ({ app, form, home }) => {
  writeFileSync(join(home, 'form.json'), '{"servers": [\n{"url": "a"},\n{"port": 0}]}');
  const servers = form.getByRole('group', { name: 'Servers', exact: true });
  await expect(servers).toHaveAccessibleDescription(/line 3: Servers, item 2, Port must be between/);
  await expect(row(form, 'plugins')).not.toContainText('must be');
  await setInMain(app, 'proxy', 'p');
  await app.evaluate(() => globalThis.config.flush());
  writeFileSync(join(home, 'form.json'), '{}');
  await expect(row(form, 'servers')).not.toContainText('must be');
});

test('a form on a CheckedDict follows it, and takes back what it exports', async ({ app }, { outputDir }) => {
  const contents = `
    import { CheckedDict, listOf, mapOf, setting } from 'prefdict';
    import 'prefdict/ui';
    globalThis.printers = ['none'];
    const store = globalThis.dict = new CheckedDict({ defaults: {
      proxy: setting(undefined, { type: 'string' }),
      printer: setting('none', { choices: () => printers }),
      keymap: mapOf('', { default: { save: 'S', open: 'O' }, merge: true }),
      words: listOf('', { default: ['a', 'b'], merge: true }),
    } }).addKey('one', 1);
    const actions = { exportSettings: async (choices) => !!(globalThis.exported = choices) };
    document.body.append(Object.assign(document.createElement('prefdict-form'), { store, actions }));
    globalThis.ready = true;`;
  mkdirSync(outputDir, { recursive: true });
  buildSync({ stdin: { contents, resolveDir: root }, bundle: true, outfile: join(outputDir, 'page.js') });
  writeFileSync(join(outputDir, 'page.html'), '<body><script src="page.js"></script>');
  const page = await openPage(app, { page: join(outputDir, 'page.html') });
  await page.evaluate(() => (globalThis.printers.push('laser'), globalThis.dict.refreshChoices()));
  await expect(row(page, 'printer').getByRole('option')).toHaveText(['none', 'laser']);
  await page.evaluate(() => void (globalThis.dict.removeKey('one'), globalThis.dict.addKey('two', 2)));
  await expect.poll(async () => (await keysShownIn(page)).slice(-2)).toEqual(['words', 'two']);

  const chosen = { keymap: { save: 'S', find: 'F' }, words: ['b', 'c'] };
  await page.evaluate((chosen) => globalThis.dict.update(chosen), chosen);
  await button(page, 'Export…').click();
  const exported = await page.evaluate(() => globalThis.exported);
  writeFileSync(join(outputDir, 'settings.json'), JSON.stringify({ ...exported, proxy: null }));
  await page.evaluate(() => (globalThis.dict.reset(), globalThis.dict.set('proxy', 'p')));
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), button(page, 'Import…').click()]);
  await chooser.setFiles(join(outputDir, 'settings.json'));
  await button(page, 'Import').click();
  await expect.poll(() => page.evaluate(() => globalThis.dict.diff())).toEqual(chosen);
});
