import { writeFileSync } from 'node:fs';
import { listOf, mapOf, setting } from 'prefdict';
import { override } from 'prefdict/layers';
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { collections, DECLARED_BY, server } from './support/collections.js';
import {
  copiesOf,
  eventually,
  kindsOf,
  open,
  savedBefore,
  savedIn,
  temporaryFile,
  textOf,
  thrownBy,
} from './support/index.js';

const fileOf = (data) => temporaryFile(JSON.stringify(data, null, 2));
const layer = (name, values) => ({ name, values: () => values });
const opening = (path, options) => open(path, { defaults: collections, watch: false, ...options });

describe.each(Object.entries(DECLARED_BY))('a file of values declared by %s', (_, defaults) => {
  const bad = server('bad', { port: 0 });

  it('loses only its bad item, which stays through saves with a problem that gives its place', () => {
    const path = fileOf({ servers: [server('a'), bad, server('b')], plugins: { x: { volume: 7 }, y: {} } });
    const config = opening(path, { defaults });
    expect(config.snapshot).toEqual({
      servers: [server('a'), server('b')],
      plugins: { y: { enabled: false, volume: 1 } },
    });
    expect(config.problems).toMatchObject([
      { kind: 'invalid-value', key: 'servers', path, line: 11, message: expect.stringContaining('servers.1.port') },
      { kind: 'invalid-value', key: 'plugins', path, line: 21, message: expect.stringContaining('plugins.x.volume') },
    ]);
    config.update((draft) => void draft.servers.push(server('c')));
    config.set('servers.1.port', 80);
    config.reset('servers.0');
    config.set('plugins.y.enabled', true);
    config.flushSync();
    expect(savedIn(path)).toEqual({
      servers: [bad, server('b', { port: 80 }), server('c')],
      plugins: { x: { volume: 7 }, y: { enabled: true } },
    });
    expect([config.problems.length, copiesOf(path)]).toEqual([2, []]);
  });

  it("keeps another version's fields with their item, and text as it was typed", () => {
    const path = fileOf({ servers: [server('a', { colour: 'red', port: '80' }), server('b', { colour: 'blue' })] });
    const config = opening(path, { defaults });
    expect([config.get('servers'), config.problems]).toEqual([[server('a', { port: 80 }), server('b')], []]);
    config.update((draft) => void draft.servers.reverse());
    config.set('servers.1.name', 'z');
    config.set('servers.1.url', 'https://z');
    config.reset('servers.0');
    config.set('servers.1', server('new'));
    config.flushSync();
    expect(savedIn(path).servers).toEqual([server('z', { colour: 'red', port: '80' }), server('new')]);
  });

  it('copies the text aside before a write replaces a bad item', () => {
    for (const write of [
      (config) => config.set('plugins.x.enabled', true),
      (config) => config.set('plugins.x', {}),
      (config) => config.reset('plugins'),
    ]) {
      const path = fileOf({ plugins: { x: { volume: 7 } } });
      const [before, config] = [textOf(path), opening(path, { defaults })];
      write(config);
      config.flushSync();
      expect([config.problems, copiesOf(path)]).toEqual([[], [before]]);
    }
  });

  it('keeps the last good item in the backup', async () => {
    const path = fileOf({ servers: [server('a'), server('b')] });
    await opening(path, { defaults }).close();
    writeFileSync(path, JSON.stringify({ servers: [server('a', { port: 0 }), server('b'), server('c')] }));
    await opening(path, { defaults }).close();
    expect(savedIn(`${path}.bak`).servers).toEqual([server('a'), server('b'), server('c')]);
  });

  it('keeps what two stores change in different entries and fields, and both hear of it', async () => {
    const path = fileOf({ servers: [server('a'), server('b')], plugins: { p: {} } });
    const [one, two] = [open(path, { defaults }), open(path, { defaults })];
    one.update({ 'servers.2': server('one'), 'servers.1.port': 1, 'plugins.p.enabled': true, 'plugins.q': {} });
    two.update({ 'servers.2': server('two'), 'servers.1.name': 'B', 'plugins.p.volume': 0, 'plugins.r': {} });
    two.reset('servers.0');
    one.flushSync();
    two.flushSync();
    const expected = {
      servers: [server('b', { name: 'B', port: 1 }), server('one'), server('two')],
      plugins: { p: { enabled: true, volume: 0 }, q: { enabled: false, volume: 1 }, r: { enabled: false, volume: 1 } },
    };
    await eventually(() => expect([one.snapshot, two.snapshot]).toEqual([expected, expected]));
  });

  it('merges the changes that waited beside broken text with what the mended text changed', async () => {
    const path = fileOf({ servers: [server('a')] });
    const config = open(path, { defaults });
    writeFileSync(path, '{ "servers": [ oops');
    await eventually(() => expect(kindsOf(config)).toContain('syntax'));
    config.update({ 'servers.1': server('app'), 'servers.0.port': 1 });
    await config.flush();
    writeFileSync(path, JSON.stringify({ servers: [server('a', { port: 2 }), server('editor')] }));
    const expected = [server('a', { port: 2 }), server('app'), server('editor')];
    await eventually(() => expect([config.get('servers'), savedIn(path).servers]).toEqual([expected, expected]));
  });
});

