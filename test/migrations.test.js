import { chmodSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { listOf, mapOf, setting } from 'prefdict';
import { toTemplate } from 'prefdict/reference';
import { describe, expect, it, vi } from 'vitest';
import { open, opening, runScript, savedIn, temporaryFile, textOf } from './support/index.js';

const migrations = [
  (data) => {
    data.editor = { fontSize: data.size };
    delete data.size;
  },
  (data) => ({ ...data, theme: data.dark ? 'dark' : undefined, dark: undefined }),
];

it('runs before validation, backs up the original, and keeps what it does not touch', () => {
  const before = '{\n  // mine\n  "name": "a",\n  "size": 16,\n  "dark": true\n}';
  const path = temporaryFile(before);
  const config = open(path, { migrations });
  expect([config.diff(), config.problems]).toEqual([{ name: 'a', theme: 'dark', 'editor.fontSize': 16 }, []]);
  expect(savedIn(path)).toEqual({ $version: 2, name: 'a', editor: { fontSize: 16 }, theme: 'dark' });
  expect([textOf(path), textOf(`${path}.v0.bak`)]).toEqual([expect.stringContaining('// mine'), before]);
});

it.each([
  ['s.yaml', '# mine\n$version: 1\ndark: true\n'],
  ['s.toml', '# mine\n"$version" = 1\ndark = true\n'],
])('runs only those that %s has not had', (name, text) => {
  const path = temporaryFile(text, name);
  expect(open(path, { migrations: [vi.fn(() => JSON.parse('{')), migrations[1]] }).diff()).toEqual({ theme: 'dark' });
  expect(textOf(path)).toMatch(/^# mine\n"?\$version"? ?[:=] 2\ntheme/);
});

it('runs none on a fresh install, then or later', async () => {
  const path = temporaryFile();
  const migration = vi.fn();
  const config = open(path, { migrations: [migration] });
  config.set('name', 'a');
  await config.close();
  open(path, { migrations: [migration] });
  expect([savedIn(path), migration.mock.calls]).toEqual([{ $version: 1, name: 'a' }, []]);
});

it('opens a newer file without downgrading it, and says so', async () => {
  const path = temporaryFile('{"$version": 9, "name": "a", "fromTheFuture": 1}');
  const config = open(path, { migrations });
  config.set('name', 'b');
  await config.flush();
  expect(savedIn(path)).toEqual({ $version: 9, name: 'b', fromTheFuture: 1 });
  for (const { problems } of [config, open(path)])
    expect(problems).toMatchObject([{ kind: 'migration', message: expect.stringContaining('newer version') }]);
});

it.each([
  ['{"name": "a", "size": 16}', () => JSON.parse('{'), 'migration 2 failed'],
  ['{"name": "a"}', async () => {}, 'must not be async'],
  ['{"name": "a"}', (data) => void (data.when = new Date()), 'instance of Date'],
  ['{"name": "a", "$version": "two"}', () => {}, '$version must be a whole number'],
])('leaves the file untouched when it fails (%#)', async (text, failing, cause) => {
  const path = temporaryFile(text);
  const config = open(path, { migrations: [migrations[0], failing] });
  expect([config.get('name'), config.problems]).toMatchObject([
    'a',
    [{ kind: 'migration', message: expect.stringContaining(cause) }],
  ]);
  config.set('theme', 'dark');
  await expect(config.flush()).rejects.toThrow(cause);
  expect([textOf(path), readdirSync(dirname(path))]).toEqual([text, ['settings.json']]);
});

it('uses the migrated values while the file cannot be written, and migrates it once it can', async () => {
  const path = temporaryFile('{"size": 16}');
  chmodSync(path, 0o444);
  const config = open(path, { migrations });
  expect([config.get('editor.fontSize'), textOf(path)]).toEqual([16, '{"size": 16}']);
  chmodSync(path, 0o644);
  await config.flush();
  expect(savedIn(path)).toEqual({ $version: 2, editor: { fontSize: 16 } });
});

it('migrates a recovered backup, and an old file that is put back while running', async () => {
  const path = temporaryFile('');
  writeFileSync(`${path}.bak`, '{"size": 16}');
  const config = open(path, { migrations });
  expect(config.get('editor.fontSize')).toBe(16);
  writeFileSync(path, '{"size": 20}');
  config.reload();
  await config.flush();
  expect(savedIn(path)).toEqual({ $version: 2, editor: { fontSize: 20 } });
});

it('@windows runs once when processes start together', async () => {
  const path = temporaryFile('{"n": 1}');
  const slow = `migrations: [(data) => { console.log('ran'); for (const end = Date.now() + 500; Date.now() < end; ); data.n *= 10; }]`;
  const results = await Promise.all(
    [1, 2, 3].map(() => runScript(`${opening(path, slow)} console.log(String(config.get('n')))`)),
  );
  expect(results.map(({ stdout }) => stdout).sort()).toEqual(['10\n', '10\n', 'ran\n10\n']);
});

it('lets a migration save to another store, in the middle of a background save too', async () => {
  const [path, other] = [temporaryFile(), open(temporaryFile())];
  const moveName = (data) => {
    other.set('name', data.moved);
    other.flushSync();
    delete data.moved;
  };
  const config = open(path, { migrations: [moveName], watch: false });
  writeFileSync(path, '{"moved": "a"}');
  config.set('theme', 'dark');
  await config.flush();
  expect([savedIn(path), savedIn(other.path)]).toEqual([{ $version: 1, theme: 'dark' }, { name: 'a' }]);
});

it.each(['flush', 'flushSync'])('refuses a migration that saves its own store during %s', async (flush) => {
  const path = temporaryFile();
  const config = open(path, { migrations: [() => config.flushSync()], watch: false });
  writeFileSync(path, '{"name": "a"}');
  config.set('theme', 'dark');
  await expect(async () => config[flush]()).rejects.toThrow('it is being saved already, by the code that called this');
  expect([textOf(path), config.get('theme')]).toEqual(['{"name": "a"}', 'dark']);
});

describe('what a migration sees', () => {
  const defaults = { save: { delay: 500, onBlur: false }, zip: '', version: '', hosts: setting({}), delayMs: 0 };

  /** The values after one migration, which a second run must find too, and the text that it left. */
  function migrated(text, migration, name = 's.json') {
    const path = temporaryFile(text, name);
    const [config, again] = [1, 2].map(() => open(path, { defaults, migrations: [migration] }));
    expect([config.problems, again.diff()]).toEqual([[], config.diff()]);
    return [config.diff(), textOf(path)];
  }

  const SPELLINGS = [
    ['s.json', '{"save.delay": 2, "save.onBlur": true}'],
    ['s.json', '{"save.delay": 2, "save": {"onBlur": true}}'],
    ['s.json', '{"save.delay": 2, "save": {"delay": 2, "onBlur": true}}'],
    ['s.json', '{"Save": {"delay": 2, "on_blur": true}}'],
    ['s.yaml', 'save:\n  delay: 2\nsave:\n  onBlur: true\n'],
    ['s.toml', '"save.delay" = 2\n[save]\nonBlur = true\n'],
  ];
  const MIGRATIONS = [
    ['leaves alone', () => {}, { 'save.delay': 2 }],
    ['changes', (data) => void (data.save.delay *= 1000), { 'save.delay': 2000 }],
    ['changes in a copy', (data) => ({ ...data, save: { ...data.save, delay: 3 } }), { 'save.delay': 3 }],
    ['deletes', (data) => void delete data.save.delay, {}],
    ['moves', (data) => void ((data.delayMs = data.save.delay), delete data.save.delay), { delayMs: 2 }],
    ['moves in a copy', ({ save: { delay, ...save }, ...rest }) => ({ ...rest, save, delayMs: delay }), { delayMs: 2 }],
  ];
  describe.each(SPELLINGS)('in %s written as %j', (name, text) => {
    it.each(MIGRATIONS)('is nested, for one that %s a value', (_, migration, expected) => {
      expect(migrated(text, migration, name)[0]).toEqual({ ...expected, 'save.onBlur': true });
    });
  });

  it('is gone under every spelling when its group is deleted', () => {
    for (const migration of [(data) => void delete data.save, ({ save, ...rest }) => save && rest]) {
      expect(migrated('{"save.delay": 2, "zip": "a"}', migration)[0]).toEqual({ zip: 'a' });
    }
  });

  it('is edited where it stands', () => {
    const change = (data) => void (data.save.delay *= 1000);
    expect(migrated('{"save.delay": 2} // mine', change)[1]).toBe('{"save.delay": 2000, "$version": 1} // mine');
    expect(migrated(SPELLINGS[4][1], change, 's.yaml')[1]).toBe(
      'save:\n  delay: 2000\nsave:\n  onBlur: true\n$version: 1\n',
    );
  });

  it.each([(data) => void ((data.delayMs = data.old.delay), delete data.old), (data) => ({ delayMs: data.old.delay })])(
    'includes a group that is no longer declared (%#)',
    (migration) => {
      const [values, text] = migrated('{"old.delay": 2}', migration);
      expect([values, text.includes('old')]).toEqual([{ delayMs: 2 }, false]);
    },
  );

  it.each([
    ['{"save.delay": 2}', (data) => void (data['save.delay'] *= 1000), { 'save.delay': 2000 }],
    ['{"save.delay": 2}', (data) => ({ delayMs: data['save.delay'] }), { delayMs: 2 }],
    ['{"save.delay": 2}', (data) => void (data.save = { delay: data['save.delay'] }), { 'save.delay': 2 }],
    ['{"save.delay": 2}', (data) => structuredClone(data), { 'save.delay': 2 }],
    ['{"delay_ms": 2}', (data) => void ((data.delayMs = data.delay_ms * 3), delete data.delay_ms), { delayMs: 6 }],
    ['{"delay_ms": 2}', ({ delay_ms, ...rest }) => ({ ...rest, delayMs: delay_ms }), { delayMs: 2 }],
    ['{"save.delay": 2}', (data) => ({ ...data, 'save.delay': data['save.delay'] * 3 }), { 'save.delay': 6 }],
    ['{"save.delay": 2}', (data) => ({ 'save.delay': data['save.delay'] }), { 'save.delay': 2 }],
    ['{"delay_ms": 2}', (data) => ({ ...data, delay_ms: data.delay_ms * 3 }), { delayMs: 6 }],
    ['{"delay_ms": 2}', (data) => ({ delayMs: structuredClone(data).delay_ms * 3 }), { delayMs: 6 }],
    ['{"delay_ms": 2}', (data) => void ((data.delayMs = data.delay_ms), (data.delay_ms = undefined)), { delayMs: 2 }],
    [
      '{"delay_ms": "long"}',
      (data) => void ((data.delayMs = 9), (data.zip = data.delay_ms), delete data.delay_ms),
      { delayMs: 9, zip: 'long' },
    ],
    ['{"Save": {"delay": 2}}', (data) => void ((data.save = data.Save), delete data.Save), { 'save.delay': 2 }],
    ['{"Save": {"on_blur": true}}', (data) => ({ save: { ...data.Save } }), { 'save.onBlur': true }],
  ])('has %s under its written name too, for a migration that renames it (%#)', (text, migration, expected) => {
    expect(migrated(text, migration)[0]).toEqual(expected);
  });

  it('is given to each migration once, and lists no dotted name', () => {
    const seen = [];
    migrated('{"save.delay": 2, "delayMs": 1}', (data) => {
      seen.push(structuredClone(data));
      data['save.delay'] = 3;
    });
    expect(seen).toEqual([{ save: { delay: 2 }, delayMs: 1 }]);
  });

  it('is renamed in the file by a migration that renames it', () => {
    const rename = (data) => void ((data.delayMs = data.delay_ms), delete data.delay_ms);
    expect(JSON.parse(migrated('{"delay_ms": 2}', rename)[1])).toEqual({ delayMs: 2, $version: 1 });
  });

  it('keeps the layout of dotted names through a copy', () => {
    const text = '{"x.y": {"z": 1, "none": {}}, "save.delay": 2';
    expect(migrated(`${text}}`, (data) => ({ ...data }))[1]).toBe(`${text}, "$version": 1}`);
  });

  it('leaves alone the names that it does not use', () => {
    const text = '{"example.com": 1, "a.b": 1, "a.b.c": 2, "x.y": {"z": [1], "none": {}}, "Save": {"on_blur": true}';
    expect(migrated(`${text}}`, () => {})[1]).toBe(`${text}, "$version": 1}`);
  });

  it.each([
    ['{"known": {"example.com": 1}}', (data) => ({ hosts: data.known })],
    ['{"net.known": {"example.com": 1}}', (data) => ({ hosts: data.net.known })],
  ])("leaves a map's names whole (%s)", (text, migration) => {
    expect(migrated(text, migration)[0]).toEqual({ hosts: { 'example.com': 1 } });
  });

  it.each([
    ['zip: 01234\n', (data) => void (data.zip += '-5'), { zip: '01234-5' }],
    ['code: 01234\n', (data) => ({ zip: data.code }), { zip: '01234' }],
    ['code: 01234\n', (data) => ({ zip: String(data.code) }), { zip: '01234' }],
    ['hour: 08\n', (data) => ({ delayMs: data.hour + 1 }), { delayMs: 9 }],
    ['release: 1.10\n', (data) => ({ version: data.release }), { version: '1.10' }],
    [
      'seconds: 1.50\n',
      ({ seconds }) => ({ delayMs: typeof seconds === 'number' && seconds * 1000 }),
      { delayMs: 1500 },
    ],
  ])('has text as it was typed, and numbers as numbers (%j)', (text, migration, expected) => {
    expect(migrated(text, migration, 's.yaml')[0]).toEqual(expected);
  });
});

it.each([
  ['old: [01234, 1.10, 1.1]', ({ old }) => ({ zips: old }), { zips: ['01234', '1.10', '1.1'] }],
  ['zips: [01234]', ({ zips }) => ({ zips: zips.map((zip) => `${zip}-5`) }), { zips: ['01234-5'] }],
  ['pins:\n  a: 1.10', ({ pins }) => ({ pins: { b: pins.a.trim() } }), { pins: { b: '1.10' } }],
  ['old:\n  - zip: 01234\n    n: 08', ({ old }) => ({ places: old }), { places: [{ zip: '01234', n: 8 }] }],
  ['zips: ["1"]\nzoom: 1.0', ({ zips }) => ({ zips }), { zips: ['1'] }],
  ['old: ["1"]\nzoom: 1.0', ({ old }) => ({ zips: old }), { zips: ['1'] }],
  ['places: [01234]', ({ places }) => ({ places: [{ zip: places[0] }] }), { places: [{ zip: '01234', n: 0 }] }],
  ['max: 1.10\nmin: 1.1', (data) => ({ pins: data }), { pins: { max: '1.10', min: '1.1' } }],
])('text inside a list or a map goes through a migration as it was typed (%j)', (text, migration, expected) => {
  const defaults = { zips: listOf(''), pins: mapOf(''), places: listOf({ zip: '', n: 0 }) };
  const config = open(temporaryFile(`${text}\n`, 's.yaml'), { defaults, migrations: [migration] });
  expect([config.diff(), config.problems]).toEqual([expected, []]);
});

it('does not show an error that quotes what may be a secret', () => {
  const options = {
    defaults: { token: setting('', { secret: true }) },
    migrations: [(data) => JSON.parse(data.apiKey)],
  };
  const { problems } = open(temporaryFile('{"apiKey": "hunter2 and more"}'), options);
  expect(problems).toMatchObject([{ kind: 'migration', message: expect.not.stringContaining('hunter2') }]);
});

describe('a value that a migration moves', () => {
  const defaults = { a: '', b: '', n: 0 };
  const opened = (text, migration, name = 's.yaml') =>
    open(temporaryFile(text, name), { defaults, migrations: [migration] });

  it.each([
    ['x: 1.10\ny: 1.1\n', ({ x, y }) => ({ a: x, b: y })],
    ['x: 1.10\n', ({ x }) => ({ a: `v${x}` })],
    ['x: “dark”\n', ({ x }) => ({ a: x })],
    ['x: #12ab34\n', ({ x }) => ({ a: x })],
  ])('fails it where %j could not stay as it is written', (text, migration) => {
    const config = opened(text, migration);
    expect([config.diff(), textOf(config.path)]).toEqual([{}, text]);
    expect(config.problems).toMatchObject([
      { kind: 'migration', message: expect.stringContaining('line 1 cannot be carried over') },
    ]);
  });

  it('keeps its spelling under a key that a plugin declares later', () => {
    const config = opened('x: 1.10\ny: 2.0\n', ({ x, y }) => ({ plugin: { release: x, scale: y } }));
    expect(config.addKey('plugin.release', '').addKey('plugin.scale', 1).get('plugin')).toEqual({
      release: '1.10',
      scale: 2,
    });
  });

  it('keeps all its digits, and its escapes', () => {
    const text = String.raw`{"x": 9007199254740993, "y": "C:\u0009emp"}`;
    const config = opened(text, ({ x, y }) => ({ a: String(x), b: y }), 's.json');
    expect([config.diff(), config.problems]).toEqual([{ a: '9007199254740993', b: 'C:\temp' }, []]);
  });
});

it.each(['json', 'yaml', 'toml'])('does not run on a %s template', (format) => {
  const options = { defaults: { timeout: 1000 }, migrations: [(data) => void (data.timeout *= 1000)] };
  const text = toTemplate(open(temporaryFile(), options), format).replace(/(#|\/\/) ("?timeout)/, '$2');
  const config = open(temporaryFile(text, `s.${format}`), options);
  expect([config.inspect('timeout'), config.problems, textOf(config.path)]).toMatchObject([
    { value: 1000, source: 'user' },
    [],
    text,
  ]);
});
