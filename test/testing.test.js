import { spawnSync } from 'node:child_process';
import { mkdirSync, cpSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { buildSync } from 'esbuild';
import { CheckedDict } from 'prefdict';
import { connectSettings } from 'prefdict/renderer';
import { serveInMemory } from 'prefdict/testing';
import { describe, expect, it } from 'vitest';
import { root, toolPath } from '../scripts/run.mjs';
import { installInto } from '../scripts/tarball.mjs';
import { temporaryFolder } from './support/index.js';

const make = () => new CheckedDict({ defaults: { size: 14, name: '' } });

describe('serveInMemory', () => {
  it('keeps a write for one store out of the next, and tells subscribers what differs', async () => {
    const [first, second] = [make(), make()];
    const stopFirst = serveInMemory('switch', first);
    const replica = connectSettings('switch');
    const write = replica.set('name', 'old');
    const sizes = [];
    replica.subscribe('size', (size) => sizes.push(size));
    second.set('size', 20);
    serveInMemory('switch', second);
    expect([replica.snapshot, sizes]).toEqual([{ size: 20, name: '' }, [20]]);
    await expect(write).rejects.toMatchObject({ code: 'disconnected' });
    stopFirst();
    await replica.set('size', 21);
    expect([first.diff(), second.diff()]).toEqual([{}, { size: 21 }]);
  });

  it('lets a write through when the same store is served again', async () => {
    const dict = make();
    serveInMemory('same', dict);
    const write = connectSettings('same').set('size', 20);
    serveInMemory('same', dict);
    await write;
    expect(dict.get('size')).toBe(20);
  });

  it('refuses as main does', async () => {
    const stop = serveInMemory('refusing', make(), { allow: 'read' });
    expect(() => connectSettings('refusin')).toThrow(/serveInMemory serves .*refusing/);
    await expect(connectSettings('refusing').set('size', 1)).rejects.toMatchObject({ code: 'forbidden' });
    stop();
    await expect(connectSettings('refusing').set('size', 1)).rejects.toThrow('no longer served');
    expect(() => serveInMemory(make())).toThrow('needs a name');
    expect(() => serveInMemory('plain', { size: 1 })).toThrow('Only a CheckedDict');
  });

  it('runs in a browser bundle, with nothing of Node or Electron', async () => {
    const contents = `
      import { CheckedDict } from 'prefdict';
      import { connectSettings } from 'prefdict/renderer';
      import { serveInMemory } from 'prefdict/testing';
      const dict = new CheckedDict({ defaults: { size: 1 } });
      serveInMemory('story', dict);
      connectSettings('story').set('size', 2).then(() => resolve(dict.get('size')), reject);`;
    const stdin = { contents, resolveDir: root };
    const [{ text }] = buildSync({ stdin, bundle: true, write: false, tsconfigRaw: {} }).outputFiles;
    expect(
      await new Promise((resolve, reject) => runInNewContext(text, { URL, resolve, reject, queueMicrotask })),
    ).toBe(2);
  });
});

const COMPONENT = `
  const defaults = { size: setting(14, { range: [8, 72] }), port: setting(1, { validate: (port) => port !== 80 || 'in use' }) };
  let dict;
  const serve = () => serveInMemory('app', (dict = new CheckedDict({ defaults })));
  serve();
  const settings = connectSettings('app');
  beforeEach(() => void serve());
  test.each([1, 2])('starts afresh, and answers later, under fake timers too (%i)', async () => {
    runner.useFakeTimers();
    expect(settings.get('size')).toBe(14);
    const write = settings.set('size', 20);
    expect([settings.get('size'), dict.get('size')]).toEqual([20, 14]);
    await write;
    expect(dict.get('size')).toBe(20);
    await expect(settings.set('port', 80)).rejects.toThrow('port cannot be 80: in use');
    runner.useRealTimers();
  });`;

const MAIN = `
  test("main's code loads, and what needs Electron says so", async () => {
    const config = new ConfigDict('app', { defaults: { size: 1 }, dir: 'saved' });
    serveSettings(config)();
    await expect(openSettingsWindow(config)).rejects.toThrow("only in Electron's main process");
    await expect(safeStorageCipher().encrypt('x')).rejects.toThrow("only in Electron's main process");
    await config.close();
  });`;

const IMPORTS = {
  component: {
    prefdict: 'CheckedDict, setting',
    'prefdict/renderer': 'connectSettings',
    'prefdict/testing': 'serveInMemory',
  },
  main: { prefdict: 'ConfigDict', 'prefdict/main': 'openSettingsWindow, safeStorageCipher, serveSettings' },
};

const RUNNERS = {
  jest: { object: 'jest', args: ['--runInBand'], load: ([from, names]) => `const { ${names} } = require('${from}');` },
  vitest: {
    object: 'vi',
    args: ['run', '--globals', '--no-file-parallelism'],
    load: ([from, names]) => `import { ${names} } from '${from}';`,
  },
};

/** The real npm package with no binary, whose download would leave a file behind. */
function addElectronPackage(folder) {
  const target = join(folder, 'node_modules', 'electron');
  mkdirSync(target);
  for (const name of ['package.json', 'index.js'])
    cpSync(join(root, 'node_modules/electron', name), join(target, name));
  writeFileSync(join(target, 'install.js'), "require('fs').writeFileSync('downloaded', ''); process.exit(1);");
}

function run(folder, args) {
  const env = { ...process.env, NO_COLOR: '1', FORCE_COLOR: undefined, ELECTRON_OVERRIDE_DIST_PATH: undefined };
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: folder, env, encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
  expect(existsSync(join(folder, 'downloaded'))).toBe(false);
  return stdout + stderr;
}

describe('the packed package', { timeout: 180_000 }, () => {
  it.each(Object.keys(RUNNERS))('serves component tests and tests of main in %s', (name) => {
    const { object, args, load } = RUNNERS[name];
    const folder = temporaryFolder();
    installInto(folder);
    addElectronPackage(folder);
    const imports = (kind) => Object.entries(IMPORTS[kind]).map(load).join('\n');
    const component = `${imports('component')} const runner = ${object}; ${COMPONENT}`;
    const files = {
      node: component,
      jsdom: `/** @${name}-${'environment'} jsdom */\n${component}`,
      main: imports('main') + MAIN,
      mocked: `${object}.mock('electron', () => ({ shell: {} }));\n${imports('main')}${MAIN}`,
    };
    for (const [file, text] of Object.entries(files)) writeFileSync(join(folder, `${file}.test.js`), text);
    expect(run(folder, [toolPath(name, name), ...args])).toMatch(/Tests:? +6 passed/);
  });

  it('lets plain Node import prefdict/main, with no electron package', () => {
    const folder = temporaryFolder();
    installInto(folder);
    const script = `import { ConfigDict } from 'prefdict';
      import { openSettingsWindow, serveSettings } from 'prefdict/main';
      const config = new ConfigDict('app', { defaults: {}, dir: 'saved' });
      serveSettings(config);
      await openSettingsWindow(config).catch(({ message }) => console.log(message));`;
    expect(run(folder, ['--input-type=module', '-e', script])).toContain("only in Electron's main process");
  });
});
