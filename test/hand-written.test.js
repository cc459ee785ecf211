import { readFileSync } from 'node:fs';
import { setting } from 'prefdict';
import { describe, expect, it } from 'vitest';
import { defaults, open, savedIn, temporaryFile, textOf } from './support/index.js';

const NAME = 'Zoë “€”';
const SAMPLES = {
  json: `{\n  // café\n  "name": "${NAME}",\n  "editor": { "fontSize": 16, },\n}\n`,
  yaml: `# café\nname: ${NAME}\neditor:\n  fontSize: 16\n`,
  toml: `# café\nname = "${NAME}"\n[editor]\nfontSize = 16\n`,
};
const ENCODINGS = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a BOM': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16 LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16 BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  CR: (text) => Buffer.from(text.replaceAll('\n', '\r')),
  'no last line break': (text) => Buffer.from(text.trimEnd()),
};

describe.each(Object.entries(SAMPLES))('%s', (format, sample) => {
  it.each(Object.entries(ENCODINGS))('reads %s, and saves it the same way', async (_, encode) => {
    const path = temporaryFile(encode(sample), `settings.${format}`);
    const config = open(path);
    expect([config.diff(), config.problems]).toEqual([{ name: NAME, 'editor.fontSize': 16 }, []]);
    config.set('editor.fontSize', 20);
    await config.flush();
    expect(readFileSync(path)).toEqual(encode(sample.replace('16', '20')));
  });
});

const withAliases = { ...defaults, view: { zoom: setting(1, { aliases: ['old.display.scale', 'zoomLevel'] }) } };

it.each([
  ['{"editor.fontSize": 16, "editor": {"wordWrap": true}}', 'editor.fontSize'],
  ['{"Editor": {"font-size": 16}}', 'editor.fontSize'],
  ['{"EDITOR.FONT_SIZE": 16}', 'editor.fontSize'],
  ['{"editor": {"fontSize": "16"}}', 'editor.fontSize'],
  ['{"editor": {"fontSize": " 16px"}}', 'editor.fontSize'],
  ['{"editor": {"fontSize": 16}, "editor.font_size": "16"}', 'editor.fontSize'],
  ['{"editor": {"fontSize": 16}, "editor": {}}', 'editor.fontSize'],
  ['{"old": {"display": {"scale": 16}}}', 'view.zoom'],
  ['{"zoom_level": 16}', 'view.zoom'],
])('reads %s, and edits it where it is', async (text, key) => {
  const path = temporaryFile(text);
  const config = open(path, { defaults: withAliases });
  expect([config.diff(), config.problems]).toEqual([{ [key]: 16 }, []]);
  config.set(key, 20);
  await config.flush();
  expect(textOf(path)).toBe(text.replace(/" ?16(px)?"|16/g, '20'));
  config.reset(key);
  await config.flush();
  expect(textOf(path)).not.toContain('20');
});

it('reads booleans in quotes and choices in another case, while code stays strict', () => {
  const config = open(temporaryFile('{"theme": "Dark", "editor": {"wordWrap": "False"}}'));
  expect(config.diff()).toEqual({ theme: 'dark', 'editor.wordWrap': false });
  expect(() => config.set('editor.fontSize', '16')).toThrow('must be a number');
  expect(() => config.set('theme', 'Dark')).toThrow('must be one of');
});

it('keeps an unquoted number as it was typed when the key is text', () => {
  expect(open(temporaryFile('name: 0350\n', 's.yaml')).get('name')).toBe('0350');
  expect(open(temporaryFile('name = 1.10\n', 's.toml')).get('name')).toBe('1.10');
});

it.each([
  ['s.json', '{\n"name": "a",\n"name": "b"\n}', 3, 'name is given twice with different values, on lines 2 and 3'],
  ['s.json', '{"editor.fontSize": 9,\n"editor": {"font_size": 10}}', 2, 'editor.fontSize is given twice'],
  ['s.json', '{"shortcuts": {"a": "x",\n"a": "y"}}', 2, 'a in shortcuts is given twice'],
  ['s.yaml', 'name: a\nname: b\n', 2, 'name is given twice'],
  ['s.yaml', '\neditor.fontSize: 1,500\n', 2, 'the comma may be a decimal point or a thousands separator'],
  ['s.json', '{\n"editor.fontSize": "1,500"}', 2, 'the comma may be'],
])('does not guess at %s: %j', (name, text, line, cause) => {
  const config = open(temporaryFile(text, name));
  expect(config.problems).toMatchObject([{ kind: 'ambiguous', line, message: expect.stringContaining(cause) }]);
  expect(config.diff()).toEqual({});
});

it.each([
  ['s.json', '{\n"editor.fontSize": 1,500\n}'],
  ['s.toml', '\neditor.fontSize = 1,500\n'],
])('names the comma in a bare 1,500 in %s', (name, text) => {
  const [problem] = open(temporaryFile(text, name)).problems;
  expect(problem).toMatchObject({
    kind: 'syntax',
    line: 2,
    message: expect.stringContaining('a number cannot hold a comma'),
  });
});

it('settles a key that is given twice when it is next set', async () => {
  const path = temporaryFile('{"name": "a", "Name": "b"}');
  const config = open(path);
  config.set('name', 'c');
  await config.flush();
  expect([savedIn(path), config.problems]).toEqual([{ name: 'c', Name: 'c' }, []]);
});

