import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { root } from '../scripts/run.mjs';
import { open, savedIn, temporaryFile, textOf } from './support/index.js';

function run(args, env) {
  const options = { cwd: root, encoding: 'utf8', env: { ...process.env, ...env } };
  const { stdout, stderr, status } = spawnSync(process.execPath, ['dist/bin.cjs', ...args], options);
  return { stdout, stderr, status };
}

const moduleOf = (source, name = 'settings.cjs') => temporaryFile(source, name);
const PLAIN =
  'module.exports = { defaults: { n: 1 }, migrations: [(data) => { data.n = data.old; delete data.old; }] }';

/** The command, on the TypeScript settings module and a file of its own. */
function commandOn(content, env) {
  const path = temporaryFile(content);
  const prefdict = (...args) => run(['--from', 'test/support/cli-settings.ts', '--path', path, ...args], env);
  return Object.assign(prefdict, { path });
}

it('@nodes @windows sets, gets, lists, diffs and resets', () => {
  const prefdict = commandOn('{\n  // mine\n}\n');
  expect(prefdict('set', 'editor.font-size', '20')).toEqual({
    stdout: 'editor.fontSize = 20  (user)\n',
    stderr: '',
    status: 0,
  });
  prefdict('set', 'offset', '-5');
  expect(prefdict('get', 'name', '--name', 'other').stdout).toBe('anonymous\n');
  expect(JSON.parse(prefdict('diff', '--json').stdout)).toEqual({ offset: -5, 'editor.fontSize': 20 });
  expect(prefdict('list', 'editor').stdout).toBe('editor.fontSize = 20  (user)\neditor.wordWrap = true\n');
  prefdict('reset', 'editor');
  expect(textOf(prefdict.path)).toBe('{\n  // mine\n  "offset": -5\n}\n');
});

it('lists the history, and restores a version', () => {
  const prefdict = commandOn('{"offset": 3}');
  expect(prefdict('history').stdout).toBe('There are no earlier versions\n');
  prefdict('reset', '--all');
  const [{ id }] = JSON.parse(prefdict('history', '--json').stdout);
  expect(prefdict('history').stdout).toMatch(new RegExp(`^${id} .*\n {2}offset = 0 -> 3\n`));
  expect(prefdict('restore', id, 'editor').stdout).toBe('Nothing changed\n');
  expect(prefdict('restore', id)).toEqual({ stdout: 'offset = 0 -> 3\n', stderr: '', status: 0 });
  expect(savedIn(prefdict.path)).toEqual({ offset: 3 });
});

it.each([
  [['restore', 'yesterday'], 1, 'yesterday is not in the history'],
  [['set', 'editor.fontSize', '900'], 1, 'must be between 8 and 72, not 900'],
  [['set', 'name', 'x'], 1, 'name is locked by env'],
  [['get', 'ofset'], 1, 'Did you mean offset?'],
  [['get', 'ofset', '--json'], 1, '{"error":{"code":"unknown-key"'],
  [['set', 'offset'], 2, 'Usage: prefdict set KEY VALUE'],
  [['reset'], 2, 'a key or --all'],
  [['lst'], 2, 'Did you mean list?'],
  [['list', '--from', 'nowhere.js'], 1, 'Cannot load nowhere.js'],
])('refuses %j, and writes nothing', (args, status, cause) => {
  const prefdict = commandOn(undefined, { CLI_NAME: 'held' });
  expect(prefdict(...args)).toEqual({ stdout: '', status, stderr: expect.stringContaining(cause) });
  expect(existsSync(prefdict.path)).toBe(false);
});

it('explains a key, and never prints a secret', () => {
  const env = { CLI_EDITOR_FONT_SIZE: '30', CLI_TOKEN: 'hunter2' };
  const prefdict = commandOn('{"editor.fontSize": 9, "token": "hunter2"}', env);
  expect(prefdict('explain', 'editor.fontSize').stdout).toMatch(
    /Size of the text[^]*user: 9\n {2}env: 30\nIn effect: env \(locked\)/,
  );
  for (const args of [
    ['list'],
    ['list', '--json'],
    ['get', 'token'],
    ['explain', 'token', '--json'],
    ['set', 'token', 'hunter2'],
  ]) {
    const { stdout, stderr } = prefdict(...args);
    expect(stdout + stderr).toContain('token');
    expect(stdout + stderr).not.toContain('hunter2');
  }
});

