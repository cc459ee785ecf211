import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Conf from 'conf';
import { listOf, mapOf, setting, SettingsError } from 'prefdict';
import { electronStoreLayer, fileLayer, objectLayer } from 'prefdict/layers';
import { describe, expect, it } from 'vitest';
import { root } from '../scripts/run.mjs';
import {
  defaults,
  eventually,
  kindsOf,
  open,
  runScript,
  savedIn,
  temporaryFile,
  temporaryFolder,
  textsBeside,
} from './support/index.js';

const CHOSEN = { theme: 'dark', name: 'Zoë', editor: { fontSize: 18 } };
const TOKEN = 'hunter2-token';
const withToken = { ...defaults, token: setting('', { secret: true }) };
const cipher = {
  encrypt: (plain) => Buffer.from(plain).toString('hex'),
  decrypt: (text) => Buffer.from(text, 'hex').toString(),
};

function oldStore(values, options) {
  const store = new Conf({ cwd: temporaryFolder(), ...options });
  store.set(values);
  return store;
}

/** `start` opens the same store again and again, as an app's runs do. */
function app(old, options) {
  const path = temporaryFile();
  const start = ({ encryptionKey, ...more } = {}) =>
    open(path, { watch: false, adopt: electronStoreLayer(old, { encryptionKey }), ...options, ...more });
  return { path, start };
}

const adopting = (values, options) => app(oldStore(values).path, options);
const faultsOf = ({ problems }) => problems.map(({ kind, key }) => `${kind} ${key}`).sort();