it('does not guess between two keys that one spelling fits', () => {
  const config = open(temporaryFile('{"FONTSIZE": 3, "font-size": 4}'), { defaults: { fontSize: 1, 'font-size': 2 } });
  expect(config.snapshot).toEqual({ fontSize: 1, 'font-size': 4 });
  expect(config.problems[0].message).toContain('FONTSIZE could mean fontSize or font-size');
});

it("opens electron-store's config.json, and keeps its tabs and its own keys", async () => {
  const data = {
    theme: 'dark',
    editor: { fontSize: 16 },
    shortcuts: { 'a.b': 'c' },
    __internal__: { migrations: { version: '1.0.0' } },
  };
  const path = temporaryFile(JSON.stringify(data, null, '\t'), 'config.json');
  const config = open(path);
  expect([config.diff(), config.problems]).toEqual([
    { theme: 'dark', 'editor.fontSize': 16, shortcuts: { 'a.b': 'c' } },
    [],
  ]);
  config.set('editor.wordWrap', false);
  await config.flush();
  expect(textOf(path)).toBe(JSON.stringify({ ...data, editor: { fontSize: 16, wordWrap: false } }, null, '\t'));
});

it("opens a YAML file in the style of Python's configdict", () => {
  const text = [
    '# Size of the font\n# type: int, range: 8 - 24\nfont-size: 12\n',
    'sub.flag: True\nlegacy: yes\ntiny: 1.0e-05\nnothing: ~',
    'pair: !!python/tuple\n- 1\n- 2\n',
  ].join('\n');
  const prototype = {
    'font-size': 10,
    'sub.flag': false,
    legacy: false,
    tiny: 1,
    nothing: setting(1, { type: ['number', 'null'] }),
    pair: [0, 0],
  };
  const config = open(temporaryFile(text, 'myproj.yaml'), { defaults: prototype });
  expect(config.diff()).toEqual({
    'font-size': 12,
    'sub.flag': true,
    legacy: true,
    tiny: 0.00001,
    nothing: null,
    pair: [1, 2],
  });
});

it('keeps the comment on the line of a YAML list that it removes', async () => {
  const path = temporaryFile('tags: # mine\n- x\n- y\nname: a\n', 's.yaml');
  const config = open(path);
  config.reset('tags');
  await config.flush();
  expect(textOf(path)).toBe('# mine\nname: a\n');
});

it.each([
  ['s.json', '{"editor.fontSize": NaN}', 'JSON has no NaN or Infinity'],
  ['s.json', '{"a": True}', 'true and false are written in lower case'],
  ['s.json', '{"a": None}', 'JSON writes this as null'],
  ['s.json', '{"a": 1,5}', 'a number cannot hold a comma'],
  ['s.json', '{"a": .5}', 'a number needs a digit on each side of its point'],
  ['s.json', '{"a": #fff}', 'text needs double quotes around it'],
  ['s.json', '{"a": it’s}', 'text needs double quotes around it'],
  ['s.json', '{"a"：1}', 'this is a full-width sign: use the plain one'],
  ['s.json', '{"a": "b" "c": "d\xa0e"}', 'a comma is missing before this'],
  ['s.json', '{"a"=1}', 'a name needs a colon after it, not ='],
  ['s.json', 'a = 1', 'the file must hold one object, between { and }'],
  ['s.toml', 'a = FALSE\n', 'true and false are written in lower case'],
  ['s.toml', 'a = 1,5\n', 'a number cannot hold a comma'],
  ['s.toml', 'name =\xa0"a"\n', 'this is a no-break space or another invisible character: type a plain space'],
  [
    's.yaml',
    'editor:\n\xa0\xa0fontSize: 9\n',
    'this is a no-break space or another invisible character: type a plain space',
  ],
  ['s.yaml', '```yaml\nname: a\n```\n', 'remove the Markdown fence'],
  ['s.yaml', '// mine\nname: a\n', 'a comment in YAML starts with #'],
])('gives the one cause that broke %s holding %j', (name, text, detail) => {
  expect(open(temporaryFile(text, name)).problems).toMatchObject([{ kind: 'syntax', reason: { detail } }]);
});

it('names the line of a TOML value that is missing', () => {
  expect(open(temporaryFile('a = #fff = white\n\nb = 1\n', 's.toml')).problems).toMatchObject([{ line: 1 }]);
});

it.each([
  [0, 7],
  [7, 0],
])('a TOML file with no final line break keeps its comments when %i becomes %i', async (from, to) => {
  const config = open(temporaryFile(`# mine\nn = ${from}`, 'settings.toml'), { defaults: { n: 1 } });
  config.set('n', to);
  await config.flush();
  expect(textOf(config.path)).toBe(`# mine\nn = ${to}`);
});

it.each([
  [String.raw`{"text":"a\\","last":99}`, { text: 'a\\' }],
  [String.raw`{"text":"\\\"\":{[,","last":99}`, { text: '\\"":{[,' }],
  [String.raw`{"\u0074ext" : "\ud83d\ude00 é","last":99}`, { text: '😀 é' }],
  ['{\r\n\t"count"\r\n\t:\r\n\t-1.5E+2,\r\n\t"last": 99\r\n}', { count: -150 }],
  [`{"text":${JSON.stringify('"\\'.repeat(249_000))},"last":99}`, { text: '"\\'.repeat(249_000) }],
])('reads JSON with escapes and odd spacing, and edits it in place (%#)', async (text, expected) => {
  const config = open(temporaryFile(text), { defaults: { text: '', count: 0, last: 0 } });
  expect(config.snapshot).toMatchObject(expected);
  config.set('last', 7);
  await config.flush();
  expect(textOf(config.path)).toBe(text.replace('99', '7'));
});
