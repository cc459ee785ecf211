import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  eventsOf,
  eventually,
  open,
  opening,
  runScript,
  savedIn,
  sleep,
  temporaryFile,
  textOf,
} from './support/index.js';

const copiesOf = (path) =>
  readdirSync(dirname(path))
    .filter((name) => name.includes('.broken-'))
    .sort()
    .map((name) => textOf(join(dirname(path), name)));

describe.each(['json', 'yaml', 'toml'])('%s damaged at start', (format) => {
  it.each([
    ['empty', ''],
    ['NUL-filled', '\0'.repeat(64)],
    ['broken', '{ "name": ['],
  ])('%s: is recovered from the backup', async (_, damage) => {
    const path = temporaryFile(undefined, `settings.${format}`);
    const first = open(path);
    first.set('name', 'kept');
    await first.close();
    writeFileSync(path, damage);

    const config = open(path);
    expect([config.get('name'), config.problems.map(({ kind }) => kind)]).toEqual(['kept', ['syntax', 'recovered']]);
    await open(path).close();
    expect([textOf(path), textOf(`${path}.bak`)]).toEqual([damage, expect.stringContaining('kept')]);

    config.set('theme', 'dark');
    await config.flush();
    expect([open(path).diff(), config.problems]).toEqual([{ name: 'kept', theme: 'dark' }, []]);
    expect(copiesOf(path)).toEqual(damage.includes('name') ? [damage] : []);
  });
});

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

it('copies broken text aside before saving over it, and keeps only the latest five', async () => {
  const path = temporaryFile('{"name": "good"}');
  const config = open(path, { watch: false });
  for (const round of [1, 2, 3, 4, 5, 6, 7, 7]) {
    writeFileSync(path, `{ broken ${round}`);
    config.reload();
    config.set('editor.fontSize', 10 + round);
    await config.flush();
    await sleep(2);
  }
  expect(copiesOf(path)).toEqual([3, 4, 5, 6, 7].map((round) => `{ broken ${round}`));
  expect(savedIn(path)).toEqual({ name: 'good', editor: { fontSize: 17 } });
});
