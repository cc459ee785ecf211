import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { symlinkSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { dirname, join } from 'node:path';
import { listOf, mapOf, setting } from 'prefdict';
import { fileLayer, policyLayer } from 'prefdict/layers';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  eventually,
  kindsOf,
  open,
  scaleDelays,
  sleep,
  stubEnv,
  temporaryFile,
  temporaryFolder,
  textOf,
} from './support/index.js';
import { defaults, keysAtFault, locksOf, managed } from './support/policy.js';

const fixture = (name) => join(import.meta.dirname, 'fixtures', name);
const plist = (inside) =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<plist version="1.0"><dict>\n${inside}\n</dict></plist>\n`;
const onMac = (macos, more) => managed({ macos, platform: 'darwin', ...more });
const SIZE = '<key>editor.fontSize</key><integer>16</integer>';

function put(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

it.each(['win32', 'darwin', 'linux'])('is empty on %s if that is not named', (platform) => {
  const config = managed({ platform });
  expect([locksOf(config), config.problems]).toEqual([{}, []]);
});

it.each([
  { windows: 'HKLM\\Software\\Policies\\Acme' },
  { windows: 'Software\\Policies\\Acme' },
  { windows: 'Acme/Notes' },
  { windows: 'Acme\\' },
  { windows: '' },
  { macos: '../notes' },
  { linux: 7 },
])('refuses %j on every system', (options) => {
  expect(() => policyLayer(options)).toThrow(`policyLayer's ${Object.keys(options)[0]} must be`);
});

it.each([
  ['Linux', 'Linux is not an option of policyLayer. Did you mean linux?'],
  ['darwin', 'darwin is not an option of policyLayer, which takes windows, macos, linux, cache, platform, folder'],
])('refuses an option named %s', (name, message) => {
  expect(() => policyLayer({ [name]: 'notes' })).toThrow(message);
});

it("reads the site's policy file on Linux, and follows it", async () => {
  const folder = temporaryFolder();
  const path = put(join(folder, 'notes', 'policy.json'), '{ "theme": "dark" }');
  const config = managed({ linux: 'notes', platform: 'linux', folder });
  expect(config.inspect('theme')).toMatchObject({ value: 'dark', locked: true, source: path });
  rmSync(path);
  await eventually(() => expect(locksOf(config)).toEqual({}));
});

