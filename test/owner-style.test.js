import { describe, expect, it } from 'vitest';
import { nestedNulls, copiesOf, open, temporaryFile, textOf } from './support/index.js';

const defaults = nestedNulls(['a', 'g.c', 'g.d', 'g.h.e', 'i.f']);
const OURS = /^ *# Default: null\..*\r?\n/gm;
const opened = (format, text) => open(temporaryFile(text, `settings.${format}`), { defaults, watch: false });

describe.each(
  Object.entries({
    json: [
      ['// nothing yet\n', { a: 1 }, '// nothing yet\n{\n  "a": 1\n}\n'],
      ['/* one */ // two', { a: 1 }, '/* one */ // two\n{\n  "a": 1\n}'],
      ['{\n  "x": 1,\n  // "y": 2\n}', { a: 1 }, '{\n  "x": 1,\n  "a": 1,\n  // "y": 2\n}'],
      ['{\n  // Why.\n  // "y": 2\n}', { a: 1 }, '{\n  "a": 1,\n  // Why.\n  // "y": 2\n}'],
      ['{\n  "x": 1,\n  // "y": 2,\n  "a": 1\n}', ['a'], '{\n  "x": 1,\n  // "y": 2,\n}'],
      ['{"g.c": 1}', { 'i.f': 2, 'g.h.e': 3 }, '{"g.c": 1, "i.f": 2, "g.h.e": 3}'],
      ['{"g": {"c": 1}, "x.y": 1}', { 'i.f': 2 }, '{"g": {"c": 1}, "x.y": 1, "i": {"f":2}}'],
      ['{"g": {"c": "https://a", "d": {"/*": ["//"]}}}', ['g'], '{}'],
    ],
    yaml: [
      ['g.c: 1\n', { 'i.f': 2 }, 'g.c: 1\ni.f: 2\n'],
      ['x: 1\ng:\n  c: "a #b"\n  d:\n    "k #": |\n      # text\n', ['g'], 'x: 1\n'],
    ],
    toml: [
      ['a = 0', { a: 1 }, 'a = 1'],
      ['x = 0', { a: 0 }, 'x = 0\na = 0'],
      ['a = 1\nx = -0', ['a'], 'x = -0'],
      ['# nothing yet', { a: 1, 'g.c': 2 }, '# nothing yet\na = 1\n\n[g]\nc = 2'],
      ['#:schema s.json\n# About g.\n[g]\n', { a: 1 }, '#:schema s.json\na = 1\n# About g.\n[g]\n'],
      ['# x = 1\n# About g.\n[g]\n', { a: 1 }, '# x = 1\na = 1\n# About g.\n[g]\n'],
      ['# [g]\n# c = 1\n', { a: 1 }, 'a = 1\n# [g]\n# c = 1\n'],
      ['# [g]\n# c = 1\n\n# [i]\n# f = 1\n', { 'g.d': 2 }, '[g]\n# c = 1\nd = 2\n\n# [i]\n# f = 1\n'],
      ['[g]\n# c = [\n#   1,\n# ]\n[x]\n', { 'g.d': 2 }, '[g]\n# c = [\n#   1,\n# ]\nd = 2\n[x]\n'],
      ['[g]\n\n# c = 1\n# On x.\n[x]\n', { 'g.h.e': 2 }, '[g]\n\n# c = 1\n\n[g.h]\ne = 2\n# On x.\n[x]\n'],
      ['x = 1\n[g]\nd = 2\n\n# c = 1\n', ['g'], 'x = 1\n[g]\n\n# c = 1\n'],
      ['x = 1\n[a]\nk = 2\n# l = 1\n', ['a'], 'x = 1\n# [a]\n# l = 1\n'],
      ['x = 1\n[g]\nc = "a #b"\nd = """\n# k = 1\n"""\n# On y.\n[y]\n', ['g'], 'x = 1\n# On y.\n[y]\n'],
      ['[g]\n# Mine.\nc = 1\n[x]\n', ['g'], '[g]\n# Mine.\n\n[x]\n'],
      ['g.c = 1\n', { 'i.f': 2, 'g.h.e': 3 }, 'g.c = 1\ng.h.e = 3\ni.f = 2\n'],
      ['"g.c" = 1\n', { 'i.f': 2 }, '"g.c" = 1\n"i.f" = 2\n'],
      ['# g.c = 1\n', { 'g.d': 2 }, '# g.c = 1\ng.d = 2\n'],
      ["a = 'x'\n", { a: 'C:\\new "y"' }, `a = 'C:\\new "y"'\n`],
      ["a = 'x'\n", { a: 'one\ntwo' }, "a = '''\none\ntwo'''\n"],
      ["a = '''\r\nx\r\n'''\r\n", { a: "it's\n\\\n" }, "a = '''\r\nit's\r\n\\\r\n'''\r\n"],
      ["a = '''\nx'''\n", { a: "'''\n\r" }, `a = """\n'''\n\\r"""\n`],
      ['a = """x"""\n', { a: '"y" \\ """' }, 'a = """"y" \\\\ \\"\\"\\""""\n'],
    ],
  }),
)('%s', (format, cases) => {
  it.each(cases)('edits %j with %j', async (before, change, after) => {
    const path = temporaryFile(before, `settings.${format}`);
    const config = open(path, { defaults, watch: false });
    expect(config.problems.filter(({ kind }) => kind === 'syntax')).toEqual([]);
    if (Array.isArray(change)) config.reset(change);
    else config.update(change);
    await config.flush();
    expect([textOf(path).replace(OURS, ''), copiesOf(path)]).toEqual([after, []]);
    expect(open(path, { defaults, watch: false }).snapshot).toEqual(config.snapshot);
  });
});