describe("electron-store's file", () => {
  it.each([undefined, 'key'])("is refused as the store's own file too (encryptionKey: %s)", (encryptionKey) => {
    const { path } = oldStore(CHOSEN, { configName: 'settings', encryptionKey });
    const adopt = electronStoreLayer(path, { encryptionKey });
    expect(() => open(undefined, { dir: dirname(path), adopt })).toThrow(
      `Cannot adopt ${path}: it is this store's own file`,
    );
    expect(readdirSync(dirname(path))).toEqual(['settings.json']);
  });

  it('is not adopted by its path alone, and the error says how', () => {
    expect(() => open(temporaryFile(), { adopt: oldStore(CHOSEN).path })).toThrow('electronStoreLayer(path)');
  });

  const keys = { text: 'clé', Buffer: Buffer.from([0, 255, 7]), view: new Uint8Array([9, 1, 2, 9]).subarray(1, 3) };
  it.each([
    ['aes-256-cbc', 'text'],
    ['aes-256-gcm', 'Buffer'],
    ['aes-256-ctr', 'view'],
  ])('is read in %s with a %s key, and a wrong key costs nothing', async (encryptionAlgorithm, kind) => {
    const old = oldStore(CHOSEN, { encryptionAlgorithm, encryptionKey: keys[kind] }).path;
    const [bytes, { mtimeMs }] = [readFileSync(old), statSync(old)];
    const { path, start } = app(old);
    const keyless = start();
    const message = expect.stringContaining('no encryptionKey');
    expect(keyless.problems).toMatchObject([{ kind: 'read', path: old, message }]);
    await keyless.close();

    const wrong = start({ encryptionKey: 'wrong' });
    expect(wrong.problems[0].message).toContain('the encryptionKey is wrong');
    wrong.set('name', 'meanwhile');
    await wrong.close();

    const config = start({ encryptionKey: keys[kind] });
    expect(config.problems).toEqual([]);
    expect(config.get('theme')).toBe('dark');
    expect(savedIn(path)).toEqual({ ...CHOSEN, name: 'meanwhile' });
    expect([readFileSync(old), statSync(old).mtimeMs]).toEqual([bytes, mtimeMs]);
    expect(readdirSync(dirname(old))).toEqual(['config.json']);
  });

  it.each(['4.1.0', '10.2.0', '13.1.0'])('is read as conf %s encrypted it', (release) => {
    const { path, start } = app(join(root, `test/fixtures/conf/${release}.bin`));
    expect(start({ encryptionKey: 'clé' }).problems).toEqual([]);
    expect(savedIn(path)).toEqual(CHOSEN);
  });

  it('may be plain although there is a key, and named by its folder', () => {
    const { start } = app(dirname(oldStore(CHOSEN).path));
    expect(start({ encryptionKey: 'key' }).get('name')).toBe('Zoë');
  });

  it('is not taken for an encrypted one after an editor has saved it in another encoding', () => {
    const [wide, narrow] = [
      ['\ufeff', 'utf16le'],
      ['', 'latin1'],
    ].map(([mark, encoding]) => {
      const old = oldStore(CHOSEN).path;
      writeFileSync(old, mark + readFileSync(old, 'utf8'), encoding);
      return app(old).start({ encryptionKey: 'key' });
    });
    expect([wide.get('name'), narrow.problems]).toMatchObject(['Zoë', [{ reason: { code: 'encoding' } }]]);
  });

  it('gives a dotted key the value that conf gives it', () => {
    const old = oldStore({}, { defaults: { 'editor.fontSize': 10, 'editor.wordWrap': false } });
    old.set('editor.fontSize', 20);
    const config = app(old.path).start();
    expect([config.get('editor'), config.problems]).toEqual([{ fontSize: 20, wordWrap: false }, []]);
  });

  it('shows its version to the migrations, and to nothing else', () => {
    const old = oldStore({ size: 20 }, { projectVersion: '1.2.0', migrations: { '1.0.0': () => {} } }).path;
    expect(faultsOf(app(old).start())).toEqual(['unknown-key size']);
    const migrations = [(data) => ({ ...data, name: data.__internal__.migrations.version, size: undefined })];
    const { path, start } = app(old, { migrations });
    expect(start().problems).toEqual([]);
    expect(savedIn(path)).toEqual({ $version: 1, name: '1.2.0' });
  });

  it.each([
    ['plain', {}, 0, /empty/],
    ['plain', {}, 30, /config\.json:\d+:\d+/],
    ['CBC', { encryptionKey: 'k' }, 50, /damaged/],
    ['CTR', { encryptionKey: 'k', encryptionAlgorithm: 'aes-256-ctr' }, 45, /config\.json:\d+:\d+/],
  ])('is taken once it is whole (%s, %#)', async (_name, options, length, cause) => {
    const old = oldStore(CHOSEN, options).path;
    const whole = readFileSync(old);
    writeFileSync(old, whole.subarray(0, length));
    const { path, start } = app(old);
    const config = start({ watch: true, encryptionKey: options.encryptionKey });
    expect(config.problems.map(({ message }) => message)).toEqual([expect.stringMatching(cause)]);
    config.set('theme', 'light');
    await config.flush();
    writeFileSync(old, whole);
    await eventually(() => expect(savedIn(path)).toEqual({ ...CHOSEN, theme: 'light' }));
    expect([config.get('name'), config.problems]).toEqual(['Zoë', []]);
  });

  it('is taken when it is no longer busy, even with no watching', async () => {
    const [old, path] = [oldStore(CHOSEN).path, temporaryFile()];
    const { stdout } = await runScript(`
      let isBusy = true;
      const { openSync } = fs;
      fs.openSync = (file, ...rest) => {
        if (isBusy && file === ${JSON.stringify(old)}) throw Object.assign(new Error('EBUSY'), { code: 'EBUSY' });
        return openSync(file, ...rest);
      };
      ${childOpening(old, path)}
      console.log(config.problems[0].reason.code);
      isBusy = false;
      const alive = setTimeout(() => {}, 10000);
      config.subscribe(() => clearTimeout(alive));`);
    expect([stdout.trim(), savedIn(path)]).toEqual(['busy', { theme: 'dark', name: 'Zoë' }]);
  });
});

function childOpening(old, path) {
  return `const config = new ConfigDict('child', {
    path: ${JSON.stringify(path)}, watch: false, defaults: { theme: '', name: '' },
    adopt: require('prefdict/layers').electronStoreLayer(${JSON.stringify(old)}),
  });
  config.onProblem(() => {});`;
}

