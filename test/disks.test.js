import fs, { chmodSync, chownSync, linkSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { isRoot } from '../scripts/run.mjs';
import { fail } from './support/faults.js';
import { copiesOf, eventually, namesBeside, open, opening, runScript, savedBefore, savedIn } from './support/index.js';
import { temporaryFile, temporaryFolder, textOf } from './support/index.js';

describe('@windows renames', () => {
  it.each([
    ['EPERM', 'the first', () => true],
    ['EBUSY', 'the first', () => true],
    ['EPERM', 'the last', (to) => to.endsWith('.json')],
    ['EBUSY', 'the last', (to) => to.endsWith('.json')],
  ])('are tried again after %s in %s of a save', async (code, _, isMeant) => {
    const path = temporaryFile('{}');
    const { ino } = statSync(path);
    let failures = 3;
    fail('rename', code, (_from, to) => isMeant(to) && failures-- > 0);
    await savedBefore(path, { name: 'x' });
    expect([savedIn(path), statSync(path).ino === ino]).toEqual([{ name: 'x' }, false]);
  });

  it.each([
    ['EXDEV', 'flush'],
    ['EXDEV', 'flushSync'],
    ['EPERM', 'flush'],
    ['ENOTSUP', 'flushSync'],
  ])('need never work (%s, %s): not for the first save, nor for any companion', async (code, flush) => {
    fail('rename', code);
    const path = join(temporaryFolder(), 'app', 'settings.json');
    const config = open(path, { watch: false });
    for (const name of ['a long first name', 'b', 'a longer one than either']) {
      config.set('name', name);
      await config[flush]();
      expect(JSON.parse(textOf(path)).name).toBe(name);
    }
    expect(savedIn(`${path}.bak`)).toEqual({ name: 'a longer one than either' });
    writeFileSync(path, '{ broken');
    config.set('theme', 'dark');
    await config[flush]();
    expect(open(path, { persistent: false }).get('theme')).toBe('dark');
    await config.repair();
    await config.close();
    expect([copiesOf(path), savedIn(`${path}.bak`)]).toEqual([['{ broken'], savedIn(path)]);
    expect(namesBeside(path).filter((name) => !name.includes('.broken-'))).toHaveLength(3);
  });

  it('never let a write in place that is under way land over a later flushSync', async () => {
    fail('rename', 'EXDEV');
    const config = open(temporaryFile('{}'), { watch: false });
    for (let turns = 0; turns < 400; turns += 7) {
      config.set('name', `an older and longer name ${turns}`);
      const older = config.flush();
      for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate);
      config.set('name', `${turns}`);
      config.flushSync();
      await older;
      expect(JSON.parse(textOf(config.path))).toEqual({ name: `${turns}` });
    }
  });
});

it.each(['ENOTSUP', 'EPERM', 'EACCES'])('saves where modes and owners cannot be set (%s)', async (code) => {
  const [old, fresh] = [temporaryFile('{}'), temporaryFile()];
  chmodSync(old, 0o666);
  for (const call of ['chmod', 'fchmod', 'chown', 'fchown']) fail(call, code);
  for (const path of [old, fresh]) {
    const config = open(path);
    config.set('name', 'x');
    await config.flush();
    await config.close();
    expect([savedIn(path), savedIn(`${path}.bak`)]).toEqual([{ name: 'x' }, { name: 'x' }]);
  }
  expect(statSync(old).mode & 0o777).toBe(0o666);
  if (process.platform !== 'win32') expect(statSync(fresh).mode & 0o777).toBe(0o600);
});

it('keeps a hard link', async () => {
  const path = temporaryFile('{"name": "a long name"}');
  linkSync(path, `${path}-tracked`);
  const config = open(path);
  config.set('name', 'x');
  await config.flush();
  expect([textOf(`${path}-tracked`), statSync(path).nlink]).toEqual(['{"name": "x"}', 2]);
});

it('makes one problem of a lasting fault, with its reason and no temporary name', async () => {
  const path = join(temporaryFolder(), 'app', 'settings.json');
  const config = open(path, { watch: false });
  const heard = [];
  config.onProblem(({ message }) => heard.push(message));
  const stop = fail('fsync', 'EIO');
  config.set('name', 'x');
  for (let retry = 0; retry < 3; retry++) await expect(config.flush()).rejects.toThrow('EIO');
  stop();
  await eventually(() => expect(config.problems).toEqual([]));
  expect(heard).toEqual([`Cannot save ${path}: EIO: it failed`]);
});

it('says so when a file stands where the folder should be, and saves when it has gone', async () => {
  const path = join(temporaryFile('in the way', 'app'), 'settings.json');
  const config = open(path, { watch: false });
  config.set('name', 'x');
  await expect(config.flush()).rejects.toThrow(/ENOTDIR: not a directory$/);
  rmSync(dirname(path));
  await eventually(() => expect([savedIn(path), config.problems]).toEqual([{ name: 'x' }, []]));
});

const [OWNER, COLLEAGUE, TEAM] = [54321, 54322, 54323];

/** Runs a script as another user if this is root. What the package loads late is loaded first, while it can be read. */
function runAs(uid, script, options) {
  const warm = `const warm = new ConfigDict('warm', { path: ${JSON.stringify(temporaryFile())}, defaults: { n: 0 }, watch: false });
    warm.set('n', 1); await warm.close();`;
  const become = `process.setgroups([${TEAM}]); process.setgid(${uid}); process.setuid(${uid});`;
  return runScript(warm + (isRoot ? become : '') + script, options);
}
const setting = (path, key, value) =>
  `${opening(path, 'watch: false')} config.onProblem(() => {}); config.set('${key}', ${JSON.stringify(value)}); await config.close();`;
const quiet = { code: 0, stdout: '', stderr: '' };

