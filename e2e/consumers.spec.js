import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { createPackage } from '@electron/asar';
import { buildSync, transformSync } from 'esbuild';
import { build } from 'vite';
import webpack from 'webpack';
import { toolPath } from '../scripts/run.mjs';
import { installInto } from '../scripts/tarball.mjs';
import { examplesIn } from '../test/support/examples.js';
import { expect, pageAndSettingsOf, test } from './support/index.js';

function writeReadmeApp(folder) {
  for (const { name, code } of examplesIn('README.md')) if (name) writeFileSync(join(folder, name), code);
}

/** Replaces text that must be there, so that a change to the README cannot empty a case. */
function edit(folder, name, ...replacements) {
  let text = readFileSync(join(folder, name), 'utf8');
  for (const [from, to] of replacements) {
    expect(text).toContain(from);
    text = text.replace(from, to);
  }
  writeFileSync(join(folder, name), text);
}

function writeFromManual(folder, name) {
  const { code } = examplesIn('docs/electron.md').find((example) => example.code.startsWith(`// ${name}`));
  writeFileSync(join(folder, name), code);
}

const LOADS_LIBRARIES = `
  const { ConfigDict } = require('prefdict');
  const defaults = require('prefdict/reference').fromJsonSchema({ n: { type: 'number', multipleOf: 1, default: 0 } });
  module.exports = Promise.all(['yaml', 'toml'].map(async (format) => {
    const config = new ConfigDict('libraries.' + format, { defaults, format });
    config.update((draft) => void (draft.n = 1));
    await config.flush();
    const heard = new Promise((resolve) => config.subscribe(resolve));
    require('node:fs').writeFileSync(config.path, format === 'yaml' ? 'n: 2\\n' : 'n = 2\\n');
    await heard;
    if (config.problems.length) throw new Error(config.problems[0].message);
  }));`;

/** Each builds the app in its folder. One that moves it returns the new path. */
const BUILDS = {
  'no bundler': (folder) => cpSync(join(import.meta.dirname, 'apps', 'no-bundler'), folder, { recursive: true }),

  async 'no bundler, in an asar'(folder) {
    BUILDS['no bundler'](folder);
    // It loads every library that waits until it is needed, and has heard the watcher by the time that a window opens.
    writeFileSync(join(folder, 'libraries.js'), LOADS_LIBRARIES);
    edit(folder, 'main.js', ['app.whenReady()', "Promise.all([app.whenReady(), require('./libraries.js')])"]);
    await createPackage(folder, `${folder}.asar`);
    rmSync(folder, { recursive: true });
    return `${folder}.asar`;
  },

  "esbuild, from the README's example"(folder) {
    writeReadmeApp(folder);
    const common = { absWorkingDir: folder, outdir: '.', bundle: true };
    buildSync({ ...common, entryPoints: ['main.ts', 'preload.ts'], platform: 'node', external: ['electron'] });
    buildSync({ ...common, entryPoints: ['renderer.ts'] });
    rmSync(join(folder, 'node_modules'), { recursive: true });
  },

  // Main is built as a library for Node, as the Vite templates for Electron do.
  async 'Vite, with YAML and preloadPath'(folder) {
    writeReadmeApp(folder);
    const main = readFileSync(join(folder, 'main.ts'), 'utf8')
      .replace('{ defaults })', "{ defaults, format: 'yaml' })")
      .replace('`${__dirname}/preload.js`', 'preloadPath');
    expect(main).toMatch(/'yaml'[^]*preloadPath/);
    writeFileSync(join(folder, 'main.ts'), `import { preloadPath } from 'prefdict/main';\n${main}`);
    writeFromManual(folder, 'vite.main.config.mjs');
    const lib = { entry: 'renderer.ts', name: 'renderer', formats: ['iife'], fileName: () => 'renderer.js' };
    for (const config of [
      { configFile: join(folder, 'vite.main.config.mjs') },
      { configFile: false, build: { lib } },
    ]) {
      await build({ root: folder, logLevel: 'error', ...config });
      cpSync(join(folder, 'dist'), folder, { recursive: true });
    }
    rmSync(join(folder, 'node_modules'), { recursive: true });
  },

  // The targets and options are those of Electron Forge's webpack plugin, for a packaged app with a sandboxed window.
  async 'webpack in production, with TOML, a recipe and a layer'(folder) {
    writeReadmeApp(folder);
    edit(
      folder,
      'main.ts',
      ['import { ConfigDict }', "import { envLayer } from 'prefdict/layers';\nimport { ConfigDict }"],
      ['{ defaults })', "{ defaults, format: 'toml', above: [envLayer('MY_APP')] })"],
      ['serveSettings(config);', "serveSettings(config);\nconfig.update((draft) => void (draft.theme = 'dark'));"],
    );
    const source = join(folder, 'src');
    mkdirSync(source);
    for (const name of ['settings', 'main', 'preload', 'renderer']) {
      const { code } = transformSync(readFileSync(join(folder, `${name}.ts`), 'utf8'), { loader: 'ts' });
      writeFileSync(join(source, `${name}.js`), code);
    }
    const part = (name, target, output, plugins = []) => ({
      context: source,
      mode: 'production',
      devtool: 'source-map',
      entry: `./${name}.js`,
      target,
      output: { path: folder, filename: `${name}.js`, ...output },
      node: { __dirname: false, __filename: false },
      plugins,
    });
    const stats = await promisify(webpack)([
      part('main', 'electron-main', { libraryTarget: 'commonjs2' }),
      part('preload', 'web', { globalObject: 'self' }, [new webpack.ExternalsPlugin('commonjs2', ['electron'])]),
      part('renderer', 'web', { globalObject: 'self' }),
    ]);
    expect(stats.toJson('errors-warnings')).toMatchObject({ errors: [], warnings: [] });
    rmSync(join(folder, 'node_modules'), { recursive: true });
  },

  "electron-vite and a sandbox, from the manual's example"(folder) {
    writeReadmeApp(folder);
    edit(
      folder,
      'main.ts',
      ['preload: `${__dirname}/preload.js`', 'sandbox: true, preload: `${__dirname}/../preload/index.js`'],
      ["'index.html'", "'out/renderer/index.html'"],
    );
    edit(folder, 'index.html', ['src="renderer.js"', 'type="module" src="./index.ts"']);
    edit(folder, 'package.json', ['main.js', 'out/main/index.js']);
    for (const part of ['main', 'preload', 'renderer']) {
      cpSync(join(folder, `${part}.ts`), join(folder, 'src', part, 'index.ts'));
      cpSync(join(folder, 'settings.ts'), join(folder, 'src', part, 'settings.ts'));
    }
    cpSync(join(folder, 'index.html'), join(folder, 'src', 'renderer', 'index.html'));
    writeFromManual(folder, 'electron.vite.config.mjs');
    execFileSync(process.execPath, [toolPath('electron-vite', 'electron-vite'), 'build'], { cwd: folder });
  },
};

