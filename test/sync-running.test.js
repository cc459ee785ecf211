// Sync as it runs by itself: its timing, its status, and remotes that fail.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { dirname, join } from 'node:path';
import { CheckedDict, setting } from 'prefdict';
import { folderRemote, syncSettings, webdavRemote } from 'prefdict/sync';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  eventually,
  kindsOf,
  open,
  runScript,
  scaleDelays,
  sleep,
  temporaryFile,
  temporaryFolder,
} from './support/index.js';
import { BY_HAND, group, Machine, watched } from './support/sync.js';
import { startWebdav } from './support/webdav.js';

const isSynced = ({ sync }) => eventually(() => expect(sync.status.state).toBe('synced'));
const countOf = (calls, name) => calls.filter((call) => call === name).length;
const never = () => new Promise(() => {});

describe('by itself', () => {
  it('carries a change, and an edit by hand, in real time', async () => {
    const [first, second] = await group(2, { name: 'a' }, { watch: true });
    const states = [];
    first.sync.onStatus(({ state }) => states.push(state));
    first.config.set('theme', 'dark');
    await eventually(() => expect(second.config.get('theme')).toBe('dark'));
    await eventually(() => expect(states.slice(0, 2)).toEqual(['syncing', 'synced']));
    await isSynced(second);
    second.editByHand('"a"', '"by hand"');
    await eventually(() => expect(first.config.get('name')).toBe('by hand'));
  });

  it('uploads a drag when it has ended, and then only lists', async () => {
    scaleDelays({ syncRest: 5, syncPoll: 1 / 50, backup: 1 / 10 });
    const remote = watched(folderRemote(temporaryFolder()));
    const machine = new Machine(remote);
    await isSynced(machine);
    remote.calls.length = 0;
    for (let size = 20; size < 60; size++) {
      machine.config.set('editor.fontSize', size);
      await sleep(size % 10 ? 5 : 60);
    }
    await isSynced(machine);
    // A round that is under way as the drag starts may take its first step along.
    expect([1, 2]).toContain(countOf(remote.calls, 'put'));

    const folder = dirname(machine.path);
    const stamps = () => ['.', ...readdirSync(folder)].map((name) => statSync(join(folder, name)).mtimeMs);
    const before = stamps();
    remote.calls.length = 0;
    await eventually(() => expect(remote.calls.length).toBeGreaterThan(10));
    await machine.sync.now();
    expect([new Set(remote.calls), stamps()]).toEqual([new Set(['list']), before]);
  });

  it('is not stirred by a setting that stays here', async () => {
    scaleDelays(BY_HAND);
    const [{ config, sync }] = await group(1, {}, { defaults: { bounds: setting(0, { hidden: true }) } });
    config.set('bounds', 1);
    await config.flush();
    expect([sync.status.state, sync.scopeOf('bounds')]).toEqual(['synced', 'never']);
  });

  it('comes back when the remote does', async () => {
    scaleDelays({ syncRest: 1 / 10, syncPoll: 1 / 50 });
    const remote = Object.assign(watched(folderRemote(temporaryFolder())), { isDown: true });
    const machine = new Machine(remote, { text: '{"name": "a"}' });
    await eventually(() =>
      expect(machine.sync.status).toMatchObject({ state: 'offline', message: 'no route to the server' }),
    );
    remote.isDown = false;
    await isSynced(machine);
    expect(await remote.list()).toHaveLength(1);
  });

  it('@nodes loses no edit of two processes that share a file', async () => {
    const { 0: other, folder } = await group(1, { tags: ['start'] });
    const path = temporaryFile();
    const script = (name) => `
      const { syncSettings, folderRemote } = require('prefdict/sync');
      const config = new ConfigDict('twin', { path: ${JSON.stringify(path)}, defaults: { tags: [] } });
      const sync = syncSettings(config, { remote: folderRemote(${JSON.stringify(folder)}) });
      for (let count = 0; count < 10; count++) {
        await sync.now();
        config.update(({ tags }) => void tags.push('${name}' + count));
      }
      await sync.now();`;
    const ending = Promise.all(['a', 'b'].map((name) => runScript(script(name))));
    for (let count = 0; count < 10; count++) {
      other.config.update(({ tags }) => void tags.push(`c${count}`));
      await other.sync.now();
      await sleep(40);
    }
    expect((await ending).map(({ code, stderr }) => [code, stderr])).toEqual(Array(2).fill([0, '']));
    await other.sync.now();
    const expected = [...'abc'].flatMap((name) => Array.from({ length: 10 }, (_, count) => name + count));
    expect(other.config.get('tags').toSorted()).toEqual([...expected, 'start']);
  });
});

