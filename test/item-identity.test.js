// An edit reaches the item that it was made on, or no item.
import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { CheckedDict, listOf, mapOf, setting } from 'prefdict';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { open, savedIn, temporaryFile, textOf, thrownBy } from './support/index.js';
import { connectByHand } from './support/wire.js';

const server = { name: '', port: 443, token: '' };
const [a, b, c] = ['a', 'b', 'c'].map((name, index) => ({ name, port: index + 1 }));
const full = (...items) => items.map((item) => ({ ...server, ...item }));
const defaults = { servers: listOf(server) };
const fileOf = (data) => temporaryFile(JSON.stringify(data));
const quiet = (path, given = defaults) => open(path, { defaults: given, watch: false });

const RIVALS = [
  ['is replaced by another', (store) => (store.reset('servers.1'), store.set('servers.1', c)), [a, c]],
  ['is replaced in one write', (store) => store.set('servers.1', c), [a, c]],
  ['is replaced with the whole list', (store) => store.set('servers', [a, c]), [a, c]],
  ['moves', (store) => store.set('servers', [b, a]), [{ ...b, token: 'for-b' }, a]],
  ['loses the one before it', (store) => store.reset('servers.0'), [{ ...b, token: 'for-b' }]],
  ['gets another port', (store) => store.set('servers.1.port', 9), [a, { ...b, port: 9, token: 'for-b' }]],
];

describe.each(RIVALS)('a token for an item that meanwhile %s', (_, rival, expected) => {
  it('lands on that item or none, from a window', async () => {
    const main = new CheckedDict({ defaults });
    main.set('servers', [a, b]);
    const { replica, drain } = await connectByHand(main);
    const writing = replica.set('servers.1.token', 'for-b');
    rival(main);
    drain();
    await writing;
    expect([main.get('servers'), replica.get('servers')]).toEqual([full(...expected), full(...expected)]);
  });

  it('lands on that item or none, from a second store', async () => {
    const path = fileOf({ servers: [a, b] });
    const [one, two] = [quiet(path), quiet(path)];
    rival(two);
    await two.close();
    one.set('servers.1.token', 'for-b');
    await one.close();
    expect([one.get('servers'), savedIn(path).servers]).toEqual([full(...expected), expected]);
  });
});

it('makes no choice of the default for an edit whose item has gone with a reset', async () => {
  const main = new CheckedDict({ defaults });
  main.set('servers', [a, b]);
  const { replica, drain } = await connectByHand(main);
  const writing = replica.set('servers.1.token', 'for-b');
  main.reset('servers');
  drain();
  await writing;
  expect(main.inspect('servers').source).toBe('default');
});

it('does not bring back an entry that another store has removed', async () => {
  const given = { hosts: mapOf(server) };
  const path = fileOf({ hosts: { a, b } });
  const [one, two] = [quiet(path, given), quiet(path, given)];
  two.reset('hosts.b');
  await two.close();
  one.set('hosts.b.token', 'for-b');
  await one.close();
  expect(savedIn(path).hosts).toEqual({ a });
});

describe("another version's field", () => {
  const saved = async (change) => {
    const config = quiet(fileOf({ servers: [{ name: 'a', later: 1 }] }));
    change(config);
    await config.close();
    return savedIn(config.path).servers;
  };

  it.each([
    ['a path', (config) => config.set('servers.0.name', 'z')],
    ['a recipe', (config) => config.update((draft) => void (draft.servers[0].name = 'z'))],
  ])('stays with an item that is renamed by %s', async (_, change) => {
    expect(await saved(change)).toEqual([{ name: 'z', later: 1 }]);
  });

  it.each([
    ['a list', (config) => config.set('servers', [{ name: 'z' }])],
    ['an item', (config) => config.set('servers.0', { name: 'z' })],
  ])('goes with an item that is replaced as %s', async (_, change) => {
    expect(await saved(change)).toEqual([{ name: 'z' }]);
  });
});

