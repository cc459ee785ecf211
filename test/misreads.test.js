import fc from 'fast-check';
import { listOf, mapOf, setting } from 'prefdict';
import { envLayer, fileLayer } from 'prefdict/layers';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { copiesOf, kindsOf, open, temporaryFile, textOf } from './support/index.js';

/** A file that gives `a` a value, which is written as all three formats can take it. */
const ENTRY = {
  json: (value) => `{ "a": ${value} }\n`,
  yaml: (value) => `a: ${value}\n`,
  toml: (value) => `a = ${value}\n`,
};
const opening = (format, text, a) => open(temporaryFile(text, `s.${format}`), { defaults: { a }, watch: false });
const raw = String.raw;

describe.each(Object.keys(ENTRY))('%s', (format) => {
  const giving = (value, a) => opening(format, ENTRY[format](value), a);

  it.each([
    raw`C:\temp\new`,
    raw`d:\backup`,
    raw`%APPDATA%\tools`,
    raw`..\build`,
    raw`\\nas\files`,
    raw`run C:\bin\tool.exe now`,
  ])('reports "%s", and copies it aside before it is replaced', (path) => {
    const config = giving(`"${path}"`, 'default');
    const before = textOf(config.path);
    expect(config.get('a')).toBe('default');
    expect(config.problems).toMatchObject([
      { kind: 'ambiguous', key: 'a', line: 1, message: expect.stringContaining('backslash') },
    ]);
    config.set('a', raw`C:\temp`);
    config.flushSync();
    expect([config.problems, copiesOf(config.path)]).toEqual([[], [before]]);
  });

  it.each([
    [raw`C:\\temp\\new`, raw`C:\temp\new`],
    [raw`Q:\nWhat?\nA:\nthat`, 'Q:\nWhat?\nA:\nthat'],
    [raw`Option C:\nfirst of all`, 'Option C:\nfirst of all'],
    [raw`C:\\a\nd:\\b\n`, 'C:\\a\nd:\\b\n'],
    [raw`./a\nb`, './a\nb'],
    [raw`C:\\dir\\`, 'C:\\dir\\'],
  ])('reads "%s" as it stands', (written, value) => {
    const config = giving(`"${written}"`, '');
    expect([config.get('a'), config.problems]).toEqual([value, []]);
  });

  it('reports any escape in a setting that holds a path', () => {
    expect(kindsOf(giving(raw`"logs\today"`, setting('', { control: 'folder' })))).toEqual(['ambiguous']);
  });

  it('takes the lines of a multiline setting as they are', () => {
    const config = giving(raw`".\nsrc\nlib"`, setting('', { control: 'multiline' }));
    expect([config.get('a'), config.problems]).toEqual(['.\nsrc\nlib', []]);
  });

  it('reads back the very text that a slip in the file parses to, and leaves that slip in doubt', () => {
    const text = {
      json: raw`{"a": "C:\temp", "b": "C:\temp"}`,
      yaml: 'a: "C:\\temp"\nb: "C:\\temp"',
      toml: 'a = "C:\\temp"\nb = "C:\\temp"',
    };
    const [path, defaults] = [temporaryFile(text[format], `s.${format}`), { a: '', b: '', c: '' }];
    const config = open(path, { defaults, watch: false });
    config.update({ a: 'C:\temp', c: 'C:\temp' });
    config.flushSync();
    const reopened = open(path, { defaults });
    expect([reopened.snapshot, kindsOf(reopened)]).toEqual([{ a: 'C:\temp', b: '', c: 'C:\temp' }, ['ambiguous']]);
  });

  it.each([
    ['9007199254740993, 9007199254740992', '9007199254740993'],
    ['9007199254740992, 9007199254740993', '9007199254740993'],
    ['1234567890123456789, 1234567890123456788, 5', '1234567890123456789, 1234567890123456788'],
  ])('removes from [%s] the id that is in use, and no other', (before, after) => {
    const config = giving(`[${before}]`, []);
    config.reset('a.0');
    config.flushSync();
    expect([textOf(config.path), config.get('a')]).toEqual([ENTRY[format](`[${after}]`), []]);
  });

  it('leaves out only the item that holds such a path, and keeps its text', () => {
    const config = giving(raw`["x", "C:\temp", "y"]`, listOf(''));
    expect([config.get('a'), config.problems[0].message]).toEqual([
      ['x', 'y'],
      expect.stringContaining('a.1 looks like'),
    ]);
    config.set('a', ['y', 'z']);
    config.flushSync();
    expect([textOf(config.path), copiesOf(config.path)]).toEqual([ENTRY[format](raw`["C:\temp", "y", "z"]`), []]);
  });

  it('reads back any text that it saved, however much that looks like a mistyped path', () => {
    const pieces = fc.constantFrom('C:', ' D:', '\\', '\t', '\n', '\b', 'emp', '..', '%A%', '"', '.exe', '\u2029');
    const text = fc.array(pieces, { maxLength: 6 }).map((all) => all.join(''));
    const defaults = { a: '', list: listOf({ path: '' }) };
    const property = fc.property(fc.array(text, { minLength: 8, maxLength: 8 }), (texts) => {
      const config = open(temporaryFile(ENTRY[format]('"old"'), `s.${format}`), { defaults, watch: false });
      config.update({ a: `C:\temp${texts[0]}`, list: texts.map((path) => ({ path })) });
      config.flushSync();
      const reopened = open(config.path, { defaults, watch: false });
      expect([reopened.snapshot, reopened.problems]).toEqual([config.snapshot, []]);
    });
    fc.assert(property, { seed: Number(process.env.SEED ?? 20261222), numRuns: 25 * Number(process.env.RUNS ?? 1) });
  });

  it.each([
    ['9007199254740993', 0, 0],
    ['-9007199254740993', setting(0, { schema: z.number() }), 0],
    ['[1, 9007199254740993]', listOf(0), [1]],
    ['[1, 9007199254740993]', [], [1]],
    ['9007199254740993', setting(null), null],
  ])('reports the integer in %s, which a double cannot hold', (written, a, value) => {
    const config = giving(written, a);
    expect([config.get('a'), kindsOf(config)]).toEqual([value, ['ambiguous']]);
  });

  it.each([2 ** 53, 2 ** 60, -(2 ** 62), 1e21, 1.5e300])('reads back %d, which a program stored', (value) => {
    const config = giving('1', 0);
    config.set('a', value);
    config.flushSync();
    const reopened = opening(format, textOf(config.path), 0);
    expect([reopened.get('a'), reopened.problems]).toEqual([value, []]);
  });

  it.each([
    [raw`"C:\Users\new"`, /backslash/],
    [raw`"C:\dir\"`, /backslash/],
    [raw`"C:\\dir\"`, /backslash/],
    ['[“a”, "b”]', /curly quotes/],
  ])('names what is wrong with %s', (written, cause) => {
    expect(giving(written, '').problems[0]).toMatchObject({
      kind: 'syntax',
      line: 1,
      message: expect.stringMatching(cause),
    });
  });

  it('names a merge conflict, at its first marker', () => {
    const config = opening(format, `\n<<<<<<< HEAD\n${ENTRY[format](1)}=======\n${ENTRY[format](2)}>>>>>>> main\n`, 0);
    expect(config.problems[0]).toMatchObject({ line: 2, message: expect.stringContaining('merge conflict') });
  });
});