describe('one bad item', () => {
  it.each([
    ['a plain list', ['a'], ['x', 1, 'y'], ['x', 'y']],
    ['a list of choices', collections.languages, ['DE', 'xx', 'fr', 'fr'], ['de', 'fr']],
    ['valibot', setting([], { schema: v.array(v.pipe(v.number(), v.maxValue(5))) }), [1, 9, 2], [1, 2]],
    ['a valibot map', setting({}, { schema: v.record(v.string(), v.number()) }), { a: 1, b: [] }, { a: 1 }],
    ['a list in a map', mapOf({ tags: listOf('') }), { a: { tags: ['x', 1] } }, { a: { tags: ['x'] } }],
    [
      'a tuple in a list',
      setting([], { schema: z.array(z.tuple([z.number(), z.number()])) }),
      [
        [1, {}],
        [3, 4],
      ],
      [[3, 4]],
    ],
    ['a sorted list', listOf(setting(0, { range: [0, 9] }), { adapt: (list) => list.sort() }), [5, -1, 3], [3, 5]],
    ['a list whose adapt throws', setting(['a'], { adapt: (list) => list.map((s) => s.trim()) }), [null, ' b'], ['b']],
    ['an ambiguous number', listOf(0), ['1,5', '2'], [2]],
  ])('costs only itself in %s', (_, a, written, read) => {
    const path = fileOf({ a: written });
    const config = opening(path, { defaults: { a } });
    expect(config.get('a')).toEqual(read);
    expect(new Set(kindsOf(config))).toEqual(new Set(['invalid-value']));
    config.set('a', read);
    config.flushSync();
    expect(savedIn(path).a).toEqual(written);
  });

  it('costs only itself in a layer, and many of them cost one problem each', () => {
    const below = [layer('site', { languages: 'de, xx', servers: [...Array(3000).fill(7), server('a')] })];
    const config = opening(temporaryFile(), { below });
    expect([config.get('languages'), config.get('servers')]).toEqual([['de'], [server('a')]]);
    config.reload();
    expect(config.problems).toHaveLength(3001);
  });

  it('does not take the place of its twin when that is removed', () => {
    const path = fileOf({ languages: ['de', 'de', 'fr'] });
    const config = opening(path);
    config.reset('languages.0');
    config.flushSync();
    expect([config.get('languages'), savedIn(path).languages, copiesOf(path).length]).toEqual([['fr'], ['fr'], 1]);
  });
});

