// What a save writes, and that it writes it once.
import {
  appendFileSync,
  cpSync,
  existsSync,
  readdirSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { listOf, mapOf, setting } from 'prefdict';
import * as v from 'valibot';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { before } from './support/faults.js';
import { open, savedIn, scaleDelays, temporaryFile, temporaryFolder, textOf, textsBeside } from './support/index.js';

const defaults = {
  n: 0,
  sync: false,
  tags: listOf(''),
  servers: listOf({ name: '', port: 0 }),
  keys: mapOf('', { default: { save: 'S' }, merge: true }),
};
const quiet = (path, given = defaults) => open(path, { defaults: given, watch: false });
const turn = () => new Promise(setImmediate);

describe('an item that is added and then edited', () => {
  it.each([
    ['close()', (config) => config.close()],
    ['flushSync()', (config) => config.flushSync()],
    ["another store's flushSync()", (_, other) => (other.set('n', 1), other.flushSync())],
  ])('is saved once when %s comes at any point of a background save', async (_, interrupt) => {
    for (let turns = 0, isLast = false; !isLast; turns++) {
      const [config, other] = [quiet(temporaryFile('{}\n')), quiet(temporaryFile('{}\n'))];
      config.set('servers', [{ name: 'home' }]);
      config.set('servers.0.port', 22);
      const flushed = config.flush();
      // From the rename on is where it can go wrong.
      while (textOf(config.path) === '{}\n') await turn();
      for (let each = 0; each < turns; each++) await turn();
      isLast = turns === 3;
      await interrupt(config, other);
      await flushed;
      await config.close();
      expect(savedIn(config.path).servers).toEqual([{ name: 'home', port: 22 }]);
    }
  });
});

it('merges changes that waited only once, wherever a crash comes', async () => {
  const path = temporaryFile('{ "tags": ["a"] }\n');
  const config = quiet(path);
  appendFileSync(path, 'oops');
  config.update({ tags: ['a', 'b', 'c'], n: 1 });
  config.flushSync();
  config.update({ tags: ['a', 'c'], n: 0, sync: true });
  writeFileSync(path, '{ "tags": ["z", "a"] }\n');

  const crashes = [];
  const noteCrash = (name) =>
    /settings\.json(\.pending)?$/.test(name) &&
    cpSync(dirname(path), crashes[crashes.push(temporaryFolder()) - 1], { recursive: true });
  const stops = [before('rename', (_, to) => noteCrash(to)), before('unlink', noteCrash)];
  config.flushSync();
  stops.forEach((stop) => stop());
  const found = crashes.map((folder) => open(join(folder, basename(path)), { defaults, persistent: false }).diff());
  const [waited, saved] = [
    { tags: ['z', 'a', 'b', 'c'], n: 1 },
    { tags: ['z', 'a', 'c'], sync: true },
  ];
  expect(found).toEqual([waited, saved, saved]);
});

describe('an update that gives a key the value which it has in memory', () => {
  const afterBoth = async (theirs, mine, content = '{}') => {
    const path = temporaryFile(content);
    const [one, two] = [quiet(path), quiet(path)];
    two.update(theirs);
    two.flushSync();
    one.update(mine);
    await one.flush();
    return [one.diff(), quiet(path).diff()];
  };

  it.each([
    ['a default', { sync: true }, { sync: false }, '{}', {}],
    ['a choice', { n: 2 }, { n: 1 }, '{"n":1}', { n: 1 }],
    ['a recipe', { sync: true }, (draft) => void (draft.sync = false), '{}', {}],
    [
      'a field',
      { 'servers.0.port': 2 },
      { 'servers.0.port': 0 },
      '{"servers":[{"name":"a"}]}',
      { servers: [{ name: 'a', port: 0 }] },
    ],
    [
      'a whole list',
      { 'servers.0.port': 2 },
      { servers: [{ name: 'a', port: 0 }] },
      '{"servers":[{"name":"a"}]}',
      { servers: [{ name: 'a', port: 0 }] },
    ],
    ['a list of texts', { tags: ['y'] }, { tags: ['x'] }, '{"tags":["x"]}', { tags: ['x'] }],
    ['a whole map', { 'keys.save': 'X' }, { keys: { save: 'S' } }, '{}', {}],
    ['an entry that combines', { 'keys.save': 'X' }, { 'keys.save': 'S' }, '{}', {}],
  ])("wins over another process's earlier write: %s", async (_, theirs, mine, content, expected) => {
    expect(await afterBoth(theirs, mine, content)).toEqual([expected, expected]);
  });

  it("leaves the other's item if it is a recipe that filters nothing out", async () => {
    const [, saved] = await afterBoth({ tags: ['y'] }, (draft) => void (draft.tags = draft.tags.filter(Boolean)));
    expect(saved).toEqual({ tags: ['y'] });
  });

  it('wins only with the part that it gives', async () => {
    const content = '{"servers":[{"name":"a"},{"name":"b"}]}';
    const [live] = await afterBoth(
      { 'servers.0.port': 1, 'servers.1.port': 2 },
      { 'servers.0': { name: 'a', port: 0 } },
      content,
    );
    expect(live.servers.map(({ port }) => port)).toEqual([0, 2]);
  });

  it('writes nothing when nobody else has', async () => {
    const text = '{ "n": "typo", "servers": [{ "name": "a" }] }';
    const [edited, missing] = [quiet(temporaryFile(text)), quiet(temporaryFile())];
    edited.update({ n: 0, sync: false, 'servers.0.port': 0, 'keys.save': 'S' });
    missing.update({ n: 0, tags: [] });
    await Promise.all([edited.flush(), missing.flush()]);
    expect([textOf(edited.path), existsSync(missing.path)]).toEqual([text, false]);
  });
});

describe('a field that rules fill in', () => {
  const byHand = (fill) => ({
    '~standard': {
      version: 1,
      vendor: 'plain',
      validate: (list) => ({ value: list.map((item) => ({ ...fill(), ...item })) }),
    },
  });

  it.each([
    ['valibot', (port) => ({ schema: v.array(v.object({ name: v.string(), port: v.optional(v.number(), port) })) })],
    ['a schema that describes nothing', (port) => ({ schema: byHand(() => ({ port })) })],
    ['adapt', (port) => ({ adapt: (list) => list.map((item) => ({ port, ...item })) })],
  ])('is not saved as a choice: %s', async (_, rulesWith) => {
    const release = (port) => ({ servers: setting([{ name: 'built-in' }], rulesWith(port)) });
    const config = quiet(temporaryFile(), release(80));
    config.set('servers.1', { name: 'a' });
    config.update((draft) => void draft.servers.push({ name: 'b', port: 80 }));
    await config.close();
    expect(
      quiet(config.path, release(443))
        .get('servers')
        .map(({ port }) => port),
    ).toEqual([443, 443, 80]);
  });

  it.each([{}, { key: 'id' }])(
    'is saved with an edit if it is random, in items that were written without it: %o',
    async (rules) => {
      let count = 0;
      const given = { servers: setting([], { schema: byHand(() => ({ id: `id${++count}` })), ...rules }) };
      const config = quiet(temporaryFile('{"servers":[{"name":"a"},{"name":"b"}]}'), given);
      config.set('servers.0.name', 'edited');
      const live = config.get('servers');
      await config.close();
      expect(quiet(config.path, given).get('servers')).toEqual(live);
    },
  );

  it('is saved if a change to another field would have it filled in another way', async () => {
    const branch = (kind, port) => v.object({ kind: v.literal(kind), port: v.optional(v.number(), port) });
    const given = { servers: setting([], { schema: v.array(v.union([branch('ssh', 22), branch('web', 80)])) }) };
    const config = quiet(temporaryFile(), given);
    config.set('servers', [{ kind: 'ssh' }]);
    config.set('servers.0.kind', 'web');
    const live = config.get('servers');
    await config.close();
    expect(quiet(config.path, given).get('servers')).toEqual(live);
  });

  it('is saved if it would be another the next time', async () => {
    let count = 0;
    const given = { servers: setting([], { schema: byHand(() => ({ id: ++count, port: 80 })) }) };
    const config = quiet(temporaryFile(), given);
    config.set('servers', [{ name: 'a' }]);
    await config.close();
    expect(savedIn(config.path).servers).toEqual([{ name: 'a', id: config.get('servers.0.id') }]);
  });
});

describe('after the clock was set back', () => {
  const dateAhead = (...paths) =>
    paths.forEach((path) => utimesSync(path, new Date(Date.now() + 3_600_000), new Date(Date.now() + 3_600_000)));

  it.each([
    ['a backup', false],
    ['the trace of a deletion', true],
  ])('a flushed change outlasts a typo, though %s looks newer', async (_, isDeleted) => {
    scaleDelays({ backup: 1000 });
    const path = temporaryFile();
    const first = quiet(path);
    first.set('n', 1);
    await first.close();
    if (isDeleted) (rmSync(path), await quiet(path).close());
    dateAhead(...readdirSync(dirname(path)).map((name) => join(dirname(path), name)));
    const config = quiet(path);
    config.set('n', 2);
    config.flushSync();
    appendFileSync(path, 'oops');
    config.reload();
    expect(config.get('n')).toBe(2);
  });

  it('the oldest kept copy is the one that goes', () => {
    const config = quiet(temporaryFile());
    onTestFinished(() => vi.useRealTimers());
    for (let n = 1; n <= 7; n++) {
      vi.setSystemTime(new Date(2030 - n, 0));
      config.set('n', n);
      config.reset();
      config.flushSync();
    }
    expect(textsBeside(config.path, /\.before-/).map((text) => JSON.parse(text).n)).toEqual([3, 4, 5, 6, 7]);
  });
});

describe('@linux changes that wait', () => {
  it.each([
    ['the link', 'its target', 0],
    ['the target', 'a link to it', 1],
  ])('reach from a store on %s one on %s', async (_, __, first) => {
    const [target, link] = [temporaryFile('{ "n": 1 }\n'), temporaryFile()];
    symlinkSync(target, link);
    const [one, other] = first ? [target, link] : [link, target];
    const config = quiet(one);
    appendFileSync(target, 'oops');
    config.set('sync', true);
    await config.close();
    writeFileSync(target, '{ "n": 2 }\n');
    await quiet(other).close();
    expect([savedIn(target), textsBeside(link, /pending$/), textsBeside(target, /pending$/)]).toEqual([
      { n: 2, sync: true },
      [],
      [],
    ]);
  });

  it('are taken from beside a link, where 0.2 left them', async () => {
    const [target, link] = [temporaryFile('{ "n": 1 }\n'), temporaryFile()];
    symlinkSync(target, link);
    writeFileSync(`${link}.pending`, '{"$version":0,"changes":{"sync":{"value":true}}}\n');
    await quiet(link).close();
    expect([savedIn(target), existsSync(`${link}.pending`)]).toEqual([{ n: 1, sync: true }, false]);
  });
});

it('writes a deleted schema file again', () => {
  const config = quiet(temporaryFile());
  const schema = join(dirname(config.path), 'settings.schema.json');
  for (const n of [1, 2]) {
    rmSync(schema, { force: true });
    config.set('n', n);
    config.flushSync();
  }
  expect(JSON.parse(textOf(schema)).properties).toHaveProperty('sync');
});

it('checks only the new item of a long list at each append', () => {
  const validate = vi.fn(() => true);
  const config = quiet(temporaryFile(), { list: listOf({ name: setting('', { validate }), port: 0 }) });
  validate.mockClear();
  for (let index = 0; index < 300; index++) config.set('list', [...config.get('list'), { name: `n${index}` }]);
  config.flushSync();
  expect(savedIn(config.path).list).toHaveLength(300);
  expect(validate.mock.calls.length).toBeLessThan(300 * 5);
});
