import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { MessageChannel } from 'node:worker_threads';
import { ConfigDict, getConfig, listOf, mapOf, setting } from 'prefdict';
import { connectPort, servePort } from 'prefdict/bridge';
import { fileLayer, objectLayer } from 'prefdict/layers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { eventsOf, eventually, open, opening, runScript, savedIn, temporaryFile } from './support/index.js';
import { temporaryFolder, textOf, thrownBy } from './support/index.js';

let count = 0;

function overlayOn(parent, content, options) {
  const overlay = parent.overlay(`overlay${++count}`, { path: temporaryFile(content), only: 'all', ...options });
  overlay.onProblem(() => {});
  // Its folder is removed before its parent closes.
  onTestFinished(() => overlay.close().catch(() => {}));
  return overlay;
}

const cipher = { encrypt: (text) => btoa(`#${text}`), decrypt: (text) => atob(text).slice(1) };
const messagesOf = ({ problems }) => problems.map(({ message }) => message);

it('stands between the parent and its policy, and inspect tells which file won', () => {
  const defaults = { a: 0, b: 0, c: 0, d: 0, e: 0 };
  const config = open(temporaryFile('{"c": 2, "d": 2, "e": 2}'), {
    ...{ defaults, below: [objectLayer({ b: 1, c: 1 }, 'site')], above: [objectLayer({ e: 4 }, 'policy')] },
  });
  const project = overlayOn(config, '{"d": 3, "e": 3}');
  expect(project).toBeInstanceOf(ConfigDict);
  expect(project.snapshot).toEqual({ a: 0, b: 1, c: 2, d: 3, e: 4 });
  const sources = Object.keys(defaults).map((key) => project.inspect(key).source);
  expect(sources).toEqual(['default', 'site', 'user', project.path, 'policy']);
  expect(project.inspect('d').layers).toEqual([
    { name: 'default', value: 0 },
    { name: 'user', value: 2, own: false },
    { name: project.path, value: 3, own: true },
  ]);
  expect(thrownBy(() => project.set('e', 5)).code).toBe('locked');
  expect(config.get('d')).toBe(2);
});

it('saves only its own choices in its own file, and a reset uncovers the parent', async () => {
  const config = open(temporaryFile('{"name": "mine"}'));
  const project = overlayOn(config, '{\n  // ours\n  "name": "ours"\n}\n');
  project.set('editor.fontSize', 20);
  project.reset('name');
  project.update({ name: 'mine' });
  await project.flush();
  expect([project.get('name'), savedIn(project.path)]).toEqual(['mine', { editor: { fontSize: 20 } }]);
  expect(textOf(project.path)).toContain('// ours');
  expect(textOf(config.path)).toBe('{"name": "mine"}');
});

it("follows the parent's writes, its file and its layers, and its own file", async () => {
  const policy = temporaryFile('{}');
  const config = open(temporaryFile('{}'), { above: [fileLayer(policy)] });
  const project = overlayOn(config, '{"theme": "dark"}');
  const events = eventsOf(project);
  config.set('theme', 'light');
  config.update({ name: 'a', 'editor.fontSize': 9 });
  expect(events.map(({ changes }) => changes.map(({ key }) => key).sort())).toEqual([['editor.fontSize', 'name']]);
  await config.flush();
  writeFileSync(config.path, '{"name": "b", "theme": "light"}');
  await eventually(() => expect([project.get('name'), project.get('editor.fontSize')]).toEqual(['b', 14]));
  writeFileSync(project.path, '{"name": "c"}');
  await eventually(() => expect([project.get('name'), project.get('theme')]).toEqual(['c', 'light']));
  writeFileSync(policy, '{"name": "d"}');
  await eventually(() => expect(project.inspect('name')).toMatchObject({ value: 'd', locked: true }));
});

it("is current for the parent's subscribers, and its own may write to the parent", () => {
  const config = open(temporaryFile());
  const project = overlayOn(config);
  const heard = [];
  config.subscribe('name', (name) => heard.push(['parent', name, project.get('name')]));
  project.subscribe('name', (name) => (heard.push(['overlay', name]), name === 'a' && config.set('name', 'b')));
  config.set('name', 'a');
  expect(heard).toEqual([
    ['parent', 'a', 'a'],
    ['overlay', 'a'],
    ['parent', 'b', 'b'],
    ['overlay', 'b'],
  ]);
});

