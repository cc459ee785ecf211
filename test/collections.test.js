import { CheckedDict, listOf, mapOf, setting, UnknownKeyError } from 'prefdict';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { collections, DECLARED_BY, server } from './support/collections.js';
import { eventsOf, thrownBy } from './support/index.js';

const make = (defaults = collections) => new CheckedDict({ defaults });

describe('an optional setting', () => {
  it('reads as undefined until it is set, and undefined resets it', () => {
    const dict = make();
    const heard = vi.fn();
    dict.subscribe('proxy', (value, previous) => heard(value, previous));
    expect([dict.get('proxy'), dict.has('proxy'), 'proxy' in dict.snapshot]).toEqual([undefined, true, false]);
    for (const unset of [
      () => dict.set('proxy', undefined),
      () => dict.update({ proxy: undefined }),
      () => dict.update((draft) => void (draft.proxy = undefined)),
      () => dict.update((draft) => void delete draft.proxy),
      () => (dict.root.proxy = undefined),
    ]) {
      heard.mockClear();
      dict.update((draft) => void (draft.proxy = 'socks://a'));
      unset();
      expect(dict.inspect('proxy')).toMatchObject({ value: undefined, source: 'default' });
      expect(heard.mock.calls).toEqual([
        ['socks://a', undefined],
        [undefined, 'socks://a'],
      ]);
    }
  });

  it('checks only a value that is there', () => {
    const dict = make({
      size: setting(undefined, { choices: [1, 2] }),
      url: setting(undefined, { schema: z.url(), validate: (url) => url.startsWith('https') }),
      derived: setting(undefined, { type: 'string', computed: (get) => get('url') }),
      name: '',
    });
    expect(dict.check('size', 3)).toBe('size must be one of 1, 2, not 3');
    expect(dict.check('url', 'http://a.b')).toBe('url cannot be "http://a.b"');
    expect(dict.check('name', undefined)).toBe('name must be JSON data, not undefined');
    expect([dict.problems, dict.diff(), dict.clone().snapshot]).toEqual([[], {}, { name: '' }]);
    dict.set('url', 'https://a.b');
    expect(dict.get('derived')).toBe('https://a.b');
  });

  it('is pointed to by a bare undefined', () => {
    expect(() => make({ proxy: undefined })).toThrow('An optional one is setting(undefined, { type })');
  });

  it('counts an undefined property as absent, at any depth', () => {
    const dict = make({ any: setting({}), rows: listOf({ note: setting(undefined, { type: 'string' }), n: 1 }) });
    dict.update({ any: { a: undefined, b: { c: undefined } }, rows: [{ note: undefined, n: undefined }] });
    expect(dict.snapshot).toStrictEqual({ any: { b: {} }, rows: [{ n: 1 }] });
  });
});

describe('an item prototype', () => {
  it('fills in missing fields, and holds its rules for every item', () => {
    const dict = make();
    dict.set('servers', [{ url: 'https://a' }]);
    expect(dict.get('servers')).toEqual([{ name: '', url: 'https://a', port: 443 }]);
    expect(Object.isFrozen(dict.get('servers')[0])).toBe(true);
  });

  it.each([
    ['servers', [server('a'), server('b', { port: 0 })], 'servers.1.port must be between 1 and 65535, not 0'],
    ['servers', [{ name: 'a' }], 'servers.0.url cannot be "": it is no URL'],
    ['servers', [server('a', { prot: 1 })], 'servers.0.prot is not a field. Did you mean port?'],
    ['servers', ['a'], 'servers.0 must be an object, not "a"'],
    ['servers', {}, 'servers must be a list, not {}'],
    ['languages', ['en', 'en'], 'languages must be a list with no item twice, not ["en","en"]'],
    ['languages', ['xx'], 'languages.0 must be one of "en", "de", "fr", not "xx"'],
    ['plugins', { a: { volume: 2 } }, 'plugins.a.volume must be between 0 and 1, not 2'],
  ])('refuses %s = %j', (key, value, message) => {
    expect(thrownBy(() => make().set(key, value))).toMatchObject({ code: 'invalid-value', key, message });
  });

  it('nests, adapts only new items, and gives the whole rules a filled value', () => {
    const seen = [];
    const dict = make({
      teams: mapOf(
        { members: listOf({ id: setting('', { adapt: (id) => (seen.push(id), id.trim()) }), rank: 5 }) },
        { validate: (teams) => Object.values(teams).every(({ members }) => members.length < 3) },
      ),
      sorted: listOf({ rank: 5 }, { adapt: (list) => list.sort((a, b) => a.rank - b.rank) }),
    });
    seen.length = 0;
    dict.set('teams.red.members.0.id', ' a ');
    dict.update((draft) => void draft.teams.red.members.push({ id: ' b' }));
    expect(dict.get('teams.red.members').map(({ id }) => id)).toEqual(['a', 'b']);
    // The second run shows that a saved value will read back the same.
    expect(seen).toEqual([' a ', 'a', ' b', 'b']);
    expect(dict.check('teams.red.members.2', {})).toMatch(/^teams cannot be/);
    dict.set('sorted', [{ rank: 9 }, {}, { rank: 1 }]);
    expect(dict.get('sorted')).toEqual([{ rank: 1 }, { rank: 5 }, { rank: 9 }]);
  });

  it("lets an item's validate read other keys, and runs it again when they change", () => {
    const dict = make({ max: 5, sizes: listOf(setting(0, { validate: (size, all) => size <= all.get('max') })) });
    dict.set('sizes', [1, 5]);
    expect(dict.check('sizes.2', 6)).toBe('sizes.2 cannot be 6');
    expect(dict.check('max', 4)).toBe('sizes.1 cannot be 5');
  });

  it.each([
    [listOf({ token: setting('', { secret: true }) }), 'Cannot declare a: a list with secrets needs key'],
    [listOf(setting(0, { rnage: [0, 1] })), 'Cannot declare a.*: rnage is not a rule. Did you mean range?'],
    [listOf(0, { default: ['x'] }), 'Cannot declare a: a.0 must be a number, not "x"'],
    [listOf({ at: new Date() }), 'must be JSON data, not an instance of Date'],
    [setting(1, { merge: true }), 'Cannot declare a: merge is for a list or a map'],
  ])('explains a mistake in its declaration (%#)', (a, message) => {
    expect(() => make({ a })).toThrow(message);
  });
});

