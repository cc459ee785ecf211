import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import axe from 'axe-core';
import { buildSync } from 'esbuild';
import { ar } from 'prefdict/locales';
import { windowOpenedBy } from '../scripts/launch.mjs';
import { root } from '../scripts/run.mjs';
import { answerFileDialog, desktopStandIn, openedByDesktop } from './support/desktop.js';
import { enter, keysShownIn, openForm, test as base } from './support/form.js';
import { expect, openPage } from './support/index.js';

/** `config` has the overlay `project`, and `overlayIn(file)` opens another by that name. */
const test = base.extend({
  app: async ({ app, home }, use) => {
    await app.evaluate((_, home) => {
      globalThis.overlayIn = (file) => {
        const options = { path: `${home}/${file}`, only: ['editor', 'lint'] };
        globalThis.project = globalThis.config.overlay('form.project', options);
        globalThis.project.onProblem(() => {});
        return globalThis.project;
      };
      globalThis.overlayIn('project.json');
    }, home);
    await use(app);
  },
  form: async ({ app }, use) => use(await openSides(app)),
});
test.use({ declaration: 'sides.cjs' });

const ask = (app, options, store = 'project') =>
  app.evaluate(
    (_, [store, options]) => globalThis.openSettingsWindow(globalThis[store], options).then(() => {}),
    [store, options],
  );
const openSides = (app, options, store) => windowOpenedBy(app, () => ask(app, options, store));
const update = (app, store, values) =>
  app.evaluate((_, [store, values]) => globalThis[store].update(values), [store, values]);
/** What a store's own file holds for a key. */
const choice = (app, store, key) =>
  expect.poll(() =>
    app.evaluate(
      (_, [store, key]) => globalThis[store].inspect(key).layers.find(({ name, own }) => own ?? name === 'user')?.value,
      [store, key],
    ),
  );
const tab = (form, name) => form.getByRole('tab', { name });
const selected = (form) => form.getByRole('tab', { selected: true });
const button = (form, name) => form.getByRole('button', { name, exact: true });
const row = (form, key) => form.locator(`[data-key="${key}"]`);
const note = (form, key) => row(form, key).getByRole('status').last();
const size = (form) => form.getByRole('spinbutton', { name: 'Font Size' });
const header = (form) => form.getByRole('textbox', { name: 'Header' });

test('each side edits its own file, and marks what the other overrides, live', async ({ app, form }) => {
  await expect(form.getByRole('tab')).toHaveText(['User', 'Project']);
  await expect(selected(form)).toHaveText('Project');
  await expect(form.getByRole('searchbox')).toBeFocused();
  expect(await keysShownIn(form)).not.toContain('theme');
  await enter(size(form), '20');
  await choice(app, 'project', 'editor.fontSize').toBe(20);
  await choice(app, 'config', 'editor.fontSize').toBeUndefined();
  await expect(note(form, 'editor.fontSize')).toBeEmpty();
  await update(app, 'config', { 'editor.fontSize': 16, 'editor.header': 'mine' });
  await expect(note(form, 'editor.fontSize')).toHaveText('Overrides the choice in “User”, where it is 16 px.');
  await expect(header(form)).toHaveValue('mine');
  await expect(button(form, 'Reset Header')).toBeHidden();

  await tab(form, 'User').click();
  await expect(row(form, 'theme')).toBeVisible();
  await expect(size(form)).toHaveValue('16');
  await expect(note(form, 'editor.fontSize')).toHaveText('Overridden by “Project”, where it is 20 px.');
  await update(app, 'project', { 'editor.font': 'mono', 'editor.wordWrap': false, 'editor.snippets.b': 'y' });
  await expect(note(form, 'editor.font')).toContainText('where it is Monospace.');
  await expect(note(form, 'editor.wordWrap')).toContainText('where it is Off.');
  await expect(note(form, 'editor.snippets')).toContainText('b: y');
  await app.evaluate(() => globalThis.project.reset('editor.fontSize'));
  await expect(note(form, 'editor.fontSize')).toBeEmpty();
  await app.evaluate(() => globalThis.config.addKey('editor.late', 1) && globalThis.project.set('editor.late', 2));
  await expect(note(form, 'editor.late')).toContainText('where it is 2.');
  await app.evaluate(() => globalThis.config.removeKey('editor.late'));
  await expect(row(form, 'editor.late')).toBeHidden();
});