describe('in a map', () => {
  it.each([
    ['a name that is written twice', 'm:\n  a: 1\n  b: 2\n  a: 3\n', 'ambiguous'],
    ['a number that JSON lacks', 'm:\n  a: .inf\n  b: 2\n', 'invalid-value'],
  ])('%s costs only its entry, and stays', (_, text, kind) => {
    const config = opening(temporaryFile(text, 's.yaml'), { defaults: { m: mapOf(0) } });
    config.set('m.c', 4);
    config.flushSync();
    expect([config.get('m'), kindsOf(config), textOf(config.path)]).toEqual([
      { b: 2, c: 4 },
      [kind],
      `${text}  c: 4\n`,
    ]);
  });

  it.each([
    ...Object.entries(DECLARED_BY).map(([name, { plugins }]) => [`new, by ${name}`, plugins]),
    ["the default's", mapOf({ enabled: false, volume: 1 }, { default: { x: { volume: 0.5 } }, merge: true })],
  ])('two stores keep both their fields of an entry that is %s', (_, plugins) => {
    const path = fileOf({});
    const stores = [0, 1].map(() => opening(path, { defaults: { plugins } }));
    stores[0].set('plugins.x.volume', 0);
    stores[1].set('plugins.x.enabled', true);
    for (const store of stores) store.flushSync();
    expect(savedIn(path).plugins).toEqual({ x: { enabled: true, volume: 0 } });
  });
});

describe('the file', () => {
  it('follows a number that an editor has moved', () => {
    const config = opening(fileOf({ ports: [80, 443, 22] }), { defaults: { ports: listOf(0) } });
    writeFileSync(config.path, '{ "ports": [22, 80, 443] }');
    config.set('ports.0', 8080);
    config.flushSync();
    expect(savedIn(config.path).ports).toEqual([22, 8080, 443]);
  });

  it('holds only the fields that were given', () => {
    const path = temporaryFile();
    const config = opening(path);
    config.set('plugins.a.enabled', false);
    config.set('plugins.b', { enabled: true, volume: 0.5 });
    config.set('proxy', 'p');
    config.flushSync();
    expect(savedIn(path)).toEqual({
      plugins: { a: { enabled: false }, b: { enabled: true, volume: 0.5 } },
      proxy: 'p',
    });
    config.reset('plugins.b.volume');
    config.set('proxy', undefined);
    config.flushSync();
    expect(savedIn(path)).toEqual({ plugins: { a: { enabled: false }, b: { enabled: true } } });
  });

  it('may leave an optional value empty, and is told of a slip in a field', () => {
    const config = opening(temporaryFile('proxy:\nplugins:\n  a:\n    enabeld: true\n', 's.yaml'));
    expect([config.get('proxy'), config.get('plugins.a')]).toEqual([undefined, { enabled: false, volume: 1 }]);
    expect(config.problems).toMatchObject([
      { kind: 'unknown-key', line: 4, message: expect.stringContaining('Did you mean enabled') },
    ]);
  });

  it('is told that entries of an empty group need mapOf', () => {
    const config = opening(fileOf({ plugins: { a: { on: true }, downloader: 1 } }), { defaults: { plugins: {} } });
    expect(config.problems.map(({ message }) => message)).toEqual([expect.stringMatching(/plugins\.a .* mapOf/)]);
    expect(() => config.set('plugins.a', 1)).toThrow('declare it with mapOf');
    expect(config.addKey('plugins.a.on', false).problems).toEqual([]);
  });

  it('lets the later write win where the merged value breaks a rule', () => {
    const defaults = {
      pair: listOf('', { validate: (list) => list.length <= 2 }),
      spans: mapOf(setting({ from: 0, to: 9 }, { validate: ({ from, to }) => from < to })),
    };
    const path = fileOf({ pair: ['a'], spans: { s: { from: 0, to: 9 } } });
    const [one, two] = [opening(path, { defaults }), opening(path, { defaults })];
    one.update({ 'pair.1': 'one', 'spans.s.from': 7, 'spans.t': { from: 1, to: 2 } });
    two.update({ 'pair.1': 'two', 'spans.s.to': 3 });
    one.flushSync();
    two.flushSync();
    const expected = { pair: ['a', 'two'], spans: { s: { from: 0, to: 3 }, t: { from: 1, to: 2 } } };
    expect([two.snapshot, savedIn(path)]).toEqual([expected, expected]);
  });

  it('does not get back the entries that another writer reset', () => {
    const path = fileOf({ plugins: { old: {} } });
    const config = opening(path);
    writeFileSync(path, '{}');
    config.set('plugins.new.enabled', true);
    config.flushSync();
    expect([savedIn(path), Object.keys(config.get('plugins'))]).toEqual([
      { plugins: { new: { enabled: true } } },
      ['new'],
    ]);
  });

  it("keeps a removed key's value, saved or not, for when the key returns", () => {
    const path = fileOf({ extra: { bad: 'x' } });
    const config = opening(path).addKey('extra.size', 1).addKey('extra.bad', 1);
    config.set('extra.size', 2);
    config.removeKey('extra');
    config.set('proxy', 'p');
    config.flushSync();
    expect([savedIn(path), config.problems]).toEqual([{ extra: { bad: 'x', size: 2 }, proxy: 'p' }, []]);
    expect(config.addKey('extra.size', 1).get('extra.size')).toBe(2);
  });

  it('gives back a saved value once a function allows it, and never loses it meanwhile', () => {
    let fonts = ['Sans'];
    const font = setting('Sans', { choices: () => fonts });
    const path = fileOf({ font: 'Fira', stack: ['Fira', 'Sans'] });
    const config = opening(path, { defaults: { font, stack: listOf(font) } });
    for (let round = 0; round < 2; round++) {
      expect([config.snapshot, kindsOf(config).length]).toEqual([{ font: 'Sans', stack: ['Sans'] }, 2]);
      fonts = ['Sans', 'Fira'];
      config.refreshChoices();
      expect([config.snapshot, config.problems]).toEqual([{ font: 'Fira', stack: ['Fira', 'Sans'] }, []]);
      fonts = ['Sans'];
      config.refreshChoices();
    }
    config.flushSync();
    expect(savedIn(path)).toEqual({ font: 'Fira', stack: ['Fira', 'Sans'] });
  });
});

