import { parse as parseDotenv } from 'dotenv';
import fc from 'fast-check';
import { mapOf, setting } from 'prefdict';
import { fileLayer } from 'prefdict/layers';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { defaults as shared, open, temporaryFile } from './support/index.js';

const raw = String.raw;
const defaults = {
  ...shared,
  size: 1,
  verbose: false,
  ports: [0],
  color: { diff: { old: '' } },
  hosts: setting({}, { schema: z.record(z.string(), z.object({ port: z.number() })) }),
};
const over = (name, text, options) =>
  open(temporaryFile(), { defaults, watch: false, above: [fileLayer(temporaryFile(text, name), options)] });

function expectRead(name, text, values, options) {
  const config = over(name, text, options);
  expect([config.diff(), config.problems]).toEqual([values, []]);
}

describe.each(['\n', '\r\n'])('with %j for line breaks', (eol) => {
  it.each([
    ['a.properties', raw`name=https\://a.example/caf\u00e9\t\\`, { name: 'https://a.example/café\t\\' }],
    ['a.properties', '! note \\\nname a b\nsize:2\ntags = x,\\\n   y', { name: 'a b', size: 2, tags: ['x', 'y'] }],
    ['a.properties', 'na\\\n  me = "a" # b ', { name: '"a" # b ' }],
    ['a.properties', 'name\n[editor]\nfontSize=9', { name: '', 'editor.fontSize': 9 }],
    ['a.properties', 'name=C:\\temp\\new\\\nsize=2', { name: 'C:\\temp\\new\\', size: 2 }],
    ['a.properties', raw`name=C\:\\temp\\new`, { name: raw`C:\temp\new` }],
    ['a.properties', raw`name=\\server\new`, { name: raw`\\server\new` }],
    ['a.properties', raw`name=Plan A:\nfirst`, { name: 'Plan A:\nfirst' }],
    [
      'a.cfg',
      'tags =\n  https://a.example\n  # no\n  b>=1\nsize = 2',
      { tags: ['https://a.example', 'b>=1'], size: 2 },
    ],
    ['a.cfg', 'tags = x,y,\n  "z, z",\nports =\n  1\n  2', { tags: ['x', 'y', 'z, z'], ports: [1, 2] }],
    ['a.cfg', 'tags =\n  name=web\n  verbose\n  #ff0000', { tags: ['name=web', 'verbose', '#ff0000'] }],
    ['a.cfg', 'tags = x:80\n  y:80', { tags: ['x:80', 'y:80'] }],
    ['a.cfg', 'tags = [\n  "x",\n  "y"\n]', { tags: ['x', 'y'] }],
    ['a.cfg', 'name = one\n  Note: two\n\n  three', { name: 'one\nNote: two\n\nthree' }],
    ['a.cfg', 'name = a\n  other = 1\n   size = 2\n\tverbose', { name: 'a', size: 2, verbose: true }],
    ['a.cfg', 'name =\n  size = 2\n    [editor]\n    fontSize = 9', { name: '', size: 2, 'editor.fontSize': 9 }],
    ['a.cfg', 'name = a\n  [_b]\n  size = 2', { name: 'a' }],
    ['a.cfg', 'name = a\n  [b] c\nports =\n  [1]', { name: 'a\n[b] c', ports: [1] }],
    ['a.conf', 'name = a \\\n  b', { name: 'a b' }],
    ['a.ini', 'tags = "a, b", "c ;d" ;note', { tags: ['a, b', 'c ;d'] }],
    ['a.ini', 'tags = "x, y"', { tags: ['x', 'y'] }],
    ['a.ini', 'tags = x\nTags = "y, z"\nports[] = 1\nports[] = 1', { tags: ['x', 'y, z'], ports: [1, 1] }],
    ['a.ini', 'tags = x\ntags = x', { tags: ['x'] }],
    ['a.ini', 'name = dark ;note\nsize = 2 #px\ntheme = dark #note', { name: 'dark', size: 2, theme: 'dark' }],
    ['a.ini', 'tags = #a, #b, a#b, http://a/#b', { tags: ['#a', '#b', 'a#b', 'http://a/#b'] }],
    ['a.ini', 'name = C:\\a;C:\\b\\\nverbose ; a=b', { name: 'C:\\a;C:\\b\\', verbose: true }],
    ['a.ini', raw`name = "C:\new\" ; note`, { name: 'C:\\new\\' }],
    ['a.ini', raw`name = "say \"a ; b\""`, { name: 'say "a ; b"' }],
    ['a.ini', '[color "diff"] ;note\n\told = red', { 'color.diff.old': 'red' }],
    ['a.ini', '[hosts "a.b"]\nport = 1\n[hosts "c"]\nport = 2', { hosts: { 'a.b': { port: 1 }, c: { port: 2 } } }],
    ['.gitconfig', '\tname = a" ; "b\\t\\\\ \\\nc #note\n\tverbose', { name: 'a ; b\t\\ c', verbose: true }],
    ['.gitconfig', raw`name = "C:\temp\new"`, { name: raw`C:\temp\new` }],
    ['.env', 'NAME="C:\\temp\\new\\"\nTAGS="x"', { name: 'C:\\temp\\new\\', tags: ['x'] }],
    ['.env', raw`NAME="C:\\temp\\new"`, { name: raw`C:\temp\new` }],
    ['.env', 'NAME=#ff0000\nTAGS="a, b", "c#d"', { name: '#ff0000', tags: ['a, b', 'c#d'] }],
    ['.env', raw`NAME="\\d\n"`, { name: '\\d\n' }],
    ['.apprc', '// note\n{"size": 2,\n"tags": ["x"]}', { size: 2, tags: ['x'] }],
  ])('reads %s: %j', (name, text, values) => expectRead(name, text.replaceAll('\n', eol), values));
});

