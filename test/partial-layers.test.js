// Layers that give only parts of a setting: variables and flags for paths, and entries with `merge`.
import { existsSync, writeFileSync } from 'node:fs';
import { listOf, mapOf, setting } from 'prefdict';
import { argvLayer, envLayer, fileLayer, objectLayer } from 'prefdict/layers';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { open, savedIn, temporaryFile, textOf, thrownBy } from './support/index.js';
import { connectByHand } from './support/wire.js';

const fileOf = (data) => temporaryFile(JSON.stringify(data));
const env = (variables) => envLayer('APP', { env: variables });
const database = { host: 'localhost', port: 5000 };

describe.each([
  ['a variable', () => env({ APP_DATABASES__MAIN__PORT: '6000' })],
  ['a flag', () => argvLayer(['--databases.Main.port=6000'])],
  ['a .env file', () => fileLayer(temporaryFile('DATABASES__MAIN__PORT=6000', '.env'))],
])('%s for one field', (_, layer) => {
  describe.each([false, true])('with merge: %s', (merge) => {
    const defaults = { databases: mapOf(database, { merge }) };
    const mine = { Main: { host: 'db1', port: 1 }, logs: { host: 'db2' } };
    const under = (data) => open(fileOf(data), { defaults, above: [layer()], watch: false });

    it("leaves the user's other fields and entries, in the case that the user gave them", () => {
      const config = under({ databases: mine });
      expect([config.get('databases'), config.problems]).toEqual([
        { Main: { host: 'db1', port: 6000 }, logs: { host: 'db2', port: 5000 } },
        [],
      ]);
      expect(config.inspect('databases')).toMatchObject({
        locked: false,
        lockedEntries: ['Main'],
        lockedPaths: [['Main', 'port']],
      });
    });

    it('locks that path alone, and its value never reaches the file', async () => {
      const config = under({ databases: mine });
      const { replica, drain } = await connectByHand(config);
      for (const write of [() => config.set('databases.Main.port', 2), () => config.reset('databases.Main')])
        expect(thrownBy(write)).toMatchObject({
          code: 'locked',
          message: expect.stringContaining('databases.Main.port is locked'),
        });
      config.set('databases', { ...config.get('databases'), more: { host: 'db3' } });
      const writing = replica.set('databases.Main.host', 'db9');
      drain();
      await Promise.all([writing, config.flush()]);
      expect(savedIn(config.path).databases).toEqual({
        ...mine,
        Main: { host: 'db9', port: 1 },
        more: { host: 'db3' },
      });
      expect(replica.get('databases.Main')).toEqual({ host: 'db9', port: 6000 });
    });

    it('lets the user give the other fields of an entry that only it has', async () => {
      const config = under({});
      const [name] = Object.keys(config.get('databases'));
      config.set(`databases.${name}.host`, 'db1');
      await config.flush();
      expect([config.get(`databases.${name}`), savedIn(config.path).databases]).toEqual([
        { host: 'db1', port: 6000 },
        { [name]: { host: 'db1' } },
      ]);
    });
  });
});

it("lets a variable reach an item of the user's list, and reports it while there is no such item", () => {
  const path = fileOf({ servers: [] });
  const config = open(path, {
    defaults: { servers: listOf(database) },
    above: [env({ APP_SERVERS__1__PORT: '6000' })],
    watch: false,
  });
  expect(config.problems.map(({ message }) => message)).toEqual([expect.stringContaining('servers has no item 1')]);
  writeFileSync(path, JSON.stringify({ servers: [{ host: 'a' }, { host: 'b' }] }));
  config.reload();
  expect([config.get('servers.1'), config.problems]).toEqual([{ host: 'b', port: 6000 }, []]);
});

it("refuses an item that would land under a variable's index", () => {
  const config = open(temporaryFile(), { defaults: { hosts: listOf('') }, above: [env({ APP_HOSTS__0: 'env' })] });
  expect(thrownBy(() => config.set('hosts', ['env', 'mine']))).toMatchObject({ code: 'locked' });
});

it("moves an item to the end of the user's own, ahead of those from above", () => {
  const defaults = { tags: listOf('', { default: ['a', 'b', 'c'], merge: true }) };
  const config = open(temporaryFile(), { defaults, above: [objectLayer({ tags: ['locked'] })] });
  config.set('tags', ['b', 'c', 'a', 'locked']);
  expect(config.get('tags')).toEqual(['b', 'c', 'a', 'locked']);
});

it('refuses a value that would read back as a removal', () => {
  const config = open(temporaryFile(), { defaults: { free: setting({}, { merge: true }) } });
  expect(config.check('free.a', { b: { $remove: true } })).toContain('cannot hold the name $remove');
});

it("still lets a policy's whole value replace the user's", () => {
  const above = [objectLayer({ databases: { main: { port: 6000 } } })];
  const config = open(fileOf({ databases: { logs: {} } }), { defaults: { databases: mapOf(database) }, above });
  expect([Object.keys(config.get('databases')), config.inspect('databases').locked]).toEqual([['main'], true]);
});

