import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { expect, it } from 'vitest';
import { root } from '../scripts/run.mjs';
import { opening, runScript, temporaryFile } from './support/index.js';

it.each([
  ['prefdict/renderer', 6000],
  ['prefdict/preload', 1000],
  ['prefdict/ui', 30_000],
])('%s is at most %i bytes, minified and gzipped', (entry, budget) => {
  const stdin = { contents: `export * from '${entry}'`, resolveDir: root };
  const options = { bundle: true, minify: true, format: 'esm', write: false, external: ['electron'], tsconfigRaw: {} };
  const { length } = gzipSync(buildSync({ stdin, ...options }).outputFiles[0].contents);
  console.log(`${entry}: ${length} bytes`);
  expect(length).toBeGreaterThan(budget / 10);
  expect(length).toBeLessThanOrEqual(budget);
});

const SIGNS = {
  yaml: 'YAMLParseError',
  toml: 'parseTOML',
  ui: 'prefdict-form',
  cli: 'explain KEY',
  layers: 'argvLayer',
  zod: '$ZodType',
};

it.each([
  ['json', []],
  ['yaml', ['yaml']],
  ['toml', ['toml']],
])('an app on %s with plain rules loads only the code for that', async (format, expected) => {
  const { stdout } = await runScript(`
    ${opening(temporaryFile(undefined, `settings.${format}`))}
    config.set('n', 1);
    await config.flush();
    const loaded = Object.keys(require.cache).map((path) => fs.readFileSync(path, 'utf8')).join();
    console.log(JSON.stringify(Object.entries(${JSON.stringify(SIGNS)}).flatMap(([name, sign]) => loaded.includes(sign) ? name : [])));`);
  expect(JSON.parse(stdout)).toEqual(expected);
});