for (const [name, buildApp] of Object.entries(BUILDS)) {
  const tag = /asar|esbuild/.test(name) ? '@electron25 ' : '';
  test(`${tag}an app installed from the tarball runs with ${name}`, async ({ start, home }) => {
    // The app's path travels in a URL, a variable and a command line.
    const folder = join(home, tag ? 'Zoë 100% 日本' : 'my-app');
    mkdirSync(folder);
    installInto(folder);
    const built = (await buildApp(folder)) ?? folder;

    for (const size of [15, 16]) {
      const app = await start(built);
      const [page, settings] = await pageAndSettingsOf(app);
      await page.getByRole('button').click();
      await expect(page.getByRole('button')).toHaveCSS('font-size', `${size}px`);
      await expect(settings.getByRole('spinbutton')).toHaveValue(String(size));
      await app.close();
    }
  });
}

test("a store follows --user-data-dir as the manual's example does", async ({ start, home }) => {
  const folder = join(home, 'my-app');
  mkdirSync(folder);
  installInto(folder);
  writeReadmeApp(folder);
  const { code } = examplesIn('docs/file.md').find((example) => example.code.includes("getPath('userData')"));
  writeFileSync(join(folder, 'main.ts'), `${code}\nconfig.set('theme', 'dark');`);
  const options = { absWorkingDir: folder, outdir: '.', bundle: true, platform: 'node', packages: 'external' };
  buildSync({ ...options, entryPoints: ['main.ts'] });

  const profile = join(home, 'profile');
  const app = await start(folder, { args: [`--user-data-dir=${profile}`] });
  await app.close();
  expect(readFileSync(join(profile, 'settings.json'), 'utf8')).toContain('"theme": "dark"');
  expect(existsSync(join(home, 'config', 'my-app', 'settings.json'))).toBe(false);
});

test('a bundled app keeps its settings and its copy of the preload in PREFDICT_HOME', async ({ start, home }) => {
  const folder = join(home, 'my-app');
  mkdirSync(folder);
  installInto(folder);
  BUILDS["esbuild, from the README's example"](folder);

  const portable = join(home, 'portable');
  const app = await start(folder, { env: { PREFDICT_HOME: portable } });
  const [page, settings] = await pageAndSettingsOf(app);
  await page.getByRole('button').click();
  await expect(settings.getByRole('spinbutton')).toHaveValue('15');
  await app.close();
  expect(readFileSync(join(portable, 'my-app', 'settings.json'), 'utf8')).toContain('15');
  expect(readdirSync(join(portable, '.cache'))).toEqual([expect.stringMatching(/^preload-/)]);
  expect(existsSync(join(home, 'cache', 'prefdict'))).toBe(false);
});