it('YAML reports the escapes that only it has', () => {
  for (const path of [raw`C:\Program Files`, raw`C:\apps`, raw`C:\Logs`, raw`C:\_old`]) {
    expect(kindsOf(opening('yaml', `a: "${path}"\n`, ''))).toEqual(['ambiguous']);
  }
});

it.each([
  ['yaml', 'a: [1.10, 0350, true, 9007199254740993]\n', ['1.0'], ['1.10', '0350', 'true', '9007199254740993']],
  ['toml', 'a = [1.10, 2]\n', setting([], { schema: z.array(z.string()) }), ['1.10', '2']],
  ['yaml', 'a:\n  - version: 1.10\n', listOf({ version: '' }), [{ version: '1.10' }]],
  ['toml', '[a]\nnode = 20.10\n', mapOf(''), { node: '20.10' }],
  ['yaml', 'a: { version: 1.10, other: 2 }\n', setting({ version: '', other: '' }), { version: '1.10', other: 2 }],
])('%s %j keeps the spelling of what must be text', (format, text, a, value) => {
  const config = opening(format, text, a);
  expect([config.get('a'), config.problems]).toEqual([value, []]);
});

it('a save leaves such an item as it was typed, and can remove it', () => {
  const config = opening('yaml', 'a:\n  - 1.10\n  - 1.20\n', listOf(''));
  config.set('a', ['1.20', '1.30']);
  config.flushSync();
  expect(textOf(config.path)).toMatch(/^a:\n {2}- 1\.20\n {2}- ["']1\.30["']\n$/);
});

it("a layer's path into a value is held to the same", () => {
  const below = [fileLayer(temporaryFile(raw`{ "dirs.a": "C:\temp", "dirs.b": "ok" }`))];
  const config = open(temporaryFile(), { defaults: { dirs: mapOf('') }, below });
  expect([config.get('dirs'), kindsOf(config)]).toEqual([{ b: 'ok' }, ['ambiguous']]);
});

it('a variable is held to the same', () => {
  const env = {
    APP_ID: '9007199254740993',
    APP_IDS: '[9007199254740993]',
    APP_DIRS: raw`["C:\temp"]`,
    APP_DIR: raw`C:\temp`,
  };
  const config = open(temporaryFile(), {
    defaults: { id: 0, ids: [0], dirs: [''], dir: '' },
    below: [envLayer('APP', { env })],
  });
  expect([config.diff(), kindsOf(config)]).toEqual([{ dir: raw`C:\temp` }, ['ambiguous', 'ambiguous', 'ambiguous']]);
});

describe('what a YAML alias stands for is held to the same', () => {
  const defaults = { id: 0, ids: listOf(0), text: '', tags: listOf(''), map: mapOf(''), g: { id: 0, text: '' } };
  const opened = (text) => open(temporaryFile(text, 's.yaml'), { defaults, watch: false });

  it.each([
    ['_x: &x 9007199254740993\nid: *x\n', {}],
    ['_x: &x 9007199254740993\nids: [1, *x]\n', { ids: [1] }],
    ['_x: &x [1, 9007199254740993]\nids: *x\n', { ids: [1] }],
    ['_x: &x {id: 9007199254740993}\ng: *x\n', {}],
    ['_x: &x {id: 9007199254740993}\n_y: &y {<<: *x}\ng:\n  <<: [*y]\n', {}],
    ['_x: &x "C:\\temp"\ntext: *x\n', {}],
    ['_x: &x {a: "C:\\temp", b: b}\nmap: *x\n', { map: { b: 'b' } }],
    ['_x: &x {a: a, a: b}\nmap: *x\n', {}],
  ])('%j is reported where it is written', (text, values) => {
    const config = opened(text);
    expect(config.diff()).toEqual(values);
    expect(config.problems).toMatchObject([{ kind: 'ambiguous', line: 1 }]);
  });

  it.each([
    ['_x: &x [1.10]\ntags: *x\n', { tags: ['1.10'] }],
    ['_x: &x {text: 1.10}\ng: *x\nmap: {<<: *x}\n', { 'g.text': '1.10', map: { text: '1.10' } }],
  ])('%j keeps its spelling', (text, values) => {
    const config = opened(text);
    expect([config.diff(), config.problems]).toEqual([values, []]);
  });
});

describe.each(Object.keys(ENTRY))('more paths in %s', (format) => {
  const giving = (value, a) => opening(format, ENTRY[format](value), a);

  it.each([raw`C:\tüv`, raw`C:\fOO`, raw`%ProgramFiles(x86)%\tools`, raw`out\build`])('reports "%s"', (path) => {
    const config = giving(`"${path}"`, '');
    expect([config.get('a'), kindsOf(config)]).toEqual(['', ['ambiguous']]);
  });

  it.each([
    raw`C:\\Users\\me\notes`,
    raw`C:/Users/me\temp`,
    raw`$HOME\temp`,
    raw`$USERPROFILE\new`,
    '${env:APPDATA}\\npm',
    '${workspaceFolder}\\node_modules',
    raw`.\nsrc\nlib`,
    raw`file:///C:\temp\new`,
    raw`--out=C:\new`,
    raw`cd C:\temp`,
    raw`notepad c:\temp\notes.txt`,
  ])('reports "%s", and does not use it', (path) => {
    const config = giving(`"${path}"`, '');
    expect([config.get('a'), kindsOf(config)]).toEqual(['', ['ambiguous']]);
  });

  it.each([
    '${user}\nhello',
    'node_modules\nerror.log',
    'C:/a is gone\nretry',
    'name\tsize',
    'Page one\fPage two',
    'Q:\tWhy',
  ])('reads %j', (value) => {
    const config = giving(JSON.stringify(value), '');
    expect([config.get('a'), config.problems]).toEqual([value, []]);
  });

  it("reports a path that is an entry's name", () => {
    const text =
      format === 'toml' ? raw`a.b.n = 1${'\n'}[a."C:\temp"]` : ENTRY[format](raw`{"b": {"n": 1}, "C:\temp": {}}`);
    const config = opening(format, text, mapOf({ n: 0 }));
    expect([config.get('a'), kindsOf(config)]).toEqual([{ b: { n: 1 } }, ['ambiguous']]);
  });

  it.each([
    [setting('', { control: 'folder' }), 'logs\today'],
    [listOf({ path: setting('', { control: 'file' }) }), [{ path: 'Icon\r' }]],
    [mapOf(0), { 'C:\temp': 1 }],
    [mapOf({ n: 0 }), { 'C:\temp': { n: 1 }, 'D:\new': { n: 2 } }],
  ])('reads back a path or a name that really holds such a character (%#)', (a, value) => {
    const config = opening(format, undefined, a);
    config.set('a', value);
    config.flushSync();
    const reopened = opening(format, textOf(config.path), a);
    expect([reopened.get('a'), reopened.problems]).toEqual([value, []]);
  });
});

it.each([raw`"C:\x64\bin"`, raw`"C:\año"`, raw`"C:\a b"`])('YAML reports %s', (written) => {
  const config = opening('yaml', `a:\n  - ${written}\n  - "“b”"\n  - “c” and “d”\n`, listOf(''));
  expect([config.get('a'), kindsOf(config)]).toEqual([['“b”', '“c” and “d”'], ['ambiguous']]);
});

it.each(['“dark”', '‘dark’'])('YAML reports %s, and does not use it', (text) => {
  const config = opening('yaml', `a: ${text}\n`, '');
  expect([config.get('a'), kindsOf(config)]).toEqual(['', ['ambiguous']]);
});

it.each([
  ['“a”: 2', 'a'],
  ['‘font-sze’: 2', 'fontSize'],
  ['“ui”.“x”: 2', 'ui.x'],
])('YAML reports the name in %s', (text, key) => {
  const config = open(temporaryFile(text, 's.yaml'), { defaults: { a: 1, fontSize: 1, ui: { x: 1 } }, watch: false });
  expect(config.problems).toMatchObject([{ line: 1, message: expect.stringContaining(`Did you mean ${key}?`) }]);
});

it.each([
  ['a:\n  “b”: c\n', mapOf(''), { '“b”': 'c' }],
  ['a:\n  - ‘b’: c\n', listOf(mapOf('')), [{ '‘b’': 'c' }]],
])('YAML reports the name of an entry in %j, and saves such a name in quotes', (text, declared, value) => {
  const config = opening('yaml', text, declared);
  expect(config.problems).toMatchObject([{ line: 2, reason: { code: 'curly-quotes' } }]);
  expect([config.get('a')].flat()).toEqual([{}]);
  const saving = opening('yaml', '', declared);
  saving.set('a', value);
  saving.flushSync();
  const reopened = opening('yaml', textOf(saving.path), declared);
  expect([reopened.get('a'), reopened.problems]).toEqual([value, []]);
});

it('YAML reports text in curly quotes that a # cuts short', () => {
  expect(kindsOf(opening('yaml', 'a: “Room #5”\n', ''))).toEqual(['ambiguous']);
});

it.each(['!important', '!*.js', '!secret token'])('YAML does not read %s as other text', (written) => {
  const config = opening('yaml', `a: [x]\nb: ${written}\n`, listOf(''));
  config.addKey('b', 'default');
  expect(config.get('b')).toBe('default');
  expect(config.problems).toMatchObject([{ line: 2, message: expect.stringContaining('needs quotes') }]);
});

it.each([
  ['!important', ''],
  ['“dark”', '“dark”'],
])('a save writes over YAML %s even with the value that it parses to', (written, value) => {
  const config = opening('yaml', `a: ${written}\n`, 'default');
  config.set('a', value);
  config.flushSync();
  const reopened = opening('yaml', textOf(config.path), 'default');
  expect([reopened.get('a'), reopened.problems]).toEqual([value, []]);
});

describe('a YAML value that starts with #', () => {
  const defaults = {
    ink: setting(undefined, { type: 'string' }),
    paper: '#ffffff',
    inks: mapOf('', { default: { link: '#0000ff' }, merge: true }),
    tags: listOf(''),
    editor: { size: 1 },
  };
  const opened = (text) => open(temporaryFile(text, 's.yaml'), { defaults, watch: false });

  it.each(['ink: #12ab34', 'paper: #fff # light', 'inks:\n  link: #12ab34', 'tags:\n  - #general'])(
    'in %j needs quotes',
    (text) => {
      const config = opened(`${text}\n`);
      expect(config.diff()).toEqual({});
      expect(config.problems).toMatchObject([
        { reason: { code: 'hash' }, message: expect.stringContaining('needs quotes') },
      ]);
    },
  );

  it.each(['ink: # none', 'editor: #later', 'tags: #mine\n  []'])('is not what %j has', (text) => {
    expect(opened(`${text}\n`).problems).toEqual([]);
  });

  it('stays in the file until its key is set', () => {
    const config = opened('ink: #12ab34\ninks:\n  link: #aa0000\n');
    config.update({ ink: '#000000', 'inks.visited': '#800080' });
    config.flushSync();
    const reopened = opened(textOf(config.path));
    expect([reopened.get('ink'), reopened.get('inks')]).toEqual(['#000000', { link: '#0000ff', visited: '#800080' }]);
    expect([textOf(config.path), kindsOf(reopened)]).toEqual([expect.stringContaining('link: #aa0000'), ['ambiguous']]);
  });
});
