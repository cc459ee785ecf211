import axe from 'axe-core';
import { addWith, diffIn, drawn, test } from './support/form.js';
import { expect, setInMain, valueInMain } from './support/index.js';

test.use({ declaration: 'fit-controls.cjs' });

const named = (role) => (form, name) => form.getByRole(role, { name, exact: true });
const [button, textbox, combobox, radio] = ['button', 'textbox', 'combobox', 'radio'].map(named);
const row = (form, key) => form.locator(`prefdict-row[data-key="${key}"]`);

async function enter(field, text) {
  await field.fill(text);
  await field.press('Enter');
}

const defineBadge = (form) =>
  form.evaluate(() => {
    const { customElements, document, HTMLElement } = globalThis;
    class Badge extends HTMLElement {
      input = this.attachShadow({ mode: 'open' }).appendChild(document.createElement('input'));
      connectedCallback() {
        this.input.ariaLabel = `Text of ${this.description.key}`;
        this.input.onchange = () => this.dispatchEvent(new Event('change'));
      }
      get value() {
        return this.input.value;
      }
      set value(value) {
        this.input.value = value;
      }
    }
    customElements.define('acme-badge', Badge);
  });

test("a value that may be null or unset has its type's control, and a button that clears it", async ({ app, form }) => {
  await expect(textbox(form, 'Anything')).toHaveValue('null');
  await expect(form.getByRole('switch', { name: 'Beta' })).toHaveAccessibleDescription('Not set');
  await expect(button(row(form, 'backups'), 'Browse…')).toBeVisible();
  await enter(textbox(form, 'Proxy'), 'http://a');
  await enter(textbox(form, 'Backups'), '/b');
  await form.getByRole('switch', { name: 'Beta' }).check();
  await form.getByRole('switch', { name: 'Beta' }).uncheck();
  await form.getByRole('switch', { name: 'Sync' }).check();
  await form.getByLabel('Pick a colour for Tint').fill('#ff0000');
  await combobox(form, 'Level').selectOption('low');
  await form.getByRole('button', { name: /^Boss/ }).click();
  await form.keyboard.press('F9');
  await addWith(row(form, 'tags').getByRole('button', { name: /^Add/ }));
  await enter(row(form, 'tags').getByRole('textbox'), 't');
  const texts = { proxy: 'http://a', backups: '/b', tint: '#ff0000', level: 'low', boss: 'F9' };
  await expect.poll(() => diffIn(app)).toEqual({ ...texts, beta: false, sync: true, tags: ['t'] });

  for (const title of ['Limit', 'Backups', 'Sync', 'Tint', 'Boss', 'Tags', 'Beta']) {
    await button(form, `Clear ${title}`).press('Enter');
    await expect(button(form, `Clear ${title}`)).toHaveCount(0);
    await drawn(form);
  }
  await expect(form.getByRole('switch', { name: 'Beta' })).toBeFocused();
  await enter(textbox(form, 'Proxy'), '');
  await combobox(form, 'Level').selectOption({ label: 'Not set' });
  await expect.poll(() => diffIn(app)).toEqual({ limit: null });
  await expect(form.getByRole('button', { name: /^Clear / })).toHaveCount(0);
});

test('text for a value of several types is read by type', async ({ app, form }) => {
  for (const [title, text, value] of [
    ['Width', '12.5', 12.5],
    ['Width', 'auto', 'auto'],
    ['Port', 'http', 'http'],
    ['Port', '007', '007'],
    ['Port', '8080', 8080],
  ]) {
    await enter(textbox(form, title), text);
    await valueInMain(app, title.toLowerCase()).toBe(value);
  }
  await enter(textbox(form, 'Width'), 'wide');
  await expect(row(form, 'width').getByRole('alert')).toBeVisible();
});

test('radio buttons show the real choice after a refusal', async ({ app, form }) => {
  await radio(form.getByRole('radiogroup', { name: 'Theme' }), 'Match the system').press('ArrowDown');
  await expect(form.getByRole('alert')).toContainText('too bright');
  await expect(radio(form, 'Match the system')).toBeChecked();
  await form.keyboard.press('ArrowDown');
  await valueInMain(app, 'theme').toBe('dark');
});

