import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { configPathFromName } from 'prefdict';
import { describe, expect, it } from 'vitest';
import { root } from '../scripts/run.mjs';
import { open, opening, runScript, savedIn, temporaryFile, temporaryFolder } from './support/index.js';

const NO_HOME = `require('node:os').homedir = () => { throw new Error('uv_os_homedir returned ENOENT'); };
  for (const name of Object.keys(require.cache)) delete require.cache[name];
  const { ConfigDict, configPathFromName } = require('prefdict');`;
const UNSET = { PREFDICT_HOME: '', XDG_CONFIG_HOME: '', APPDATA: '' };
const printed = async (script, env) => (await runScript(`{ ${script} }`, { env })).stdout.trim();

it.runIf(process.platform === 'linux').each([
  ['linux', {}, '.config/app/settings.json'],
  ['linux', { XDG_CONFIG_HOME: '/xdg' }, '/xdg/app/settings.json'],
  ['darwin', { XDG_CONFIG_HOME: '/xdg' }, 'Library/Preferences/app/settings.json'],
  ['win32', {}, 'AppData/Roaming/app/Config/settings.json'],
  ['win32', { APPDATA: '/roaming' }, '/roaming/app/Config/settings.json'],
  ['win32', { APPDATA: 'relative' }, 'AppData/Roaming/app/Config/settings.json'],
])('on %s with %j, the file is %s', async (platform, variables, path) => {
  const script = `Object.defineProperty(process, 'platform', { value: '${platform}' });
    console.log(require('prefdict').configPathFromName('app'))`;
  expect(await printed(script, { ...UNSET, ...variables, HOME: '/home/me' })).toBe(resolve('/home/me', path));
});

it.runIf(process.platform === 'linux')(
  'follows a home folder that is changed, as between two tests of an app',
  async () => {
    const script = `for (const home of ['/one', '/two/deep']) {
    process.env.HOME = home;
    console.log(require('prefdict').configPathFromName('app'));
  }`;
    expect(await printed(script, UNSET)).toBe('/one/.config/app/settings.json\n/two/deep/.config/app/settings.json');
  },
);

describe('@windows with no home folder', () => {
  it('opens and saves a file that is named in full', async () => {
    const script = `${opening(temporaryFile('{"n": 2}'))} config.set('text', 'x'); await config.close();`;
    expect(await printed(`${NO_HOME} ${script} console.log(String(config.get('n')))`, UNSET)).toBe('2');
  });

  it('says what is missing when it needs the config folder', async () => {
    const script = `try { new ConfigDict('app') } catch (error) { console.log(error.code, error.message) }`;
    expect(await printed(NO_HOME + script, UNSET)).toMatch(/^declaration This account has no home folder/);
  });

  it.runIf(process.platform !== 'darwin')('uses the config folder that a variable names', async () => {
    const folder = temporaryFolder();
    const env = { ...UNSET, XDG_CONFIG_HOME: folder, APPDATA: folder };
    expect(await printed(`${NO_HOME} console.log(configPathFromName('app'))`, env)).toContain(join(folder, 'app'));
  });
});

describe.runIf(process.platform === 'linux')('a relative XDG_CONFIG_HOME', () => {
  const pathIn = (cwd, HOME) =>
    printed(`process.chdir(${JSON.stringify(cwd)}); console.log(new ConfigDict('app').path)`, {
      ...UNSET,
      HOME,
      XDG_CONFIG_HOME: 'conf',
    });

  it('is ignored', async () => {
    const home = temporaryFolder();
    expect(await pathIn(temporaryFolder(), home)).toBe(join(home, '.config', 'app', 'settings.json'));
  });

  it('still leads to the settings that were once saved there', async () => {
    const cwd = temporaryFolder();
    mkdirSync(join(cwd, 'conf', 'app'), { recursive: true });
    writeFileSync(join(cwd, 'conf', 'app', 'settings.json'), '{}');
    expect(await pathIn(cwd, temporaryFolder())).toBe(join(cwd, 'conf', 'app', 'settings.json'));
  });
});

describe('PREFDICT_HOME', () => {
  const foldersIn = (real) =>
    Object.fromEntries(
      ['HOME', 'USERPROFILE', 'APPDATA', 'LOCALAPPDATA', 'XDG_CONFIG_HOME', 'XDG_CACHE_HOME'].map((name) => [
        name,
        real,
      ]),
    );

  it('holds what a store and the command save, and the real folders stay empty', async () => {
    const [home, real, cwd] = [temporaryFolder(), temporaryFolder(), temporaryFolder()];
    const env = { ...foldersIn(real), PREFDICT_HOME: home };
    await printed(`new ConfigDict('app', { defaults: { a: 0, b: 0 } }).set('a', 1)`, env);
    writeFileSync(
      join(cwd, 'app.cjs'),
      `const { ConfigDict } = require(${JSON.stringify(root)});
      exports.config = new ConfigDict('app', { defaults: { a: 0, b: 0 } });`,
    );
    const command = [join(root, 'dist', 'bin.cjs'), '--from=app.cjs', 'set', 'b', '2'];
    execFileSync(process.execPath, command, { cwd, env: { ...process.env, ...env } });
    expect(savedIn(join(home, 'app', 'settings.json'))).toEqual({ a: 1, b: 2 });
    expect(readdirSync(real)).toEqual([]);
  });

  it.each(['linux', 'darwin', 'win32'])('has the same layout on %s, and needs no home folder', async (platform) => {
    const home = temporaryFolder();
    const script = `Object.defineProperty(process, 'platform', { value: '${platform}' });
      console.log(configPathFromName('com.acme.app', 'toml'))`;
    expect(await printed(NO_HOME + script, { ...UNSET, PREFDICT_HOME: home })).toBe(join(home, 'com', 'acme.app.toml'));
  });

  it('starts at the working folder when it is relative, and is unset when it is empty', async () => {
    const [cwd, real] = [temporaryFolder(), temporaryFolder()];
    const script = `process.chdir(${JSON.stringify(cwd)}); console.log(require('prefdict').configPathFromName('app'))`;
    const pathWith = (PREFDICT_HOME) => printed(script, { ...foldersIn(real), PREFDICT_HOME });
    expect(await pathWith('data')).toBe(join(cwd, 'data', 'app', 'settings.json'));
    expect(await pathWith('')).toContain(real);
  });

  it('gives way to dir', async () => {
    const dir = temporaryFolder();
    const script = `console.log(new ConfigDict('app', { dir: ${JSON.stringify(dir)} }).path)`;
    expect(await printed(script, { PREFDICT_HOME: temporaryFolder() })).toBe(join(dir, 'settings.json'));
  });
});

describe('@windows device names', () => {
  it.each(['con', 'AUX', 'app.nul', 'app.com1', 'lpt9.x'])('refuses %s on Windows alone', (name) => {
    if (process.platform === 'win32') expect(() => configPathFromName(name)).toThrow('names a device');
    else expect(configPathFromName(name)).toMatch(/\.json$/);
  });

  it.each(['console', 'app.auxiliary', 'com.acme.app', 'com10'])('takes %s', (name) => {
    expect(configPathFromName(name)).toMatch(/\.json$/);
  });

  it.runIf(process.platform === 'win32')('refuses one in a path', () => {
    expect(() => open(temporaryFile(undefined, 'prn.json'))).toThrow('prn names a device');
  });
});