describe.each(Object.entries(DECLARED_BY))('paths into values declared by %s', (_, defaults) => {
  it('get, set and reset', () => {
    const dict = make(defaults);
    expect(['plugins.a', 'plugins.a.volume', 'servers.0', 'servers.0.port'].map((key) => dict.get(key))).toEqual([
      undefined,
      1,
      undefined,
      undefined,
    ]);
    dict.set('plugins.a.enabled', true);
    dict.update({ 'plugins.b.volume': 0.5, 'plugins.b.enabled': true, 'servers.0': server('a') });
    dict.set('servers.1', server('b', { port: 80 }));
    expect(dict.get('plugins')).toEqual({ a: { enabled: true, volume: 1 }, b: { enabled: true, volume: 0.5 } });
    expect(['plugins.a', 'plugins.c', 'plugins.c.volume'].map((key) => dict.has(key))).toEqual([true, false, false]);
    dict.reset(['plugins.a', 'plugins.b.volume', 'plugins.none', 'servers.1.port']);
    expect(dict.snapshot).toEqual({
      plugins: { b: { enabled: true, volume: 1 } },
      servers: [server('a'), server('b')],
    });
    dict.reset(['servers.0', 'servers.1']);
    dict.set('plugins.b', undefined);
    expect(dict.snapshot).toEqual({ plugins: {}, servers: [] });
  });

  it('name what is wrong with a path', () => {
    const dict = make(defaults);
    expect(thrownBy(() => dict.get('plugins.a.enabeld'))).toMatchObject({ suggestions: ['plugins.a.enabled'] });
    for (const key of ['servers.first', 'servers.length', 'plugins.a.enabled.x', 'plugins.']) {
      expect(() => dict.get(key)).toThrow(UnknownKeyError);
    }
    expect(dict.check('servers.3', server('a'))).toBe('servers has no item 3: its length is 0');
  });

  it('tell only the subscribers whose part changed, and keep the other objects', () => {
    const dict = make(defaults);
    dict.set('plugins', { a: {}, b: {} });
    const [b, heard] = [dict.get('plugins.b'), []];
    for (const key of ['plugins.a.enabled', 'plugins.a.volume', 'plugins.b', 'plugins.c', 'plugins.c.volume']) {
      dict.subscribe(key, (value, previous) => heard.push([key, value, previous]));
    }
    dict.set('plugins.a.enabled', true);
    dict.set('plugins', { ...structuredClone(dict.get('plugins')), c: {} });
    expect(heard).toEqual([
      ['plugins.a.enabled', true, false],
      ['plugins.c', { enabled: false, volume: 1 }, undefined],
    ]);
    expect(dict.get('plugins.b')).toBe(b);
  });
});