it.each([
  ['json', '{"a": "hunter2" "b": 1}', 'a comma is missing'],
  ['json', '{"a": "hunter2"', 'a { is never closed'],
  ['json', '{"a": "hunter2",', 'a { is never closed'],
  ['json', '{"a": ["hunter2"}', 'a [ is never closed'],
  ['json', '{"a": "hunter2\n}', 'a quote is never closed'],
  ['json', `{"a": 'hunter2'}`, 'not single'],
  ['json', '{"a": hunter2}', 'double quotes'],
  ['json', '{hunter2: 1}', 'a name needs double quotes'],
  ['json', '{"a" = "hunter2"}', 'a colon'],
  ['json', '{"a": 1,, "b": 2}', 'a comma too many'],
  ['json', '{"a": }', 'a value is missing'],
  ['json', '{"a": 007}', 'cannot start with 0'],
  ['json', '# hunter2\n{}', 'starts with //'],
  ['json', '{} /* hunter2', 'a comment is never closed'],
  ['json', '{"a": "x, "hunter2": 1}', 'a quote is missing'],
  ['json', '"a": "hunter2"', 'between { and }'],
  ['toml', "a = 'it's hunter2'\n", 'ends it early'],
  ['json', '{}}', 'after the last }'],
  ['toml', 'a = hunter2\n', 'text needs quotes'],
  ['toml', 'a = /hunter2\n', 'text needs quotes'],
  ['toml', 'a = 12px\n', 'text needs quotes'],
  ['toml', 'a = 1.2.3\n', 'text needs quotes'],
  ['toml', 'a = [hunter2]\n', 'text needs quotes'],
  ['toml', 'a = "hunter2\nb = 1\n', 'a quote is never closed'],
  ['toml', 'a = """hunter2\n', 'a quote is never closed'],
  ['toml', 'a = ["hunter2" "b"]\n', 'a comma is missing'],
  ['toml', 'a = [1\n', 'a [ is never closed'],
  ['toml', 'a = [1,\nb = 2\n', 'a [ is never closed'],
  ['toml', 'a = { b = 1\n', 'a { is never closed'],
  ['toml', '[hunter2\na = 1\n', 'a [ is never closed'],
  ['toml', 'a: "hunter2"\n', 'needs ='],
  ['toml', 'a =\nb = 1\n', 'a value is missing'],
  ['toml', '// hunter2\n', 'starts with #'],
  ['toml', 'hunter2 = 1\nhunter2 = 2\n', 'key is given twice'],
  ['toml', '[hunter2]\n[hunter2]\n', 'table is given twice'],
])('names what is wrong with the %s text %j, without quoting it', (format, text, cause) => {
  const [{ kind, message }] = opened(format, text).problems;
  expect([kind, message]).toEqual(['syntax', expect.stringContaining(cause)]);
  expect(message).not.toMatch(/hunter2|token|symbol|expected/i);
});

describe('a long TOML file', () => {
  const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('');
  const filler = lines(4000, (n) => `[filler${n}]\nx = 1\n`);

  it.each([
    ['k = 1\n', '[k]\n'],
    ['k = {}\n', '[k.l]\n'],
    ['k = []\n', '[[k]]\n'],
    ['k.l = 1\n', '[k]\n'],
    ['[k]\n', '[k]\n'],
    ['[k]\n', '[[k]]\n'],
    ['[[k]]\n', '[k]\n'],
    ['[k.l]\n', '[[k]]\n'],
    ['[k.l]\n', '[k]\nl = 1\n'],
    ['[k.l]\n', '[k]\nl.m = 1\n'],
    ['[[k.l]]\n', '[k]\nl.m = 1\n'],
  ])('refuses %j far above %j', (first, second) => {
    expect(opened('toml', first + filler + second).problems[0].message).toContain('given twice');
  });

  it.each([
    ['entries', `[a]\n${lines(9000, (n) => `k${n} = ${n}\n`)}`, 9000],
    ['tables in a list', lines(4000, (n) => `[[a]]\nn = ${n}\n[a.inner]\nx = 1\n`), 4000],
    ['headers in a string', `a = '''\n${filler}'''\n`, filler.length],
  ])('reads and edits many %s', async (_, text, count) => {
    const path = temporaryFile(`${text}[g]\nc = 1\n`, 'settings.toml');
    const config = open(path, { defaults, watch: false });
    expect(Object.keys(config.get('a'))).toHaveLength(count);
    config.set('g.c', 2);
    await config.flush();
    expect(textOf(path)).toBe(`${text}[g]\nc = 2\n`);
  });
});
