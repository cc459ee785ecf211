// @vitest-environment jsdom
// Apply and Cancel, and the form's Import, Export and Reset All.
import { CheckedDict, listOf, mapOf, setting } from 'prefdict';
import { override } from 'prefdict/layers';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { click, drawn, enter, openForm, type } from './support/form.js';
import { eventsOf, hexCipher as cipher, open, temporaryFile } from './support/index.js';
import { connectLive } from './support/wire.js';

afterEach(() => document.body.replaceChildren());

const idle = async () => {
  for (let turn = 0; turn < 4; turn++) await new Promise((done) => setTimeout(done));
};
const pick = (select, value) => (Object.assign(select, { value }).dispatchEvent(new Event('change')), idle());

const declared = {
  defaults: {
    wrap: true,
    sync: {
      target: setting('none', { choices: ['none', 'webdav', 's3'] }),
      url: setting('', { when: { 'sync.target': 'webdav' }, validate: (url) => !url.includes(' ') || 'no spaces' }),
      password: setting('', { secret: true }),
      skip: listOf(''),
    },
  },
  docs: { sync: { title: 'Synchronisation' } },
};

describe.each(['at once', 'direct'])('a staged section, where main answers %s', (timing) => {
  async function setUp(staged = ['Synchronisation']) {
    const form = await openForm(open(temporaryFile(), { ...declared, cipher }), timing, { staged });
    const press = (name) => click(form.button(name, form.find('dialog') ?? undefined)).then(idle);
    return {
      ...form,
      press,
      events: eventsOf(form.main),
      isIdle: () => form.button('Apply').getAttribute('aria-disabled') === 'true',
    };
  }

  it('commits no target on the way, shows the rows of the one picked, and applies all in one event', async () => {
    const { main, field, press, events, isIdle, row, texts } = await setUp();
    expect(isIdle()).toBe(true);
    for (const target of ['s3', 'webdav']) await pick(field('Target'), target);
    await enter(field('Password'), 'hunter2');
    await type(field('Url'), 'https://dav');
    await click(field('Wrap')).then(idle);
    expect([main.diff(), await main.getSecret('sync.password')]).toEqual([{ wrap: false }, '']);
    expect(texts('.tag', row('sync.target'))).toEqual(['Not applied']);
    await press('Apply');
    expect(events.map(({ changes }) => changes.map(({ key }) => key))).toEqual([['wrap'], ['sync.target', 'sync.url']]);
    expect([await main.getSecret('sync.password'), isIdle(), texts('.toast')]).toEqual([
      'hunter2',
      true,
      ['Changes applied.'],
    ]);
  });

  it('drops all that is staged, typed or refused at Cancel, and the undo of that', async () => {
    const { main, field, press, isIdle, undo, keys, add, row, all } = await setUp();
    await click(field('Wrap'));
    await pick(field('Target'), 'webdav');
    await enter(field('Url'), 'a b').then(idle);
    await add('sync.skip');
    await press('Cancel');
    expect([field('Target').value, keys().includes('sync.url'), all('.entry', row('sync.skip')), isIdle()]).toEqual([
      'none',
      false,
      [],
      true,
    ]);
    await undo().then(idle);
    expect([main.diff(), isIdle()]).toEqual([{}, true]);
  });

  it('undoes inside the stage, and stages the undo of what was applied', async () => {
    const { main, field, press, isIdle, undo, add } = await setUp(true);
    await add('sync.skip');
    await enter(field('Skip, item 1'), 'tmp').then(idle);
    await undo().then(idle);
    expect(isIdle()).toBe(true);
    await click(field('Wrap')).then(idle);
    await press('Apply');
    await undo().then(idle);
    expect([main.diff(), field('Wrap').checked, isIdle()]).toEqual([{ wrap: false }, true, false]);
  });

  it('applies nothing while a row is refused, or once the store refuses', async () => {
    const { main, field, press, texts } = await setUp();
    await pick(field('Target'), 'webdav');
    await type(field('Url'), 'a b');
    await press('Apply');
    expect([main.diff(), texts('.toast')]).toEqual([{}, ['Correct this first, or cancel the changes.']]);
    await enter(field('Url'), 'ab').then(idle);
    override(main, { 'sync.target': 's3' });
    await press('Apply');
    expect([texts('dialog h2'), main.get('sync.url')]).toEqual([['Nothing was applied'], '']);
  });

  it.each([
    ['Keep Editing', {}, 'webdav'],
    ['Discard', {}, 'none'],
    ['Apply', { 'sync.target': 'webdav' }, 'webdav'],
  ])('asks before its page goes: %s', async (answer, diff, shown) => {
    const { main, field, press } = await setUp();
    const leave = () => dispatchEvent(new Event('beforeunload', { cancelable: true }));
    expect(leave()).toBe(true);
    await pick(field('Target'), 'webdav');
    expect(leave()).toBe(false);
    await drawn();
    await press(answer);
    expect([main.diff(), field('Target').value]).toEqual([diff, shown]);
  });
});

