// What a layer above the user's file keeps while its source has a fault.
import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { listOf, mapOf, setting } from 'prefdict';
import { fileLayer, policyLayer, secretsLayer } from 'prefdict/layers';
import { beforeEach, describe, expect, it } from 'vitest';
import { eventsOf, eventually, open, stubEnv, temporaryFile, temporaryFolder, textOf } from './support/index.js';
import { locksOf } from './support/policy.js';

const defaults = {
  telemetry: true,
  name: '',
  editor: { fontSize: setting(14, { range: [8, 72] }) },
  folder: setting('', { control: 'folder' }),
  ports: listOf(80),
  plugins: mapOf(true),
  url: setting('https://a', { validate: (url) => url.startsWith('https:') || 'must be secure' }),
  token: setting('', { secret: true }),
};

let home;
beforeEach(() => stubEnv({ PREFDICT_HOME: (home = temporaryFolder()) }));

const cached = () =>
  readdirSync(home, { recursive: true })
    .filter((name) => name.endsWith('.json'))
    .map((name) => textOf(join(home, name)));

/** Each start is a new layer and a new store, with only the disk in common. */
function site(name, text, layerOf = fileLayer) {
  const path = temporaryFile(text, name);
  const start = (options, user) =>
    open(temporaryFile(user), { defaults, watch: false, above: [layerOf(path)], ...options });
  return { path, start, write: (next) => writeFileSync(path, next) };
}

const plist = (inside) => `<plist version="1.0"><dict>${inside}</dict></plist>`;
const layerFor = (path) =>
  path.endsWith('.plist') ? policyLayer({ platform: 'darwin', macos: path }) : fileLayer(path);
const OFF = { telemetry: false };

describe.each([
  ['a misspelt value', 'a.json', '"telemetry": false', '"telemetry": "flase"', OFF],
  ['a misspelt name', 'a.json', '"telemetry": false', '"telemtry": false', OFF],
  ['a value given twice', 'a.json', '"telemetry": false', '"telemetry": false, "Telemetry": true', OFF],
  ['a value out of range', 'a.yaml', 'editor.fontSize: 20', 'editor.fontSize: 200', { 'editor.fontSize': 20 }],
  ['a misspelt group', 'a.yaml', 'editor: {fontSize: 20}', 'editr: {fontSize: 20}', { 'editor.fontSize': 20 }],
  ['a value in place of a group', 'a.yaml', 'editor: {fontSize: 20}', 'editor: 20', { 'editor.fontSize': 20 }],
  ['a value in doubt', 'a.json', '"folder": "C:/a"', '"folder": "C:\\temp"', { folder: 'C:/a' }],
  ['a value that a rule refuses', 'a.toml', 'url = "https://b"', 'url = "htps://c"', { url: 'https://b' }],
  ['a bad item', 'a.json', '"ports": [1, 2]', '"ports": [3, "x"]', { ports: [1, 2] }],
  [
    'a bad path',
    'a.yaml',
    'plugins.a: no\nplugins.b: no',
    'plugins.a: no\nplugins.b: 7',
    { plugins: { a: false, b: false } },
  ],
  ['a bad line', 'a.ini', 'telemetry = off', 'telemetry off', OFF],
  [
    'a bad line in a map',
    'a.ini',
    '[plugins]\na = off\nb = off',
    '[plugins]\na = off\nb = "off',
    { plugins: { a: false, b: false } },
  ],
  ['a bad line in a list', 'a.ini', 'ports[] = 1\nports[] = 2', 'ports[] = 1\nports[] 2', { ports: [1, 2] }],
  ['a bad line', 'a.properties', 'telemetry=false', 'telemetry=\\u12', OFF],
  ['a bad line', 'a.env', 'TELEMETRY=false', 'TELEMETRY=#false', OFF],
  ['binary data', 'a.plist', '<key>telemetry</key><false/>', '<key>telemetry</key><data>AA==</data>', OFF],
])('%s in %s', (_, name, good, bad, kept) => {
  const textWith = (own, entry) =>
    ({
      json: `{ "name": "${own}", ${entry} }`,
      yaml: `name: ${own}\n${entry}\n`,
      plist: plist(`<key>name</key><string>${own}</string>${entry}`),
    })[name.slice(2)]?.replace(',  }', '}') ??
    `name="${own}"\n${entry}\n`.replaceAll(name === 'a.properties' ? '"' : '\0', '');

  it('keeps that key, live and after restarts, until it is removed', () => {
    const { path, start, write } = site(name, textWith('one', good), layerFor);
    const running = start();
    const events = eventsOf(running);
    write(textWith('two', bad));
    running.reload();
    for (const config of [running, start(), start()]) {
      expect(locksOf(config)).toEqual({ ...kept, name: 'two' });
      expect(config.problems).toMatchObject([{ path }]);
    }
    expect(events.flatMap(({ changes }) => changes.map(({ key }) => key))).toEqual(['name']);
    write(textWith('two', ''));
    running.reload();
    expect([locksOf(running), running.problems]).toEqual([{ name: 'two' }, []]);
    expect(readdirSync(dirname(path))).toEqual([name]);
  });
});

