// `export` and `import`.
import { CheckedDict, listOf, mapOf, setting } from 'prefdict';
import { envLayer, objectLayer, override } from 'prefdict/layers';
import { describe, expect, it } from 'vitest';
import { eventsOf, hexCipher as cipher, open, stubEnv, temporaryFile, textsBeside } from './support/index.js';

const host = {
  id: setting('', { hidden: true }),
  name: '',
  port: setting(22, { range: [1, 65535] }),
  lastUsed: setting(0, { hidden: true }),
  pin: setting('', { control: 'password' }),
  password: setting('', { secret: true }),
};
const defaults = {
  theme: setting('light', { choices: ['light', 'dark'] }),
  editor: { size: setting(14, { range: [8, 72] }), wrap: true },
  'sync.target': 'none',
  min: 1,
  max: setting(10, { validate: (max, dict) => max >= dict.get('min') || 'below min' }),
  hosts: listOf(host, { key: 'id' }),
  keys: mapOf('', { merge: true, default: { save: 'S', quit: 'Q' } }),
  bounds: setting(0, { hidden: true }),
  proxyPassword: setting('', { control: 'password' }),
  token: setting('', { secret: true }),
};
const keysOf = ({ skipped }) => skipped.map(({ key }) => key);

describe.each([
  ['a CheckedDict', () => new CheckedDict({ defaults })],
  ['a ConfigDict', () => open(temporaryFile(), { defaults, cipher })],
])('%s', (_, make) => {
  function customised() {
    const store = make();
    store.update({ theme: 'dark', 'sync.target': 's3', keys: { save: 'W' }, bounds: 7, proxyPassword: 'p' });
    store.set('editor.wrap', true);
    store.set('hosts', [{ id: 'a', name: 'one', lastUsed: 5, pin: '1234' }]);
    return store;
  }

  it("exports the user's choices, as they were declared, without what stays here", () => {
    expect(customised().export()).toEqual({
      $version: 0,
      theme: 'dark',
      editor: { wrap: true },
      'sync.target': 's3',
      hosts: [{ id: 'a', name: 'one', port: 22 }],
      keys: { save: 'W', quit: null },
    });
  });

  it('restores an export, resets included, in one event', () => {
    const store = customised();
    const [mine, before] = [store.export(), store.snapshot];
    store.update({
      theme: 'light',
      min: 5,
      keys: { quit: 'X', help: 'H' },
      'hosts.0.port': 23,
      'hosts.1': { id: 'b' },
    });
    store.reset('editor');
    const events = eventsOf(store);
    expect(store.import(JSON.parse(JSON.stringify(mine)))).toEqual({ skipped: [] });
    expect([store.snapshot, store.export(), events.length]).toEqual([before, mine, 1]);
    const fresh = make();
    fresh.import(mine);
    expect(fresh.export()).toEqual(mine);
  });

  it('keeps the other choices with merge', () => {
    const store = customised();
    store.import({ 'editor.size': '16' }, { merge: true });
    expect(store.snapshot).toMatchObject({ theme: 'dark', editor: { size: 16 } });
    store.import({ hosts: [{ id: 'b' }], keys: { help: 'H' } }, { merge: true });
    expect(store.snapshot).toMatchObject({
      hosts: [{ id: 'a', pin: '1234' }, { id: 'b' }],
      keys: { save: 'W', help: 'H' },
    });
    expect(() => store.import({}, { merg: true })).toThrow('Did you mean merge?');
  });

  it('takes the rest, and leaves each setting that it skips as it was', () => {
    const store = customised();
    store.set('editor.size', 20);
    const lock = override(store, { theme: 'dark' });
    const result = store.import({
      $version: 7,
      theme: 'light',
      editor: { size: 900, wrap: false, minimap: true },
      min: 20,
      hosts: [
        { id: 'b', port: 0 },
        { id: 'a', name: 'renamed', pin: 'theirs', password: 'theirs', colour: 'red' },
      ],
      bounds: 1,
      token: 'theirs',
    });
    lock.restore();
    expect(keysOf(result).sort()).toEqual(
      [
        'theme',
        'editor.size',
        'editor.minimap',
        'min',
        'bounds',
        'token',
        'hosts.0.port',
        'hosts.1.pin',
        'hosts.1.password',
        'hosts.1.colour',
      ].sort(),
    );
    expect(result.skipped).toContainEqual({
      key: 'editor.size',
      message: 'editor.size must be between 8 and 72, not 900',
    });
    expect(JSON.stringify(result)).not.toContain('theirs');
    expect(store.snapshot).toMatchObject({
      theme: 'dark',
      editor: { size: 20, wrap: false },
      min: 1,
      bounds: 7,
      proxyPassword: 'p',
    });
    expect(store.get('hosts')).toEqual([{ id: 'a', name: 'renamed', port: 22, lastUsed: 5, pin: '1234' }]);
  });

  it('leaves an entry or a keyed item that it skips as it was', () => {
    const store = customised();
    const result = store.import({ hosts: [{ id: 'a', port: 0 }, { id: 'b' }], keys: { save: 1, help: 'H' } });
    expect([keysOf(result), store.get('keys')]).toEqual([
      ['hosts.0.port', 'keys.save'],
      { save: 'W', quit: 'Q', help: 'H' },
    ]);
    expect(store.get('hosts')).toMatchObject([{ id: 'a', name: 'one', pin: '1234' }, { id: 'b' }]);
  });

  it('takes values that are valid only together', () => {
    const store = make();
    expect([store.import({ min: 20, max: 30 }).skipped, store.get('min')]).toEqual([[], 20]);
  });

  it.each([null, [], 'text'])('refuses %j, and changes nothing', (data) => {
    const store = customised();
    expect(() => store.import(data)).toThrow('An import must be an object of settings');
    expect(store.get('theme')).toBe('dark');
  });
});

