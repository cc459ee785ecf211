// @vitest-environment jsdom
// Records, keymaps, and what an app may arrange in the form.
import { CheckedDict, listOf, mapOf, setting } from 'prefdict';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { click, drawn, enter, openForm, press, type } from './support/form.js';
import { hexCipher as cipher, open, temporaryFile } from './support/index.js';

afterEach(() => document.body.replaceChildren());

const idle = async () => {
  for (let turn = 0; turn < 3; turn++) await new Promise((done) => setTimeout(done));
};
const pick = (select, value) => (Object.assign(select, { value }).dispatchEvent(new Event('change')), idle());
const secret = setting('', { secret: true });

describe.each(['at once', 'direct'])('where main answers %s', (timing) => {
  const hosts = listOf(
    {
      id: setting('', { hidden: true, schema: z.union([z.literal(''), z.uuid()]) }),
      address: '',
      name: '',
      auth: setting('key', { choices: ['key', 'password'] }),
      password: setting('', { secret: true, when: { auth: 'password' } }),
      jump: setting('', { when: { expert: true } }),
    },
    { key: 'id', heading: 'name' },
  );
  const onDisk = (defaults, content) => openForm(open(temporaryFile(content), { defaults, cipher }), timing);

  it('makes up a hidden key at Add, and knows an item by its heading', async () => {
    const { main, add, field, texts, errors } = await onDisk({ hosts, expert: false });
    await add('hosts');
    await enter(field('Address'), 'example.com');
    await enter(field('Name'), 'Web');
    await add('hosts').then(idle);
    expect([new Set(main.get('hosts').map(({ id }) => id)).size, errors()]).toEqual([2, []]);
    expect(texts('.summary bdi:first-of-type')).toEqual(['Web', 'Item 2']);
  });

  it('shows a field by another of its item, or by a setting', async () => {
    const { main, add, field } = await onDisk({ hosts, expert: false });
    await add('hosts');
    expect([field('Password'), field('Jump')]).toEqual([undefined, undefined]);
    await pick(field('Auth'), 'password');
    main.set('expert', true);
    await idle();
    expect([field('Password').type, field('Jump').type]).toEqual(['password', 'text']);
  });

  it('stores a secret in an entry, keeps it through a rename and an undone removal, and clears it', async () => {
    const { main, find, field, button, undo } = await onDisk(
      { accounts: mapOf({ token: secret }) },
      '{"accounts":{"work":{}}}',
    );
    await click(find('.summary'));
    await enter(field('Token'), 'sesame').then(idle);
    expect([field('Token').value, field('Token').placeholder]).toEqual(['', 'Saved. Type to replace it']);
    await enter(field('Name'), 'home').then(idle);
    await click(find('.remove')).then(idle);
    await undo().then(idle);
    expect([main.get('accounts'), await main.getSecret('accounts.home.token')]).toEqual([{ home: {} }, 'sesame']);
    await click(button('Clear Token')).then(idle);
    expect(await main.getSecret('accounts.home.token')).toBe('');
  });

  it('keeps a secret that is typed before its entry can be saved', async () => {
    const { main, add, field } = await onDisk({ accounts: mapOf({ token: secret }) });
    await add('accounts');
    await enter(field('Token'), 'sesame').then(idle);
    await enter(field('Name'), 'work').then(idle);
    expect(await main.getSecret('accounts.work.token')).toBe('sesame');
  });

  const proxy = z.discriminatedUnion('type', [
    z.object({ type: z.literal('none') }),
    z.object({ type: z.literal('http'), host: z.string().min(1), port: z.number().default(8080) }),
    z.object({ type: z.literal('socks'), host: z.string().min(1), remoteDns: z.boolean() }),
    z.object({ type: z.literal('command'), command: z.string().min(1) }),
  ]);

  it.each([
    ['a setting', setting({ type: 'none' }, { schema: proxy }), (value) => value],
    ['an item', setting([{ type: 'none' }], { schema: z.array(proxy) }), (list) => list[0]],
  ])('shows a union by the field that tells it apart, in %s', async (_, declared, valueOf) => {
    const { main, find, field, errors, undo, all } = await openForm({ defaults: { proxy: declared } }, timing);
    if (find('.summary')) await click(find('.summary'));
    expect([find('textarea'), all('option', field('Type')).map(({ value }) => value)]).toEqual([
      null,
      ['none', 'http', 'socks', 'command'],
    ]);
    await pick(field('Type'), 'http');
    expect([valueOf(main.get('proxy')), errors()]).toEqual([
      { type: 'none' },
      [expect.stringContaining('cannot be empty')],
    ]);
    await enter(field('Host'), 'gate').then(idle);
    expect(valueOf(main.get('proxy'))).toEqual({ type: 'http', host: 'gate', port: 8080 });
    await pick(field('Type'), 'socks');
    expect([valueOf(main.get('proxy')), field('Port')]).toEqual([
      { type: 'socks', host: 'gate', remoteDns: false },
      undefined,
    ]);
    await undo().then(idle);
    for (const type of ['command', 'http']) await pick(field('Type'), type);
    expect([valueOf(main.get('proxy')), field('Host').value]).toEqual([
      { type: 'http', host: 'gate', port: 8080 },
      'gate',
    ]);
  });

  it("blanks a secret that is the parent's", async () => {
    const config = open(temporaryFile(), { defaults: { token: secret }, cipher });
    await config.setSecret('token', 'of the user');
    const profile = config.overlay(`form-records.${timing.length}`, { path: temporaryFile(), only: 'all' });
    const { button, field } = await openForm(profile, timing);
    await click(button('Clear Token')).then(idle);
    expect([await profile.getSecret('token'), field('Token').placeholder]).toEqual(['', 'Not set']);
  });
});