it.each([
  ['does not parse', (path) => writeFileSync(path, '{ "tele')],
  ['is empty', (path) => writeFileSync(path, '')],
  ['is too large to read', (path) => writeFileSync(path, Buffer.alloc(17 << 20, ' '))],
])('keeps every key of a file that %s', async (_, damage) => {
  const { path, start } = site('a.json', '{ "telemetry": false, "token": "hunter2", "late": 3 }');
  const running = start({ watch: true });
  damage(path);
  await eventually(() => expect(running.problems).toMatchObject([{ path }]));
  for (const config of [running, start()]) expect([locksOf(config), config.problems.length]).toEqual([OFF, 1]);
  expect([await running.getSecret('token'), running.addKey('late', 0).get('late')]).toEqual(['hunter2', 3]);
  expect(cached().join()).not.toContain('hunter2');
});

it('unlocks a key that is removed while another is faulty', () => {
  const { start, write } = site('a.json', '{ "telemetry": false, "name": "a" }');
  start();
  write('{ "telemetry": "flase" }');
  expect(locksOf(start())).toEqual(OFF);
});

it("applies a list's valid items while no good list is known", () => {
  const { start, write } = site('a.json', '{ "ports": [1, "x"] }');
  expect(locksOf(start())).toEqual({ ports: [1] });
  write('{ "ports": [2, "x"] }');
  expect(locksOf(start())).toEqual({ ports: [2] });
  write('{ "ports": true }');
  expect(locksOf(start())).toEqual({ ports: [2] });
});

describe('with a rule on two keys', () => {
  const pair = { max: 10, min: setting(0, { validate: (min, dict) => min <= dict.get('max') || 'is above max' }) };

  it('keeps both, if the last good value does not fit the new one of the other', () => {
    const { start, write } = site('a.json', '{ "min": 4, "max": 5 }');
    start({ defaults: pair });
    write('{ "min": 8, "max": 3 }');
    const config = start({ defaults: pair });
    expect([locksOf(config), config.problems.length]).toEqual([{ min: 4, max: 5 }, 2]);
  });

  it("takes the new value as soon as the user's lets it pass", async () => {
    const { start, write } = site('a.json', '{ "min": 4 }');
    start({ defaults: pair });
    write('{ "min": 50 }');
    const config = start({ defaults: pair });
    expect(config.get('min')).toBe(4);
    expect(start({ defaults: pair }, '{ "max": 60 }').get('min')).toBe(50);
    config.set('max', 60);
    await eventually(() => expect([config.get('min'), config.problems]).toEqual([50, []]));
  });
});

describe('in a folder', () => {
  function folder(files) {
    const { path, start } = site('policy.d');
    mkdirSync(path);
    const write = (name, text) => writeFileSync(join(path, name), text);
    for (const [name, text] of Object.entries(files)) write(name, text);
    start();
    return { start, write, remove: (name) => rmSync(join(path, name)) };
  }

  it('a deleted file unlocks, though another has never been good', () => {
    const { start, write, remove } = folder({
      '1.json': '{ "name": "a" }',
      '2.json': '{ "telemetry": false }',
      '3.json': '{',
    });
    write('2.json', '{ "telemetry": 7 }');
    remove('1.json');
    expect(locksOf(start())).toEqual(OFF);
  });

  it.each(['0.json', '2.json'])('a file that breaks as it is renamed to %s keeps its keys', async (name) => {
    const { start, write, remove } = folder({ '1.json': '{ "telemetry": false }' });
    const running = start({ watch: true });
    const events = eventsOf(running);
    remove('1.json');
    write(name, '{');
    await eventually(() => expect(running.problems).toHaveLength(1));
    expect([locksOf(running), locksOf(start()), events]).toEqual([OFF, OFF, []]);
  });

  it('a key that is mistyped as it moves to another file is kept', () => {
    const { start, write } = folder({ '1.json': '{ "telemetry": false }' });
    write('1.json', '{}');
    write('2.json', '{ "telemetry": "flase" }');
    for (const config of [start(), start()]) expect(locksOf(config)).toEqual(OFF);
  });
});