it.each(['size = 2', 'size: 2', '[editor]\nfontSize = 9'])(
  'asks for the format of a file of unknown name that holds %j',
  (text) => {
    const config = over('.apprc', text);
    expect([config.diff(), config.problems]).toMatchObject([
      {},
      [{ message: expect.stringContaining("{ format: 'ini' }") }],
    ]);
  },
);

it('takes the format from the options', () => expectRead('apprc', 'size 2', { size: 2 }, { format: 'properties' }));

it.each([
  'NAME=`a "b" \'c\'`',
  'NAME=`a\nb` # note',
  'NAME=`a',
  'NAME=“a” and “b”',
  'NAME= #note',
  'NAME=# note',
  'export NAME = "a\\nb"#note',
  'NAME: a b #note',
  "NAME='a\\nb\nc'",
  "NAME='it\\'s'",
  'NAME="{"a": 1}"',
])('reads %j as dotenv does', (text) => expectRead('.env', text, { name: parseDotenv(text).NAME }));

it.each([
  ['a.ini', 'hunter2', 'expected name = value'],
  ['a.ini', 'name', 'expected name = value'],
  ['a.ini', 'name = "hunter2\n  more', 'quote is not closed'],
  ['a.ini', 'name = “hunter2”', 'curly quotes'],
  ['a.ini', 'tags =\n  hunter2>1,<2\n  b', 'a comma may be'],
  ['a.ini', 'tags = a, “hunter2, b”', 'curly quotes'],
  ['a.ini', '[hunter2\nname = a', 'entries under this line'],
  ['.gitconfig', raw`name = hunter2\docs`, 'backslash'],
  ['.env', 'NAME="hunter2\nOTHER="a"', 'quote is not closed'],
  ['.env', 'NAME=‘hunter2’', 'curly quotes'],
  ['.env', 'NAME=#hunter2', 'a comment'],
  ['.env', raw`NAME="hunter2\data\new"`, 'backslash'],
  ['a.properties', 'hunter2', 'expected name = value'],
  ['a.properties', raw`name=hunter2\docs`, 'backslash'],
  ['a.properties', raw`name=$HOME\\hunter2\today`, 'backslash'],
  ['a.ini', 'name = hunter2 #general', 'quote the value'],
  ['a.conf', 'tags:\n  - hunter2', 'this is YAML'],
  ['a.cfg', 'name: |\n  hunter2', 'this is YAML'],
  ['a.properties', raw`name=hunter2\u12`, 'backslash'],
])('in %s, %j costs only itself, and is not quoted', (name, line, cause) => {
  const config = over(name, `size=2\n${line}\n[DEFAULT]\nverbose=on\n`);
  expect(config.diff()).toEqual({ size: 2, verbose: true });
  expect(config.problems).toMatchObject([{ line: 2, message: expect.stringContaining(cause) }]);
  expect(config.problems[0].message).not.toContain('hunter2');
});

it('reads a long quoted item', () => {
  const item = 'a, ;'.repeat(5000);
  expectRead('a.ini', `tags = "b", "${item}"`, { tags: ['b', item] });
});

it.each(['a.ini', '.env', 'a.properties'])('does not look for a setting with an endless name in %s', (name) => {
  const config = over(name, `${'a.'.repeat(600)}a=1\nsize=2`);
  expect([config.diff(), config.problems]).toMatchObject([{ size: 2 }, [{ kind: 'syntax', line: 1 }]]);
});

