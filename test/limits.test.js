import { statSync, truncateSync } from 'node:fs';
import { setting } from 'prefdict';
import { describe, expect, it } from 'vitest';
import { defaults, eventually, open, temporaryFile, textOf } from './support/index.js';

const MB = 1024 * 1024;
const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
const prototype = { ...defaults, any: setting(null) };

it('refuses a file over 16 MB, and leaves it alone', async () => {
  const path = temporaryFile('{}');
  truncateSync(path, 16 * MB + 1);
  const config = open(path);
  expect(config.problems).toMatchObject([{ kind: 'limit', message: expect.stringContaining('16 MB') }]);
  config.set('name', 'x');
  await expect(config.flush()).rejects.toThrow('16 MB');
  expect(statSync(path).size).toBe(16 * MB + 1);
});

it('refuses changes that would take the file over 16 MB, and saves again once they go', async () => {
  const path = temporaryFile('{}');
  const config = open(path);
  expect(() => config.set('name', 'x'.repeat(16 * MB))).toThrow('16 MB');
  config.update({ name: 'x'.repeat(9 * MB), tags: ['x'.repeat(9 * MB)] });
  await expect(config.flush()).rejects.toThrow('16 MB');
  expect(textOf(path)).toBe('{}');
  config.reset('tags');
  await config.flush();
  expect(open(path).get('name')).toHaveLength(9 * MB);
});

describe('a TOML string too long for its parser to take whole', () => {
  const [long, lines] = ['é😀\\"\' #x'.repeat(30_000), 'a "b" \'c\'\n'.repeat(20_000)];
  const defaults = { any: setting(null), name: '', tags: [''] };

  it.each(
    [
      ['basic', JSON.stringify(long), long],
      ['literal', `'${'\\"😀'.repeat(60_000)}'`, '\\"😀'.repeat(60_000)],
      [
        'multi-line',
        `"""\r\n${lines.replaceAll('\n', '\\u0041\\  \n  \\n')}"""""`,
        `${lines.replaceAll('\n', 'A\n')}""`,
      ],
      ['multi-line literal', `'''${lines}'''`, lines],
    ].map(([kind, ...rest]) => ({ kind, rest })),
  )('is read and edited around ($kind)', async ({ rest: [written, value] }) => {
    const text = (name) => `# it's "here"\nany = ${written} # mine\ntags = [${written}, 'b']\nname = "${name}"\n`;
    const config = open(temporaryFile(text('a'), 's.toml'), { defaults });
    expect([config.problems, config.get('any') === value, config.get('tags.0') === value]).toEqual([[], true, true]);
    config.set('name', 'b');
    await config.flush();
    expect(textOf(config.path) === text('b')).toBe(true);
    config.update({ any: 1, tags: ['b'] });
    await config.flush();
    expect(textOf(config.path)).toBe(`# it's "here"\nany = 1 # mine\ntags = ['b']\nname = "b"\n`);
  });

  it('has a fault inside it reported on its line', () => {
    const config = open(temporaryFile(`any = """\n${lines}\\q\n${lines}"""\n`, 's.toml'), { defaults });
    expect(config.problems).toMatchObject([{ kind: 'syntax', line: 20_002 }]);
  });
});

const FILES = {
  json: (value) => `{"any": ${value}}`,
  yaml: (value) => `any: ${value}\n`,
  toml: (value) => `any = ${value}\n`,
};

it.each(Object.entries(FILES))('reads 64 levels of %s, and refuses more', async (format, file) => {
  const opened = (depth) => open(temporaryFile(file(nested(depth - 1)), `s.${format}`), { defaults: prototype });
  const deepest = opened(64);
  expect([JSON.stringify(deepest.get('any')), deepest.problems]).toEqual([nested(63), []]);
  for (const depth of [65, 100_000]) {
    const config = opened(depth);
    expect(config.problems).toMatchObject([{ kind: 'limit', message: expect.stringContaining('64 levels') }]);
    config.set('name', 'x');
    await expect(config.flush()).rejects.toThrow('64 levels');
    expect(textOf(config.path)).toBe(file(nested(depth - 1)));
  }
});

it.each([
  ['s.json', '{"__proto__": {"name": "x"}, "constructor": {"prototype": {"x": 1}}, "any": {"__proto__": {"x": 1}}}'],
  ['s.yaml', '__proto__: {name: x}\nconstructor: {prototype: {x: 1}}\nany: {__proto__: {x: 1}}\n'],
  ['s.toml', '__proto__.name = "x"\nconstructor.prototype.x = 1\n[any.__proto__]\nx = 1\n'],
])('treats __proto__ and constructor in %s as plain keys', async (name, text) => {
  const config = open(temporaryFile(text, name), { defaults: prototype, migrations: [(data) => data] });
  expect([config.get('name'), config.get('any').x, config.problems]).toEqual(['anonymous', undefined, []]);
  config.update((draft) => void (draft.any.y = 2));
  await config.flush();
  expect(JSON.stringify(open(config.path, { defaults: prototype }).get('any'))).toBe('{"__proto__":{"x":1},"y":2}');
  expect([{}.x, {}.name]).toEqual([undefined, undefined]);
});

it.each([
  [
    Array.from({ length: 30 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}, *a${n}]`).join('\n'),
    'expand to too much data',
  ],
  [Array.from({ length: 99 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}]`).join('\n'), '64 levels'],
  [`big: &big {${'k'.repeat(900)}: 1}\nany: [${'*big,'.repeat(5000)}]`, 'expand to too much data'],
  ['any: &self [*self]', 'refers to itself'],
])('refuses harmful YAML aliases (%#)', (text, cause) => {
  const config = open(temporaryFile(`a0: &a0 x\n${text}\n`, 's.yaml'), { defaults: prototype });
  expect(config.problems[0].message).toContain(cause);
});

it.each(Object.keys(FILES))('saves and reads a string of a million characters in %s', async (format) => {
  const config = open(temporaryFile(undefined, `s.${format}`));
  config.set('name', 'é'.repeat(MB));
  await config.flush();
  expect(open(config.path).get('name')).toHaveLength(MB);
});

it('saves the other changes while one does not fit, and names that one', async () => {
  const config = open(temporaryFile());
  config.set('name', 'x'.repeat(9 * MB));
  config.set('tags', ['x'.repeat(9 * MB)]);
  config.set('theme', 'dark');
  await expect(config.flush()).rejects.toThrow('with the change to tags, it is larger than the limit of 16 MB');
  config.set('editor.fontSize', 20);
  const { size } = statSync(config.path);
  await eventually(() => expect(statSync(config.path).size).toBeGreaterThan(size));
  expect(Object.keys(open(config.path).diff())).toEqual(['theme', 'name', 'editor.fontSize']);
  expect(config.problems).toMatchObject([{ kind: 'save' }]);
});