describe('a remote that never answers', () => {
  const silent = () => watched({ list: never, get: never, put: never, delete: never });

  it('holds up neither the start, a save nor the end', async () => {
    const machine = new Machine(silent(), { text: '{"name": "a"}' });
    const asked = expect(machine.sync.now()).rejects.toThrow('Sync has been stopped');
    await eventually(() => expect(machine.remote.calls).toEqual(['list']));
    machine.config.set('name', 'b');
    await machine.config.flush();
    expect(machine.sync.status.state).toBe('syncing');
    await machine.config.close();
    await asked;
  });

  it('keeps no process alive', async () => {
    const { code, stdout } = await runScript(`
      const config = new ConfigDict('quits', { path: ${JSON.stringify(temporaryFile())}, defaults: { n: 0 } });
      const never = () => new Promise(() => console.log('asked'));
      require('prefdict/sync').syncSettings(config, { remote: { list: never, get: never, put: never, delete: never } }).now();`);
    expect([code, stdout]).toEqual([0, 'asked\n']);
  });

  it('is given up', async () => {
    scaleDelays({ remoteCall: 1 / 1000 });
    const { sync } = new Machine(silent());
    await expect(sync.now()).rejects.toThrow('did not answer in time');
    expect(sync.status.state).toBe('offline');
  });
});

describe('WebDAV', () => {
  async function served(answer, options) {
    const server = await startWebdav('me:right');
    onTestFinished(server.stop);
    if (answer) server.answer = answer;
    const remote = webdavRemote(server.url, { username: 'me', password: 'right', ...options });
    return Object.assign(new Machine(remote, { text: '{"name": "a"}' }), { server });
  }
  const answering =
    (status, headers, method = 'PROPFIND') =>
    (request, response) =>
      request.method === method && response.writeHead(status, headers).end('<html>');

  it("goes through the app's fetch, and asks for the password each time", async () => {
    const [urls, passwords] = [[], ['wrong', 'right']];
    const ownFetch = (url, init) => (urls.push(url), fetch(url, init));
    scaleDelays(BY_HAND);
    const { sync, server } = await served(undefined, { fetch: ownFetch, password: async () => passwords[0] });
    await expect(sync.now()).rejects.toThrow('refused the username or the password');
    expect(sync.status).toMatchObject({ state: 'error', trouble: 'password' });
    passwords.shift();
    await sync.now();
    expect([sync.status.state, urls.length]).toEqual(['synced', server.requests.length]);
  });

  it.each([
    ['is full', answering(507, {}, 'PUT'), 'error', 'is full'],
    ['is down', answering(503), 'offline', 'busy or down (HTTP 503)'],
    ['is a login page', answering(200), 'error', 'is not a WebDAV folder'],
    ['has moved', answering(301, { location: '/elsewhere' }), 'error', 'has moved to /elsewhere'],
    ['hangs up', (request) => request.socket.destroy(), 'offline', 'cannot be reached'],
  ])('says so if the server %s', async (_, answer, state, message) => {
    const { sync, choices } = await served(answer);
    await expect(sync.now()).rejects.toThrow(message);
    expect([sync.status, choices]).toMatchObject([{ state, message: expect.stringContaining(message) }, { name: 'a' }]);
  });

  it('tells a password that cannot be read, and a server that has no TLS, from one that is down', async () => {
    const { sync, server } = await served(undefined, { password: () => Promise.reject(new Error('it is locked')) });
    await expect(sync.now()).rejects.toThrow('The password cannot be read: it is locked');
    expect(sync.status.state).toBe('error');
    await expect(webdavRemote(server.url.replace('http', 'https')).list()).rejects.toThrow(/reached: [a-z ]+$/);
  });

  it('gives up on an answer that never ends', async () => {
    scaleDelays({ webdavRequest: 1 / 100 });
    const { sync } = await served((_, response) => response.writeHead(207).write('<') || true);
    await expect(sync.now()).rejects.toThrow(/127.0.0.1:\d+ did not answer in time/);
  });

  it('stops reading a file that never ends, and goes on without it', async () => {
    const flood = (response) => response.write(Buffer.alloc(2 ** 20), (error) => error || flood(response));
    const { sync, server } = await served(({ method }, response) => method === 'GET' && (flood(response), true));
    server.files.set(`/notes/v0-${'0'.repeat(32)}-${'0'.repeat(12)}.prefdict`, '');
    await sync.now();
    expect([sync.status.state, server.files.size]).toEqual(['synced', 2]);
  });

  it('names a bad certificate', async () => {
    const [key, cert] = ['key', 'cert'].map((name) => temporaryFile('', name));
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=127.0.0.1'.split(' ');
    execFileSync('openssl', [...request, '-keyout', key, '-out', cert], { stdio: 'ignore' });
    const server = await startWebdav('', (listener) =>
      createServer({ key: readFileSync(key), cert: readFileSync(cert) }, listener),
    );
    onTestFinished(server.stop);
    const { sync } = new Machine(webdavRemote(server.url.replace('http', 'https')));
    await expect(sync.now()).rejects.toThrow(/certificate of 127.0.0.1:\d+ cannot be trusted/);
    expect([sync.status.trouble, server.requests]).toEqual(['certificate', []]);
  });

  it.each([
    ['a wrong password', answering(401)],
    ['a wish to wait', answering(429, { 'retry-after': '600' })],
  ])('leaves the server alone after %s, however the settings change', async (_, answer) => {
    scaleDelays({ syncRest: 1 / 100, syncPoll: 1 / 200 });
    const { config, server, sync } = await served(answer);
    await eventually(() => expect(sync.status.trouble).toBeDefined());
    for (let size = 20; size < 30; size++) await sleep(30).then(() => config.set('editor.fontSize', size));
    expect(server.requests).toEqual(['PROPFIND']);
  });

  it('waits longer after each failure', async () => {
    scaleDelays({ syncPoll: 1 / 200 });
    const { server } = await served(answering(503));
    await eventually(() => expect(server.requests.length).toBeGreaterThan(5));
    const count = server.requests.length;
    // At the first pace there would be ten more by then.
    await sleep(100);
    expect(server.requests.length - count).toBeLessThan(4);
  });
});