describe('what is adopted', () => {
  it('leaves out defaults, and reports each bad value, bad item and stale name', () => {
    const { path, start } = adopting(
      {
        ...{ theme: 'system', nick: 'Zoë', editor: { fontSize: 900, wordWrap: false, gone: 1 }, zzz: TOKEN },
        ...{ servers: [{ port: 1 }, { port: 'x' }, { port: 3, colour: 'red' }], session: 'x', build: 1 },
      },
      {
        defaults: {
          ...{ ...defaults, name: setting('', { aliases: ['nick'] }), servers: listOf({ port: 80 }) },
          ...{ session: setting('', { transient: true }), build: setting(1, { readonly: true }) },
        },
      },
    );
    const config = start();
    expect(savedIn(path)).toEqual({ name: 'Zoë', editor: { wordWrap: false }, servers: [{ port: 1 }, { port: 3 }] });
    expect([config.inspect('name').source, config.inspect('theme').source]).toEqual(['user', 'default']);
    expect(config.get('session')).toBe('');
    expect(faultsOf(config)).toEqual([
      ...['invalid-value editor.fontSize', 'invalid-value servers'],
      ...['unknown-key editor.gone', 'unknown-key servers', 'unknown-key zzz'],
    ]);
    expect(textsBeside(path).join()).not.toContain(TOKEN);
    config.set('editor.fontSize', 20);
    expect(faultsOf(config)).not.toContain('invalid-value editor.fontSize');
    expect(start().problems).toEqual([]);
  });

  it('judges computed defaults and rules by the other adopted values', () => {
    const twice = setting(0, { computed: (get) => get('a') * 2 });
    const under = (value, { get }) => value <= get('a');
    const prototype = { a: 1, same: twice, other: twice, fits: setting(0, { validate: under }) };
    const { path, start } = adopting({ a: 5, same: 10, other: 2, fits: 4 }, { defaults: prototype });
    start();
    expect(savedIn(path)).toEqual({ a: 5, other: 2, fits: 4 });

    const refusing = adopting({ n: 3, a: 2 }, { defaults: { a: 1, n: setting(0, { validate: (n) => n % 2 === 0 }) } });
    expect(faultsOf(refusing.start())).toEqual(['invalid-value n']);
    expect(savedIn(refusing.path)).toEqual({ a: 2 });
  });

  it("keeps only the user's share of a merged collection", () => {
    const list = listOf('', { default: ['a', 'b'], merge: true });
    const prototype = { list, same: list, map: mapOf(0, { default: { x: 1, y: 2 }, merge: true }) };
    const values = { list: ['a', 'c'], same: ['a', 'b'], map: { x: 1, z: 3 } };
    const { path, start } = adopting(values, { defaults: prototype });
    expect(start().snapshot).toEqual(values);
    expect(savedIn(path)).toEqual({ list: ['c', { $remove: 'b' }], map: { y: null, z: 3 } });
    expect(open(temporaryFile(), { defaults: prototype, adopt: fileLayer(path) }).snapshot).toEqual(values);
  });

  it('keeps a choice beneath a policy, and lets a weaker layer replace an old default', () => {
    const layers = { above: [objectLayer({ tags: ['locked'] })], below: [objectLayer({ theme: 'light' })] };
    const { path, start } = adopting({ tags: ['mine'], theme: 'system' }, layers);
    expect(start().snapshot).toMatchObject({ tags: ['locked'], theme: 'light' });
    expect(savedIn(path)).toEqual({ tags: ['mine'] });
  });

  it("takes a renamed app's file from its own version on, with its secrets", async () => {
    const old = temporaryFile(`$version: 1\nsize: 9\ntoken: { $secret: "${cipher.encrypt(TOKEN)}" }\n`, 'old.yaml');
    const migrations = [() => expect.unreachable(), ({ size, token }) => ({ token, editor: { fontSize: size * 2 } })];
    const path = temporaryFile();
    const config = open(path, { defaults: withToken, cipher, migrations, adopt: fileLayer(old) });
    expect([config.get('editor.fontSize'), await config.getSecret('token'), config.problems]).toEqual([18, TOKEN, []]);
    expect(savedIn(path).$version).toBe(2);
  });

  it('waits for a migration that fails to be mended', async () => {
    const { start } = adopting(CHOSEN);
    const failing = start({ migrations: [(data) => data.no.such] });
    expect(kindsOf(failing)).toEqual(['migration']);
    failing.set('name', 'meanwhile');
    await failing.close();
    expect(start({ migrations: [() => {}] }).snapshot).toMatchObject({ theme: 'dark', name: 'meanwhile' });
  });

  it("gives a plugin's key its value in a later run, once", async () => {
    const { path, start } = adopting({ name: 'Zoë', plugins: { spell: 'fr', tabs: [2] } });
    const first = start();
    expect(first.addKey('plugins.spell', 'en').get('plugins.spell')).toBe('fr');
    expect(faultsOf(first)).not.toContain('unknown-key plugins');
    first.reset(['plugins.spell', 'name']);
    await first.close();

    const second = start().addKey('plugins.spell', 'en').addKey('plugins.tabs', [1]);
    second.update((draft) => void draft.plugins.tabs.push(3));
    await second.flush();
    expect([savedIn(path), second.problems]).toEqual([{ plugins: { tabs: [2, 3] } }, []]);
  });

  it('gives a key its value in the release that first declares it', async () => {
    const { start } = adopting({ late: 2 });
    await start().close();
    expect(start({ defaults: { late: 1 } }).get('late')).toBe(2);
  });

  it('goes on from a saved ledger', async () => {
    const values = { name: 'old', theme: 'dark', token: TOKEN, plugins: { done: 1, due: 1 } };
    const { path, start } = adopting(values, { defaults: withToken, cipher });
    for (const end of ['', '.adopted']) copyFileSync(join(root, `test/fixtures/0.2/adopting.json${end}`), path + end);
    const config = start().addKey('plugins.done', 0).addKey('plugins.due', 0);
    expect(config.diff()).toEqual({ name: 'kept', 'plugins.due': 1 });
    expect(await config.getSecret('token')).toBe(TOKEN);
  });
});