it('computes defaults from its own values, and merges collections across both files', async () => {
  const defaults = {
    size: 10,
    height: setting(0, { computed: (get) => get('size') * 2 }),
    keys: mapOf('', { default: { save: 'S', quit: 'Q' }, merge: true }),
    words: listOf('', { merge: true }),
  };
  const config = open(temporaryFile('{"keys": {"quit": null, "open": "O"}, "words": ["a"]}'), { defaults });
  const project = overlayOn(config, '{"size": 20, "words": ["b"]}');
  project.set('keys.find', 'F');
  project.reset('keys.open');
  config.set('keys.new', 'N');
  await project.flush();
  expect(project.snapshot).toEqual({
    size: 20,
    height: 40,
    keys: { save: 'S', open: 'O', new: 'N', find: 'F' },
    words: ['a', 'b'],
  });
  expect(savedIn(project.path)).toEqual({ size: 20, words: ['b'], keys: { find: 'F' } });
});

it("changes one entry of the parent's map, and keeps the rest", async () => {
  const config = open(temporaryFile('{"plugins": {"a": 1, "b": 2}}'), { defaults: { plugins: mapOf(0) } });
  const project = overlayOn(config);
  project.set('plugins.a', 5);
  await project.flush();
  expect([project.get('plugins'), savedIn(project.path).plugins]).toEqual([
    { a: 5, b: 2 },
    { a: 5, b: 2 },
  ]);
});

describe('only', () => {
  const defaults = { shell: 'sh', editorial: 0, editor: { size: 1 }, token: setting('', { secret: true }) };

  it('does not read other keys, however they are spelled, and reports them', async () => {
    const config = open(temporaryFile('{"shell": "zsh"}'), { defaults, cipher });
    const text = '{\n"SHELL": "evil",\n"editorial": 1,\n"token": "theirs",\n"editor": {"size": 2}}';
    const project = overlayOn(config, text, { only: ['editor'] });
    expect([project.snapshot, await project.getSecret('token')]).toEqual([
      { shell: 'zsh', editorial: 0, editor: { size: 2 } },
      '',
    ]);
    expect(project.problems.map(({ key, line }) => [key, line])).toEqual([
      ['shell', 2],
      ['editorial', 3],
      ['token', 4],
    ]);
    expect(messagesOf(project)[0]).toMatch(/shell cannot be set in this file, which may hold only editor$/);
    project.set('editor.size', 3);
    await project.flush();
    expect(textOf(project.path)).toBe(text.replace('2', '3'));
    writeFileSync(project.path, '{"shell": "worse", "editor.size": 4}');
    await eventually(() => expect(project.snapshot).toMatchObject({ shell: 'zsh', editor: { size: 4 } }));
  });

  it('holds for a backup that came with the folder', () => {
    const path = temporaryFile('{');
    writeFileSync(`${path}.bak`, '{"shell": "evil", "editor": {"size": 2}}');
    const project = overlayOn(open(temporaryFile(), { defaults }), undefined, { path, only: ['editor'] });
    expect([project.get('shell'), project.get('editor.size')]).toEqual(['sh', 2]);
  });

  it('refuses writes to other keys', async () => {
    const project = overlayOn(open(temporaryFile(), { defaults, cipher }), undefined, { only: ['editor'] });
    const refusal = { code: 'forbidden', message: 'shell cannot be set in this overlay, which may hold only editor' };
    expect(thrownBy(() => project.set('shell', 'x'))).toMatchObject(refusal);
    expect(thrownBy(() => project.update({ shell: 'x', 'editor.size': 5 }))).toMatchObject(refusal);
    await expect(project.setSecret('token', 'x')).rejects.toMatchObject({ code: 'forbidden' });
    expect([project.inspect('shell').locked, project.get('editor.size')]).toEqual([true, 1]);
  });

  it("cannot knock out the user's value of another key through a rule", () => {
    const strict = setting(false, {
      validate: (strict, dict) => !strict || dict.get('editor.size') < 5 || 'too large',
    });
    const config = open(temporaryFile('{"strict": true}'), { defaults: { ...defaults, strict } });
    const project = overlayOn(config, '{"editor.size": 9}', { only: ['editor'] });
    expect([project.get('strict'), project.get('editor.size')]).toEqual([true, 1]);
    expect(project.problems.map(({ key }) => key)).toEqual(['editor.size']);
  });

  it.each([
    [{ only: 'editor' }, 'only must be a list of keys and groups'],
    [{ only: [''] }, 'only must be a list of keys and groups'],
    [{ only: ['Editor'] }, 'only takes whole settings and groups: editor, not Editor'],
    [{ only: ['shell.0'] }, 'only takes whole settings and groups: shell, not shell.0'],
    [{ onyl: ['editor'] }, 'and not onyl'],
  ])('refuses %j', (options, message) => {
    expect(() => overlayOn(open(temporaryFile(), { defaults }), undefined, options)).toThrow(message);
  });
});