it('lets a window edit an item that it has just added, and a list that the item has by default', async () => {
  const main = new CheckedDict({
    defaults: {
      plain: listOf({ name: '', args: listOf('', { default: ['-a', '-b'] }) }),
      checked: setting([], {
        schema: z.array(z.object({ n: z.number().default(0), args: z.array(z.string()).default(['-a', '-b']) })),
      }),
    },
  });
  const { replica, drain } = await connectByHand(main);
  const writes = ['plain', 'checked'].flatMap((key) => [
    replica.set(`${key}.0`, {}),
    replica.set(`${key}.0.args.1`, '-c'),
  ]);
  drain();
  await Promise.all(writes);
  expect([main.get('plain.0.args'), main.get('checked.0.args')]).toEqual([
    ['-a', '-c'],
    ['-a', '-c'],
  ]);
});

it('saves a change to a list that an item has only by default', async () => {
  const given = { jobs: listOf({ name: '', args: listOf('', { default: ['-a'] }), tls: { verify: true, port: 1 } }) };
  const config = quiet(fileOf({ jobs: [{ name: 'j' }] }), given);
  config.update({ 'jobs.0.args.1': '-b', 'jobs.0.tls.port': 2 });
  await config.close();
  expect(savedIn(config.path).jobs).toEqual([{ name: 'j', args: ['-a', '-b'], tls: { port: 2 } }]);
});

it('takes a list of numbers as one value, so that two sizes do not become four numbers', async () => {
  const path = temporaryFile();
  const stores = [0, 1].map(() => quiet(path, { size: [800, 600] }));
  stores.forEach((store, index) => store.set('size', [index, index + 10]));
  for (const store of stores) await store.close();
  expect(savedIn(path).size).toEqual([1, 11]);
});

it('gives main, a window and the file exactly the list that was set, whatever was there', async () => {
  const item = fc.record(
    { name: fc.constantFrom('', 'a', 'b', 'c'), tags: fc.array(fc.constantFrom('x', 'y'), { maxLength: 3 }) },
    { noNullPrototype: true },
  );
  const given = { items: listOf({ name: '', tags: listOf('') }) };
  const path = temporaryFile();
  const config = quiet(path, given);
  const { replica, drain } = await connectByHand(config);
  const property = fc.property(
    fc.array(fc.tuple(fc.array(item, { maxLength: 6 }), fc.boolean()), { minLength: 1, maxLength: 4 }),
    (writes) => {
      for (const [list, isWindows] of writes) {
        void (isWindows ? replica : config).set('items', list);
        drain();
        expect([config.get('items'), replica.get('items')]).toEqual([list, list]);
      }
      config.flushSync();
      config.reload();
      expect(config.get('items')).toEqual(writes.at(-1)[0]);
    },
  );
  fc.assert(property, { seed: Number(process.env.SEED ?? 20270101), numRuns: 100 * Number(process.env.RUNS ?? 1) });
});

