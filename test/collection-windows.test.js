import { CheckedDict, listOf, mapOf, setting } from 'prefdict';
import { settingStore } from 'prefdict/svelte';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { collections, DECLARED_BY, server } from './support/collections.js';
import { open, temporaryFile } from './support/index.js';
import { connectByHand } from './support/wire.js';

async function connect(defaults = collections, dict = new CheckedDict({ defaults })) {
  return { dict, ...(await connectByHand(dict)) };
}

describe.each(Object.entries(DECLARED_BY))('a window on values declared by %s', (_, defaults) => {
  it('reads, writes, resets and hears paths', async () => {
    const { dict, replica, drain } = await connect(defaults);
    const heard = vi.fn();
    replica.subscribe('plugins.a.enabled', (value) => heard(value));
    expect([replica.get('plugins.a'), replica.get('plugins.a.volume')]).toEqual([undefined, 1]);
    replica.set('plugins.a.enabled', true);
    replica.set('plugins.a.volume', 0.5);
    replica.set('plugins.b.volume', 0);
    replica.reset('plugins.b');
    drain();
    expect([dict.get('plugins'), heard.mock.calls]).toEqual([{ a: { enabled: true, volume: 0.5 } }, [[true]]]);
    const refused = replica.set('plugins.a.volume', 2);
    expect(replica.get('plugins.a.volume')).toBe(0.5);
    drain();
    await expect(refused).rejects.toMatchObject({ code: 'invalid-value' });
    expect(replica.snapshot).toEqual(dict.snapshot);
  });

  it.each([
    ['a recipe', (replica, item) => replica.update((draft) => void draft.servers.push(item))],
    ['get and set', (replica, item) => replica.set('servers', [...replica.get('servers'), item])],
    ['a binding', (replica, item) => settingStore(replica, 'servers').update((list) => [...list, item])],
  ])('keeps quick appends by %s, from two windows', async (_, append) => {
    const one = await connect(defaults);
    const two = await connect(defaults, one.dict);
    for (const name of ['a', 'b', 'c']) append(one.replica, server(name));
    append(two.replica, server('z'));
    for (const { drain } of [two, one, two]) drain();
    for (const store of [one.dict, one.replica, two.replica]) {
      expect(store.get('servers').map(({ name }) => name)).toEqual(['z', 'a', 'b', 'c']);
    }
  });

  it('lets the later of its own two sets replace the earlier', async () => {
    const { dict, replica, drain } = await connect(defaults);
    replica.set('servers', [server('a')]);
    replica.set('servers', [server('b')]);
    drain();
    expect(dict.get('servers')).toEqual([server('b')]);
  });

  it('sends one entry of a large map alone, both ways', async () => {
    const one = await connect(defaults);
    one.dict.set('plugins', Object.fromEntries(Array.from({ length: 2000 }, (_, index) => [`p${index}`, {}])));
    one.drain();
    const two = await connect(defaults, one.dict);
    const untouched = two.replica.get('plugins.p8');
    one.replica.set('plugins.p7.enabled', true);
    const sent = [...one.up.queue];
    one.up.step();
    for (const text of [...sent, ...one.down.queue, ...two.down.queue]) expect(text.length).toBeLessThan(300);
    two.drain();
    expect(two.replica.get('plugins')).toEqual(one.dict.get('plugins'));
    expect([two.replica.get('plugins.p7.enabled'), two.replica.get('plugins.p8') === untouched]).toEqual([true, true]);
  });
});

it('a window shows a write to plain items at once, with its defaults, and never one that breaks their rules', async () => {
  const { replica } = await connect();
  replica.set('plugins.a.enabled', true);
  for (const value of [{ volume: 9 }, { typo: 1 }, 'text']) replica.set('plugins.b', value);
  replica.set('languages', ['de', 'de']);
  expect([replica.get('plugins'), replica.get('languages')]).toEqual([{ a: { enabled: true, volume: 1 } }, ['en']]);
});

it('a window sets and unsets an optional value', async () => {
  const { dict, replica, drain } = await connect();
  for (const value of ['p', undefined]) {
    replica.update((draft) => void (draft.proxy = value));
    drain();
    expect([dict.get('proxy'), replica.get('proxy')]).toEqual([value, value]);
  }
  // A recipe that leaves it alone is no reset.
  replica.update((draft) => void draft.languages.push('de'));
  dict.set('proxy', 'from main');
  drain();
  expect(replica.get('proxy')).toBe('from main');
});

it('the later window is refused where the two changes together break a rule', async () => {
  const defaults = { pair: listOf('', { default: ['a'], validate: (list) => list.length <= 2 }) };
  const { dict, replica, drain } = await connect(defaults);
  const write = replica.set('pair.1', 'window');
  dict.set('pair.1', 'main');
  drain();
  await expect(write).rejects.toThrow('pair cannot be');
  expect([dict.get('pair'), replica.get('pair')]).toEqual([
    ['a', 'main'],
    ['a', 'main'],
  ]);
});