describe('a keymap', () => {
  const keys = (rules, byDefault) =>
    listOf(setting('', { control: 'shortcut', ...rules }), byDefault && { default: byDefault });
  const defaults = {
    keymap: mapOf(keys({ sequence: true }), {
      merge: true,
      default: { newTab: ['CommandOrControl+T'], nextTab: ['Ctrl+Tab'] },
    }),
    copy: setting(['Ctrl+C', 'Ctrl+Insert'], { control: 'shortcut' }),
    quit: setting('Ctrl+Q', { control: 'shortcut' }),
  };
  const hit = (button, letter, more) => press(button, letter.toLowerCase(), { keyCode: letter.charCodeAt(0), ...more });

  it('has a line for each action, and adds and removes its keys as chips', async () => {
    const { main, texts, button, all, row } = await openForm({ defaults });
    expect([texts('.action'), all('.summary'), texts('.chip', row('copy'))]).toEqual([
      ['New Tab', 'Next Tab'],
      [],
      ['Ctrl C', 'Ctrl Insert'],
    ]);
    await click(button('Add a shortcut for Copy'));
    await hit(button('Add a shortcut for Copy'), 'Q', { ctrlKey: true });
    await click(button('Remove Ctrl+C from Copy')).then(idle);
    expect(main.get('copy')).toEqual(['Ctrl+Insert', 'CommandOrControl+Q']);
    expect(texts('.keys .message', row('copy'))).toEqual(['Also used by: Quit']);
  });

  it('records a sequence where that is allowed, or one key press after a pause', async () => {
    const { main, button } = await openForm({ defaults });
    const add = button('Add a shortcut for New Tab');
    await click(add);
    await hit(add, 'A', { ctrlKey: true });
    await hit(add, 'V').then(idle);
    await click(add);
    await hit(add, 'B', { ctrlKey: true });
    await expect
      .poll(() => main.get('keymap.newTab'))
      .toEqual(['CommandOrControl+T', 'CommandOrControl+A V', 'CommandOrControl+B']);
  });

  it('is searched by a key that is typed in any spelling, or pressed', async () => {
    const { search, keys: shown, texts, button } = await openForm({ defaults });
    await search('t+control');
    expect([shown(), texts('.action')]).toEqual([['keymap'], ['New Tab']]);
    await click(button('Search by key'));
    await hit(button('Search by key'), 'Q', { ctrlKey: true });
    expect(shown()).toEqual(['quit']);
  });
});