test('@electron25 a long list of choices is searched, and only what is in view is drawn', async ({ app, form }) => {
  const [font, options] = [combobox(form, 'Font'), form.getByRole('listbox').getByRole('option')];
  await font.press('ArrowDown');
  await expect(options.getByText('Font 2500')).toBeInViewport();
  expect(await options.count()).toBeLessThan(50);
  await font.press('ArrowDown');
  await font.press('Enter');
  await valueInMain(app, 'font').toBe('Font 2501');
  await font.click();
  await drawn(form);
  await form.getByRole('listbox').evaluate((list) => list.scrollTo(0, list.scrollHeight));
  await options.getByText('Font 4999').click();
  await valueInMain(app, 'font').toBe('Font 4999');
  await font.fill('mono');
  await expect(options).toHaveText(['Mono', 'Serif Mono']);
  await font.press('Escape');
  await expect(font).toHaveValue('Font 4999');
  await enter(font, 'ecri');
  await valueInMain(app, 'font').toBe('Écriture');
  await enter(font, 'zzz');
  await expect(row(form, 'font')).toContainText('No choice matches.');
  await font.press('Tab');
  await expect(font).toHaveValue('Écriture');
  await font.fill('mono');
  await font.press('Tab');
  await valueInMain(app, 'font').toBe('Mono');
  await enter(combobox(form, 'Zone'), 'new york');
  await valueInMain(app, 'zone').toBe('America/New_York');
  await button(form, 'Clear Zone').click();
  await valueInMain(app, 'zone').toBe(undefined);
});

test('shortcuts that are the same, however spelt, name each other', async ({ app, form }) => {
  const [save, boss] = [/^Save/, /^Boss/].map((name) => form.getByRole('button', { name }));
  await setInMain(app, 'boss', `shift + ${process.platform === 'darwin' ? 'cmd' : 'control'} + s`);
  await expect(save).toHaveAccessibleDescription('Also used by: Boss');
  await expect(boss).toHaveAccessibleDescription('Also used by: Save');
  await setInMain(app, 'boss', 'Shift+Option+=');
  await setInMain(app, 'macros', [{ keys: 'F1' }, { keys: 'Shift+CommandOrControl+S' }]);
  await expect(boss).toHaveAccessibleDescription('Also used by: Keymap (zoom)');
  await expect(save).toHaveAccessibleDescription('Also used by: Macros (2)');
  await setInMain(app, 'macros', []);
  await expect(row(form, 'save')).not.toContainText('Also used');
});

test("the app's element takes over once it is defined, and is kept truthful", async ({ app, form }) => {
  await enter(textbox(form, 'Badge'), 'early');
  await defineBadge(form);
  const field = textbox(form.getByRole('group', { name: 'Badge' }), 'Text of badge');
  await expect(field).toHaveValue('early');
  await enter(field, 'good');
  await valueInMain(app, 'badge').toBe('good');
  await enter(field, 'bad');
  await expect(form.getByRole('group', { name: 'Badge' })).toHaveAccessibleDescription(/not that one/);
  await expect(field).toHaveValue('good');
  await field.press('End');
  await form.keyboard.type('xyz');
  await form.keyboard.press('Control+z');
  await expect(field).toHaveValue('good');
  await valueInMain(app, 'badge').toBe('good');
  await form.keyboard.press('Control+z');
  await expect(form.getByRole('alert')).toBeHidden();
  await form.keyboard.press('Control+z');
  await valueInMain(app, 'badge').toBe('early');
  await expect(field).toHaveValue('early');
});

for (const theme of ['light', 'dark']) {
  test(`axe finds no violation in these controls in the ${theme} theme`, async ({ app, form }) => {
    await app.evaluate(({ nativeTheme, BrowserWindow }, theme) => {
      nativeTheme.themeSource = theme;
      BrowserWindow.getAllWindows()[0].setSize(920, 1700);
      globalThis.config.set('boss', 'CmdOrCtrl+Shift+S');
    }, theme);
    await defineBadge(form);
    await combobox(form, 'Font').click();
    await expect(form.getByRole('listbox')).toBeVisible();
    await form.evaluate(axe.source);
    const { violations } = await form.evaluate(() => globalThis.axe.run());
    expect(violations.map(({ id, nodes }) => [id, nodes[0].html])).toEqual([]);
  });
}

test('the same controls serve the fields of lists and maps', async ({ app, form }) => {
  await app.evaluate(() => globalThis.config.update({ macros: [{}], columns: [{ size: 1, note: 'n' }] }));
  await defineBadge(form);
  const folded = form.locator('prefdict-row button[aria-expanded=false]');
  await expect(row(form, 'columns').getByRole('button', { name: /^Remove/ })).toBeAttached();
  while (await folded.count()) await folded.first().click();
  await enter(textbox(form, 'Text of macros.0.text'), 'hi');
  await valueInMain(app, 'macros').toEqual([{ text: 'hi', keys: '' }]);
  await enter(row(form, 'columns').getByRole('textbox', { name: /Size/ }), 'auto');
  await row(form, 'columns')
    .getByRole('button', { name: /^Clear .*Note/ })
    .click();
  await valueInMain(app, 'columns').toEqual([{ size: 'auto', note: null }]);
  await drawn(form);
  await row(form, 'macros').locator('.shortcut').click();
  await form.keyboard.press('Alt+Shift+Equal');
  await expect(row(form, 'macros').locator('.shortcut')).toHaveAccessibleDescription('Also used by: Keymap (zoom)');
  await expect(row(form, 'keymap').locator('.shortcut')).toHaveAccessibleDescription('Also used by: Macros (1)');
});