describe('merge: true', () => {
  const layers = {
    below: [layer('site', { keymap: { find: 'Ctrl+F' }, ignored: ['dist'] })],
    above: [layer('policy', { keymap: { lock: 'Ctrl+L', open: null }, ignored: ['secrets'] })],
  };

  it('combines maps by name, and lists weakest first', () => {
    const config = opening(fileOf({ keymap: { save: 'F2', lock: 'x' }, ignored: ['mine', 'dist'] }), layers);
    expect(config.get('keymap')).toEqual({ save: 'F2', find: 'Ctrl+F', lock: 'Ctrl+L' });
    expect(config.get('ignored')).toEqual(['.git', 'dist', 'mine', 'secrets']);
    expect(config.inspect('keymap')).toMatchObject({ locked: false, lockedEntries: ['lock', 'open'] });
    expect(config.inspect('ignored')).toMatchObject({ value: config.get('ignored'), lockedEntries: ['3'] });
    expect([config.clone().get('keymap'), config.clone().get('ignored')]).toEqual([
      config.get('keymap'),
      config.get('ignored'),
    ]);
  });

  it("saves only the user's entries and removals", () => {
    const path = temporaryFile();
    const config = opening(path, layers);
    config.update((draft) => {
      draft.keymap.new = 'Ctrl+N';
      delete draft.keymap.save;
      draft.ignored = [...draft.ignored.filter((name) => name !== 'dist'), 'tmp'];
    });
    config.set('keymap.find', 'F3');
    config.flushSync();
    expect(savedIn(path)).toEqual({
      keymap: { new: 'Ctrl+N', save: null, find: 'F3' },
      ignored: ['tmp', { $remove: 'dist' }],
    });
    expect(opening(path, layers).snapshot).toEqual(config.snapshot);
    expect(config.get('ignored')).toEqual(['.git', 'tmp', 'secrets']);
    config.reset(['keymap.new', 'keymap.save', 'keymap.find']);
    config.set('ignored', ['.git', 'dist', 'secrets']);
    config.flushSync();
    expect([savedIn(path), config.get('keymap.save')]).toEqual([{}, 'Ctrl+S']);
  });

  it.each([
    ['keymap.lock', 'x', 'keymap.lock is locked by policy'],
    ['keymap.open', 'x', 'keymap.open is locked by policy'],
    ['keymap', {}, 'keymap.lock is locked by policy'],
    ['ignored', [], '"secrets" in ignored is locked by policy'],
  ])('refuses %s = %j', (key, value, message) => {
    expect(thrownBy(() => opening(temporaryFile(), layers).set(key, value))).toMatchObject({ code: 'locked', message });
  });

  it('checks the combination as a whole, and sets aside the weakest share that breaks a rule', () => {
    const defaults = { ids: setting([1, 2], { schema: z.array(z.number()).min(2).max(4), merge: true }) };
    const above = [layer('policy', { ids: [9] })];
    expect(opening(fileOf({ ids: [3] }), { defaults, above }).get('ids')).toEqual([1, 2, 3, 9]);
    const config = opening(fileOf({ ids: [3, 4] }), { defaults, above });
    expect([config.get('ids'), kindsOf(config)]).toEqual([[1, 2, 9], ['invalid-value']]);
    expect(config.check('ids', [9])).toMatch(/^ids cannot be/);
  });

  it("keeps the user's items and removals that make no difference for now", () => {
    const config = opening(fileOf({ ignored: ['dist', 'secrets', { $remove: 'gone' }] }), layers);
    config.update((draft) => void draft.ignored.push('tmp'));
    config.flushSync();
    expect(savedIn(config.path).ignored).toEqual(
      expect.arrayContaining(['dist', 'secrets', { $remove: 'gone' }, 'tmp']),
    );
  });

  it("keeps an item in its place when it is edited, though it was the default's", () => {
    const config = opening(temporaryFile(), { defaults: { l: listOf('', { default: ['a', 'b', 'c'], merge: true }) } });
    for (const text of ['b1', 'b12']) config.set('l.1', text);
    expect(config.get('l')).toEqual(['a', 'b12', 'c']);
  });

  it('is overridden by exactly the value that is given, which locks only what differs', () => {
    const config = opening(fileOf({ keymap: { mine: 'M' } }));
    override(config, { 'keymap.save': 'F2', 'ignored.1': 'tmp' }, () => {
      expect([config.get('ignored'), config.inspect('keymap').lockedEntries]).toEqual([['.git', 'tmp'], ['save']]);
    });
  });

  it('tells null from a removal where an entry may be null', () => {
    const defaults = {
      m: mapOf(setting(null, { type: ['string', 'null'] }), { default: { a: 'x', b: 'y' }, merge: true }),
    };
    const path = temporaryFile(undefined, 's.toml');
    const config = opening(path, { defaults });
    config.set('m', { a: null });
    config.flushSync();
    expect(opening(path, { defaults }).get('m')).toStrictEqual({ a: null });
  });
});

