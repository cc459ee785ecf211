import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { builtinModules } from 'node:module';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { build } from 'vite';
import { installInto } from '../scripts/tarball.mjs';
import { examplesIn } from '../test/support/examples.js';
import { expect, test } from './support/index.js';

function writeReadmeApp(folder) {
  for (const { name, code } of examplesIn('README.md')) if (name) writeFileSync(join(folder, name), code);
}

const BUILDS = {
  'no bundler': (folder) => cpSync(join(import.meta.dirname, 'apps', 'no-bundler'), folder, { recursive: true }),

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
    const external = ['electron', /^node:/, ...builtinModules];
    for (const [name, format, resolve] of [
      ['main', 'cjs', { conditions: ['node'] }],
      ['renderer', 'iife', {}],
    ]) {
      const lib = { entry: `${name}.ts`, name, formats: [format], fileName: () => `${name}.js` };
      const options = { lib, outDir: 'built', rolldownOptions: { external } };
      await build({ root: folder, configFile: false, logLevel: 'error', resolve, build: options });
      cpSync(join(folder, 'built'), folder, { recursive: true });
    }
    rmSync(join(folder, 'node_modules'), { recursive: true });
  },
};

for (const [name, buildApp] of Object.entries(BUILDS)) {
  test(`an app installed from the tarball runs with ${name}`, async ({ start, home }) => {
    const folder = join(home, 'my-app');
    mkdirSync(folder);
    installInto(folder);
    await buildApp(folder);

    for (const size of [15, 16]) {
      const app = await start(folder);
      await expect.poll(() => app.windows().length).toBe(2);
      const [page, settings] = app.windows();
      await page.getByRole('button').click();
      await expect(page.getByRole('button')).toHaveCSS('font-size', `${size}px`);
      await expect(settings.getByRole('spinbutton')).toHaveValue(String(size));
      await app.close();
    }
  });
}