it('shows a choice that is gone as unavailable on its row, and in no banner', async () => {
  const output = setting('default', { choices: () => ['default'], labels: { bt: 'Headset' } });
  const { main, find, texts, row, field } = await openForm(
    open(temporaryFile('{"output":"bt"}'), { defaults: { output } }),
  );
  expect([find('.banner'), texts('option:checked', row('output'))]).toEqual([null, ['Headset (unavailable)']]);
  expect(texts('.row-problems')).toEqual(['Headset is unavailable. It will be used again when it is back']);
  await pick(field('Output'), 'default');
  await main.flush().then(idle);
  expect([texts('option', row('output')), main.problems]).toEqual([['default'], []]);
});

it('suggests texts, follows a function of them, and takes any other', async () => {
  const fonts = ['Fira Code', 'Menlo'];
  const { main, field, texts } = await openForm({ defaults: { font: setting('', { suggestions: () => fonts }) } });
  fonts.push('Fira Mono');
  main.refreshChoices();
  await idle();
  await type(field('Font'), 'fir');
  expect(texts('[role=option]')).toEqual(['Fira Code', 'Fira Mono']);
  for (const key of ['ArrowDown', 'ArrowDown', 'Enter']) await press(field('Font'), key);
  expect(main.get('font')).toBe('Fira Mono');
  await enter(field('Font'), 'Fira');
  expect([main.get('font'), texts('[role=option]')]).toEqual(['Fira', []]);
});

it('disables a row while another setting has some value, and gives a wide range no slider', async () => {
  const port = setting(8080, { range: [1, 65535], integer: true, disabledWhen: { auto: true } });
  const { field, texts, row, all } = await openForm({
    defaults: { auto: true, port, size: setting(9, { range: [8, 72] }) },
  });
  expect([field('Port').disabled, texts('.message', row('port'))[0]]).toEqual([
    true,
    'Cannot be changed while “Auto” is set to: On.',
  ]);
  await click(field('Auto'));
  expect([field('Port').disabled, all('[type=range]').length]).toEqual([false, 1]);
  expect(() => new CheckedDict({ defaults: { auto: 1, port } })).toThrow('its disabledWhen rule can never be met');
});

it('names a setting in a group by its title, where a row waits for that', async () => {
  const look = { followSystem: true, scheme: setting('', { disabledWhen: { 'look.followSystem': true } }) };
  const { texts, row } = await openForm({ defaults: { look } });
  expect(texts('.message', row('look.scheme'))[0]).toContain('“Follow System”');
});

it('tells of a restart against the value that the app started with, also when it is opened again', async () => {
  const main = new CheckedDict({ defaults: { gpu: setting(true, { restart: true }) } });
  main.set('gpu', false);
  const { field, texts } = await openForm(main);
  expect(texts('.message')).toEqual(['Restart the app to apply this change.']);
  await click(field('Gpu')).then(idle);
  expect(texts('.message')).toEqual(['']);
});

it('orders sections, and hides commands', async () => {
  const defaults = { top: 1, a: { x: 1 }, b: { c: { x: 1 }, d: { x: 1 } } };
  const properties = {
    sections: ['B', 'D'],
    commands: { import: false, openFile: false },
    actions: { openFile: vi.fn() },
  };
  const { texts } = await openForm({ defaults }, 'direct', properties);
  expect([texts('section h2'), texts('.commands button')]).toEqual([
    ['B / D', 'B / C', 'General', 'A'],
    ['Export…', 'Reset All…'],
  ]);
});

it('folds a button away, shows it by a setting, and asks before it runs', async () => {
  const run = vi.fn();
  const buttons = [
    { title: 'Remote Data', label: 'Delete', advanced: true, when: { sync: true }, confirm: 'For good?', run },
  ];
  const { field, button, find, texts } = await openForm({ defaults: { sync: false } }, 'direct', { buttons });
  expect(find('.fold')).toBe(null);
  await click(field('Sync'));
  await click(find('.fold'));
  for (const answer of ['Cancel', 'Delete']) {
    await click(button('Delete'));
    expect([texts('#dialog-body'), run.mock.calls]).toEqual([['For good?'], []]);
    await click(button(answer, find('dialog'))).then(drawn);
  }
  expect(run).toHaveBeenCalledOnce();
});
