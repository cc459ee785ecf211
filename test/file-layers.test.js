import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileLayer, sitePathFromName } from 'prefdict/layers';
import { expect, it } from 'vitest';
import { ignoreStalls, makeBusy } from './support/faults.js';
import { eventsOf, eventually, open, removeFolder, sleep, stubEnv } from './support/index.js';
import { temporaryFile, temporaryFolder } from './support/index.js';

const over = (path, options) => open(temporaryFile(), { above: [fileLayer(path, options)] });
const WANTED = { name: '0350', 'editor.fontSize': 16, 'editor.wordWrap': false, tags: ['x', 'y'] };

it.each([
  ['a.json', '{"name": "0350", "editor": {"fontSize": 16, "wordWrap": false}, "tags": ["x", "y"]}'],
  ['a.yml', 'name: 0350\neditor: {fontSize: 16, wordWrap: no}\ntags: [x, y]\n'],
  ['a.toml', 'name = "0350"\ntags = ["x", "y"]\n[editor]\nfontSize = 16\nwordWrap = false\n'],
  ['a.ini', '; site\r\nname = 0350\r\ntags: x, y\r\n[Editor] ; view\r\n  font_size = 16 ; px\r\n  word wrap = off'],
  ['app.conf', '\ufeffname="0350"\ntags=["x","y"]\n# a comment\neditor.fontSize=16\neditor.word-wrap=0\n'],
  [
    '.env',
    "export APP_NAME='0350'\nAPP_TAGS=x,y #two\nAPP_EDITOR__FONT_SIZE=16\nAPP_EDITOR_WORD_WRAP=no\nNAME=other\n",
  ],
])('reads %s', (name, text) => {
  const path = temporaryFile(text, name);
  const config = over(path, { prefix: 'APP' });
  expect([config.diff(), config.problems, config.inspect('name').source]).toEqual([WANTED, [], path]);
});

it.each([
  ['a.ini', 'name = #ff0000', '#ff0000'],
  ['a.ini', 'name\xa0=\xa0a', 'a'],
  ['a.ini', 'name = a;b=c #5', 'a;b=c #5'],
  ['a.ini', 'name = "C:\\new # x" # y', 'C:\\new # x'],
  ['a.ini', 'name = "a" and "b"', '"a" and "b"'],
  ['.env', 'NAME="a\r\nb\\n\\"$HOME"', 'a\nb\n"$HOME'],
  ['.env', 'NAME= # nothing', ''],
])('in %s, %j is %j', (name, text, value) => {
  expect(over(temporaryFile(text, name)).get('name')).toBe(value);
});

it.each([
  ['a.ini', '\nhunter2', 'expected name = value'],
  ['.env', '\nNAME="hunter2', 'the quote is not closed'],
  ['a.ini', 'name = a\nname = b', 'given twice'],
  ['a.ini', '[editor]\nfontSize = 900', 'not 900 (Size of the text.)'],
  ['.env', '\nEDITOR_FONT_SIZE=1,500', 'the comma may be'],
])('names the line of a fault in %s: %j', (name, text, cause) => {
  const path = temporaryFile(text, name);
  const { problems } = over(path);
  expect(problems).toMatchObject([{ path, line: 2, message: expect.stringContaining(cause) }]);
  expect(problems[0].message).not.toContain('hunter2');
});

it.each([
  [
    'a.ini',
    '[staging]\nname = s\n[staging.editor]\nfontSize = 9\n[DEFAULT]\nname = d\ntheme = dark\n[names]\nname = p\n',
  ],
  ['a.yaml', 'staging: {name: s, editor: {fontSize: 9}}\nDEFAULT: {name: d, theme: dark}\nnames: {name: p}\n'],
])('reads a profile of %s over DEFAULT', (name, text) => {
  const path = temporaryFile(text, name);
  const config = over(path, { profile: 'staging' });
  expect([config.diff(), config.problems]).toEqual([{ name: 's', theme: 'dark', 'editor.fontSize': 9 }, []]);
  expect(over(path).diff()).toEqual({ name: 'd', theme: 'dark' });
});