it('imports and exports only what its frame may, and tells it nothing of the rest', async () => {
  const main = new CheckedDict({ defaults: { own: 0, shown: 0, unseen: 0, other: 0 } });
  main.update({ shown: 1, unseen: 1, other: 1 });
  const { replica, traffic } = await connectLive(main, {
    allow: (key) => ({ own: 'write', shown: 'read' })[key] ?? 'none',
  });
  const exportSettings = vi.fn();
  const actions = {
    importSettings: async () => ({ values: { own: 2, shown: 2, UNSEEN: 2, unsen: 2 } }),
    exportSettings,
  };
  const { button, texts, find } = await openForm(replica, 'direct', { actions });
  await click(button('Import…'));
  await expect.poll(() => texts('.skipped li')).toEqual(['Shown cannot be changed here']);
  await click(button('Import', find('dialog')));
  await click(button('Export…'));
  await expect.poll(() => exportSettings.mock.calls).toEqual([[{ $version: 0, own: 2, shown: 1 }]]);
  expect([main.snapshot, traffic.join().includes('unseen')]).toEqual([
    { own: 2, shown: 1, unseen: 1, other: 1 },
    false,
  ]);
});

describe.each(['at once', 'direct'])('where main answers %s', (timing) => {
  const defaults = {
    theme: setting('light', { choices: ['light', 'dark'], labels: { light: 'Day', dark: 'Night' } }),
    size: setting(14, { range: [8, 72], unit: 'px' }),
    wrap: true,
    hosts: listOf(
      { id: setting('', { hidden: true }), name: '', port: 22, pin: setting('', { control: 'password' }) },
      { key: 'id', heading: 'name' },
    ),
    words: mapOf('', { default: { hi: 'hello' } }),
  };
  async function setUp(values) {
    const main = new CheckedDict({ defaults });
    const hosts = ['a', 'b'].map((id) => ({ id, name: `host ${id}`, pin: '1234' }));
    main.update({ wrap: false, hosts, words: { hi: 'hello', bye: 'goodbye' } });
    const actions = { importSettings: async () => ({ values }), exportSettings: async () => true };
    const form = await openForm(main, timing, { actions });
    const press = (name) => click(form.button(name, form.find('dialog') ?? undefined)).then(idle);
    return { ...form, press, lines: () => form.all('tbody tr').map((line) => form.texts('th, td', line)) };
  }
  const file = {
    theme: 'dark',
    size: 900,
    nope: 1,
    hosts: [
      { id: 'b', name: 'host b', port: 2222 },
      { id: 'c', name: 'host c' },
    ],
    words: { hi: 'hey' },
  };

  it('previews an import entry by entry, with what it skips, and can undo it', async () => {
    const { main, press, lines, texts, undo } = await setUp(file);
    const before = main.snapshot;
    await press('Import…');
    expect(lines()).toEqual([
      ['Theme', 'Day', 'Night'],
      ['Hosts', 'host a', 'Removed'],
      ['Hosts', '—', 'host c'],
      ['Hosts, host b, Port', '22', '2222'],
      ['Words, hi', 'hello', 'hey'],
      ['Words, bye', 'goodbye', 'Removed'],
      ['Wrap', 'Off', 'On'],
    ]);
    expect(texts('.skipped li')).toEqual(['Size must be between 8 and 72, not 900', 'nope is not a setting']);
    await press('Import');
    expect(main.snapshot).toMatchObject({
      theme: 'dark',
      wrap: true,
      hosts: [{ port: 2222, pin: '1234' }, { id: 'c' }],
    });
    await undo().then(idle);
    expect(main.snapshot).toEqual(before);
  });

  it('keeps other changes if its box is ticked, as it is for a file of something else', async () => {
    const { main, press, lines, field } = await setUp({ theme: 'dark' });
    await press('Import…');
    await click(field('Keep my other changes'));
    expect(lines()).toEqual([['Theme', 'Day', 'Night']]);
    await press('Import');
    expect([main.get('theme'), main.get('wrap')]).toEqual(['dark', false]);
    const other = await setUp({ name: 'some-package' });
    await other.press('Import…');
    expect([other.field('Keep my other changes').checked, other.lines()]).toEqual([true, []]);
  });

  it('says that a file is newer, and takes what it can of it', async () => {
    const { main, press, texts } = await setUp({ $version: 3, theme: 'dark', size: 20 });
    override(main, { size: 9 });
    await press('Import…');
    expect(texts('#dialog-body').join()).toMatch(/newer version.*Size is set by override/);
    await press('Import');
    expect(main.get('theme')).toBe('dark');
  });

  it('confirms an export', async () => {
    const { press, texts } = await setUp();
    await press('Export…');
    expect(texts('.toast')).toEqual(['Settings exported.']);
  });

  it('says how many entries Reset All will remove', async () => {
    const { press, texts } = await setUp();
    await press('Reset All…');
    expect(texts('.skipped strong, .skipped li')).toEqual([
      'Entries that will be removed from lists and maps: 3',
      'Hosts: 2',
      'Words: 1',
    ]);
  });
});