test('a secret and a masked value are marked, and not shown', async ({ app, form }) => {
  await app.evaluate(async () => {
    for (const store of [globalThis.config, globalThis.project]) {
      await store.setSecret('editor.token', `hush ${store.name}`);
      store.set('editor.pin', `hush ${store.name}`);
    }
  });
  for (const [side, text] of [
    ['Project', 'Overrides the choice in “User”.'],
    ['User', 'Overridden by “Project”.'],
  ]) {
    await tab(form, side).click();
    for (const key of ['editor.token', 'editor.pin']) await expect(note(form, key)).toHaveText(text);
  }
});

test('typing, undo and Reset All belong to the side that is shown', async ({ app, form }) => {
  await header(form).fill('theirs');
  await tab(form, 'User').click();
  await header(form).fill('mine');
  await ask(app, { side: 'form.project' });
  await choice(app, 'config', 'editor.header').toBe('mine');
  await choice(app, 'project', 'editor.header').toBe('theirs');
  await selected(form).press('Control+z');
  await choice(app, 'project', 'editor.header').toBeUndefined();
  await selected(form).press('Control+y');
  await choice(app, 'project', 'editor.header').toBe('theirs');

  await button(form, 'Reset All…').click();
  await expect(form.getByRole('dialog')).toContainText('in “Project” goes back to its value in “User”');
  await button(form, 'Reset All').click();
  await expect(header(form)).toHaveValue('mine');
  await choice(app, 'config', 'editor.header').toBe('mine');
  await form.keyboard.press('Control+z');
  await choice(app, 'project', 'editor.header').toBe('theirs');

  await button(form, 'Reset All…').click();
  await ask(app, { side: 'form' });
  await tab(form, 'Project').click();
  await expect(form.getByRole('dialog')).toBeHidden();
  await expect(header(form)).toHaveValue('theirs');
});

test("an overlay's choice that equals the user's can be reset, and that undone", async ({ app, form }) => {
  await update(app, 'project', { 'editor.fontSize': 16 });
  await update(app, 'config', { 'editor.fontSize': 16 });
  await button(form, 'Reset Font Size').click();
  await choice(app, 'project', 'editor.fontSize').toBeUndefined();
  await form.keyboard.press('Control+z');
  await choice(app, 'project', 'editor.fontSize').toBe(16);
});

test('the keyboard switches sides, and the search, section and scroll position stay', async ({ form }) => {
  await form.keyboard.type('font');
  await form.keyboard.press('Shift+Tab');
  await expect(tab(form, 'Project')).toBeFocused();
  await form.keyboard.press('ArrowLeft');
  await expect(tab(form, 'User')).toBeFocused();
  await expect(form.getByRole('tabpanel', { name: 'User' })).toBeVisible();
  await expect.poll(() => keysShownIn(form)).toEqual(['editor.font', 'editor.fontSize']);
  await form.keyboard.press('Tab');
  await expect(form.getByRole('searchbox')).toBeFocused();
  await form.getByRole('searchbox').fill('');

  await row(form, 'lint.rule8').evaluate((element) => element.scrollIntoView());
  const { y } = await row(form, 'lint.rule8').boundingBox();
  await selected(form).press('End');
  await expect(selected(form)).toHaveText('Project');
  expect(Math.abs((await row(form, 'lint.rule8').boundingBox()).y - y)).toBeLessThan(2);
  await button(form, 'Lint').click();
  await selected(form).press('ArrowRight');
  await expect(selected(form)).toHaveText('User');
  await expect(button(form, 'Lint')).toHaveAttribute('aria-current', 'true');
});