describe.runIf(process.platform !== 'win32')('a writable file in a read-only folder', () => {
  async function inReadOnlyFolder(text, run) {
    const path = temporaryFile(text);
    chmodSync(path, 0o666);
    chmodSync(dirname(path), 0o555);
    await run(path).finally(() => chmodSync(dirname(path), 0o700));
  }

  it('is shared by writers that lose nothing', () =>
    inReadOnlyFolder('{}', async (path) => {
      const defaults = Object.fromEntries(Array.from({ length: 90 }, (_, index) => [`k${index}`, 0]));
      const script = (
        who,
      ) => `const config = new ConfigDict('child', ${JSON.stringify({ path, defaults, watch: false })});
        for (let index = ${who}; index < 90; index += 3) { config.set('k' + index, 1); await config.flush(); }`;
      expect(await Promise.all([0, 1, 2].map((who) => runAs(OWNER, script(who))))).toEqual([quiet, quiet, quiet]);
      expect(Object.keys(savedIn(path))).toHaveLength(90);
    }));

  it('is saved with no home folder and no temporary one', () =>
    inReadOnlyFolder('{}', async (path) => {
      const nowhere = join(dirname(path), 'nowhere');
      expect(await runAs(OWNER, setting(path, 'n', 2), { env: { HOME: nowhere, TMPDIR: nowhere } })).toEqual(quiet);
      expect(savedIn(path)).toEqual({ n: 2 });
    }));

  it('has its refused text copied to the cache folder', () =>
    inReadOnlyFolder('{"n": "junk"}', async (path) => {
      const home = temporaryFolder();
      chmodSync(home, 0o777);
      expect(
        await runAs(OWNER, setting(path, 'n', 2), { env: { PREFDICT_HOME: '', HOME: home, XDG_CACHE_HOME: '' } }),
      ).toEqual(quiet);
      const copy = readdirSync(home, { recursive: true }).find((name) => name.includes('.broken-'));
      expect([textOf(path), textOf(join(home, copy))]).toEqual(['{"n": 2}', '{"n": "junk"}']);
    }));
});

describe.runIf(isRoot)('accounts', () => {
  const ownershipOf = (path) => {
    const { uid, gid, mode } = statSync(path);
    return [uid, gid, mode & 0o777];
  };

  it("keeps a shared file's owner, group and mode, and shares its backup alike", async () => {
    const path = temporaryFile('{}');
    for (const each of [path, dirname(path)]) chownSync(each, OWNER, TEAM);
    chmodSync(path, 0o660);
    chmodSync(dirname(path), 0o770);
    expect(await runAs(COLLEAGUE, setting(path, 'n', 1))).toEqual(quiet);
    expect(ownershipOf(`${path}.bak`)).toEqual([COLLEAGUE, TEAM, 0o660]);
    expect(await runAs(OWNER, setting(path, 'text', 'x'))).toEqual(quiet);
    expect([ownershipOf(path), savedIn(`${path}.bak`)]).toEqual([[OWNER, TEAM, 0o660], { n: 1, text: 'x' }]);
  });

  it("leaves all that a run as root creates to the folder's owner", async () => {
    const home = join(temporaryFolder(), 'home');
    mkdirSync(home);
    chmodSync(dirname(home), 0o755);
    chownSync(home, OWNER, OWNER);
    const path = join(home, '.config', 'app', 'settings.json');
    await runScript(setting(path, 'n', 1));
    const made = readdirSync(home, { recursive: true }).map((name) => statSync(join(home, name)).uid);
    expect(made).toEqual(Array(5).fill(OWNER));
    expect(await runAs(OWNER, setting(path, 'text', 'x'))).toEqual(quiet);
    expect(savedIn(path)).toEqual({ n: 1, text: 'x' });
  });
});

it.each([
  ['a later save', { name: 'a' }],
  ['the first save', undefined],
])('makes at most 4 blocking file calls for %s in the background and its backup', async (_, content) => {
  const path = join(temporaryFolder(), 'app', 'settings.json');
  if (content) await savedBefore(path, content).then(() => rmSync(`${path}.bak`));
  const { stdout, stderr } = await runScript(`
    const { existsSync } = fs, sleep = require('node:timers/promises').setTimeout, calls = [];
    ${opening(path)}
    // The watcher's code is read from disk once, soon after the start.
    while (!Object.keys(require.cache).some((name) => name.includes('chokidar'))) await sleep(50);
    for (const owner of [fs.realpathSync, fs]) {
      for (const name of Object.keys(owner).filter((name) => name.endsWith('Sync') || name === 'native')) {
        const call = owner[name];
        owner[name] = Object.assign((...args) => (calls.push(name), call(...args)), call);
      }
    }
    config.set('n', 1);
    while (!existsSync(config.path + '.bak')) await sleep(50);
    await sleep(700);
    console.log(JSON.stringify(calls));`);
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toContain('renameSync');
  expect(JSON.parse(stdout).length, stdout).toBeLessThanOrEqual(4);
});

it.each([
  ['s.json', '{}', '{"name": "written in place"}'],
  ['s.yaml', 'name: abc\n', 'name: written in place\n'],
])('reads %s whole when it grows in place between the look at its size and the read', (name, before, after) => {
  const path = temporaryFile(before, name);
  const read = fs.readFileSync;
  const spy = vi.spyOn(fs, 'readFileSync').mockImplementation((file, ...rest) => {
    if (typeof file !== 'number') return read(file, ...rest);
    spy.mockRestore();
    writeFileSync(path, after, { flag: 'r+' });
    return read(file).subarray(0, before.length);
  });
  onTestFinished(() => spy.mockRestore());
  const config = open(path, { watch: false });
  expect([config.get('name'), config.problems]).toEqual(['written in place', []]);
});