it('checks files of any format, with lines, and fails only on errors', () => {
  const prefdict = commandOn();
  const bad = temporaryFile('port: 80\nplugin: 1\neditor:\n  fontSize: 900\n', 'bad.yaml');
  const broken = temporaryFile('{\n"name" 1}');
  const { stdout, status } = prefdict('check', bad, broken, 'missing.json');
  expect(status).toBe(1);
  expect(stdout.split('\n')).toEqual([
    `${bad}:1:1: error: port cannot be 80: in use`,
    `${bad}:2:1: warning: plugin is not a setting`,
    `${bad}:4:3: error: editor.fontSize must be between 8 and 72, not 900 (Size of the text.)`,
    `${broken}:2:8: error: a colon is missing after the name`,
    'missing.json: error: it does not exist',
    'Errors: 4. Warnings: 1.',
    '',
  ]);
  const sound = prefdict('check', temporaryFile('plugin = 1', 'a.ini'), '--json');
  expect([sound.status, JSON.parse(sound.stdout)]).toMatchObject([0, [{ severity: 'warning', line: 1 }]]);
});

it('checks several sound files in one run', () => {
  const { stdout, status } = commandOn()('check', temporaryFile('{}'), temporaryFile('name: a\n', 'b.yaml'));
  expect([stdout, status]).toEqual(['Errors: 0. Warnings: 0.\n', 0]);
});

it("checks the user's file and its backups in the store's format, and others in the one given", () => {
  const path = temporaryFile('n: 2\n', 'prefs.conf');
  const from = moduleOf("module.exports = { defaults: { n: 1, list: ['a'] }, format: 'yaml' }");
  const prefdict = (...args) => run(['--from', from, '--path', path, ...args]);
  prefdict('set', 'list', 'b,c');
  const other = temporaryFile('{\n  "n": true\n}', 'policy');
  expect(prefdict('check', path, `${path}.bak`).stdout).toBe('Errors: 0. Warnings: 0.\n');
  expect(prefdict('check', other, '--format', 'json').stdout).toContain(`${other}:2:3: error: n must be a number`);
  expect(prefdict('check', other, '--format', 'xml')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('json, yaml'),
  });
});

it("knows the user's file by another path that leads to it", () => {
  const prefdict = commandOn('{"token": {"$secret": "6162"}}');
  const inOtherCase = prefdict.path.toUpperCase();
  const other = existsSync(inOtherCase) ? inOtherCase : join(dirname(prefdict.path), 'link.json');
  if (other !== inOtherCase) symlinkSync(prefdict.path, other);
  expect(prefdict('check', other).stdout).toBe('Errors: 0. Warnings: 0.\n');
});

it('migrates the file only when it writes', () => {
  const path = temporaryFile('{"old": 5}');
  const prefdict = (...args) => run(['--from', moduleOf(PLAIN), '--path', path, ...args]);
  expect([prefdict('get', 'n').stdout, prefdict('check', path).stdout]).toEqual(['5\n', 'Errors: 0. Warnings: 0.\n']);
  expect(textOf(path)).toBe('{"old": 5}');
  prefdict('set', 'n', '6');
  expect(savedIn(path)).toEqual({ n: 6, $version: 1 });
});

it('uses a ConfigDict that the module exports', () => {
  const path = temporaryFile('{"n": 3}');
  const [entry, file] = [root, path].map((each) => JSON.stringify(each));
  const from = moduleOf(
    `setInterval(() => {}, 1e3); module.exports = new (require(${entry}).ConfigDict)('x', { path: ${file}, defaults: { n: 1 } })`,
  );
  expect([run(['--from', from, 'get', 'n']).stdout, run(['--from', from, 'path']).stdout]).toEqual([
    '3\n',
    `${path}\n`,
  ]);
});

it('prints help and docs with no name, and opens the file in $EDITOR', () => {
  const from = ['--from', moduleOf(PLAIN)];
  expect(run(['--help'])).toMatchObject({ status: 0, stdout: expect.stringContaining('explain KEY') });
  expect(run([...from, 'docs', 'help', '--prefix', 'APP']).stdout).toContain('--n <number>, APP_N');
  expect(run([...from, 'list'])).toMatchObject({ status: 2, stderr: expect.stringContaining('--name or --path') });
  const path = join(temporaryFile(undefined, 'a b; $x'), 'settings.json');
  const editor = moduleOf('require("fs").writeFileSync(process.argv[2], \'{"n": 7, "$version": 1}\')');
  expect(run([...from, '--path', path, 'edit'], { VISUAL: `"${process.execPath}" "${editor}"` }).status).toBe(0);
  expect(savedIn(path)).toEqual({ n: 7, $version: 1 });
});

