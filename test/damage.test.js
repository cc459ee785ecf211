import { closeSync, existsSync, openSync, rmSync, statSync, writeFileSync, writeSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { ignoreStalls } from './support/faults.js';
import {
  eventsOf,
  eventually,
  open,
  opening,
  runScript,
  savedBefore,
  savedIn,
  sleep,
  temporaryFile,
} from './support/index.js';

it('starts from the defaults when a broken file has no backup', () => {
  const config = open(temporaryFile('{\n  "name": "a"\n  "theme": "dark"\n}'));
  expect([config.diff(), config.problems]).toMatchObject([{}, [{ kind: 'syntax', line: 3, column: 3 }]]);
});

it('makes the backup after a flush, not during it, and has it current after a clean exit', async () => {
  const path = temporaryFile();
  const script = `config.set('n', 1); config.flushSync(); console.log(fs.existsSync(config.path + '.bak')); config.set('n', 2)`;
  expect((await runScript(opening(path) + script)).stdout).toContain('false');
  expect(savedIn(`${path}.bak`)).toEqual({ n: 2 });
});

it('backs up a good outside edit while running', async () => {
  const path = temporaryFile();
  open(path);
  writeFileSync(path, '{"name": "by hand"}');
  await eventually(() => expect(existsSync(`${path}.bak`) && savedIn(`${path}.bak`)).toEqual({ name: 'by hand' }));
});

it('keeps its values through a typo, and clears the problem when it is fixed', async () => {
  const path = temporaryFile('{"name": "a"}');
  const config = open(path);
  const events = eventsOf(config);
  writeFileSync(path, '{\n  "name": b"\n}');
  await eventually(() => expect(config.problems).toMatchObject([{ kind: 'syntax', path, line: 2, column: 11 }]));
  writeFileSync(path, '{\n  "name": "b"\n}');
  await eventually(() => expect(config.problems).toEqual([]));
  expect(events.map(({ changes }) => changes)).toEqual([[{ key: 'name', value: 'b', previous: 'a' }]]);
});

it.each([
  ['s.json', '{"theme": "dark", "name": "abc"}', [0, 10]],
  ['s.yaml', 'theme: dark\nname: abc\n', [0, 12, 19]],
  ['s.toml', 'theme = "dark"\nname = "abc"\n', [0, 15]],
])('shows no flicker while %s is half saved', async (name, text, cuts) => {
  const path = temporaryFile(text, name);
  const config = open(path);
  const events = eventsOf(config);
  ignoreStalls();
  await sleep(150);
  for (const cut of cuts) {
    writeFileSync(path, text.slice(0, cut));
    await sleep(80);
  }
  writeFileSync(path, text.replace('abc', 'xyz'));
  await eventually(() => expect(config.get('name')).toBe('xyz'));
  expect(events.map(({ changes }) => changes)).toEqual([[{ key: 'name', value: 'xyz', previous: 'abc' }]]);
});

it("waits for an editor's half-finished save before saving over it", async () => {
  const path = temporaryFile('{"name": "a"}');
  const config = open(path, { watch: false });
  writeFileSync(path, '');
  config.set('theme', 'dark');
  const flushed = config.flush();
  writeFileSync(path, '{"name": "b"}');
  await flushed;
  expect(savedIn(path)).toEqual({ name: 'b', theme: 'dark' });
});

const HALVES = [
  ['a key', 's.yaml', 'theme: dark\nname: abc\n', 12],
  ['an item', 's.yaml', 'theme: dark\ntags:\n  - x\n  - y\n', 24],
  ['a line of text', 's.yaml', 'theme: dark\nname: |\n  x\n  y\n', 24],
  ['a digit', 's.toml', 'theme = "dark"\n[editor]\nfontSize = 16\n', 36],
];

describe.each(HALVES)('a file that lacks %s so far', (_, name, text, cut) => {
  async function afterOwnSave(options) {
    const config = open(temporaryFile(text.replace('dark', 'light'), name), options);
    config.set('theme', 'dark');
    await config.flush();
    ignoreStalls();
    return config;
  }

  it('shows no flicker, after our own save as well', async () => {
    const config = await afterOwnSave();
    const events = eventsOf(config);
    await sleep(200);
    writeFileSync(config.path, text.slice(0, cut));
    await sleep(100);
    writeFileSync(config.path, text.replace('dark', 'light'));
    await eventually(() => expect(config.get('theme')).toBe('light'));
    expect(events.map(({ changes }) => changes.length)).toEqual([1]);
  });

  it('is not saved over, even if the editor writes a new file', async () => {
    const config = await afterOwnSave({ watch: false });
    const before = config.diff();
    rmSync(config.path);
    const editor = openSync(config.path, 'w');
    writeSync(editor, text.slice(0, cut));
    config.set('theme', 'light');
    const flushed = config.flush();
    await sleep(100);
    writeSync(editor, text.slice(cut));
    closeSync(editor);
    await flushed;
    expect(open(config.path).diff()).toEqual({ ...before, theme: 'light' });
  });
});

it.each([
  ['a key', 's.yaml', 'theme: dark\nname: abc\n', 'tags: []\ntheme: dark\n', 'name: abc\n'],
  ['a key', 's.toml', 'theme = "dark"\nname = "abc"\n', 'tags = []\ntheme = "dark"\n', 'name = "abc"\n'],
  ['an item', 's.yaml', 'tags:\n  - x\n  - y\n', 'tags:\n  - w\n  - x\n', '  - y\n'],
  ['a line of text', 's.yaml', 'name: |\n  x\n  y\n', 'name: |\n  w\n  x\n', '  y\n'],
  ['a typo mended', 's.yaml', 'theme: dark\nname: [a\n', 'theme: dark\n', 'name: a\n'],
  ['a typo mended', 's.toml', 'theme = "dark"\nname = a\n', 'theme = "dark"\n', 'name = "a"\n'],
])('does not save over a half that has gained as much as it lacks: %s in %s', async (_, name, text, half, rest) => {
  const config = open(temporaryFile(text, name), { watch: false });
  ignoreStalls();
  const editor = openSync(config.path, 'w');
  writeSync(editor, half);
  config.set('editor.fontSize', 20);
  const flushed = config.flush();
  await sleep(100);
  writeSync(editor, rest);
  closeSync(editor);
  await flushed;
  expect(open(config.path).diff()).toEqual({ ...open(temporaryFile(half + rest, name)).diff(), 'editor.fontSize': 20 });
});

it('hears another writer whose save made our own needless', async () => {
  const path = temporaryFile();
  const [ours, theirs] = [open(path), open(path)];
  theirs.update({ name: 'same', theme: 'dark' });
  theirs.flushSync();
  ours.set('name', 'same');
  await ours.flush();
  await eventually(() => expect(ours.get('theme')).toBe('dark'));
});

it('does not save over a file that was half written when the store opened', async () => {
  const path = await savedBefore(temporaryFile('theme: dark\n', 's.yaml'), { name: 'a' });
  const editor = openSync(path, 'w');
  writeSync(editor, 'theme: dark\n');
  ignoreStalls();
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Math.round(statSync(path).mtimeMs) + 50);
  const config = open(path, { watch: false });
  clock.mockRestore();
  config.set('tags', []);
  const flushed = config.flush();
  await sleep(100);
  writeSync(editor, 'name: b\n');
  closeSync(editor);
  await flushed;
  expect(open(path).diff()).toEqual({ theme: 'dark', name: 'b', tags: [] });
});

it.each([
  ['s.json', '\n'],
  ['s.json', '\ufeff'],
  ['s.yaml', ' \r\n\t\n'],
  ['s.toml', ' '],
])('takes %s that is cleared to %j for no settings', async (name, text) => {
  const path = await savedBefore(temporaryFile(undefined, name), { theme: 'dark' });
  writeFileSync(path, text);
  const config = open(path);
  expect([config.diff(), config.problems]).toEqual([{}, []]);
  config.set('name', 'a');
  await config.close();
  expect(open(path).diff()).toEqual({ name: 'a' });
});
