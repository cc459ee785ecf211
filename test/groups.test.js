// `addGroup`, and groups that are declared by names with dots.
import { CheckedDict, setting } from 'prefdict';
import { expect, it } from 'vitest';
import { eventsOf, hexCipher as cipher, open, savedIn, temporaryFile, textOf } from './support/index.js';
import { connectLive } from './support/wire.js';

const outline = {
  label: setting('', { computed: (get) => `to ${get('plugins.outline.depth')}` }),
  depth: setting(2, { range: [1, 6] }),
  cloud: { token: setting('', { secret: true }) },
};
const about = { title: 'Outline', section: 'Plugins' };

it('declares a group in one event, with its saved values, in overlays and windows too', async () => {
  const defaults = { plugins: { enabled: true } };
  const config = open(temporaryFile('{"plugins":{"outline":{"depth":4}}}'), {
    defaults,
    docs: { plugins: 'All.' },
    cipher,
  });
  const project = config.overlay('groups.project', { path: temporaryFile(), only: 'all' });
  const [{ replica, settled }, events] = [await connectLive(project), eventsOf(config)];
  expect(config.addGroup('plugins.outline', outline, about)).toBe(config);
  await config.setSecret('plugins.outline.cloud.token', 'sesame');
  await settled();
  expect([events.length, replica.get('plugins.outline')]).toEqual([1, { label: 'to 4', depth: 4, cloud: {} }]);
  expect([replica.describe('plugins.outline'), config.describe('plugins').doc]).toMatchObject([about, 'All.']);

  config.set('plugins.outline.depth', 5);
  config.removeKey('plugins.outline');
  await settled();
  for (const store of [config, project, replica]) expect(store.snapshot).toEqual(defaults);
  expect(savedIn(config.path).plugins.outline.depth).toBe(5);

  config.addGroup('plugins.outline', outline, 'Again.');
  await settled();
  expect([replica.get('plugins.outline.depth'), replica.describe('plugins.outline')]).toMatchObject([
    5,
    { doc: 'Again.' },
  ]);
  expect(await config.getSecret('plugins.outline.cloud.token')).toBe('sesame');
});

it.each([
  ['a', { x: 1 }, 'it is declared already'],
  ['n.deep', { x: 1 }, 'n is a setting'],
  ['new.deep', { x: 1, y: setting(0, { range: [1, 2] }) }, 'Cannot declare new.deep.y'],
  ['new.deep', { x: 1, y: setting(0, { validate: () => false }) }, 'Cannot declare new.deep.y'],
  ['new.deep', { x: 1, 'x.y': 2 }, 'new.deep.x is a setting'],
  ['new', setting(1), 'For one setting, use addKey'],
])('leaves no trace of a group that is refused (%#)', (key, group, message) => {
  const dict = new CheckedDict({ defaults: { a: { b: 1 }, n: 0 } });
  expect(() => dict.addGroup(key, group)).toThrow(message);
  expect([dict.snapshot, dict.has('new')]).toEqual([{ a: { b: 1 }, n: 0 }, false]);
});

it('removes a group that is empty, or has had keys added', () => {
  const dict = new CheckedDict().addGroup('a', {}).addGroup('b', { x: 1 }).addKey('b.y', 2);
  for (const key of ['a', 'b']) dict.removeKey(key);
  expect(dict.snapshot).toEqual({});
});

const dotted = { 'sync.target': 0, 'sync.s3.url': '', editor: { size: 14, 'font.family': '' } };
const ALL = { 'sync.target': 1, 'sync.s3.url': 'u', 'editor.size': 9, 'editor.font.family': 'f' };

it.each([Object.keys(ALL), Object.keys(ALL).reverse()])(
  'saves keys as they were declared, in any order (%#)',
  async (...keys) => {
    const config = open(temporaryFile(), { defaults: dotted, docs: { sync: 'Sync.' } });
    for (const key of keys) {
      config.set(key, ALL[key]);
      await config.flush();
    }
    expect(savedIn(config.path)).toEqual({
      'sync.target': 1,
      'sync.s3.url': 'u',
      editor: { size: 9, 'font.family': 'f' },
    });
  },
);

it('follows a file that has a style of its own', async () => {
  const config = open(temporaryFile('{"sync":{"target":2}}'), { defaults: dotted });
  config.update(ALL);
  await config.flush();
  expect(savedIn(config.path)).toEqual(config.snapshot);
});

it("uses TOML's own dots", async () => {
  const config = open(temporaryFile('', 'settings.toml'), { defaults: dotted });
  config.set('sync.target', 1);
  await config.flush();
  expect(textOf(config.path)).toMatch(/^sync\.target = 1$/m);
});