it('a window takes back an item that main has adapted meanwhile', async () => {
  const { dict, replica, drain } = await connect({ l: listOf(setting('', { adapt: (text) => text.toLowerCase() })) });
  replica.update((draft) => void draft.l.push('X'));
  replica.update((draft) => void draft.l.pop());
  drain();
  expect(dict.get('l')).toEqual([]);
});

it('two writers that make one entry keep the fields of both', async () => {
  const { dict, replica, drain } = await connect();
  replica.set('plugins.a.enabled', true);
  dict.set('plugins.a.volume', 0);
  drain();
  expect(replica.get('plugins.a')).toEqual({ enabled: true, volume: 0 });
});

it('a window has the entries of a map in the order that main has', async () => {
  const { dict, replica, drain } = await connect({ m: mapOf(0, { default: { a: 1, b: 2 } }) });
  dict.set('m', { renamed: 1, b: 2 });
  drain();
  expect(Object.keys(replica.get('m'))).toEqual(['renamed', 'b']);
});

it('a window edits a combined map, except for its locked entries', async () => {
  const above = [{ name: 'policy', values: () => ({ keymap: { lock: 'L' } }) }];
  const { dict, replica, drain } = await connect(undefined, open(temporaryFile(), { defaults: collections, above }));
  const writes = [replica.set('keymap.save', 'F2'), replica.set('keymap.open', 'F3'), replica.set('keymap.lock', 'x')];
  drain();
  writes.push(replica.reset('keymap.open'));
  drain();
  expect((await Promise.allSettled(writes)).map(({ reason }) => reason?.code)).toEqual([
    undefined,
    undefined,
    'locked',
    undefined,
  ]);
  expect(replica.get('keymap')).toEqual({ save: 'F2', open: 'Ctrl+O', lock: 'L' });
  expect(replica.inspect('keymap')).toEqual(dict.inspect('keymap'));
});

it('a window follows removeKey, and a key that returns as something else', async () => {
  const { dict, replica, drain } = await connect({ n: 1 });
  dict.addKey('extra.deep.size', 1).addKey('extra.token', '', { secret: true });
  drain();
  const size = settingStore(replica, 'extra.deep.size');
  const late = replica.set('extra.deep.size', 2);
  dict.removeKey('extra');
  drain();
  await expect(late).rejects.toMatchObject({ code: 'unknown-key' });
  expect([replica.snapshot, replica.has('extra'), replica.describe()]).toEqual([{ n: 1 }, false, dict.describe()]);
  expect(() => size.subscribe(() => {})).not.toThrow();
  dict.addKey('extra', listOf(0));
  replica.subscribe(() => {});
  drain();
  expect(replica.snapshot).toEqual({ n: 1, extra: [] });
});

it('a window follows choices that change, even in place', async () => {
  const devices = ['default'];
  const device = setting('default', { choices: () => devices });
  const { dict, replica, down, drain } = await connect({ output: device, inputs: listOf(device) });
  devices.push('usb');
  dict.refreshChoices();
  drain();
  expect([replica.describe('output').choices, replica.describe('inputs').item.choices]).toEqual([devices, devices]);
  dict.refreshChoices();
  expect(down.queue).toEqual([]);
});

it("a window's last write to a path wins, though it has just read the value from before its first", async () => {
  const plugins = mapOf({ on: false }, { default: { a: {} }, validate: () => true });
  const dict = new CheckedDict({ defaults: { plugins } });
  const { replica, drain } = await connectByHand(dict);
  for (const [path, last] of Object.entries({ 'plugins.a.on': false, 'plugins.b': undefined })) {
    void replica.set(path, path.endsWith('on') ? true : { on: true });
    expect(replica.get(path)).toBe(last);
    void replica.set(path, last);
  }
  drain();
  expect(dict.get('plugins')).toEqual({ a: { on: false } });
});

it("a window's draft has the defaults of a schema's fields, and no field of the wrong type", async () => {
  const entry = z.object({ on: z.boolean().default(false), tags: z.array(z.string()).default([]) });
  const plugins = setting({}, { schema: z.record(z.string(), entry) });
  const dict = new CheckedDict({ defaults: { plugins, servers: listOf({ name: '' }, { validate: () => true }) } });
  const { replica, drain } = await connectByHand(dict);
  const seen = [];
  const writes = [
    replica.set('plugins.a.on', true),
    replica.set('servers.0.name', 5).catch(({ code }) => seen.push(code)),
    replica.update((draft) => void (seen.push(draft.servers.length), draft.plugins.a.tags.push('x'))),
  ];
  drain();
  await Promise.all(writes);
  expect([seen, dict.get('plugins')]).toEqual([[0, 'invalid-value'], { a: { on: true, tags: ['x'] } }]);
});