it('reads a folder in name order, and hears files come and go', async () => {
  const folder = temporaryFolder();
  const files = {
    '20.yaml': 'name: b\ntheme: blue',
    '10.json': '{"name": "a", "theme": "dark"}',
    '30.yaml~': 'name: c',
    '40.ini': '',
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const config = over(folder);
  expect(config.diff()).toEqual({ name: 'b', theme: 'dark' });
  expect(config.problems).toMatchObject([{ key: 'theme', line: 2 }]);
  expect(() => config.set('name', 'x')).toThrow(`locked by ${join(folder, '20.yaml')}`);
  writeFileSync(join(folder, '50.toml'), 'name = "e"\n');
  await eventually(() => expect(config.get('name')).toBe('e'));
  for (const name of ['50.toml', '20.yaml']) rmSync(join(folder, name));
  await eventually(() => expect([config.get('name'), config.problems]).toEqual(['a', []]));
});

it.each(['file', 'folder'])(
  'locks and frees keys as a policy %s appears, breaks and goes, in every store',
  async (kind) => {
    const folder = join(temporaryFolder(), 'not', 'yet');
    const path = join(folder, 'policy.json');
    const above = [fileLayer(kind === 'file' ? path : folder)];
    const [config, second] = [open(temporaryFile('{"name": "mine"}'), { above }), open(temporaryFile(), { above })];
    const events = eventsOf(config);
    mkdirSync(folder, { recursive: true });
    writeFileSync(path, '{"name": "theirs"}');
    await eventually(() => expect([config.inspect('name').locked, second.get('name')]).toEqual([true, 'theirs']));
    writeFileSync(path, '{"name": ');
    for (const store of [config, second])
      await eventually(() => expect(store.problems).toMatchObject([{ kind: 'syntax' }]));
    await removeFolder(folder);
    await eventually(() => expect([config.inspect('name').locked, config.problems]).toEqual([false, []]));
    expect(events.map(({ changes }) => changes[0].value)).toEqual(['theirs', 'mine']);
  },
);

it('expands ~, and minds a missing file only when it is required', () => {
  const home = temporaryFolder();
  stubEnv({ HOME: home, USERPROFILE: home });
  writeFileSync(join(home, '.apprc'), '{"name": "home"}');
  expect(over('~/.apprc').get('name')).toBe('home');
  expect([over('~/missing.json').problems, over(undefined).problems]).toEqual([[], []]);
  expect(over('~/missing.json', { required: true }).problems).toMatchObject([
    { kind: 'read', path: join(home, 'missing.json') },
  ]);
});

it('gives the site-wide place for a name', () => {
  const site = { linux: '/etc', darwin: '/Library/Application Support', win32: process.env.ProgramData }[
    process.platform
  ];
  expect(sitePathFromName('notes.policy', 'yaml')).toBe(join(site, 'notes', 'policy.yaml'));
  expect(() => sitePathFromName('../x')).toThrow('cannot name');
});

it.each([true, false])('reads a file that was busy at start by itself (watch: %s)', async (watch) => {
  const policy = temporaryFile('{"name": "policy"}');
  const release = makeBusy(policy);
  const config = open(temporaryFile(), { above: [fileLayer(policy)], watch });
  await sleep(1200);
  expect(config.problems).toMatchObject([{ kind: 'read', path: policy }]);
  release();
  await eventually(() => expect([config.get('name'), config.problems]).toEqual(['policy', []]));
});

it('shows no flicker from a half-saved file when another one in its folder changes', async () => {
  const first = temporaryFile('theme: dark\nname: a\n', 'a.yaml');
  const folder = dirname(first);
  const config = open(temporaryFile(), { below: [fileLayer(folder)] });
  const names = [];
  config.subscribe('name', (name) => names.push(name));
  ignoreStalls();
  await sleep(200);
  writeFileSync(first, 'theme: dark\n');
  writeFileSync(join(folder, 'b.json'), '{"editor.fontSize": 20}');
  await sleep(120);
  writeFileSync(first, 'theme: dark\nname: b\n');
  await eventually(() => expect(config.diff()).toEqual({ theme: 'dark', name: 'b', 'editor.fontSize': 20 }));
  expect(names).toEqual(['b']);
});