describe('on macOS', () => {
  it('keeps its locks while a plist is away for a refresh, and lifts them when it stays away', async () => {
    scaleDelays({ halfSaved: 1 / 100, plistRefresh: 1000 });
    const path = temporaryFile(plist(SIZE), 'a.plist');
    const [config, reloaded] = [onMac(path), onMac(path)];
    scaleDelays({ plistRefresh: 1 / 100 });
    const impatient = onMac(path);
    rmSync(path);
    await eventually(() => expect(locksOf(impatient)).toEqual({}));
    await sleep(200);
    config.addKey('late', 0);
    reloaded.reload();
    expect([locksOf(config), locksOf(reloaded)]).toEqual([{ 'editor.fontSize': 16 }, {}]);
  });

  // Python's plistlib wrote these.
  it.each(['xml', 'binary'])('reads a plist in %s', (form) => {
    const path = fixture(`policy/${form}.plist`);
    const config = onMac(path);
    expect(locksOf(config)).toEqual({
      ...{ name: 'Zoë <日本語> & 😀', theme: 'dark', 'editor.fontSize': 16, 'editor.wordWrap': false },
      ...{ tags: ['x, y', 'z'], shortcuts: { 'file.save': 'Ctrl+S' }, offset: -5, ratio: 1.5 },
      servers: [{ host: 'a', port: 1 }],
    });
    expect([config.problems, config.inspect('theme').source]).toEqual([[], path]);
  });

  it('reads a date as text and 0 as false, and loses only the data, the NaN and the number too long', () => {
    const config = onMac(fixture('policy/odd.plist'));
    expect(locksOf(config)).toEqual({ name: '2030-01-02T03:04:05Z', 'editor.wordWrap': false, 'editor.fontSize': 16 });
    expect(keysAtFault(config)).toEqual(['offset', 'ratio', 'theme']);
  });

  it.each([
    '<integer>1,500</integer>',
    '<integer>2px</integer>',
    '<integer/>',
    '<real>1,5</real>',
    '<date>soon</date>',
    '<data>not base64!</data>',
  ])('loses only %s', (value) => {
    const config = onMac(temporaryFile(plist(`<key>ratio</key>${value}${SIZE}`), 'a.plist'));
    expect([locksOf(config), keysAtFault(config)]).toEqual([{ 'editor.fontSize': 16 }, ['ratio']]);
  });

  it.each([
    ['ratio', '<integer>0x10</integer>', 16],
    ['name', '<string><![CDATA[<real>x</real>]]></string>', '<real>x</real>'],
    ['name', '<!-- \ufffd --><string>Zo\ufffd<![CDATA[<\ufffd>]]></string>', 'Zo\ufffd<\ufffd>'],
    ['name', '<integer>7</integer>', '7'],
  ])('reads %s from %s', (key, value, meant) => {
    expect(onMac(temporaryFile(plist(`<key>${key}</key>${value}`), 'a.plist')).get(key)).toBe(meant);
  });

  it('reads 0 and 1 as booleans inside a list or a map too, and reports data there', () => {
    const macos = temporaryFile(
      plist(`<key>feeds</key><array><dict><key>on</key><integer>0</integer><key>url</key><data>AA==</data></dict></array>
        <key>plugins</key><dict><key>a</key><integer>1</integer></dict>
        <key>limits</key><dict><key>a</key><integer>1</integer></dict>`),
      'a.plist',
    );
    const defaults = { feeds: listOf({ url: '', on: true }), plugins: mapOf(false), limits: mapOf(0) };
    const config = managed({ macos, platform: 'darwin' }, { defaults });
    expect(locksOf(config)).toEqual({ feeds: [{ url: '', on: false }], plugins: { a: true }, limits: { a: 1 } });
    expect(config.problems).toMatchObject([{ message: expect.stringContaining('feeds.0.url is given binary data') }]);
  });

  it.each([
    ['is empty', ''],
    ['is cut short', plist(`<key>token</key><string>hunter2</string>${SIZE}`).slice(0, -20)],
    ['is binary and cut short', readFileSync(fixture('policy/binary.plist')).subarray(0, -9)],
    ['has a stray entity', plist('<key>token</key><string>a&hunter2;</string>')],
    ['has an unknown tag', plist('<key>token</key><hunter2/>')],
    ['has a key with no value', plist(`${SIZE}<key>name</key>`)],
    ['holds a list', '<plist><array/></plist>'],
  ])('a plist that %s is one problem, and is quoted nowhere', (_, content) => {
    const printed = vi.spyOn(console, 'error');
    onTestFinished(() => printed.mockRestore());
    const path = temporaryFile(content, 'a.plist');
    const config = onMac(path);
    expect([locksOf(config), config.problems]).toMatchObject([{}, [{ path, reason: { code: 'syntax' } }]]);
    expect(JSON.stringify(config.problems)).not.toContain('hunter2');
    expect(printed).not.toHaveBeenCalled();
  });

  it("lays the user's managed plist over the machine's, and hears one arrive and go", async () => {
    const folder = temporaryFolder();
    put(join(folder, 'com.acme.notes.plist'), plist(`${SIZE}<key>theme</key><string>dark</string>`));
    const config = onMac('com.acme.notes', { folder });
    const own = put(
      join(folder, userInfo().username, 'com.acme.notes.plist'),
      plist('<key>theme</key><string>light</string>'),
    );
    await eventually(() => expect(locksOf(config)).toEqual({ theme: 'light', 'editor.fontSize': 16 }));
    rmSync(own);
    await eventually(() => expect(config.get('theme')).toBe('dark'));
  });

  it('keeps the last good content of a plist that is broken at start', async () => {
    const [path, cache] = [temporaryFile(readFileSync(fixture('policy/binary.plist')), 'a.plist'), temporaryFile()];
    const first = onMac(path, { cache });
    const locks = locksOf(first);
    await first.close();
    writeFileSync(path, 'bplist00');
    const config = onMac(path, { cache });
    expect([locksOf(config), config.get('offset'), kindsOf(config)]).toEqual([locks, -5, ['read']]);
  });
});