describe('a path', () => {
  it('goes into plain defaults, through a scope and from a rule', () => {
    const dict = make({
      view: { bounds: setting({ x: 1, y: 2 }), tags: ['a'], free: setting(null) },
      left: setting(0, { computed: (get) => get('view.bounds.x') }),
    });
    const view = dict.scope('view');
    view.set('bounds.x', 5);
    view.set('tags.1', 'b');
    view.set('free.deep.er', 1);
    expect(dict.snapshot).toEqual({
      view: { bounds: { x: 5, y: 2 }, tags: ['a', 'b'], free: { deep: { er: 1 } } },
      left: 5,
    });
    expect(dict.check('view.tags.0', 1)).toMatch('must be a list of strings');
    view.reset('bounds.x');
    expect(view.get('bounds')).toEqual({ x: 1, y: 2 });
  });

  it('treats __proto__ and constructor as names like any other', () => {
    const dict = make();
    expect([dict.get('plugins.constructor'), dict.get('plugins.__proto__')]).toEqual([undefined, undefined]);
    dict.set('plugins.__proto__.enabled', true);
    dict.set('plugins.b.enabled', true);
    expect([Object.keys(dict.get('plugins')), {}.enabled]).toEqual([['__proto__', 'b'], undefined]);
  });
});

describe('removeKey', () => {
  it('undoes addKey for a key or a group, and tells those who listen to what remains', () => {
    const dict = make({ plugins: {}, n: 1 });
    dict.addKey('plugins.a.on', true).addKey('plugins.a.size', 1).addKey('plugins.b.on', true);
    dict.set('plugins.a.size', 2);
    const [events, group, own] = [eventsOf(dict), vi.fn(), vi.fn()];
    dict.subscribe('plugins', (value, previous) => group(value, previous));
    dict.subscribe('plugins.a.size', (value) => own(value));
    dict.removeKey('plugins.a');
    expect(group.mock.calls).toEqual([[{ b: { on: true } }, { a: { on: true, size: 2 }, b: { on: true } }]]);
    expect(events.map(({ changes }) => changes.map(({ key }) => key))).toEqual([['plugins.a.on', 'plugins.a.size']]);
    expect([dict.has('plugins.a'), dict.size, own.mock.calls]).toEqual([false, 2, []]);
    dict.addKey('plugins.a.size', 7);
    expect(own.mock.calls).toEqual([[7]]);
    dict.removeKey('plugins');
    expect(dict.addKey('plugins.b', 'now a setting').snapshot).toEqual({ plugins: { b: 'now a setting' }, n: 1 });
  });

  it('refuses a key of the prototype, and one that is not there', () => {
    expect(() => make().removeKey('proxy')).toThrow('only what addKey or addGroup declared can be removed');
    expect(() => make().removeKey('nothing')).toThrow(UnknownKeyError);
  });
});

describe('refreshChoices', () => {
  it('sets aside a value or an item while it is not offered', () => {
    let devices = ['default', 'usb', 'hdmi'];
    const device = setting('default', { choices: () => devices });
    const dict = make({ output: device, inputs: listOf(device) });
    dict.update({ output: 'usb', inputs: ['usb', 'hdmi'] });
    devices = ['default', 'hdmi'];
    dict.refreshChoices();
    expect(dict.snapshot).toEqual({ output: 'default', inputs: ['hdmi'] });
    expect(dict.problems.map(({ key }) => key)).toEqual(['output', 'inputs']);
    devices = ['default', 'usb', 'hdmi'];
    dict.refreshChoices();
    expect([dict.snapshot, dict.problems]).toEqual([{ output: 'usb', inputs: ['usb', 'hdmi'] }, []]);
  });

  it('does not bring back a value that was replaced meanwhile', () => {
    let devices = ['default', 'usb', 'hdmi'];
    const dict = make({ output: setting('default', { choices: () => devices }) });
    dict.set('output', 'usb');
    devices = ['default', 'hdmi'];
    dict.refreshChoices('output');
    dict.set('output', 'hdmi');
    devices = ['default', 'usb', 'hdmi'];
    dict.refreshChoices('output');
    expect([dict.get('output'), dict.problems]).toEqual(['hdmi', []]);
  });
});

it("describes a schema's fields with their types, defaults and docs", () => {
  const schema = z.array(z.object({ port: z.int().max(9).default(1).describe('Where.'), note: z.string().optional() }));
  expect(make({ servers: setting([], { schema }) }).describe('servers').item.fields).toEqual({
    port: { type: 'number', integer: true, range: [null, 9], default: 1, doc: 'Where.' },
    note: { type: 'string', optional: true },
  });
});

it('sets a path inside a field whose default is an object that a schema checks', () => {
  const [point, start] = [z.object({ x: z.number(), y: z.number() }), { x: 1, y: 2 }];
  const byPrototype = mapOf({ at: setting(start, { schema: point }) });
  const bySchema = setting({}, { schema: z.record(z.string(), z.object({ at: point.default(start) })) });
  for (const panes of [byPrototype, bySchema]) {
    const dict = new CheckedDict({ defaults: { panes } });
    dict.set('panes.a.at.x', 9);
    expect(dict.get('panes.a.at')).toEqual({ x: 9, y: 2 });
  }
});