const conflict = (ours, theirs) => `<<<<<<< HEAD\n${ours}\n=======\n${theirs}\n>>>>>>> other\n`;

it.each([
  ...['a.ini', '.env', 'a.properties'].map((name) => [name, `${conflict('name=a', 'verbose=on')}size=2`]),
  ['a.ini', `tags = x\n${conflict('  y', '  z')}  w\nsize=2`],
  ['a.ini', `size=2\n${conflict('[other]', '[editor]')}fontSize=9`],
  ['.env', `NAME="a\n${conflict('b', 'c')}"\nSIZE=2`],
])('names a merge conflict in %s, and reads neither side (%#)', (name, text) => {
  const config = over(name, text);
  expect(config.diff()).toEqual({ size: 2 });
  expect(config.problems).toMatchObject([{ message: expect.stringContaining('merge-conflict') }]);
});

it.each(['a.ini', '.env', 'a.properties'])('has few problems with markup in %s', (name) => {
  const { problems } = over(name, '<item id="a">\n'.repeat(3000));
  expect(problems).toHaveLength(11);
  expect(problems.at(-1).message).toContain('another format');
});

it('reads an indented list for a key that is added later', () => {
  const config = over('a.cfg', 'later =\n  x\n  y\n');
  config.addKey('later', ['']);
  expect([config.get('later'), config.problems]).toEqual([['x', 'y'], []]);
});

