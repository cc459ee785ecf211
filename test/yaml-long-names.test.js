import { readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { setting } from 'prefdict';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { open, temporaryFile, textOf } from './support/index.js';

const VALUES = [2, 3, { a: 1 }, { a: 1, b: [1, 2] }, [{ a: 1 }, { a: 2 }], [{ a: 2 }], 'two\nlines', null, {}, 'end'];

describe.each([
  ['plain', 'a'.repeat(1100)],
  ['quoted', `https://example.test/?q=${'a'.repeat(1100)} #part: x`],
  ['escaped', '\x7f'.repeat(200)],
])('a %s name that is too long for `name:`', (_, long) => {
  it.each([
    ['a block', 'any:\n  home: 1 # beside\n', (entry) => ({ home: 1, ...entry })],
    ['a block with CRLF', 'any:\r\n    home: 1 # beside\r\n', (entry) => ({ home: 1, ...entry })],
    ['braces', 'any: { home: 1 } # beside\n', (entry) => ({ home: 1, ...entry })],
    ['an item', 'any:\n  - home: 1 # beside\n', (entry) => [{ home: 1, ...entry }]],
    ['a new item', 'any:\n  - home: 1 # beside\n', (entry) => [{ home: 1 }, { ...entry, z: 1 }]],
    ['a new item in braces', 'any: [{ home: 1 }] # beside\n', (entry) => [{ home: 1 }, { ...entry, z: 1 }]],
    ['a new entry', 'any:\n  home: 1 # beside\n', (entry) => ({ home: 1, new: { deep: { ...entry, z: 1 } } })],
    ['a new setting', 'n: 1 # beside\n', (entry) => ({ ...entry, z: 1 })],
    ['a merge', 'base: &b\n  home: 1 # beside\nany:\n  <<: *b\n', (entry) => ({ home: 1, ...entry })],
  ])('is added to %s, edited and removed, and the comments stay', async (_, text, around) => {
    const path = temporaryFile(`# my note\n${text}`, 's.yaml');
    const config = open(path, { defaults: { n: 0, any: setting(null) } });
    for (const entry of [...VALUES.map((value) => ({ [long]: value })), {}]) {
      config.set('any', around(entry));
      config.flushSync();
      expect(parse(textOf(path), { merge: true }).any).toEqual(around(entry));
      expect(textOf(path)).toMatch(/^# my note[^]*# beside/);
      // Other readers, such as libyaml, keep the limit between braces too.
      if (long in entry) expect(textOf(path)).toMatch(/\? (?:a{9}|"https|"\\u)/);
    }
    expect(textOf(path)).not.toMatch(/\?|#part/);
    expect(readdirSync(dirname(path)).filter((name) => name.includes('broken'))).toEqual([]);
  });

  it('is written out from a merge', () => {
    const key = JSON.stringify(long).replaceAll('\x7f', '\\x7f');
    const path = temporaryFile(`base: &b\n  ? ${key}\n  : 1\n  gone: 1 # beside\nany:\n  <<: *b\n`, 's.yaml');
    const config = open(path, { defaults: { any: setting(null) } });
    config.set('any', { [long]: 1 });
    config.flushSync();
    expect(parse(textOf(path)).any).toEqual({ [long]: 1 });
    expect(textOf(path)).toContain('# beside');
  });
});

it('does not copy the layout of a map that starts beside the colon of a long name', () => {
  const long = 'a'.repeat(1100);
  const text = `any:\n  ? ${long}\n  : x: 1 # beside\n`;
  const config = open(temporaryFile(text, 's.yaml'), { defaults: { any: setting(null) } });
  config.set('any', { [long]: { x: 1 }, short: { x: 2 } });
  config.flushSync();
  expect(textOf(config.path)).toBe(`${text}  short:\n    x: 2\n`);
});
