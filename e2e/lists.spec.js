import axe from 'axe-core';
import { addWith, test } from './support/form.js';
import { expect, setInMain, valueInMain } from './support/index.js';

test.use({ declaration: 'lists.cjs' });

const row = (form, key) => form.locator(`prefdict-row[data-key="${key}"]`);
const named = (role) => (within, name) => within.getByRole(role, { name, exact: true });
const [button, textbox, group, spinbutton] = ['button', 'textbox', 'group', 'spinbutton'].map(named);
const add = (form, key) => addWith(button(row(form, key), 'Add').last());
const unfold = (form, name) => form.getByRole('button', { name, expanded: false }).click();
const server = (name) => ({ name, url: `https://${name}.example` });
const serversIn = (app, field) =>
  expect.poll(() => app.evaluate((_, field) => globalThis.config.get('servers').map((each) => each[field]), field));

async function enter(field, text) {
  await field.fill(text);
  await field.press('Enter');
}

test("an item's fields, groups and lists are edited in place, and undone", async ({ app, form }) => {
  await unfold(form, 'work');
  const item = group(form, 'Servers, item 2');
  await expect(textbox(item, 'Address')).toHaveAccessibleDescription('Where it listens.');
  await expect(item).not.toContainText('Last Seen');
  await enter(textbox(item, 'Address'), 'nowhere');
  await expect(textbox(item, 'Address')).toHaveAccessibleDescription(/it is no URL/);
  await form.keyboard.press('Escape');
  await expect(textbox(item, 'Address')).toHaveValue('https://work.example');
  await enter(textbox(item, 'User'), 'me');
  await addWith(button(item, 'Add'));
  await expect(textbox(item, 'Tags, item 1')).toBeFocused();
  await enter(textbox(item, 'Tags, item 1'), 'vpn');
  await valueInMain(app, 'servers.1').toMatchObject({ ...server('work'), tags: ['vpn'], login: { user: 'me' } });
  await expect(textbox(item, 'Tags, item 1')).toBeFocused();
  await form.keyboard.press('ControlOrMeta+z');
  await valueInMain(app, 'servers.1').toMatchObject({ tags: [], login: { user: 'me' } });
  await button(form, 'Remove item 1 from Servers').dblclick({ delay: 100 });
  await serversIn(app, 'name').toEqual(['work', 'lab']);
  await expect(button(form, 'Remove item 1 from Servers')).toBeFocused();
});

test('a new item is held, with its error at its field, until it passes', async ({ app, form }) => {
  await add(form, 'servers');
  const item = group(form, 'Servers, item 4');
  await expect(textbox(item, 'Name')).toBeFocused();
  await enter(textbox(item, 'Name'), 'new');
  await expect(textbox(item, 'Address')).toHaveAccessibleDescription(/it is no URL/);
  await expect(textbox(item, 'Address')).toHaveAttribute('aria-invalid', 'true');
  await expect(row(form, 'servers')).toContainText('Not saved yet');
  await enter(textbox(item, 'Address'), 'https://new.example');
  await serversIn(app, 'name').toEqual(['home', 'work', 'lab', 'new']);
  await expect(row(form, 'servers')).not.toContainText('Not saved yet');
  await expect(textbox(item, 'Address')).toBeFocused();
  await expect(form.getByRole('alert')).toHaveCount(0);

  await add(form, 'feeds');
  await expect(textbox(form, 'Link')).toHaveAttribute('aria-invalid', 'true');
  await expect(row(form, 'feeds').locator('textarea')).toHaveAccessibleName('Extra');
  await enter(textbox(form, 'Link'), 'https://feed.example');
  await valueInMain(app, 'feeds').toEqual([{ title: '', link: 'https://feed.example' }]);
});

test('an item keeps its typing, focus and errors while others are added, removed and moved', async ({ app, form }) => {
  await unfold(form, 'home');
  await enter(textbox(form, 'Address'), 'nowhere');
  const name = textbox(row(form, 'servers'), 'Name');
  await name.fill('typ');
  for (const names of ['work lab home', 'x work lab home', 'home x lab', 'lab home'].map((text) => text.split(' '))) {
    await setInMain(app, 'servers', names.map(server));
    await expect(textbox(group(form, `Servers, item ${names.indexOf('home') + 1}`), 'Name')).toBeFocused();
    await serversIn(app, 'name').toEqual(names);
  }
  await expect(textbox(form, 'Address')).toHaveAccessibleDescription(/it is no URL/);
  await setInMain(app, 'servers.1.port', 80);
  await form.keyboard.type('ed\n');
  await valueInMain(app, 'servers.1').toMatchObject({ name: 'typed', port: 80 });
  await button(form, 'Reset Servers').click();
  await expect(form.getByRole('alert')).toHaveCount(0);
});

