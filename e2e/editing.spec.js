import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { answerFileDialog } from './support/desktop.js';
import { diffIn, test } from './support/form.js';
import { expect, setInMain } from './support/index.js';

const button = (form, name) => form.getByRole('button', { name, exact: true });
const size = (form) => form.getByRole('spinbutton', { name: 'Font Size' });
const nickname = (form) => form.getByRole('textbox', { name: 'Nickname' });
const holds = (app, diff) => expect.poll(() => diffIn(app)).toEqual(diff);

/** Every value that main has given a key since this was called. */
async function valuesOf(app, key) {
  await app.evaluate((_, key) => {
    globalThis.heard = [];
    globalThis.config.subscribe(key, (value) => globalThis.heard.push(value));
  }, key);
  return () => app.evaluate(() => globalThis.heard);
}

async function retype(field, text) {
  await field.selectText();
  await field.pressSequentially(text);
}

test('text and numbers are applied on Enter or on leaving, and never half-typed', async ({ app, form }) => {
  const sizes = await valuesOf(app, 'editor.fontSize');
  await retype(size(form), '100');
  await form.keyboard.press('Enter');
  await expect(form.getByRole('alert')).toHaveText('Font Size must be between 8 and 72, not 100');
  await expect(size(form)).toHaveValue('100');
  await retype(size(form), '20');
  await form.keyboard.press('Tab');
  await expect.poll(sizes).toEqual([20]);
  await expect(form.getByRole('alert')).toBeHidden();
});

test('text that an input method is still making is not stored', async ({ app, form }) => {
  const names = await valuesOf(app, 'nickname');
  const session = await form.context().newCDPSession(form);
  await nickname(form).selectText();
  await session.send('Input.imeSetComposition', { text: 'にほ', selectionStart: 2, selectionEnd: 2 });
  await session.send('Input.dispatchKeyEvent', { type: 'rawKeyDown', key: 'Enter', windowsVirtualKeyCode: 229 });
  await session.send('Input.insertText', { text: '日本' });
  await form.keyboard.press('Enter');
  await expect.poll(names).toEqual(['日本']);
});

test('what is typed is applied when the window closes', async ({ app, form }) => {
  await retype(nickname(form), 'last words');
  await app.evaluate(({ BrowserWindow }) => {
    new BrowserWindow({ show: false });
    BrowserWindow.getAllWindows()
      .find((window) => window.isVisible())
      .close();
  });
  await holds(app, { nickname: 'last words' });
});

test('a slider is live, and Escape takes back the whole drag', async ({ app, form }) => {
  await form.getByRole('slider', { name: 'Font Size' }).focus();
  for (let step = 0; step < 3; step++) await form.keyboard.press('ArrowRight');
  await holds(app, { 'editor.fontSize': 17 });
  await form.keyboard.press('Escape');
  await expect(size(form)).toHaveValue('14');
  expect(await app.evaluate(() => globalThis.config.inspect('editor.fontSize').source)).toBe('default');
});

test("undo and redo go through the user's changes in order, and say which", async ({ app, form }) => {
  await retype(nickname(form), 'Ada');
  await form.getByRole('switch', { name: 'Use the GPU' }).click();
  await form.getByRole('slider', { name: 'Font Size' }).focus();
  for (let step = 0; step < 3; step++) await form.keyboard.press('ArrowRight');
  await button(form, 'Reset All…').click();
  await button(form, 'Reset All').click();
  await holds(app, {});
  await setInMain(app, 'theme', 'dark');
  const steps = [
    ['Control+z', 'Undid Reset All.', { nickname: 'Ada', gpu: false, 'editor.fontSize': 17 }],
    ['Control+z', 'Undid the change to Font Size.', { nickname: 'Ada', gpu: false }],
    ['Control+z', 'Undid the change to Use the GPU.', { nickname: 'Ada' }],
    ['Control+Shift+z', 'Redid the change to Use the GPU.', { nickname: 'Ada', gpu: false }],
    ['Control+z', 'Undid the change to Use the GPU.', { nickname: 'Ada' }],
    ['Control+z', 'Undid the change to Nickname.', {}],
    ['Control+z', 'There is nothing to undo.', {}],
    ['Control+y', 'Redid the change to Nickname.', { nickname: 'Ada' }],
  ];
  for (const [keys, note, diff] of steps) {
    await form.keyboard.press(keys);
    await expect(form.getByText(note)).toBeVisible();
    await holds(app, { ...diff, theme: 'dark' });
  }
});

test('@linux an import is undone and redone as one step', async ({ app, form, home }) => {
  await form.getByRole('switch', { name: 'Use the GPU' }).click();
  await setInMain(app, 'nickname', 'Ada');
  writeFileSync(join(home, 'other.json'), '{ "nickname": "Grace", "editor": { "fontSize": 20 } }');
  await button(form, 'Import…').click();
  await answerFileDialog('Import Settings', join(home, 'other.json'));
  await button(form, 'Import').click();
  const imported = { nickname: 'Grace', 'editor.fontSize': 20 };
  await holds(app, imported);
  await form.keyboard.press('Control+z');
  await expect(form.getByText('Undid the import.')).toBeVisible();
  await holds(app, { gpu: false, nickname: 'Ada' });
  await form.keyboard.press('Control+y');
  await holds(app, imported);
});

test("while text is being typed, undo is that field's own", async ({ app, form }) => {
  await form.getByRole('switch', { name: 'Use the GPU' }).click();
  await nickname(form).click();
  await form.keyboard.press('End');
  await form.keyboard.type('xyz');
  await form.keyboard.press('Control+z');
  await expect(nickname(form)).toHaveValue('anonymous');
  await holds(app, { gpu: false });
  await form.keyboard.press('Control+z');
  await holds(app, {});
});