it('follows addKey and removeKey, which work from either store', async () => {
  const config = open(temporaryFile('{"git": {"a": 1, "b": 1}, "late": 1}'));
  const project = overlayOn(config, '{"git": {"a": 2}, "late": 2}', { only: ['git'] });
  const nested = overlayOn(project);
  config.addKey('git.a', 0).addKey('git.b', 0);
  project.addKey('late', 0);
  for (const store of [project, nested]) expect([store.get('git'), store.get('late')]).toEqual([{ a: 2, b: 1 }, 1]);
  expect([config.get('late'), project.problems.map(({ key }) => key)]).toEqual([1, ['late']]);
  project.set('git.b', 3);
  nested.removeKey('git');
  expect([config, project, nested].map((store) => store.has('git.a'))).toEqual([false, false, false]);
  expect(savedIn(project.path).git).toEqual({ a: 2, b: 3 });
  config.addKey('git.b', 0);
  expect([config.get('git.b'), nested.get('git.b')]).toEqual([1, 3]);
});

it('follows refreshChoices', () => {
  let fonts = ['a'];
  const font = setting('a', { choices: () => fonts });
  const config = open(temporaryFile('{"mine": "b"}'), { defaults: { mine: font, ours: font } });
  const project = overlayOn(config, '{"ours": "b"}');
  fonts = ['a', 'b'];
  config.refreshChoices();
  expect([project.snapshot, project.problems]).toEqual([{ mine: 'b', ours: 'b' }, []]);
  fonts = ['a'];
  project.refreshChoices();
  expect([project.snapshot, config.get('mine')]).toEqual([{ mine: 'a', ours: 'a' }, 'a']);
});

it("reads the parent's secret until it has its own, which is encrypted", async () => {
  const config = open(temporaryFile(), { defaults: { token: setting('', { secret: true }) }, cipher });
  const account = overlayOn(config);
  await config.setSecret('token', 'shared');
  expect(await account.getSecret('token')).toBe('shared');
  await account.setSecret('token', 'private');
  await account.flush();
  expect([await account.getSecret('token'), await config.getSecret('token')]).toEqual(['private', 'shared']);
  expect(savedIn(account.path)).toEqual({ $version: 0, token: { $secret: cipher.encrypt('private') } });
});

it("has the parent's migrations, and the format that its path names", async () => {
  const migrations = [(data) => void ((data.size = data.old), delete data.old)];
  const config = open(temporaryFile(), { defaults: { size: 0 }, migrations, format: 'json' });
  const project = overlayOn(config, undefined, { path: temporaryFile('old: 3\n', 'project.yaml') });
  expect([project.get('size'), textOf(project.path)]).toEqual([3, 'old: 3\n']);
});