test("a map's entries are named, renamed and locked", async ({ app, form }) => {
  const plugins = row(form, 'plugins');
  await add(form, 'plugins');
  await plugins.getByRole('switch', { name: 'Enabled' }).check();
  await expect(textbox(plugins, 'Name')).toHaveAccessibleDescription('Give this entry a name');
  await enter(textbox(plugins, 'Name'), 'lyrics');
  await expect(plugins.getByRole('alert')).toHaveText('lyrics is listed twice');
  await enter(textbox(plugins, 'Name'), 'a.b');
  await valueInMain(app, 'plugins').toMatchObject({ 'a.b': { enabled: true } });
  await enter(textbox(plugins, 'Name'), 'radio');
  await valueInMain(app, 'plugins.radio.enabled').toBe(true);
  await valueInMain(app, 'plugins').not.toHaveProperty(['a.b']);
  await expect(textbox(plugins, 'Name')).toBeFocused();
  await unfold(plugins, 'audit');
  await expect(plugins.getByRole('img', { name: 'Locked' })).toHaveCount(1);
  await expect(plugins.getByRole('switch', { disabled: true })).toHaveCount(1);
});

test('scalars are lines with their own controls', async ({ app, form }) => {
  await add(form, 'stops');
  await enter(spinbutton(form, 'Stops, item 4'), 'x');
  await expect(form.getByRole('alert')).toHaveText('Stops, item 4 must be a number');
  await enter(spinbutton(form, 'Stops, item 4'), '16');
  await valueInMain(app, 'stops').toEqual([4, 8, 12, 16]);
  await add(form, 'weights');
  await textbox(form, 'Weights, name 1').fill('w');
  await enter(spinbutton(form, 'Weights, value 1'), '2');
  await valueInMain(app, 'weights').toEqual({ w: 2 });
  await row(form, 'keymap').getByRole('button', { name: /^Save/ }).click();
  await form.keyboard.press('F2');
  await valueInMain(app, 'keymap').toEqual({ save: 'F2', quit: 'Ctrl+Q' });
  await enter(textbox(form, 'Words, item 1'), '');
  await valueInMain(app, 'words').toEqual(['b', 'z']);
  await add(form, 'words');
  await expect(textbox(form, 'Words, item 2')).toBeFocused();
  await form.keyboard.press('Escape');
  await expect(button(row(form, 'words'), 'Add')).toBeFocused();
});

test('@electron25 a list is reordered by keyboard and by pointer, but not past a locked item', async ({
  app,
  form,
}) => {
  await button(form, 'Move item 1 of Stops').press('ArrowDown');
  await form.keyboard.press('ArrowDown');
  await valueInMain(app, 'stops').toEqual([8, 12, 4]);
  await expect(button(form, 'Move item 3 of Stops')).toBeFocused();
  await expect(row(form, 'stops').locator('[aria-live]')).toHaveText('Moved to position 3 of 3 in Stops.');
  await button(form, 'Move item 1 of Words').press('End');
  await valueInMain(app, 'words').toEqual(['b', 'a', 'z']);
  await button(form, 'Move item 3 of Servers').dragTo(button(form, 'Move item 1 of Servers'));
  await serversIn(app, 'name').toEqual(['lab', 'home', 'work']);
});

test('an optional object and a nullable list are made and cleared', async ({ app, form }) => {
  await add(form, 'proxy');
  await expect(textbox(form, 'Host')).toBeFocused();
  await enter(textbox(form, 'Host'), 'h');
  await expect(textbox(form, 'User')).toHaveAttribute('aria-invalid', 'true');
  await enter(textbox(form, 'User'), 'u');
  await valueInMain(app, 'proxy').toEqual({ host: 'h', user: 'u' });
  await button(form, 'Clear Proxy').click();
  await valueInMain(app, 'proxy').toBeUndefined();
  await expect(button(row(form, 'proxy'), 'Add')).toBeFocused();
  await add(form, 'mirrors');
  await enter(textbox(form, 'Mirrors, item 1'), 'm');
  await valueInMain(app, 'mirrors').toEqual(['m']);
  await button(form, 'Clear Mirrors').click();
  await valueInMain(app, 'mirrors').toBeNull();
});

for (const colorScheme of ['light', 'dark']) {
  test(`axe finds no violation in the editors in the ${colorScheme} theme`, async ({ form }) => {
    await form.emulateMedia({ colorScheme });
    await add(form, 'servers');
    await unfold(form, 'audit');
    await expect(form.getByRole('alert')).toBeVisible();
    await form.evaluate(axe.source);
    const { violations } = await form.evaluate(() => globalThis.axe.run());
    expect(violations.map(({ id, nodes }) => [id, nodes[0].html])).toEqual([]);
  });
}