it('leaves secrets where they are, and keeps a copy of the choices before', async () => {
  const config = open(temporaryFile('{"theme":"dark","hosts":[{"id":"a"},{"id":"b"}]}'), { defaults, cipher });
  await config.setSecret('token', 'mine');
  await config.setSecret('hosts.1.password', 'of-b');
  config.import({ hosts: [{ id: 'b', name: 'x' }] });
  await config.flush();
  expect([await config.getSecret('token'), await config.getSecret('hosts.0.password')]).toEqual(['mine', 'of-b']);
  expect([config.get('theme'), textsBeside(config.path).some((text) => text.includes('dark'))]).toEqual([
    'light',
    true,
  ]);
});

it('runs an older export through the migrations that it has not had', () => {
  const migrations = [(data) => void (data.min *= 2), (data) => void (data.min += 1)];
  const config = open(temporaryFile(), { defaults, migrations });
  const mins = [{}, { $version: 1 }, { $version: 2 }].map(
    (version) => (config.import({ ...version, min: 3 }), config.get('min')),
  );
  expect([mins, config.export()]).toEqual([[7, 4, 3], { $version: 2, min: 3 }]);
});

it("exports no layer's value, and imports around a path that is locked", () => {
  stubEnv({ TRANSFER_KEYS__SAVE: 'E' });
  const config = open(temporaryFile(), {
    defaults,
    below: [objectLayer({ theme: 'dark' })],
    above: [envLayer('TRANSFER')],
  });
  const result = config.import({ keys: { save: 'W', help: 'H' } });
  expect([keysOf(result), config.get('keys')]).toEqual([['keys'], { save: 'E', quit: 'Q', help: 'H' }]);
  expect(config.export()).toEqual({ $version: 0, keys: { help: 'H' } });
});

it("imports into a project only what that may hold, and nothing of the user's", async () => {
  const config = open(temporaryFile('{"hosts":[{"id":"a","pin":"1234"}]}'), { defaults, cipher });
  const project = config.overlay('transfer.project', { path: temporaryFile(), only: ['hosts'] });
  expect(keysOf(project.import({ theme: 'dark', hosts: [{ id: 'a', name: 'x' }] }))).toEqual(['theme']);
  await project.flush();
  expect([project.get('hosts.0.name'), textsBeside(project.path).join().includes('1234')]).toEqual(['x', false]);
});