describe('entries with merge', () => {
  const language = {
    indent: 4,
    formatter: '',
    lint: { on: true, level: 1 },
    note: setting(undefined, { type: 'string' }),
  };
  const site = { lua: { formatter: 'tidy', lint: { level: 3 }, note: 'site' } };
  const over = (path, item = language, given = site) =>
    open(path, {
      defaults: { languages: mapOf(item, { merge: true }) },
      below: [objectLayer({ languages: given })],
      watch: false,
    });

  it('combine field by field, at any depth', () => {
    const config = over(fileOf({ languages: { lua: { indent: 2, lint: { on: false } } } }));
    expect(config.get('languages.lua')).toEqual({
      indent: 2,
      formatter: 'tidy',
      lint: { on: false, level: 3 },
      note: 'site',
    });
  });

  it("save only the fields that differ, also one that goes back to the field's default or is unset", async () => {
    const config = over(temporaryFile());
    config.update({ 'languages.lua.lint.level': 1, 'languages.lua.note': undefined });
    await config.close();
    expect(savedIn(config.path).languages).toEqual({ lua: { lint: { level: 1 }, note: { $remove: true } } });
    const reopened = over(config.path);
    expect([reopened.get('languages'), reopened.problems]).toEqual([config.get('languages'), []]);
  });

  it.each([
    ['a prototype', { url: setting('', { required: true }), port: 1 }],
    ['a schema', setting({ url: '', port: 1 }, { schema: z.object({ url: z.string(), port: z.number() }) })],
  ])('may leave a field that %s requires to a weaker layer', (_, item) => {
    const config = over(fileOf({ languages: { lua: { port: 2 }, other: { port: 3 } } }), item, {
      lua: { url: 'u', port: 1 },
    });
    expect(config.get('languages')).toEqual({ lua: { url: 'u', port: 2 } });
    expect(config.problems).toEqual([
      expect.objectContaining({ message: expect.stringContaining('languages.other'), line: 1 }),
    ]);
  });

  it("do not let the user's field push out a policy's", () => {
    const range = setting({ min: 0, max: 10 }, { validate: ({ min = 0, max = 10 }) => min <= max });
    const defaults = { ranges: mapOf(range, { merge: true }) };
    const config = open(fileOf({ ranges: { a: { min: 9 } } }), {
      defaults,
      above: [objectLayer({ ranges: { a: { max: 5 } } })],
    });
    expect(config.get('ranges.a')).toEqual({ max: 5 });
  });
});

describe("a project's file never gets the user's own values", () => {
  const entry = { id: '', indent: 4, tool: '', args: listOf('') };
  const defaults = {
    mergedMap: mapOf(entry, { merge: true }),
    mergedList: listOf(entry, { merge: true, key: 'id' }),
    mergedTags: listOf('', { merge: true }),
    map: mapOf(entry),
    list: listOf(entry, { default: [{ id: 'built-in' }] }),
    tags: listOf(''),
  };
  const lua = { id: 'lua', tool: 'private-tool', args: ['private-arg'] };
  const items = [lua, { id: 'private-item' }];
  const project = () => {
    const data = {
      mergedMap: { lua },
      mergedList: items,
      mergedTags: ['private-tag'],
      map: { lua },
      list: items,
      tags: ['private-tag'],
    };
    return open(fileOf(data), { defaults }).overlay('project', { path: temporaryFile(), only: Object.keys(defaults) });
  };
  const WRITERS = [
    ['in main', async (store, write) => write(store)],
    [
      'from a window',
      async (store, write) => {
        const { replica, drain } = await connectByHand(store);
        const writing = write(replica);
        drain();
        return writing;
      },
    ],
  ];

  describe.each(WRITERS)('%s', (_, run) => {
    it.each([
      [(store) => store.set('mergedMap.lua.indent', 2), { mergedMap: { lua: { indent: 2 } } }],
      [(store) => store.set('mergedMap.lua.args', ['-v']), { mergedMap: { lua: { args: ['-v'] } } }],
      [(store) => store.set('mergedMap', { ...store.get('mergedMap'), c: {} }), { mergedMap: { c: {} } }],
      [(store) => store.set('mergedList.0.indent', 2), { mergedList: [{ id: 'lua', indent: 2 }] }],
      [(store) => store.update((draft) => void draft.mergedList.unshift({ id: 'c' })), { mergedList: [{ id: 'c' }] }],
      [(store) => store.update((draft) => void draft.mergedTags.unshift('c')), { mergedTags: ['c'] }],
      [(store) => store.set('map.lua.indent', 2), { map: { lua: { indent: 2 } } }],
      [(store) => store.set('map.lua.args.1', '-v'), { map: { lua: { args: ['-v'] } } }],
      [(store) => store.set('list.2', { id: 'c' }), { list: [{ id: 'built-in' }, { id: 'c' }] }],
      [(store) => store.update((draft) => void draft.tags.push('c')), { tags: ['c'] }],
      [(store) => store.set('tags', ['c', 'private-tag']), { tags: ['c', 'private-tag'] }],
    ])('but only what it is given: %s', async (write, saved) => {
      const store = project();
      await run(store, write);
      const shown = store.snapshot;
      await store.flush();
      store.reload();
      expect([savedIn(store.path), store.snapshot], textOf(store.path)).toEqual([{ $version: 0, ...saved }, shown]);
    });

    it.each(['map', 'mergedMap'])('so renaming an entry of %s is refused', async (key) => {
      const rename = ({ [key]: map }) => void ((map.other = map.lua), delete map.lua);
      await expect(run(project(), (each) => each.update(rename))).rejects.toThrow("is the user's own");
    });

    it.each(['list.0.indent', 'mergedList.0.id', 'mergedMap.lua.args.1', 'mergedList.0.args.0'])(
      'so %s is refused',
      async (path) => {
        const store = project();
        await expect(run(store, (each) => each.set(path, path.endsWith('indent') ? 2 : '-v'))).rejects.toThrow(
          "is the user's own",
        );
        await store.flush();
        expect(existsSync(store.path)).toBe(false);
      },
    );
  });
});
