// What happens to an edit when something else happens in the middle of it.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { addWith, diffIn, test } from './support/form.js';
import { windowOpenedBy } from '../scripts/launch.mjs';
import { expect, setInMain, valueInMain } from './support/index.js';

test.use({ declaration: 'mid-edit.cjs' });

const row = (form, key) => form.locator(`prefdict-row[data-key="${key}"]`);
const named = (role) => (within, name) => within.getByRole(role, { name, exact: true });
const [button, textbox, group, spinbutton, toggle] = ['button', 'textbox', 'group', 'spinbutton', 'switch'].map(named);
const add = (form, key) => addWith(button(row(form, key), 'Add'));
const goTo = (app, at) => app.evaluate((_, at) => void globalThis.openSettingsWindow(globalThis.config, { at }), at);
const undo = (form) => form.keyboard.press('ControlOrMeta+z');
/** A hand holds the button down for long enough that main answers meanwhile. */
const press = (target) => target.click({ delay: 200 });

test('a click lands although leaving a field shows an error above it', async ({ app, form }) => {
  await spinbutton(form, 'Size').fill('100');
  await press(toggle(form, 'Muted'));
  await valueInMain(app, 'muted').toBe(true);
  await expect(form.getByRole('alert')).toContainText('72');
});

test('a click lands although leaving an emptied line removes it', async ({ app, form }) => {
  await textbox(form, 'Words, item 1').fill('');
  await press(button(form, 'Remove item 3 from Words'));
  await valueInMain(app, 'words').toEqual(['b', 'd']);
});

test('Remove and Reset win over typed text', async ({ app, form }) => {
  await textbox(form, 'Words, item 2').fill('typed');
  await press(button(form, 'Remove item 2 from Words'));
  await valueInMain(app, 'words').toEqual(['a', 'c', 'd']);
  await textbox(form, 'Words, item 2').fill('typed');
  await button(form, 'Remove item 1 from Words').click();
  await valueInMain(app, 'words').toEqual(['typed', 'd']);
  await textbox(form, 'Words, item 2').fill('more');
  await row(form, 'words').locator('.reset button').click();
  await expect.poll(() => diffIn(app)).toEqual({});
  await undo(form);
  await valueInMain(app, 'words').toEqual(['typed', 'more']);
});

test('undo takes back an unsaved item before it changes another setting', async ({ app, form }) => {
  await toggle(form, 'Muted').click();
  await add(form, 'servers');
  await expect(textbox(row(form, 'servers'), 'Name')).toBeFocused();
  await expect(textbox(row(form, 'servers'), 'Url')).toHaveAttribute('aria-invalid', 'true');
  await undo(form);
  await expect(form.getByText('Not saved yet')).toHaveCount(0);
  await expect(button(row(form, 'servers'), 'Add')).toBeFocused();
  expect(await diffIn(app)).toEqual({ muted: true });
});

test('one of several equal items keeps its place and the focus when it is edited', async ({ app, form }) => {
  for (const count of [1, 2, 3]) {
    await add(form, 'notes');
    await valueInMain(app, 'notes').toHaveLength(count);
    await expect(textbox(group(form, `Notes, item ${count}`), 'Text')).toBeFocused();
  }
  for (const index of [2, 1]) {
    const item = group(form, `Notes, item ${index}`);
    await textbox(item, 'Text').fill('same');
    await form.keyboard.press('Tab');
    await valueInMain(app, `notes.${index - 1}.text`).toBe('same');
    await expect(textbox(item, 'Author')).toBeFocused();
  }
});

test('a line that becomes equal to its neighbour keeps the focus', async ({ app, form }) => {
  await textbox(form, 'Words, item 2').fill('c');
  await form.keyboard.press('Enter');
  await valueInMain(app, 'words').toEqual(['a', 'c', 'c', 'd']);
  await expect(textbox(form, 'Words, item 2')).toBeFocused();
  await textbox(form, 'Words, item 2').fill('d');
  await form.keyboard.press('Enter');
  await valueInMain(app, 'words').toEqual(['a', 'd', 'c', 'd']);
  await expect(textbox(form, 'Words, item 2')).toBeFocused();
});

test('`at` reaches an item that is not drawn yet', async ({ app, form }) => {
  await goTo(app, 'tracks.1500.plays');
  await expect(spinbutton(group(form, 'Tracks, item 1501'), 'Plays')).toBeFocused();
});

test('typed text is kept when `when` or `at` takes its row away', async ({ app, form }) => {
  await textbox(form, 'Nickname').fill('Ada');
  await setInMain(app, 'enabled', false);
  await valueInMain(app, 'nickname').toBe('Ada');
  await add(form, 'words');
  await textbox(form, 'Words, item 5').fill('e');
  await goTo(app, 'tracks');
  await valueInMain(app, 'words').toEqual(['a', 'b', 'c', 'd', 'e']);
});

test('@alone text typed in a new item is saved when the app quits', async ({ app, form, home }) => {
  await add(form, 'servers');
  await expect(textbox(row(form, 'servers'), 'Url')).toHaveAttribute('aria-invalid', 'true');
  await textbox(row(form, 'servers'), 'Url').fill('https://last.example');
  const closed = app.waitForEvent('close');
  await app.evaluate(({ app }) => void setTimeout(() => app.quit()));
  await closed;
  expect(readFileSync(join(home, 'form.json'), 'utf8')).toContain('https://last.example');
});