describe('a rule about the whole of a combined value', () => {
  const keys = { save: 'S', open: 'O' };
  const names = z.enum(['save', 'open']);
  const differ = z.record(z.string(), z.string()).refine(({ save, open }) => open && save !== open, { path: ['save'] });
  const withEnglish = (list) => (list.includes('en') ? list : ['en', ...list]);

  it.each([
    ['needs every entry', setting(keys, { merge: true, schema: z.record(names, z.string()) }), 'k.save'],
    ['fills entries in', setting(keys, { merge: true, schema: z.record(names, z.string().default('')) }), 'k.save'],
    ['blames one entry', setting(keys, { merge: true, schema: differ }), 'k.save'],
    ['adds an item', listOf('', { merge: true, default: ['en'], adapt: withEnglish }), 'k.1'],
  ])("that %s reads the user's share back as it was saved", async (_, k, path) => {
    const config = opening(temporaryFile(), { defaults: { k } });
    config.set(path, 'X');
    await config.close();
    const after = opening(config.path, { defaults: { k } });
    expect([after.get('k'), after.problems]).toEqual([config.get('k'), []]);
    expect(Object.values(savedIn(config.path).k)).toEqual(['X']);
  });
});

describe('two stores that edit different items', () => {
  it.each([
    [
      "of a combined list, which were the default's",
      listOf({ name: '', level: 1 }, { merge: true, key: 'name', default: [{ name: 'a' }, { name: 'b' }] }),
      [
        ['k.0.level', 2],
        ['k.1.level', 5],
      ],
      [
        { name: 'a', level: 2 },
        { name: 'b', level: 5 },
      ],
    ],
    [
      'of a tuple, where a number turns up in another place',
      setting([800, 600], { schema: z.tuple([z.number(), z.number()]) }),
      [
        ['k', [1024, 800]],
        ['k.0', 900],
      ],
      [900, 800],
    ],
    [
      'of a tuple in a map',
      mapOf(setting([0, 0], { schema: z.tuple([z.number(), z.number()]) }), { default: { main: [800, 600] } }),
      [
        ['k.main', [1024, 800]],
        ['k.main.0', 900],
      ],
      { main: [900, 800] },
    ],
  ])('%s, keep each in its place', async (_, k, writes, expected) => {
    const path = temporaryFile();
    const stores = writes.map(() => opening(path, { defaults: { k } }));
    stores.forEach((store, index) => store.set(...writes[index]));
    for (const store of stores) await store.close();
    expect(opening(path, { defaults: { k } }).get('k')).toEqual(expected);
  });
});

