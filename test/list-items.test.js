import { readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { parse as parseJsonc } from 'jsonc-parser';
import { ConfigDict, setting } from 'prefdict';
import { parse as parseToml } from 'smol-toml';
import { describe, expect, it } from 'vitest';
import { parse as parseYaml } from 'yaml';
import { valueFor } from './support/documents.js';
import { open, temporaryFile, temporaryFolder, textOf } from './support/index.js';
import { listIn, mapIn } from './support/lists.js';

const defaults = { n: 0, l: setting(null), m: setting(null) };
const PARSERS = {
  json: (text) => parseJsonc(text, [], { allowTrailingComma: true }),
  yaml: parseYaml,
  toml: parseToml,
};
const runs = { seed: Number(process.env.SEED ?? 20261221), numRuns: 150 * Number(process.env.RUNS ?? 1) };
const BIG = '1234567890123456789';

/** The text after one save for each change, which is given a copy of the data. The file must not have been rewritten. */
function saved(folder, format, text, ...changes) {
  for (const name of readdirSync(folder)) rmSync(join(folder, name));
  const path = join(folder, `settings.${format}`);
  writeFileSync(path, text);
  // A save would wait for a file that is only just written, in case it is not whole yet.
  utimesSync(path, 1e9, 1e9);
  const config = new ConfigDict('items', { defaults, path, watch: false });
  try {
    const problems = [];
    config.onProblem(({ message }) => problems.push(message));
    expect(problems.filter((message) => !message.includes('more digits'))).toEqual([]);
    for (const change of changes) {
      const data = structuredClone(config.diff());
      change(data);
      config.update(data);
      config.flushSync();
    }
    // A long number that stands alone is reported, and so is copied aside when it is replaced.
    if (!problems.some((message) => / l is /.test(message))) expect(readdirSync(folder).join()).not.toContain('broken');
    return textOf(path);
  } finally {
    void config.close();
  }
}

/** A comma before a comment comes and goes with an item's place, so the generated texts leave it out. */
const withoutCommas = (text) => text.replaceAll('\r\n', '\n').replace(/,(?= (?:\/\/|#))/g, '');

const push = (value) => (data) => data.l.push(value);
const insert = (index, value) => (data) => data.l.splice(index, 0, value);
const remove = (index) => (data) => data.l.splice(index, 1);
const put = (name, value) => (data) => (data.m[name] = value);
const reverse = ({ l }) => l.reverse();

describe.each(
  Object.entries({
    json: [
      ['{"l": [\n  1, // one\n  2 // two\n]}', push(3), '{"l": [\n  1, // one\n  2, // two\n  3\n]}'],
      ['{"l": [\n  // a\n  1,\n  2 // b\n]}', reverse, '{"l": [\n  2, // b\n  // a\n  1\n]}'],
      ['{"l": [\n  // a\n  1,\n]}', insert(0, 0), '{"l": [\n  0,\n  // a\n  1,\n]}'],
      ['{"l": [\n  1, // a\n  2 // b\n]}', remove(1), '{"l": [\n  1 // a\n]}'],
      ['{"l": [1.0,2.0]}', insert(1, 5), '{"l": [1.0,5,2.0]}'],
      ['{"l": [1 /* a */, 2, 3]}', remove(1), '{"l": [1 /* a */, 3]}'],
      ['{"l": [\n  1, 2 // a\n]}', push(3), '{"l": [\n  1, 2, // a\n  3\n]}'],
      ['{"l": [\n  // none\n]}', push(1), '{"l": [\n  // none\n  1\n]}'],
      ['{"l": [{ "a": 1 }]}', push({ a: 2, b: 3 }), '{"l": [{ "a": 1 }, { "a": 2, "b": 3 }]}'],
      ['{"l": [{\n\t"a": 1\n}]}', push({ a: 2 }), '{"l": [{\n\t"a": 1\n}, {\n\t"a": 2\n}]}'],
      ['{"l": [{"a": [1.0 /* a */]}]}', ({ l }) => l[0].a.push(2), '{"l": [{"a": [1.0 /* a */, 2]}]}'],
      [`{"l": [${BIG}1, ${BIG}2]}`, insert(0, 1), `{"l": [${BIG}1, ${BIG}2, 1]}`],
      ['{"l": [\n  1 // a\n  // 2\n]}', remove(0), '{"l": [\n  // 2\n]}'],
      ['{"m": {\n  "a": { "h": 1 }\n}}', put('b', { h: 2 }), '{"m": {\n  "a": { "h": 1 },\n  "b": { "h": 2 }\n}}'],
      ['{"m": {\n  "a": 1, /* a\n  */\n  /* b\n  */ "b": 2\n}}', (data) => (data.m = {}), '{"m": {\n  /* b\n  */\n}}'],
    ],
    yaml: [
      ['l:\n- a: 1\n- bad\n', push({ a: 2 }), 'l:\n- a: 1\n- bad\n- a: 2\n'],
      ['l: [] # mine\n', push({ a: 1 }), 'l: # mine\n  - a: 1\n'],
      ['l:\n  - 1\n  # - 2\n  - 3\n', (data) => (data.l = []), 'l: []\n  # - 2\n'],
      ["m:\n  a: {h: 'x'}\n\n  b: null\n", put('c', { h: 'z' }), "m:\n  a: {h: 'x'}\n\n  b: null\n\n  c: {h: 'z'}\n"],
      ["m:\n  a: {h: 'x'}\n  b: null\n", put('b', { h: 'z' }), "m:\n  a: {h: 'x'}\n  b: {h: 'z'}\n"],
      ['m:\n  a:\n    h: 1\n    # i: 2\n', put('b', 1), 'm:\n  a:\n    h: 1\n    # i: 2\n  b: 1\n'],
      ['l:\n- a: 1 # a\n  b: [x]\n', push({ a: 2, b: ['z'] }), 'l:\n- a: 1 # a\n  b: [x]\n- a: 2\n  b: [z]\n'],
      ["l:\n  - 'a'\n\n  - 'b'\nn: 1\n", push('c'), "l:\n  - 'a'\n\n  - 'b'\n\n  - 'c'\nn: 1\n"],
      ['l:\n  - a: 1\n    b: 2 # b\n', ({ l }) => delete l[0].a, 'l:\n  - b: 2 # b\n'],
      ['l:\n  - a: 1 # a\n', ({ l }) => (l[0].b = 2), 'l:\n  - a: 1 # a\n    b: 2\n'],
      ['l:\n  - - 1 # a\n    - 2\n', ({ l }) => l[0].reverse(), 'l:\n  - - 2\n    - 1 # a\n'],
      ['l:\n  # a\n  - |\n    a\n  -\n  - 0x1\n', reverse, 'l:\n  - 0x1\n  -\n  # a\n  - |\n    a\n'],
      ['l:\n  - &x {a: 1} # a\n  - *x # b\n', push(1), 'l:\n  - &x {a: 1} # a\n  - *x # b\n  - 1\n'],
      [
        `l: &x\n  - ${BIG} # a\nm: *x\n`,
        (data) => (data.l = [...data.l, 1]),
        `l: &x\n  - ${BIG} # a\n  - 1\nm: [${BIG}]\n`,
      ],
      [
        `l: [a: 1, ${BIG}]\nm:\n  - 1 # kept\n`,
        ({ l, m }) => (l[0].b = m.push(2)),
        `l: [{a: 1, b: 2}, ${BIG}]\nm:\n  - 1 # kept\n  - 2\n`,
      ],
    ],
    toml: [
      ['[[l]]\nd = 2020-01-02\n[x]\n', push({ a: 1 }), '[[l]]\nd = 2020-01-02\n\n[[l]]\na = 1\n[x]\n'],
      ["l = [\n  'a', # a\n]\n", push('b'), "l = [\n  'a', # a\n  'b',\n]\n"],
      [
        'l = [2020-01-02]\n',
        ({ l }) => l.push('2021-03-04', '2021-02-31'),
        'l = [2020-01-02, 2021-03-04, "2021-02-31"]\n',
      ],
      ['[[l]]\na = 1\n\n[[l]]\na = 0x2\n', remove(0), '[[l]]\na = 0x2\n'],
      ['[[l]]\na = 1\n[x]\n[[l]] # b\na = 2\n', reverse, '[[l]] # b\na = 2\n[x]\n[[l]]\na = 1\n'],
      [
        '[[l]]\n  a = 1\n  [l.t]\n  b = 1\n',
        push({ t: { b: 2 }, a: 2 }),
        '[[l]]\n  a = 1\n  [l.t]\n  b = 1\n\n[[l]]\n  a = 2\n  [l.t]\n  b = 2\n',
      ],
      [
        '[[l]]\n[[l.k]]\na = 1 # a\n[[l]]\n',
        ({ l }) => l[0].k.push({ a: 2 }),
        '[[l]]\n[[l.k]]\na = 1 # a\n\n[[l.k]]\na = 2\n[[l]]\n',
      ],
      ['[[l]]\nid = 1\n[[l]]\nid = 2 # b\nx = 1\n', ({ l }) => l.shift() && (l[0].x = 5), '[[l]]\nid = 2 # b\nx = 5\n'],
      [`n = 1\n[[l]]\nid = ${BIG}\n`, push(1), `n = 1\nl = [\n  { id = ${BIG} },\n  1,\n]\n`],
      [
        '[[l]]\na = 1 # a\n',
        (data) => (data.n = data.l.unshift({ a: 0 })),
        '# Default: 0.\nn = 2\n[[l]]\na = 0\n\n[[l]]\na = 1 # a\n',
      ],
      ["l = [\n  {a='x'},\n  1,\n]\n", push({ a: 'z' }), "l = [\n  {a='x'},\n  1,\n  {a='z'},\n]\n"],
      ['l = [] # mine\n', push({ a: 1 }), 'l = [\n  { a = 1 },\n] # mine\n'],
      ["[m.a]\nh = 'x'\n\n[z]\n", put('b', { h: 'z' }), "[m.a]\nh = 'x'\n\n[m.b]\nh = 'z'\n\n[z]\n"],
      ["[m]\na.h = 'x'\n", put('b', { h: 'z' }), "[m]\na.h = 'x'\nb.h = 'z'\n"],
      ['[m.a]\nh = 1\n\n[m.b]\nh = 2\n\n[z]\n', ({ m }) => delete m.b, '[m.a]\nh = 1\n\n[z]\n'],
      ['[m]\na = { "$null" = true }\n\n[m.b]\nh = 2\n', put('a', { h: 1 }), '[m]\n\n[m.b]\nh = 2\n\n[m.a]\nh = 1\n'],
      ["m = {a.h = 1, b.h = 0x2, a.i = 'x'}\n", ({ m }) => (m.a.h = 3), "m = {a.h = 3, b.h = 0x2, a.i = 'x'}\n"],
    ],
  }),
)('%s', (format, cases) => {
  it.each(cases)('edits the items of %j (%#)', (before, change, after) => {
    expect(saved(temporaryFolder(), format, before, change)).toBe(after);
  });

  it('keeps the text of a long list through saves that move it and turn it round', () => {
    const lines = Array.from({ length: 2000 }, (_, index) => (format === 'yaml' ? `- ${index}.0` : `${index}.0`));
    const file = (n, items) =>
      ({
        json: `{"n": ${n}, "m": [1.0${n > 1 ? ', 2' : ''}], "l": [\n${items.join(',\n')}\n]}`,
        yaml: `n: ${n}\nm: [1.0${n > 1 ? ', 2' : ''}]\nl:\n${items.join('\n')}\n`,
        toml: `n = ${n}\nm = [1.0${n > 1 ? ', 2' : ''}]\nl = [\n${items.join(',\n')}\n]\n`,
      })[format];
    const changes = [(data) => (data.n = 1000), ({ l, m }) => m.push(2) && l.reverse()];
    expect(saved(temporaryFolder(), format, file(1, lines), ...changes)).toBe(file(1000, lines.reverse()));
  });

  it('gives the intended data after any edits to any list, and keeps the text of the other items', () => {
    const folder = temporaryFolder();
    const kind = fc.constantFrom('insert', 'copy', 'remove', 'move', 'set', 'field', 'unset', 'inner');
    const edits = fc.array(fc.tuple(kind, fc.nat(99), fc.nat(99), valueFor(format)), { minLength: 1, maxLength: 3 });
    const property = fc.property(listIn(format), edits, ({ text, items, onlyTables }, edits) => {
      const list = [...items];
      edits.forEach(([kind, a, b, any], count) => {
        if (!list.length) return;
        const [at, to] = [a % list.length, b % (list.length + 1)];
        const old = list[at].value;
        const fresh = { value: onlyTables ? { any } : any };
        const isMap = old?.id !== undefined;
        if (kind === 'insert') list.splice(to, 0, fresh);
        else if (kind === 'copy') list.splice(to, 0, { value: isMap ? { ...old, id: `new${count}` } : fresh.value });
        else if (kind === 'remove') list.splice(at, 1);
        else if (kind === 'move') list.splice(to, 0, ...list.splice(at, 1));
        else if (kind === 'set' || !isMap) list[at] = fresh;
        else if (kind === 'field') list[at] = { value: { ...old, [['id', 'tags', 'x'][b % 3]]: any } };
        else if (kind === 'unset') list[at] = { value: { tags: old.tags ?? [] } };
        else list[at] = { value: { ...old, tags: [old.tags ?? []].flat().toSpliced(b % 3, a % 2, any) } };
      });
      const values = list.map(({ value }) => value);
      const after = saved(folder, format, text, (data) => (data.l = values));
      expect(PARSERS[format](after)).toEqual({ n: 1, l: values, m: { x: 1 } });
      for (const item of list) if (item.text) expect(withoutCommas(after)).toContain(item.text);
    });
    fc.assert(property, runs);
  });

  it('gives the intended data after any saves of any map, and keeps the text of the other entries and fields', () => {
    const folder = temporaryFolder();
    const kind = fc.constantFrom('add', 'copy', 'remove', 'set', 'field', 'unset', 'inner', 'reorder', 'other');
    const edit = fc.tuple(kind, fc.nat(99), valueFor(format));
    const saves = fc.array(fc.array(edit, { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 2 });
    const property = fc.property(mapIn(format), saves, ({ text, entries }, saves) => {
      const list = [...entries];
      let [count, n] = [0, undefined];
      const apply = ([kind, index, any]) => {
        const at = index % list.length;
        const { name, value, inner } = list[at] ?? {};
        if (kind === 'add' || !name) list.splice(at, 0, { name: `new ${count++}`, value: any });
        else if (kind === 'copy') list.push({ name: `new${count++}`, value });
        else if (kind === 'remove') list.splice(at, 1);
        else if (kind === 'reorder') list.reverse();
        else if (kind === 'other') n = index + 1;
        else if (kind === 'set' || !inner) list[at] = { name, value: any };
        else if (kind === 'field') list[at] = { name, inner, value: { ...value, [['id', 'x'][index % 2]]: any } };
        else if (kind === 'unset') list[at] = { name, inner, value: { tags: value.tags } };
        else list[at] = { name, inner, value: { ...value, tags: value.tags.toSpliced(index % 3, 0, { any }) } };
      };
      const states = saves.map((edits) => {
        edits.forEach(apply);
        return { m: Object.fromEntries(list.map(({ name, value }) => [name, value])), ...(n && { n }) };
      });
      const after = saved(folder, format, text, ...states.map((state) => (data) => Object.assign(data, state)));
      expect(PARSERS[format](after)).toEqual({ l: [1], ...states.at(-1) });
      expect(after).not.toMatch(text.includes('\r') ? /(?<!\r)\n/ : /\r/);
      for (const each of list)
        if (each.text ?? each.inner) expect(withoutCommas(after)).toContain(each.text ?? each.inner);
    });
    fc.assert(property, runs);
  });

  it('changes one field in a map of 2,000 entries, and nothing else', () => {
    const entry = {
      json: (index, id) => `"k${index}": { "id": ${id} }, // ${index}`,
      yaml: (index, id) => `  k${index}:\n    id: ${id} # ${index}`,
      toml: (index, id) => `[m.k${index}]\nid = ${id} # ${index}`,
    }[format];
    const file = (id) => {
      const lines = Array.from({ length: 2000 }, (_, index) => entry(index, index === 900 ? id : '1.0')).join('\n');
      return { json: `{"m": {\n${lines}\n}}`, yaml: `m:\n${lines}\n`, toml: `${lines}\n` }[format];
    };
    expect(saved(temporaryFolder(), format, file(1), ({ m }) => (m.k900.id = 2))).toBe(file(2));
  });
});

describe.each([
  ['yaml', 'l', [{ a: 1, b: [{ c: 2 }] }, { $remove: 'x' }], 'l:\n  - a: 1\n    b:\n      - c: 2\n  - $remove: x\n'],
  ['yaml', 'm', { a: { h: 1 }, b: null }, 'm:\n  a:\n    h: 1\n  b: null\n'],
  [
    'toml',
    'l',
    [{ a: 1, b: [{ c: 2 }] }, { $remove: { a: 2 } }],
    '\n[[l]]\na = 1\n\n[[l.b]]\nc = 2\n\n[[l]]\n"$remove" = { a = 2 }\n',
  ],
  ['toml', 'm', { a: { h: 1 }, b: null }, '[m]\nb = { "$null" = true }\n\n[m.a]\nh = 1\n'],
])('in %s, the objects of %s', (format, key, value, written) => {
  const top = format === 'toml' ? 'n = 1\n' : 'n: 1\n';
  const expected = `${top}${format === 'toml' ? '\n' : ''}# Default: null.\n${written}`;
  const set = (value) => (data) => (data[key] = value);

  it('are first written as a person would write them', () => {
    expect(saved(temporaryFolder(), format, top, set(value))).toBe(expected);
  });

  it('look the same after it is emptied and filled', () => {
    expect(saved(temporaryFolder(), format, expected, set(key === 'l' ? [] : {}), set(value))).toBe(expected);
  });

  it('leave nothing behind when it is reset', () => {
    const path = temporaryFile(expected, `settings.${format}`);
    const config = open(path, { defaults });
    config.reset(key);
    config.flushSync();
    expect(textOf(path)).toBe(top);
  });
});