describe('a plain token', () => {
  const locked = {
    ...cipher,
    encrypt: () => Promise.reject(new SettingsError('secret', 'the keyring is locked')),
  };

  it('is encrypted when the cipher is ready, and stays gone once it is reset', async () => {
    let ready;
    const whenReady = new Promise((resolve) => (ready = resolve));
    const late = { ...cipher, encrypt: (plain) => whenReady.then(() => cipher.encrypt(plain)) };
    const { path, start } = adopting({ name: 'Zoë', token: TOKEN }, { defaults: withToken, cipher: late });
    const config = start();
    expect(savedIn(path)).toEqual({ name: 'Zoë' });
    const token = config.getSecret('token');
    ready();
    expect(await token).toBe(TOKEN);
    await config.flush();
    expect(savedIn(path).token).toEqual({ $secret: cipher.encrypt(TOKEN) });
    config.reset('token');
    await config.close();
    expect(await start().getSecret('token')).toBe('');
  });

  it.each([
    ['a locked keyring', locked],
    ['no cipher', undefined],
  ])('waits in the old file with %s', async (_name, first) => {
    const { path, start } = adopting({ name: 'Zoë', token: TOKEN }, { defaults: withToken });
    const config = start({ cipher: first });
    config.reset('name');
    await config.close();
    expect(faultsOf(config)).toEqual(['secret token']);
    expect(textsBeside(path).join() + JSON.stringify(config.problems)).not.toContain(TOKEN);
    const next = start({ cipher });
    expect([await next.getSecret('token'), next.get('name')]).toEqual([TOKEN, 'anonymous']);
  });

  it('does not come back after the file is deleted', async () => {
    const { path, start } = adopting({ token: TOKEN }, { defaults: withToken });
    await start({ cipher: locked }).close();
    rmSync(path);
    const afresh = start({ cipher });
    afresh.set('name', 'new');
    await afresh.close();
    expect([await afresh.getSecret('token'), await start({ cipher }).getSecret('token')]).toEqual(['', '']);
  });
});