describe("another version's field", () => {
  it("stays in an entry that comes to equal the default's", async () => {
    const defaults = { plugins: mapOf({ on: false }, { merge: true, default: { a: {} } }) };
    const config = opening(fileOf({ plugins: { a: { on: true, later: 7 } } }), { defaults });
    config.set('plugins.a.on', false);
    await config.close();
    expect(savedIn(config.path).plugins.a.later).toBe(7);
    expect(opening(config.path, { defaults }).get('plugins')).toEqual({ a: { on: false } });
  });

  it("does not bring a layer's entry into the file", async () => {
    const defaults = { plugins: mapOf({ url: '' }, { merge: true }) };
    const below = [layer('site', { plugins: { a: { url: 'site' } } })];
    const config = opening(fileOf({ plugins: { a: { url: 'mine', later: 7 } } }), { defaults, below });
    config.reset('plugins.a');
    await config.close();
    expect(savedIn(config.path)).toEqual({ plugins: { a: { later: 7 } } });
  });

  it('stays with its item in a list that adapt adds to', async () => {
    const withHome = (tabs) => (tabs.some(({ id }) => id === 'home') ? tabs : [{ id: 'home' }, ...tabs]);
    const [a, b, c] = ['a', 'b', 'c'].map((id) => ({ id, later: id }));
    const config = opening(fileOf({ tabs: [a, b, c] }), {
      defaults: { tabs: listOf({ id: '' }, { adapt: withHome }) },
    });
    config.reset('tabs.1');
    await config.close();
    expect(savedIn(config.path).tabs.slice(-2)).toEqual([b, c]);
  });

  it('stays with its item in a list whose items are adapted and sorted', async () => {
    const path = setting('', { adapt: (text) => text.replace(/^~/, '/home') });
    const folders = listOf({ path, on: true }, { adapt: (list) => list.sort((a, b) => a.path.localeCompare(b.path)) });
    const [a, b] = ['a', 'b'].map((name) => ({ path: `~/${name}`, later: name }));
    const config = opening(fileOf({ folders: [b, a] }), { defaults: { folders } });
    config.set('folders.0.on', false);
    await config.close();
    expect(savedIn(config.path).folders).toEqual([b, { ...a, on: false }]);
  });
});

it.each([
  [0, 1],
  [1, 0],
])(
  "keeps an edit to a combined list while another store goes back to the default's item (%i first)",
  async (...order) => {
    const defaults = {
      k: listOf({ name: '', level: 0 }, { merge: true, key: 'name', default: [{ name: 'a' }, { name: 'b' }] }),
    };
    const path = await savedBefore(temporaryFile(), { 'k.0.level': 1 }, { defaults });
    const stores = [opening(path, { defaults }), opening(path, { defaults })];
    stores[0].set('k.0.level', 0);
    stores[1].set('k.1.level', 4);
    for (const index of order) await stores[index].close();
    expect(opening(path, { defaults }).get('k')).toEqual([
      { name: 'a', level: 0 },
      { name: 'b', level: 4 },
    ]);
  },
);