describe('key', () => {
  const keyed = { servers: listOf(server, { key: 'name' }) };

  it.each([
    [listOf(server, { key: 'nmae' }), 'its key is nmae, but its items have no such field'],
    [listOf('', { key: 'name' }), 'key is for a list of objects'],
    [mapOf(server, { key: 'name' }), 'key is for a list of objects'],
    [listOf(server, { merge: true }), 'a list of objects with merge needs key'],
  ])('refuses a declaration that cannot work (%#)', (servers, message) => {
    expect(() => new CheckedDict({ defaults: { servers } })).toThrow(message);
  });

  it('refuses a second item with one key, and in a file leaves out only that item', async () => {
    const config = quiet(fileOf({ servers: [a, b, { name: 'a', port: 9 }] }), keyed);
    expect(config.get('servers')).toEqual(full(a, b));
    expect(config.problems.map(({ message }) => message)).toEqual([
      expect.stringContaining('servers.2.name repeats "a"'),
    ]);
    expect(thrownBy(() => config.set('servers.2', b)).message).toBe('servers.2.name repeats "b"');
  });

  it('follows an item whose other fields an editor has all changed, and no other that shares a text', async () => {
    const path = fileOf({
      servers: [
        { name: 'a', token: 'one' },
        { name: 'b', token: 'two' },
      ],
    });
    const config = quiet(path, keyed);
    writeFileSync(
      path,
      JSON.stringify({
        servers: [
          { name: 'c', token: 'two' },
          { name: 'a', token: 'new' },
        ],
      }),
    );
    config.update({ 'servers.0.port': 1, 'servers.1.port': 2 });
    await config.close();
    expect(savedIn(path).servers).toEqual([
      { name: 'c', token: 'two' },
      { name: 'a', token: 'new', port: 1 },
    ]);
  });

  it('keeps the later of two items that two stores add under one key, and their other items', async () => {
    const path = temporaryFile();
    const stores = [quiet(path, keyed), quiet(path, keyed)];
    stores[0].set('servers', [a, b]);
    stores[1].set('servers', [c, { name: 'a', port: 9 }]);
    for (const store of stores) await store.close();
    expect(savedIn(path).servers).toEqual([b, c, { name: 'a', port: 9 }]);
  });

  describe('with merge', () => {
    const release = (...items) => ({ servers: listOf(server, { key: 'name', merge: true, default: items }) });
    const afterUpgrade = async (change, ...items) => {
      const old = quiet(temporaryFile(), release(a, b));
      change(old);
      await old.close();
      return [savedIn(old.path).servers, quiet(old.path, release(...items)).get('servers')];
    };

    it('keeps a removed built-in item away when a release changes it', async () => {
      expect(await afterUpgrade((old) => old.reset('servers.1'), a, { ...b, port: 9 })).toEqual([
        [{ $remove: { name: 'b' } }],
        full(a),
      ]);
    });

    it("saves only the field that was changed, and follows the release in the item's others", async () => {
      expect(await afterUpgrade((old) => old.set('servers.0.token', 't'), { ...a, port: 9 }, b, c)).toEqual([
        [{ name: 'a', token: 't' }],
        full({ ...a, port: 9, token: 't' }, b, c),
      ]);
    });

    it('saves an order by naming the items, which go on following the release', async () => {
      expect(await afterUpgrade((old) => old.set('servers', [b, a]), a, { ...b, port: 9 }, c)).toEqual([
        [{ name: 'b' }, { name: 'a' }],
        full({ ...b, port: 9 }, a, c),
      ]);
    });

    it('reads an item that 0.2 saved beside the removal of its original as replacing that, and goes on editing it', async () => {
      const path = fileOf({ servers: [{ name: 'b', token: 't' }, { $remove: full(b)[0] }] });
      const config = quiet(path, release(a, { ...b, port: 9 }));
      expect(config.get('servers')).toEqual(full(a, { name: 'b', token: 't' }));
      config.set('servers.1.port', 9);
      await config.close();
      expect(quiet(path, release(a, b)).get('servers')).toEqual(full(a, { name: 'b', token: 't', port: 9 }));
    });

    it('gives what was set and reads back the same, over any default and layer', async () => {
      const item = fc.record(
        { name: fc.constantFrom(...'abcd'), port: fc.constantFrom(1, 443), token: fc.constantFrom('', 't') },
        { requiredKeys: ['name'], noNullPrototype: true },
      );
      const list = fc.uniqueArray(item, { selector: ({ name }) => name });
      const property = fc.asyncProperty(
        list,
        list,
        fc.array(list, { minLength: 1, maxLength: 3 }),
        async (byDefault, site, writes) => {
          const options = {
            defaults: release(...byDefault),
            below: [{ name: 'site', values: () => ({ servers: site }) }],
            watch: false,
          };
          const config = open(temporaryFile(), options);
          for (const wanted of writes) {
            config.set('servers', wanted);
            expect(config.get('servers')).toEqual(full(...wanted));
            if (wanted.length % 2) config.flushSync();
          }
          await config.close();
          const reopened = open(config.path, options);
          expect([reopened.get('servers'), reopened.problems], textOf(config.path)).toEqual([
            config.get('servers'),
            [],
          ]);
          await reopened.close();
        },
      );
      await fc.assert(property, {
        seed: Number(process.env.SEED ?? 20270101),
        numRuns: 80 * Number(process.env.RUNS ?? 1),
      });
    });
  });
});