describe('a cache from before an upgrade', () => {
  const migrations = [
    ({ save, password, ...data }) => ({ ...data, timeout: save?.delay, token: password }),
    (data) => void (data.timeout &&= data.timeout * 1000),
  ];
  const releases = [
    { defaults: { save: { delay: 1 }, password: '' } },
    { defaults: { timeout: 1, token: defaults.token }, migrations: migrations.slice(0, 1) },
    { defaults: { timeout: 1000, token: defaults.token }, migrations },
  ];

  it.each([
    ['a.json', '{ "save": { "delay": 3 }, "password": "hunter2" }', 0],
    ['a.ini', '[save]\ndelay = 3', 0],
    ['a.json', '{ "timeout": 3 }', 1],
    ['a.json', '{ "$version": 2, "timeout": 3000 }', 1],
  ])('of %s with %j gets the migrations that it has not had, once', (name, text, release) => {
    const { start, write } = site(name, text);
    start(releases[release]);
    write('\0\0\0\0');
    for (const config of [start(releases[2]), start(releases[2])]) expect(locksOf(config)).toEqual({ timeout: 3000 });
    expect(cached().join()).not.toContain('hunter2');
  });

  it('stands in for an old key whose typo the migration passes over', async () => {
    const policy = temporaryFile('{"delay": 3}', 'policy.json');
    const start = (options) => open(temporaryFile(), { above: [fileLayer(policy)], watch: false, ...options });
    await start({ defaults: { delay: 1 } }).close();
    writeFileSync(policy, '{"delay": "3s", "obsolete": "text"}');
    const toMs = (data) => {
      if (typeof data.delay === 'number') data.delayMs = data.delay * 1000;
      delete data.delay;
      delete data.obsolete;
    };
    const config = start({ defaults: { delayMs: 500 }, migrations: [toMs] });
    expect([config.inspect('delayMs'), config.problems]).toMatchObject([
      { value: 3000, locked: true },
      [{ key: 'delayMs' }],
    ]);
  });

  it('stands in for a file that can no longer be migrated', () => {
    const { start, write } = site('a.json', '{ "$version": 1, "timeout": 3 }');
    start(releases[2]);
    write('{ "$version": "one", "timeout": 3 }');
    expect(locksOf(start(releases[2]))).toEqual({ timeout: 3000 });
  });

  it('stands in for an old name whose value is mistyped', () => {
    const { start, write } = site('a.json', '{ "save": { "delay": 3 } }');
    start(releases[0]);
    write('{ "save": { "delay": "three" } }');
    for (const release of [1, 2])
      expect(locksOf(start(releases[release]))).toEqual({ timeout: [3, 3000][release - 1] });
  });
});

it('keeps the keys of two stores that read one file', () => {
  const { start, write } = site('a.json', '{ "first": 1, "second": 2 }');
  const both = () => [start({ defaults: { first: 0 } }), start({ defaults: { second: 0 } })];
  both()[0].reload();
  write('{ "first": "x", "second": "x" }');
  expect(both().map(locksOf)).toEqual([{ first: 1 }, { second: 2 }]);
});

it('keeps a file below only in memory, and only while it does not parse', () => {
  const { path, write } = site('a.json', '{ "telemetry": false }');
  const config = open(temporaryFile(), { defaults, below: [fileLayer(path)], watch: false });
  const after = (text) => (write(text), config.reload(), config.get('telemetry'));
  expect([after('{'), after('{ "telemetry": 7 }'), existsSync(join(home, '.cache'))]).toEqual([false, true, false]);
});

it('keeps what a folder of secrets gave only in memory', () => {
  const { start, write } = site('telemetry', 'off', (path) => secretsLayer(dirname(path)));
  const config = start();
  write('flase');
  config.reload();
  expect([locksOf(config), cached()]).toEqual([OFF, []]);
});