describe('it happens once', () => {
  it.each([CHOSEN, { theme: 'system' }])('and deleting the file means defaults: %j', async (values) => {
    const old = oldStore(values);
    const { path, start } = app(old.path);
    await start().close();
    old.set('tags', ['later']);
    expect(start({ persistent: false }).get('tags')).toEqual(['a']);
    for (const file of [path, `${path}.bak`]) rmSync(file);
    expect(start().diff()).toEqual({});
  });

  it('and never for a store that has had a file', async () => {
    const old = join(temporaryFolder(), 'config.json');
    const { path, start } = app(old);
    const first = start();
    expect([first.problems, readdirSync(dirname(path))]).toEqual([[], []]);
    first.set('tags', []);
    await first.close();
    writeFileSync(old, JSON.stringify(CHOSEN));
    for (let run = 0; run < 3; run++) {
      const config = start();
      expect(config.get('theme')).toBe('system');
      await config.close();
      rmSync(path, { force: true });
    }
  });

  it.each([{ persistent: false }, { readonly: true }])('but not by a store with %j', async (options) => {
    const { path, start } = adopting(CHOSEN);
    const reader = start(options);
    expect([reader.get('theme'), readdirSync(dirname(path))]).toEqual(['dark', []]);
    const writer = start();
    writer.reset('theme');
    await writer.close();
    reader.reload();
    expect(reader.snapshot).toMatchObject({ theme: 'system', name: 'Zoë' });
  });

  it('though its save comes after that of another store', async () => {
    const path = temporaryFile();
    const options = { watch: false, adopt: objectLayer({ plugin: 'old' }) };
    const [slow, quick] = [0, 1].map(() => open(path, options).addKey('plugin', ''));
    quick.reset('plugin');
    quick.flushSync();
    await slow.flush();
    expect([savedIn(slow.path), slow.get('plugin')]).toEqual([{}, '']);
  });

  it.each([1, 2, 3])('though the process is killed before its write number %i lands', async (count) => {
    const [old, path] = [oldStore(CHOSEN).path, temporaryFile()];
    const { stdout } = await runScript(`
      let count = 0;
      const { renameSync } = fs;
      fs.renameSync = (from, to) => {
        if (/settings\\.json(\\.adopted)?$/.test(to) && ++count === ${count}) process.kill(process.pid, 'SIGKILL');
        renameSync(from, to);
      };
      ${childOpening(old, path)}
      console.log('survived');`);
    expect([stdout, existsSync(path)]).toEqual(['', count === 3]);
    open(path, { adopt: electronStoreLayer(old) });
    expect(savedIn(path)).toEqual(CHOSEN);
  });

  it('though several processes start at once', async () => {
    const [old, path] = [oldStore(CHOSEN).path, temporaryFile()];
    const runs = ['', "config.reset('name');", ''].map((change) =>
      runScript(`${childOpening(old, path)} console.log(config.get('theme')); ${change}`),
    );
    expect((await Promise.all(runs)).map(({ stdout }) => stdout.trim())).toEqual(['dark', 'dark', 'dark']);
    expect(savedIn(path)).toEqual({ theme: 'dark' });
  });
});

describe('what conf has kept over the years', () => {
  it.each([[[]], [[() => {}]]])('gives way to the key of today, in any spelling (migrations: %#)', (migrations) => {
    const declared = { ...defaults, size: setting(1, { aliases: ['scale'] }) };
    const old = { size: 2, scale: 3, editor: { fontSize: 20, font_size: 12 } };
    const config = adopting(old, { defaults: declared, migrations }).start();
    expect(config.diff()).toEqual({ size: 2, 'editor.fontSize': 20 });
    expect(faultsOf(config)).toEqual(['unknown-key editor.font_size', 'unknown-key scale']);
  });

  it('is adopted though it looks like a mistyped path', () => {
    const values = { name: 'C:\temp', tags: ['.\nsrc\nlib'] };
    const config = adopting(values).start();
    expect([config.diff(), config.problems]).toEqual([values, []]);
  });

  it('is reported if it is null where a group is now', () => {
    expect(faultsOf(adopting({ editor: null }).start())).toEqual(['invalid-value editor']);
  });
});