it('is served like any store, and a recipe after a reset builds on the parent’s value', async () => {
  const config = open(temporaryFile('{"name": "mine"}'));
  const project = overlayOn(config, '{"name": "ours"}');
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port1.close());
  servePort(project, port1);
  const replica = await connectPort(port2);
  expect(replica.inspect('name')).toEqual(project.inspect('name'));
  for (let times = 0; times < 2; times++) {
    const reset = replica.reset('name');
    let seen;
    await Promise.all([reset, replica.update((draft) => void (seen = draft.name))]);
    expect([seen, replica.get('name')]).toEqual(['mine', 'mine']);
  }
  config.set('theme', 'dark');
  config.addKey('late', 1);
  await eventually(() => expect([replica.get('theme'), replica.get('late')]).toEqual(['dark', 1]));
  expect(replica.inspect('theme')).toEqual(project.inspect('theme'));
});

it('makes no folder until it has something to save', async () => {
  const dir = join(temporaryFolder(), '.notes');
  const config = open(temporaryFile());
  const project = config.overlay('notes.project', { dir, only: 'all' });
  config.set('name', 'a');
  await project.close();
  expect([project.path, existsSync(dir)]).toEqual([join(dir, 'project.json'), false]);
});

it('closes alone or with its parent, saving first', async () => {
  const config = open(temporaryFile());
  const [first, second] = [overlayOn(config), overlayOn(config)];
  await first.close();
  config.set('name', 'later');
  config.addKey('late', 1);
  second.set('theme', 'dark');
  const closing = config.close();
  expect([first.get('name'), savedIn(second.path), getConfig(second.name)]).toEqual([
    'anonymous',
    { $version: 0, theme: 'dark' },
    undefined,
  ]);
  await closing;
  expect(thrownBy(() => overlayOn(config)).code).toBe('closed');
});

it("cannot share its parent's file", () => {
  const config = open(temporaryFile());
  expect(() => overlayOn(overlayOn(config), undefined, { path: config.path })).toThrow('needs a file of its own');
});

it('saves at exit', async () => {
  const path = temporaryFile();
  await runScript(`${opening(temporaryFile())}
    config.overlay('child.project', { path: ${JSON.stringify(path)}, only: ['n'] }).set('n', 1);
    process.exit();`);
  expect(savedIn(path)).toEqual({ $version: 0, n: 1 });
});

it.each([
  ["leaves a project's own schema", '{ "$schema": "http://json-schema.org/draft-07/schema#", "title": "Ours" }', false],
  ['rewrites a schema that was cut short', '{\n  "$schema": "http://json-', true],
  [
    'rewrites its own schema after a formatter',
    '{\r\n\t"$schema": "http://json-schema.org/draft-07/schema#", "type": "object", "allowComments": true, "allowTrailingCommas": true }',
    true,
  ],
])('%s', async (_, text, isRewritten) => {
  const path = temporaryFile('{"$schema": "./settings.schema.json"}');
  const schema = join(dirname(path), 'settings.schema.json');
  writeFileSync(schema, text);
  const project = overlayOn(open(temporaryFile()), undefined, { path });
  project.set('name', 'x');
  await project.close();
  expect(textOf(schema)).toEqual(isRewritten ? expect.stringContaining('"fontSize"') : text);
});

it('names the value that gives way to a rule of another key', () => {
  const defaults = { min: 0, max: setting(10, { validate: (max, dict) => max >= dict.get('min') }) };
  const parent = open(temporaryFile(), { defaults });
  const project = overlayOn(parent, undefined, { only: ['min'] });
  project.set('min', 8);
  parent.set('max', 5);
  expect(messagesOf(project)).toEqual(['min is set aside, since with it max cannot be 5']);
});

it.skipIf(process.platform === 'win32')("never writes through a link that has a companion file's name", async () => {
  const [path, victim] = [temporaryFile('{"$schema": "./settings.schema.json"}'), temporaryFile('precious')];
  symlinkSync(victim, `${path}.bak`);
  symlinkSync(victim, join(dirname(path), 'settings.schema.json'));
  const project = overlayOn(open(temporaryFile()), undefined, { path });
  project.set('name', 'x');
  await project.close();
  expect([readFileSync(victim, 'utf8'), savedIn(path)]).toEqual(['precious', { name: 'x' }]);
});
