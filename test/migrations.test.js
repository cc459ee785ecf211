import { chmodSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, it, vi } from 'vitest';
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

it('opens a newer file without downgrading it', async () => {
  const path = temporaryFile('{"$version": 9, "name": "a", "fromTheFuture": 1}');
  const config = open(path, { migrations });
  config.set('name', 'b');
  await config.flush();
  expect(savedIn(path)).toEqual({ $version: 9, name: 'b', fromTheFuture: 1 });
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

it('runs once when processes start together', async () => {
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