describe('generated files', () => {
  const textOf = (chars) => fc.string({ unit: fc.constantFrom(...chars), minLength: 1, maxLength: 8 });
  const word = textOf('xyé/_');
  const phrase = textOf('xyé =:#;,!');
  const path = fc.array(fc.constantFrom('temp', 'new', 'Users', 'r s', ''), { minLength: 1, maxLength: 3 });
  const windowsPath = path.map((parts) => `C:\\${parts.filter(Boolean).join('\\')}${parts.includes('') ? 'x\\' : ''}`);
  const styled = (values, ...styles) =>
    fc.tuple(values, fc.constantFrom(...styles)).map(([value, style]) => [value, style(value)]);
  const javaEscaped = (text) => text.replace(/[\\ =:#!]/g, '\\$&').replaceAll('é', '\\u00e9');
  const items = fc.array(word, { minLength: 2, maxLength: 4 });
  const STYLES = {
    'a.ini': {
      name: fc.oneof(
        styled(fc.oneof(phrase, windowsPath), (text) => `name = "${text}" ;note`),
        styled(fc.oneof(word, windowsPath), (text) => `name: ${text} # note`),
      ),
      tags: fc.oneof(
        styled(fc.array(phrase, { minLength: 2 }), (all) => `tags = ${all.map((item) => `"${item}"`).join(', ')}`),
        styled(
          items,
          (all) => `tags =\n\t${all.join('\n\t')}`,
          (all) => `tags = ${all.join(',\n\t')}`,
          (all) => all.map((item) => `tags[] = ${item}`).join('\n'),
        ),
      ),
    },
    'a.properties': {
      name: fc.oneof(
        styled(
          fc.oneof(phrase, windowsPath),
          (text) => `name ${javaEscaped(text)}`,
          (text) => `name = \\\n  ${javaEscaped(text)}`,
        ),
        styled(windowsPath, (text) => `name=${text}`),
      ),
      tags: styled(items, (all) => `tags:${all.join(',\\\n  ')}`),
    },
    '.env': {
      name: styled(
        fc.oneof(phrase, windowsPath),
        ...[...'"\'`'].map((q) => (text) => `export NAME=${q}${text}${q} #a`),
      ),
      tags: styled(items, (all) => `TAGS="${all.join(',\n')}"`),
    },
  };

  it.each(Object.entries(STYLES))('%s gives back what was written', (file, styles) => {
    const [gap, eol] = [fc.constantFrom('\n', '\n\n', '\n# a = "b\n'), fc.constantFrom('\n', '\r\n')];
    const property = fc.property(styles.name, styles.tags, gap, eol, ([name, first], [tags, second], gap, eol) => {
      expectRead(file, [first, second, 'size=2'].join(gap).replaceAll('\n', eol), { name, tags, size: 2 });
    });
    fc.assert(property, { seed: Number(process.env.SEED ?? 20261222), numRuns: 60 * Number(process.env.RUNS ?? 1) });
  });
});

describe.each(['\n', '\r\n'])('styles of other tools, with %j', (eol) => {
  it.each([
    ['a.properties', 'tags[0]=x\ntags[1]=y\nhosts[a].port=1', { tags: ['x', 'y'], hosts: { a: { port: 1 } } }],
    ['a.ini', 'color[diff][old] = red\nname = a\nname[de] = b', { 'color.diff.old': 'red', name: 'a' }],
    ['a.ini', 'tags = x, y,\nports = 1,', { tags: ['x', 'y'], ports: [1] }],
    ['.env', 'TAGS=x,"",', { tags: ['x', ''] }],
    ['.gitconfig', '  name = a\n\tother: b = c', { name: 'a' }],
    ['a.cfg', 'tags:\n  x\n  y:80', { tags: ['x', 'y:80'] }],
  ])('reads %s: %j', (name, text, values) => expectRead(name, text.replaceAll('\n', eol), values));
});

it.each([
  ['a.properties', 'name=${user.home}\\temp', 'backslash'],
  ['a.properties', raw`name=C:/Users/me\new`, 'backslash'],
  ['.env', raw`NAME="$HOME\new"`, 'backslash'],
  ['.env', raw`TAGS=["C:\Users\me"]`, 'backslash'],
  ['.env', raw`DIR="logs\new"`, 'backslash'],
  ['a.properties', raw`dir=logs\today`, 'backslash'],
  ['.gitconfig', raw`dir = logs\new`, 'backslash'],
])('in %s, reports %j', (name, text, cause) => {
  const config = over(name, text);
  config.addKey('dir', setting('', { control: 'folder' }));
  expect(config.problems).toMatchObject([{ line: 1, message: expect.stringContaining(cause) }]);
  expect(config.diff()).toEqual({});
});

describe.each([
  ['.env', (text) => `NAME="${text}"`],
  ['a.properties', (text) => `name=${text}`],
  ['.gitconfig', (text) => `name = "${text}"`],
])('%s', (file, entry) => {
  it.each([raw`Program Files\nodejs\node.exe`, raw`My Documents\notes.txt`])(
    'reports %s where a path is declared',
    (path) => {
      const above = [fileLayer(temporaryFile(entry(path), file))];
      const config = open(temporaryFile(), { defaults: { name: setting('', { control: 'file' }) }, above });
      expect([config.diff(), config.problems.map(({ reason }) => reason.code)]).toEqual([{}, ['backslash']]);
    },
  );

  it.each([
    raw`Welcome\n\nVisit example.com`,
    raw`Regards\nTom\nwww.example.org`,
    raw`Made by us\nexample.com`,
    raw`Please read\nthe file notes.txt`,
    raw`For help see\nREADME.md`,
    raw`Done\nSee notes.txt`,
  ])('reads the lines %s', (text) => expectRead(file, entry(text), { name: text.replaceAll(raw`\n`, '\n') }));
});

it('reads brackets for a key that is added later', () => {
  const config = over('a.properties', 'later[0]=x\n');
  // The first key that is added reads the whole file again, and the next ones only their part of it.
  config.addKey('sooner', 0);
  config.addKey('later', ['']);
  expect([config.get('later'), config.problems]).toEqual([['x'], []]);
});

it("keeps brackets in the name of a map's entry", () => {
  const config = over('a.ini', '[titles]\nName[de]=x\n');
  config.addKey('titles', mapOf(''));
  expect(config.get('titles')).toEqual({ 'Name[de]': 'x' });
});

it.each([
  ['a.cfg', 'tags = --cov\n  --cov-report=html\n', { tags: ['--cov', '--cov-report=html'] }],
  ['a.ini', 'name = SELECT *\n  FROM t\n  WHERE id = 1\n', { name: 'SELECT *\nFROM t\nWHERE id = 1' }],
  ['a.ini', 'tags = [1.10, "a", 2]\n', { tags: ['1.10', 'a', '2'] }],
  ['.env', 'TAGS=[1.10]\n', { tags: ['1.10'] }],
  ['.gitconfig', 'tags = "Doe, John"\nname = vim#note\nsize = 2;note\n', { tags: ['Doe, John'], name: 'vim', size: 2 }],
])('reads %s %j as its own tools do', (name, text, values) => expectRead(name, text, values));

it.each([
  ['a.conf', 'name http://example.com\n', 'expected name = value'],
  ['a.ini', 'name = “one ; two”\n', 'curly quotes'],
  ['.env', 'NAME=“Room #5”\n', 'curly quotes'],
  ['.gitconfig', 'name = tools\\bin\n', 'backslash'],
])('reports %s %j', (name, text, cause) => {
  const config = over(name, text);
  expect([config.diff(), config.problems]).toMatchObject([{}, [{ line: 1, message: expect.stringContaining(cause) }]]);
});
