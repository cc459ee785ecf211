import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { answerFileDialog } from './support/desktop.js';
import { addWith, diffIn, enter, test } from './support/form.js';
import { expect, setInMain, valueInMain } from './support/index.js';

const textbox = (form, name) => form.getByRole('textbox', { name, exact: true });
const button = (form, name) => form.getByRole('button', { name, exact: true });
const row = (form, key) => form.locator(`[data-key="${key}"]`);

test('@electron25 each control edits its setting', async ({ app, form }) => {
  await form.getByRole('combobox', { name: 'Theme' }).selectOption('dark');
  await enter(textbox(form, 'Nickname'), 'Zoë');
  await form.getByRole('slider', { name: 'Font Size' }).fill('30');
  await form.getByRole('spinbutton', { name: 'Font Size' }).press('ArrowUp');
  await form.getByRole('switch', { name: 'Word Wrap' }).click();
  await enter(textbox(form, 'Header'), 'one\ntwo');
  await form.getByLabel('Pick a colour for Caret').fill('#ff0000');
  await button(form, 'Advanced').click();
  await enter(form.getByRole('spinbutton', { name: 'Tab Stops, item 1' }), '2');
  await form.getByRole('button', { name: /^Save/ }).click();
  await form.keyboard.press('Alt+Shift+KeyK');
  await addWith(row(form, 'files.types').getByRole('button', { name: 'Add' }));
  await form.keyboard.type('txt\n');
  await button(form, 'Remove item 1 from Types').click();
  await addWith(row(form, 'files.openers').getByRole('button', { name: 'Add' }));
  await form.keyboard.type('a.b\n');
  await enter(textbox(form, 'Openers, value 2'), 'c');
  await expect
    .poll(() => diffIn(app))
    .toEqual({
      theme: 'dark',
      nickname: 'Zoë',
      'editor.fontSize': 31,
      'editor.wordWrap': false,
      'editor.header': 'one\ntwo',
      'editor.caret': '#ff0000',
      'editor.tabStops': [2, 8],
      'files.save': 'Alt+Shift+K',
      'files.types': ['txt'],
      'files.openers': { pdf: 'viewer', 'a.b': 'c' },
    });
});

test('@alone a change from elsewhere keeps the focus and the caret, and eats no typing', async ({ app, form }) => {
  const field = textbox(form, 'Nickname');
  await field.focus();
  await field.evaluate((input) => input.setSelectionRange(2, 2));
  await setInMain(app, 'nickname', 'somebody');
  await expect(field).toHaveValue('somebody');
  await app.evaluate(() => {
    const { config } = globalThis;
    setInterval(() => config.update((draft) => (draft.editor.wordWrap = !draft.editor.wordWrap)), 5);
  });
  await form.keyboard.type('0123', { delay: 10 });
  await setInMain(app, 'nickname', 'rival');
  await form.keyboard.type('456789');
  await expect(field).toHaveValue('so0123456789mebody');
  await field.press('Enter');
  await valueInMain(app, 'nickname').toBe('so0123456789mebody');
});

test('@linux @electron25 files and folders are picked in the native dialog', async ({ app, form, home }) => {
  const [file, folder] = [join(home, 'words.txt'), join(home, 'picked')];
  writeFileSync(file, '');
  mkdirSync(folder);
  for (const [title, path] of Object.entries({ Dictionary: file, Home: folder })) {
    const key = `files.${title.toLowerCase()}`;
    await row(form, key).getByRole('button', { name: 'Browse…' }).click();
    await answerFileDialog(title, path);
    await valueInMain(app, key).toBe(path);
  }
});

test('@linux an export imports again after a preview, which names a bad value, and a bad file changes nothing', async ({
  app,
  form,
  home,
}) => {
  const path = join(home, 'exported.yaml');
  const through = async (command) => {
    await button(form, command).click();
    await answerFileDialog(command.replace('…', ' Settings'), path);
  };
  await setInMain(app, 'editor.fontSize', 20);
  await through('Export…');
  await expect(form.getByText('Settings exported.')).toBeAttached();
  await setInMain(app, 'editor.fontSize', 9);
  await through('Import…');
  await expect(form.getByRole('dialog').getByRole('row').last()).toHaveText(/Font Size\s*9 px\s*20 px/);
  await valueInMain(app, 'editor.fontSize').toBe(9);
  await button(form, 'Import').click();
  await valueInMain(app, 'editor.fontSize').toBe(20);

  writeFileSync(path, `theme: dark\n${readFileSync(path, 'utf8').replace('fontSize: 20', 'fontSize: 900')}`);
  await through('Import…');
  await expect(form.getByRole('dialog')).toContainText('between 8 and 72');
  await form.keyboard.press('Escape');

  // A Cyrillic name in Windows-1251, which would come in as accented Latin letters.
  writeFileSync(path, 'theme: dark\nname: \xc8\xe2\xe0\xed\n', 'latin1');
  await through('Import…');
  await expect(form.getByRole('dialog')).toContainText('saved as UTF-8');
  expect(await diffIn(app)).toEqual({ 'editor.fontSize': 20 });
});