it('leaves a file that does not parse alone, says so, and repairs it when asked', () => {
  const broken = '{"name": "an hour of edits" "offset": 1}';
  const prefdict = commandOn(broken);
  expect(prefdict('set', 'offset', '2')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('prefdict repair'),
  });
  expect(textOf(prefdict.path)).toBe(broken);
  const { stdout, stderr } = prefdict('repair');
  expect([textOf(/Its old text is in (.*)/.exec(stdout)[1]), stderr]).toEqual([broken, '']);
  expect([savedIn(prefdict.path), prefdict('repair').stdout]).toEqual([
    { offset: 2 },
    `${prefdict.path} needs no repair\n`,
  ]);
});

it('sets a key by the name that its group now has', () => {
  const source = `module.exports = { defaults: { font: { family: require(${JSON.stringify(root)}).setting('', { aliases: ['font'] }) } } }`;
  const { stdout } = run(['--from', moduleOf(source), '--path', temporaryFile(), 'set', 'font', 'Menlo']);
  expect(stdout).toBe('font.family = "Menlo"  (user)\n');
});

describe('check agrees with the app', () => {
  const optionsIn = `(prefdict, layers, path, policy) => ({
    path,
    defaults: {
      mode: 'auto',
      root: false,
      port: prefdict.setting(8080, { validate: (port, dict) => port > 1023 || dict.get('root') }),
      token: prefdict.setting('', { secret: true }),
    },
    migrations: [(data) => void (data.mode === false && (data.mode = 'never'))],
    below: [layers.objectLayer({ root: true })],
    above: [layers.fileLayer(policy, { format: 'json', profile: 'staging' })],
  })`;

  it.each([
    ['{"$version": 0, "mode": false}', { user: true, policy: true }],
    ['{"token": {"$secret": "x"}}', { user: true, policy: false }],
    ['{"token": "plain"}', { user: false, policy: true }],
    ['', { user: false, policy: true }],
    ['{"port": 80}', { user: true, policy: true }],
    ['{"DEFAULT": {"port": "x"}}', { user: true, policy: false }],
    ['{"staging": {"port": "x"}}', { user: true, policy: false }],
  ])('on %j', (text, isSound) => {
    for (const role of ['user', 'policy']) {
      const paths = ['user', 'policy'].map((each) => temporaryFile(each === role ? text : undefined, each));
      const [entry, layerEntry] = ['prefdict', 'prefdict/layers'].map((name) =>
        createRequire(import.meta.url).resolve(name),
      );
      const given = `require(${JSON.stringify(entry)}), require(${JSON.stringify(layerEntry)}), ...${JSON.stringify(paths)}`;
      const from = moduleOf(`module.exports = { name: 'app', ...(${optionsIn})(${given}) }`);
      const { status } = run(['--from', from, 'check', paths[role === 'user' ? 0 : 1]]);
      const options = createRequire(import.meta.url)(from);
      const app = open(paths[0], { ...options, persistent: false, watch: false });
      expect({ role, app: !app.problems.length, check: !status }).toEqual({
        role,
        app: isSound[role],
        check: isSound[role],
      });
    }
  });

  it('on a file that it is not told of, which it reads as a layer, and on a folder', () => {
    const policy = temporaryFile('{"$version": 1, "odd": "x", "n": "x"}');
    for (const path of [policy, dirname(policy)]) {
      const { stdout } = run(['--from', moduleOf(PLAIN), '--path', temporaryFile(), 'check', path]);
      expect(stdout).toContain(`${policy}:1:17: warning: odd is not a setting\n${policy}:1:29: error: n must be`);
    }
  });
});

describe('@windows check expands wildcards itself, since no Windows shell does', () => {
  const folder = () => {
    const folder = dirname(temporaryFile('{"offset": "a"}', 'a.json'));
    for (const name of ['b (1).json', 'cc.json', '.hidden.json', 'a.json.bak', 'site/d.json']) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), '{"offset": "a"}');
    }
    return folder;
  };

  it.each([
    ['*.json', ['a.json', 'b (1).json', 'cc.json']],
    ['?.json', ['a.json']],
    ['b (*).json', ['b (1).json']],
    ['.*', ['.hidden.json']],
    ['*/d.json', ['site/d.json']],
    ['*.JSON', process.platform === 'win32' ? ['a.json', 'b (1).json', 'cc.json'] : ['*.JSON']],
    ['*.yaml', ['*.yaml']],
  ])('%s', (pattern, names) => {
    const base = folder();
    const { stdout, status } = commandOn()('check', join(base, pattern), '--json');
    expect([JSON.parse(stdout).map(({ path }) => path), status]).toEqual([names.map((name) => join(base, name)), 1]);
  });
});