describe('the last good content', () => {
  /** Each start is a new layer and a new store, with only the disk in common. */
  function site(text, name = 'policy.json', layerOptions) {
    const [path, cache] = [temporaryFile(text, name), join(temporaryFolder(), 'new', 'cache.json')];
    const start = (options) =>
      open(temporaryFile(), {
        defaults,
        watch: false,
        above: [fileLayer(path, { cache, ...layerOptions })],
        ...options,
      });
    return { path, cache, start, damage: () => writeFileSync(path, '\0\0\0') };
  }

  it('applies to a policy that is broken at start, with a problem, until that is mended', async () => {
    const home = temporaryFolder();
    stubEnv({ PREFDICT_HOME: home });
    const policy = { linux: temporaryFile('{ "theme": "dark" }'), platform: 'linux', cache: undefined };
    await managed(policy).close();
    expect(readdirSync(join(home, '.cache', 'policy'))).toHaveLength(1);
    writeFileSync(policy.linux, '{ "theme": ');
    const config = managed(policy);
    expect(config.inspect('theme')).toMatchObject({ value: 'dark', locked: true, source: policy.linux });
    expect(config.problems).toMatchObject([{ kind: 'syntax', path: policy.linux }]);
    writeFileSync(policy.linux, '{ "name": "b" }');
    await eventually(() => expect([locksOf(config), config.problems]).toEqual([{ name: 'b' }, []]));
  });

  it.each(['', '\0\0\0\0'])('outlasts a write that left the policy as %j, live and at the next start', async (text) => {
    const { path, start } = site('{ "theme": "dark" }');
    const running = start({ watch: true });
    writeFileSync(path, text);
    await eventually(() => expect(running.problems).toMatchObject([{ path, reason: { code: 'empty' } }]));
    for (const config of [running, start()])
      expect([locksOf(config), kindsOf(config)]).toEqual([{ theme: 'dark' }, ['syntax']]);
  });

  // Wine cannot make symlinks, and Windows lets few users do so.
  describe.runIf(process.platform !== 'win32').each([
    ['a link to a file', 'linux', 'a.json', 'a.json', ''],
    ['a link to a folder', 'linux', 'a.json', '', ''],
    ['a file in a linked folder', 'linux', 'a.json', '', 'a.json'],
    ['a link in a folder', 'linux', 'a.json', 'a.json', '..'],
    ['a link to a plist', 'darwin', 'a.plist', 'a.plist', ''],
  ])('for %s', (_, platform, name, target, inside) => {
    it('applies while the share is away, and gives way when it is back', async () => {
      const [share, cache] = [join(temporaryFolder(), 'share'), temporaryFile()];
      const link = join(temporaryFolder(), inside === '..' ? 'link.json' : 'link');
      const textFor = (theme) =>
        platform === 'linux' ? `{ "theme": "${theme}" }` : plist(`<key>theme</key><string>${theme}</string>`);
      put(join(share, name), textFor('dark'));
      symlinkSync(join(share, target), link);
      const start = () => managed({ linux: join(link, inside), macos: join(link, inside), platform, cache });
      const running = start();
      renameSync(share, `${share}.away`);
      await eventually(() => expect(running.problems).toMatchObject([{ kind: 'read', reason: { code: 'away' } }]));
      const both = [running, start()];
      for (const config of both) expect([locksOf(config), kindsOf(config)]).toEqual([{ theme: 'dark' }, ['read']]);
      put(join(`${share}.away`, name), textFor('light'));
      renameSync(`${share}.away`, share);
      for (const config of both)
        await eventually(() => expect([locksOf(config), config.problems]).toEqual([{ theme: 'light' }, []]));
    });
  });

  it('is kept in the home folder for a path with ~', () => {
    const home = temporaryFolder();
    stubEnv({ [process.platform === 'win32' ? 'USERPROFILE' : 'HOME']: home });
    site('{ "theme": "dark" }', 'a.json', { cache: '~/kept.json' }).start();
    expect(readdirSync(home)).toEqual(['kept.json']);
  });

  it('is not kept on the disk with cache: false', () => {
    const { start, damage } = site('{ "theme": "dark" }', 'a.json', { cache: false });
    start();
    damage();
    expect(locksOf(start())).toEqual({});
  });

  it.each([
    ['removed', (path) => rmSync(path)],
    ['left with no keys', (path) => writeFileSync(path, '{}')],
  ])('goes when the policy is %s', (_, remove) => {
    const { path, cache, start, damage } = site('{ "theme": "dark" }');
    start();
    expect(existsSync(cache)).toBe(true);
    remove(path);
    expect([locksOf(start()), existsSync(cache)]).toEqual([{}, false]);
    damage();
    expect(locksOf(start())).toEqual({});
  });

  it.each([
    [
      'a.yaml',
      'name: 0350\nratio: .inf\nwindow.width: 5\n',
      { name: '0350', window: { width: 5, height: 600 } },
      ['ratio'],
    ],
    ['a.ini', 'tags = x, y\n[editor]\nword wrap = off\n', { tags: ['x', 'y'], 'editor.wordWrap': false }, []],
    ['a.json', '{ "tags": "x, y", "theme": "DARK" }', { theme: 'dark' }, ['tags']],
  ])('converts as it did in %s', (name, text, locks, faults) => {
    const { start, damage } = site(text, name);
    expect(locksOf(start())).toEqual(locks);
    damage();
    const config = start();
    expect([locksOf(config), keysAtFault(config)]).toEqual([locks, [...faults, undefined]]);
  });

  it('stands in for a file of a folder that was replaced by a broken one of another name, until that is mended', () => {
    const [folder, cache] = [temporaryFolder(), temporaryFile()];
    const start = () => open(temporaryFile(), { watch: false, above: [fileLayer(folder, { cache })] });
    put(join(folder, 'other.json'), '{ "name": "one" }');
    const first = put(join(folder, 'v1.json'), '{ "theme": "dark" }');
    start();
    rmSync(first);
    put(join(folder, 'v2.json'), '{ "theme": "light",, }');
    for (const config of [start(), start()]) expect(config.diff()).toEqual({ name: 'one', theme: 'dark' });
    put(join(folder, 'v2.json'), '{}');
    expect(start().diff()).toEqual({ name: 'one' });
  });

  it('keeps its rank among the files of a folder while it stands in', () => {
    const [folder, cache] = [temporaryFolder(), temporaryFile()];
    const start = () => open(temporaryFile(), { watch: false, above: [fileLayer(folder, { cache })] });
    const base = put(join(folder, '1.json'), '{ "theme": "light", "name": "one" }');
    put(join(folder, '2.json'), '{ "theme": "dark" }');
    start();
    rmSync(base);
    put(join(folder, '3.json'), '{');
    expect(start().diff()).toEqual({ theme: 'dark', name: 'one' });
  });

  it('still applies when a new release has made a map of a group', () => {
    const [path, cache] = [temporaryFile('{ "features": { "ai": false } }'), temporaryFile()];
    const start = (features) =>
      open(temporaryFile(), { defaults: { features }, watch: false, above: [fileLayer(path, { cache })] });
    start({ ai: true });
    put(path, '{');
    expect(start(mapOf(true, { default: { ai: true } })).get('features')).toEqual({ ai: false });
  });

  it('stands in only for the file of a folder that is broken', () => {
    const [folder, cache] = [temporaryFolder(), temporaryFile()];
    const start = () => open(temporaryFile(), { watch: false, above: [fileLayer(folder, { cache })] });
    put(join(folder, '1.json'), '{ "name": "one", "tags": [] }');
    put(join(folder, '2.json'), '{ "name": "two", "theme": "dark" }');
    put(join(folder, '3.json'), '{ "theme": "light" }');
    start();
    put(join(folder, '1.json'), '{ "name": "one" }');
    put(join(folder, '2.json'), '{');
    for (const config of [start(), start()]) expect(locksOf(config)).toEqual({ name: 'two', theme: 'light' });
  });

  it.each([
    ['a.ini', 'name = b\nthe', { name: 'b', theme: 'dark' }],
    ['a.ini', '<html>\n<h1>Bad Gateway</h1>\n</html>\n', { name: 'a', theme: 'dark' }],
    ['a.properties', 'name = b\nthe', { name: 'b', theme: 'dark' }],
    ['a.env', 'name=b\nthe', { name: 'b', theme: 'dark' }],
  ])('gives what %s lacks while it has lines that cannot be read, as in %j', async (name, broken, locks) => {
    const { path, cache, start } = site('name=a\ntheme=dark\n', name);
    const running = start({ watch: true });
    writeFileSync(path, broken);
    await eventually(() => expect(kindsOf(running)).toContain('syntax'));
    for (const config of [running, start(), start()]) expect(locksOf(config)).toEqual(locks);
    expect(JSON.parse(textOf(cache)).entries).toHaveLength(2);
    writeFileSync(path, 'name=c\n');
    await eventually(() => expect([locksOf(running), running.problems]).toEqual([{ name: 'c' }, []]));
  });

  it('holds no secret, no undeclared key, and no key that has since become a secret', async () => {
    const { cache, start, damage } = site(
      '{ "token": "hunter2", "plugin.key": "hunter3", "name": "hunter4", "ratio": 2 }',
    );
    const first = start();
    first.addKey('plugin.key', '', { secret: true });
    expect([await first.getSecret('token'), await first.getSecret('plugin.key')]).toEqual(['hunter2', 'hunter3']);
    expect(textOf(cache).match(/hunter\d/g)).toEqual(['hunter4']);
    damage();
    expect(start({ defaults: { ...defaults, name: setting('', { secret: true }) } }).get('ratio')).toBe(2);
    expect(textOf(cache)).not.toContain('hunter');
  });

  it.each([
    ['a.json', '{ "plugin": { "a": 1, "b": 2 } }', {}],
    ['a.env', 'PLUGIN_A=1\nPLUGIN_B=2', {}],
    ['a.ini', '[plugin]\na = 1\nb = 2', { profile: 'staging' }],
  ])("holds a plugin's keys in %s through runs that do not declare them", async (name, text, options) => {
    const { start, damage } = site(text, name, options);
    const withPlugin = () => start().addKey('plugin.a', 0).addKey('plugin.b', 0);
    withPlugin();
    await sleep(10);
    start();
    damage();
    start();
    expect(locksOf(withPlugin())).toEqual({ 'plugin.a': 1, 'plugin.b': 2 });
  });

  it("drops a plugin's key that the policy has dropped", () => {
    const { path, start, damage } = site('{ "plugin.a": 1, "plugin.b": 2 }');
    start({ defaults: { plugin: { a: 0, b: 0 } } });
    writeFileSync(path, '{ "plugin.b": 2 }');
    start();
    damage();
    expect(locksOf(start({ defaults: { plugin: { a: 0, b: 0 } } }))).toEqual({ 'plugin.b': 2 });
  });

  it('is not written again while nothing changes', () => {
    const { cache, start } = site('{ "a": 1, "theme": "dark" }');
    start().addKey('a', 0);
    const { ino, mtimeMs } = statSync(cache);
    start().addKey('a', 0);
    expect(statSync(cache)).toMatchObject({ ino, mtimeMs });
  });

  it.each(['', '{', 'null', '{"entries":[null,{"key":7,"value":1},{"key":"name","value":"a","steps":3}]}'])(
    'counts as empty if its file holds %j',
    (text) => {
      const { cache, start, damage } = site('{}');
      warnings();
      put(cache, text);
      damage();
      const config = start();
      expect([locksOf(config), kindsOf(config)]).toEqual([{}, ['syntax']]);
    },
  );

  function warnings() {
    const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => spy.mockRestore());
    return () => spy.mock.calls.map(([message]) => message);
  }

  it('costs no setting if it cannot be written, and is one warning', () => {
    const [warned, cache] = [warnings(), join(temporaryFile('a file'), 'cache.json')];
    const config = site('{ "theme": "dark" }', 'a.json', { cache }).start();
    config.reload();
    expect([locksOf(config), config.problems]).toEqual([{ theme: 'dark' }, []]);
    expect(warned()).toEqual([expect.stringContaining(`Cannot keep the last good content in ${cache}: E`)]);
  });

  it.each(['', '\0\0\0', '{\n  "version": 1,\n  "ent'])('is warned of and replaced if its file holds %j', (text) => {
    const [warned, { path, cache, start, damage }] = [warnings(), site('{')];
    put(cache, text);
    start();
    expect(warned()).toEqual([`Cannot read the last good content in ${cache}: it is damaged`]);
    writeFileSync(path, '{ "theme": "dark" }');
    start();
    damage();
    expect(locksOf(start())).toEqual({ theme: 'dark' });
  });

  it.each([
    ['{ "theme": "dark" }', '{ "name": "mine" }'],
    ['{}', '{ "version": 3, "name": "mine" }'],
    ['{}', 'name: mine'],
  ])('of %s leaves alone a file that is no cache: %s', (policy, text) => {
    const [warned, { cache, start }] = [warnings(), site(policy)];
    put(cache, text);
    start();
    expect([textOf(cache), warned()]).toEqual([text, [expect.stringContaining('holds something else')]]);
  });

  it('opens as it was saved in format 2', () => {
    const [path, cache] = [temporaryFile('{'), temporaryFile()];
    const saved = textOf(fixture('0.2/last-good.json'));
    writeFileSync(cache, saved.replaceAll('"/etc/notes/policy.yaml"', JSON.stringify(path)));
    const config = open(temporaryFile(), { defaults, above: [fileLayer(path, { cache })] });
    expect(locksOf(config)).toEqual({ name: '0350', tags: ['x'], window: { width: 5, height: 600 } });
    expect(keysAtFault(config)).toEqual(['ratio', undefined]);
  });
});
