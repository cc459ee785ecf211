import { appendFileSync, existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { buildSync } from 'esbuild';
import { expect, it, vi } from 'vitest';
import { root } from '../scripts/run.mjs';
import { textOf } from './support/index.js';
import { expectToWork, installed } from './support/installed.js';

it('@nodes installs from a tarball, and works from ESM, CommonJS and the command line', () => {
  expectToWork(installed());
});

it('has every file that its package.json names', () => {
  const folder = join(installed().folder, 'node_modules', 'prefdict');
  const paths = textOf(join(folder, 'package.json')).match(/(?<=")(\.\/)?dist\/[^"]+/g);
  expect(paths.filter((path) => !existsSync(join(folder, path)))).toEqual([]);
});

it('@nodes has one copy of the core for import and require, and survives an ESM bundle', () => {
  const { folder, node } = installed();
  expect(
    node('-e', "import('prefdict').then((esm) => console.log(esm.ConfigDict === require('prefdict').ConfigDict))"),
  ).toBe('true\n');
  buildSync({
    absWorkingDir: folder,
    entryPoints: ['job.mjs'],
    bundle: true,
    platform: 'node',
    format: 'esm',
    outfile: 'out.mjs',
  });
  rmSync(join(folder, 'node_modules'), { recursive: true });
  expect(node('out.mjs')).toBe('15 site\n'.repeat(3));
});

it('writes a YAML template from a bundle for a browser', () => {
  const contents = "import { toTemplate } from 'prefdict/reference'; result(toTemplate({ size: 14 }, 'yaml'));";
  const [{ text }] = buildSync({
    stdin: { contents, resolveDir: installed().folder },
    bundle: true,
    write: false,
  }).outputFiles;
  const result = vi.fn();
  runInNewContext(text, { URL, result });
  expect(result).toHaveBeenCalledWith(expect.stringContaining('size: 14'));
});

it('runs the copy of each dependency that the app has installed', () => {
  const { folder, node } = installed();
  const names = Object.keys(JSON.parse(textOf(join(root, 'package.json'))).dependencies);
  for (const name of names) {
    const main = node('-p', `require.resolve('${name}')`).trim();
    appendFileSync(main, `\n(globalThis.used ??= []).push('${name}');`);
  }
  const plist = JSON.stringify(join(root, 'test', 'fixtures', 'policy', 'xml.plist'));
  const script = `
    const defaults = require('prefdict/reference').fromJsonSchema({ n: { type: 'number', default: 0 } });
    const above = [require('prefdict/layers').policyLayer({ macos: ${plist}, platform: 'darwin', cache: false })];
    const config = new (require('prefdict').ConfigDict)('app', { defaults, above, path: 's.yaml' });
    require('prefdict/sync');
    config.onProblem(() => {});
    config.update((draft) => void draft.n++);
    (function wait() { used.includes('chokidar') ? console.log(JSON.stringify(used.sort())) : setTimeout(wait, 10); })();`;
  expect(JSON.parse(node('-e', script))).toEqual(names.sort());
  expect(textOf(join(folder, 's.yaml'))).toContain('"n": 1');
});

it('reports a watcher that cannot load, for the file and for a layer, and still hears edits', () => {
  const { folder, node } = installed();
  rmSync(join(folder, 'node_modules', 'chokidar'), { recursive: true });
  writeFileSync(join(folder, 'site.json'), '{}');
  const script = `
    const below = [require('prefdict/layers').fileLayer('site.json')];
    const config = new (require('prefdict').ConfigDict)('app', { defaults: { n: 0 }, below, path: 's.json' });
    const alive = setTimeout(() => {}, 40_000);
    config.onProblem(() => config.problems.length === 2 && fs.writeFileSync('s.json', '{ "n": 1 }'));
    config.subscribe('n', () => (console.log(JSON.stringify(config.problems)), clearTimeout(alive)));`;
  const problem = (name) => ({
    kind: 'watch',
    path: join(folder, name),
    message: expect.stringMatching(/^Cannot watch .*Cannot find module 'chokidar'$/),
  });
  expect(JSON.parse(node('-e', script))).toEqual(expect.arrayContaining([problem('s.json'), problem('site.json')]));
});