test('each overlay in between has a side, which side, sideTitles and at choose and name', async ({ app, home }) => {
  await app.evaluate((_, dir) => {
    globalThis.inner = globalThis.project.overlay('form.subFolder', { dir, only: ['editor.fontSize'] });
    globalThis.project.set('editor.fontSize', 20);
    globalThis.inner.set('editor.fontSize', 30);
  }, home);
  await expect(ask(app, { side: 'nope' }, 'inner')).rejects.toThrow('(form, form.project, form.subFolder), not nope');
  const form = await openSides(app, { at: 'editor.header', sideTitles: { 'form.project': '<b>Acme' } }, 'inner');
  await expect(form.getByRole('tab')).toHaveText(['User', '<b>Acme', 'Sub Folder']);
  await expect(selected(form)).toHaveText('<b>Acme');
  await expect(header(form)).toBeFocused();
  await expect(note(form, 'editor.fontSize')).toHaveText('Overridden by “Sub Folder”, where it is 30 px.');
  await ask(app, { side: 'form.subFolder', at: 'editor.fontSize' }, 'inner');
  await expect(note(form, 'editor.fontSize')).toHaveText('Overrides the choice in “<b>Acme”, where it is 20 px.');
  await expect(size(form)).toBeFocused();
  await ask(app, { at: 'shell' }, 'inner');
  await expect(form.getByRole('textbox', { name: 'Shell' })).toBeFocused();
});

test('@linux the banner, Open File, Repair, Export and Import act on the side shown', async ({ app, form, home }) => {
  const [own, exported] = [join(home, 'project.json'), join(home, 'out.json')];
  await app.evaluate((_, env) => void Object.assign(process.env, env), desktopStandIn(home));
  await update(app, 'config', { theme: 'dark' });
  writeFileSync(own, '{ "shell": "evil", "editor": { "fontSize": 20 } }');
  await expect(form.getByRole('alert')).toContainText(
    'project.json, line 1: Shell can be set only in the user’s settings',
  );
  await button(form, 'Open File').last().click();
  await expect.poll(() => openedByDesktop(home)).toBe(own);
  await button(form, 'Export…').click();
  await answerFileDialog('Export Settings', exported);
  await expect.poll(() => existsSync(exported) && readFileSync(exported, 'utf8')).toContain('"fontSize": 20');
  expect(readFileSync(exported, 'utf8')).not.toContain('dark');

  writeFileSync(own, '{ "editor": ');
  await button(form, 'Repair…').click();
  await button(form, 'Repair').click();
  await expect(form.getByRole('dialog')).toContainText('project.json');
  await button(form, 'Close').click();
  writeFileSync(own, '{ "shell": "evil" }');
  await expect(form.getByRole('alert')).toContainText('Shell');

  await tab(form, 'User').click();
  await expect(form.getByRole('alert')).toBeHidden();
  await button(form, 'Open File').click();
  await expect.poll(() => openedByDesktop(home)).toBe(join(home, 'form.json'));
  await button(form, 'Import…').click();
  await answerFileDialog('Import Settings', exported);
  await button(form, 'Import').click();
  await choice(app, 'config', 'editor.fontSize').toBe(20);
  await choice(app, 'project', 'editor.fontSize').toBeUndefined();
});

test('the window falls back when its overlay closes, and follows the next one', async ({ app, form }) => {
  await header(form).fill('for the old project');
  await app.evaluate(() => globalThis.project.close());
  await expect(row(form, 'theme')).toBeVisible();
  await expect(form.getByRole('tablist')).toBeHidden();
  await enter(size(form), '16');
  await choice(app, 'config', 'editor.fontSize').toBe(16);
  await app.evaluate(() => void globalThis.serveSettings(globalThis.overlayIn('second.json')));
  await expect(selected(form)).toHaveText('Project');
  await expect(header(form)).toHaveValue('');

  await tab(form, 'User').click();
  await header(form).fill('half typed');
  // More of them than a page may have connections.
  for (let round = 20; round < 60; round++) {
    await app.evaluate((_, round) => {
      void globalThis.project.close();
      globalThis.serveSettings(globalThis.overlayIn(`${round}.json`));
      globalThis.project.set('editor.fontSize', round);
    }, round);
    await expect(note(form, 'editor.fontSize')).toContainText(`${round} px`);
  }
  await expect(header(form)).toBeFocused();
  await expect(header(form)).toHaveValue('half typed');
  await choice(app, 'project', 'editor.header').toBeUndefined();
  await ask(app);
  expect(app.windows()).toHaveLength(1);
});

test('a window on a plain store has no switch', async ({ app }) => {
  const form = await openForm(app);
  await expect(row(form, 'theme')).toBeVisible();
  await expect(form.locator('[role^=tab]')).toHaveCount(0);
});