test("a new item's error moves from field to field, with zod", async ({ app, form }) => {
  await add(form, 'feeds');
  await expect(textbox(form, 'Title')).toHaveAttribute('aria-invalid', 'true');
  await textbox(form, 'Title').fill('News');
  await form.keyboard.press('Tab');
  await expect(textbox(form, 'Link')).toHaveAttribute('aria-invalid', 'true');
  await textbox(form, 'Link').fill('https://news.example');
  await press(button(row(form, 'feeds'), 'Add'));
  await valueInMain(app, 'feeds').toEqual([{ title: 'News', link: 'https://news.example' }]);
  await expect(textbox(group(form, 'Feeds, item 2'), 'Title')).toBeFocused();
});

test('edits to merged and optional settings are undone and redone', async ({ app, form }) => {
  const states = [{}];
  for (const edit of [
    () => textbox(form, 'Motto').fill('hi'),
    () => textbox(form, 'Motto').fill(''),
    () => row(form, 'keymap').getByRole('textbox').nth(1).fill('x'),
    () => button(form, 'Move item 1 of Words').press('End'),
    () => textbox(form, 'Words, item 1').fill(''),
  ]) {
    await edit();
    await form.keyboard.press('Enter');
    await expect.poll(() => diffIn(app)).not.toEqual(states.at(-1));
    states.push(await diffIn(app));
  }
  for (const state of states.toReversed().slice(1)) {
    await undo(form);
    await expect.poll(() => diffIn(app)).toEqual(state);
  }
  for (const state of states.slice(1)) {
    await form.keyboard.press('ControlOrMeta+Shift+z');
    await expect.poll(() => diffIn(app)).toEqual(state);
  }
});

test('Enter in an emptied line removes that line alone', async ({ app, form }) => {
  await textbox(form, 'Words, item 1').fill('');
  await form.keyboard.press('Enter');
  await expect(button(form, 'Remove item 1 from Words')).toBeFocused();
  await toggle(form, 'Muted').click();
  await valueInMain(app, 'muted').toBe(true);
  await valueInMain(app, 'words').toEqual(['b', 'c', 'd']);
});

test('a secret outlives typing that is taken back, and undo', async ({ app, form }) => {
  const token = form.getByLabel('Token', { exact: true });
  await token.fill('hunter2');
  await token.press('Enter');
  await expect(token).toHaveAttribute('placeholder', /^Saved/);
  await token.pressSequentially('x');
  for (const key of ['Backspace', 'Enter', 'x', 'Escape']) await token.press(key);
  await expect(token).toHaveValue('');
  await undo(form);
  await expect(form.getByText('There is nothing to undo.')).toBeVisible();
  await token.press('Tab');
  expect(await app.evaluate(() => globalThis.config.getSecret('token'))).toBe('hunter2');
});

test('a policy that locks a row drops its typing, and the focus stays on the row', async ({ app, form, home }) => {
  await textbox(form, 'Nickname').fill('typed');
  writeFileSync(join(home, 'policy.json'), '{"nickname": "held"}');
  await expect(textbox(form, 'Nickname')).toBeDisabled();
  await expect(textbox(form, 'Nickname')).toHaveValue('held');
  await form.keyboard.press('Tab');
  await expect(form.getByRole('slider', { name: 'Size' })).toBeFocused();
  writeFileSync(join(home, 'policy.json'), '{}');
  await expect(textbox(form, 'Nickname')).toHaveValue('');
  expect(await diffIn(app)).toEqual({});
});

test('typed text is applied before a button, the sidebar, a search or Reset All', async ({ app }) => {
  const form = await windowOpenedBy(app, () =>
    app.evaluate(() => {
      const { config, openSettingsWindow } = globalThis;
      const run = () => config.set('motto', `Hi ${config.get('nickname')}`);
      void openSettingsWindow(config, { buttons: [{ title: 'Greeting', label: 'Greet', run }] });
    }),
  );
  await textbox(form, 'Nickname').fill('Ada');
  await press(button(form, 'Greet'));
  await valueInMain(app, 'motto').toBe('Hi Ada');
  await textbox(form, 'Nickname').fill('Bea');
  await press(form.getByRole('navigation').getByText('Lists'));
  await valueInMain(app, 'nickname').toBe('Bea');
  await textbox(form, 'Words, item 1').fill('z');
  await form.keyboard.press('ControlOrMeta+f');
  await valueInMain(app, 'words.0').toBe('z');
  await textbox(form, 'Words, item 2').fill('y');
  await press(button(form, 'Reset All…'));
  await button(form, 'Reset All').click();
  await expect.poll(() => diffIn(app)).toEqual({});
  await undo(form);
  await valueInMain(app, 'words').toEqual(['z', 'y', 'c', 'd']);
  await expect(button(form, 'Reset All…')).toBeFocused();
});

test('a new translation keeps typing, and reaches fields and their errors', async ({ app, form }) => {
  await add(form, 'servers');
  await textbox(row(form, 'servers'), 'Name').fill('typed');
  await form.locator('prefdict-form').evaluate((element) => (element.translate = (text) => text.toUpperCase()));
  await expect(textbox(form, 'NAME')).toBeFocused();
  await expect(textbox(form, 'URL')).toHaveAccessibleDescription(/^URL .*IT IS NO URL/);
  await textbox(form, 'URL').fill('https://a.example');
  await form.keyboard.press('Enter');
  await valueInMain(app, 'servers').toEqual([{ name: 'typed', url: 'https://a.example' }]);
});

test('undo takes back an unsaved object before it changes another setting', async ({ app, form }) => {
  await toggle(form, 'Muted').click();
  await add(form, 'proxy');
  await expect(textbox(form, 'Host')).toBeFocused();
  await expect(textbox(form, 'Host')).toHaveAttribute('aria-invalid', 'true');
  await undo(form);
  await expect(textbox(form, 'Host')).toHaveCount(0);
  expect(await diffIn(app)).toEqual({ muted: true });
  await expect(button(row(form, 'proxy'), 'Add')).toBeFocused();
});