it.each([
  [() => webdavRemote('http://example.com/notes'), 'example.com needs https'],
  [() => webdavRemote('http://127.0.0.1.example.com/'), 'needs https'],
  [() => webdavRemote('example.com/notes'), 'must be a full one'],
  [
    () => webdavRemote('https://me:secret@example.com/'),
    /^Give the username and the password apart from the WebDAV address$/,
  ],
  [() => webdavRemote('https://example.com/', { user: 'me' }), 'user is not an option'],
  [() => folderRemote(''), 'needs its full path'],
  [() => new CheckedDict({ defaults: { n: setting(1, { sync: 'yes' }) } }), "sync must be true, false or 'os'"],
  [() => syncSettings(new CheckedDict(), {}), 'needs a ConfigDict'],
  [() => syncSettings(open(temporaryFile()), { remote: '/a/folder' }), 'its remote has no list'],
  [(remote) => syncSettings(open(temporaryFile(), { persistent: false }), { remote }), 'never writes its file'],
  [
    (remote) =>
      syncSettings(open(temporaryFile()).overlay('project', { path: temporaryFile(), only: 'all' }), { remote }),
    "a project's",
  ],
  [(remote) => syncSettings(new Machine(remote).config, { remote }), 'being synced already'],
  [(remote) => new Machine(remote).sync.keepLocal('thme'), 'Did you mean theme?'],
])('refuses what cannot work (%#)', (attempt, message) => {
  expect(() => attempt(folderRemote(temporaryFolder()))).toThrow(message);
});

it('sends nothing while it cannot tell what is kept local', async () => {
  const remote = watched(folderRemote(temporaryFolder()));
  const { sync, path } = new Machine(remote, { text: '{"name": "a"}' });
  writeFileSync(join(dirname(path), '.settings.json.local'), '["na');
  await expect(sync.now()).rejects.toThrow('.settings.json.local is damaged');
  expect(remote.calls).not.toContain('put');
});

it('is not loaded by an app that does not sync', async () => {
  const loaded = "console.log(Object.keys(require.cache).some((path) => path.includes('yjs')))";
  const { stdout } = await runScript(`require('prefdict/main'); ${loaded}; require('prefdict/sync'); ${loaded}`);
  expect(stdout).toBe('false\ntrue\n');
});

describe('a conflicted copy of the settings file', () => {
  it.each([
    'settings.sync-conflict-20270101-120000-ABCDEFG.json',
    "settings (Laptop's conflicted copy 2027-01-01).json",
    'settings (conflicted copy 2027-01-01 120000).json',
    'settings_conflict-20270101-120000.json',
  ])('is a problem that points to sync, until it is gone: %s', async (name) => {
    scaleDelays({ poll: 1 / 10 });
    const path = temporaryFile('{"name": "a"}');
    const [running, copy] = [open(path), join(dirname(path), name)];
    writeFileSync(copy, '{"name": "b"}');
    const problem = { kind: 'conflicted-copy', path: copy, message: expect.stringContaining('syncSettings') };
    expect(open(path).problems).toMatchObject([problem]);
    await eventually(() => expect(running.problems).toMatchObject([problem]));
    rmSync(copy);
    await eventually(() => expect([running.problems, running.get('name')]).toEqual([[], 'a']));
  });

  it("is not one of another file's", () => {
    const path = temporaryFile('{}');
    for (const name of [
      'settings.schema.sync-conflict-1-A.json',
      'settings.json.sync-conflict-1-A.bak',
      'state (conflict).json',
    ])
      writeFileSync(join(dirname(path), name), '{}');
    expect(kindsOf(open(path))).toEqual([]);
  });
});