test('a form in a page, on a served overlay, marks, resets and exports its own choices', async ({ app }, {
  outputDir,
}) => {
  await update(app, 'config', { theme: 'dark', 'editor.header': 'mine', 'editor.snippets.a': '1' });
  await app.evaluate(() => void globalThis.serveSettings(globalThis.project));
  const contents = `
    import { connectSettings } from 'prefdict/renderer';
    import 'prefdict/ui';
    const actions = { exportSettings: async (choices) => !!(globalThis.exported = choices) };
    document.body.append(Object.assign(document.createElement('prefdict-form'), { store: connectSettings('form.project'), actions }));
    globalThis.ready = true;`;
  mkdirSync(outputDir, { recursive: true });
  buildSync({ stdin: { contents, resolveDir: root }, bundle: true, outfile: join(outputDir, 'page.js') });
  writeFileSync(join(outputDir, 'page.html'), '<meta charset="utf-8"><body><script src="page.js"></script>');
  const page = await openPage(app, { page: join(outputDir, 'page.html') });
  await expect(note(page, 'theme')).toHaveText('Theme can be set only in the user’s settings');
  await expect(page.getByRole('img', { name: 'Changed' })).toHaveCount(0);
  await update(app, 'project', { 'editor.fontSize': 20, 'editor.snippets.b': '2' });
  await expect(page.getByRole('img', { name: 'Changed' })).toHaveCount(2);
  await button(page, 'Export…').click();
  await expect
    .poll(() => page.evaluate(() => globalThis.exported))
    .toEqual({
      $version: 0,
      editor: { fontSize: 20, snippets: { b: '2' } },
    });
  await button(page, 'Reset All…').click();
  await expect(page.getByRole('dialog')).toContainText('goes back to the user’s settings');
  await button(page, 'Reset All').click();
  await choice(app, 'project', 'editor.snippets').toBeUndefined();
  await page.keyboard.press('Control+z');
  await choice(app, 'project', 'editor.snippets').toEqual({ b: '2' });
  await choice(app, 'project', 'editor.header').toBeUndefined();
});

for (const [theme, width, options] of [
  ['light', 920, {}],
  ['dark', 360, { sideTitles: { 'form.project': 'A project with a very long name that cannot fit in here' } }],
  ['dark', 920, { strings: ar, lang: 'ar', dir: 'rtl' }],
]) {
  test(`axe finds no violation on either side: ${theme}, ${width} wide, ${options.dir ?? 'ltr'}`, async ({
    app,
  }, info) => {
    await app.evaluate(({ nativeTheme }, theme) => void (nativeTheme.themeSource = theme), theme);
    await update(app, 'config', { 'editor.fontSize': 16 });
    await update(app, 'project', { 'editor.fontSize': 20, 'editor.font': 'mono' });
    const form = await openSides(app, { ...options, width });
    await form.emulateMedia({ colorScheme: theme });
    await form.evaluate(axe.source);
    for (const side of ['overlay', 'user']) {
      await expect(note(form, 'editor.fontSize')).toContainText(side === 'user' ? '20' : '16');
      await form.screenshot({ path: info.outputPath(`${side}.png`) });
      expect(await form.evaluate(async () => (await globalThis.axe.run()).violations.map(({ id }) => id))).toEqual([]);
      const overflow = await form
        .locator('html')
        .evaluate((html) => [html.scrollWidth - innerWidth, html.scrollHeight - innerHeight]);
      expect(overflow).toEqual([0, 0]);
      await selected(form).press(options.dir ? 'ArrowRight' : 'ArrowLeft');
    }
  });
}

for (const kind of ['BrowserWindow', '@modern BaseWindow']) {
  test(`the window closes with a ${kind} that is its parent`, async ({ app }) => {
    const form = await windowOpenedBy(app, () =>
      app.evaluate(async (electron, kind) => {
        await electron.app.whenReady();
        globalThis.owner = new electron[kind]();
        await globalThis.openSettingsWindow(globalThis.config, { parent: globalThis.owner });
      }, kind.split(' ').at(-1)),
    );
    await app.evaluate(() => globalThis.owner.close());
    await expect.poll(() => form.isClosed()).toBe(true);
  });
}
