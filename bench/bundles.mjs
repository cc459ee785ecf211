// What prefdict adds to an app's bundles. The app is the README's, and conf stands in for electron-store.
import fs from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { root } from '../scripts/run.mjs';
import { newFolder, printTable, times } from './support.mjs';

const CONF_APP = "import Conf from 'conf';\nconsole.log(new Conf({ projectName: 'my-app' }).get('theme'));\n";

function readmeFile(name) {
  const blocks = fs.readFileSync(join(root, 'README.md'), 'utf8').split(/^```.*$/m);
  const block = blocks.find((each) => each.trimStart().startsWith(`// ${name}`));
  if (!block) throw new Error(`The README no longer shows ${name}`);
  return block;
}

function bundledBytes(files, minify) {
  const folder = newFolder();
  for (const [name, text] of Object.entries(files)) fs.writeFileSync(join(folder, name), text);
  const options = { bundle: true, platform: 'node', external: ['electron'], write: false, tsconfigRaw: {} };
  return buildSync({ entryPoints: [join(folder, 'main.ts')], minify, ...options }).outputFiles[0].contents.length;
}

function measureMain() {
  const apps = [
    { 'main.ts': readmeFile('main.ts'), 'settings.ts': readmeFile('settings.ts') },
    { 'main.ts': CONF_APP },
  ];
  const kilobytes = (bytes) => `${Math.round(bytes / 1000)} KB`;
  const rows = Object.entries({ plain: false, minified: true }).map(([name, minify]) => {
    const [ours, theirs] = apps.map((files) => bundledBytes(files, minify));
    return [name, kilobytes(ours), kilobytes(theirs), times(ours / theirs)];
  });
  printTable('A main bundle, by esbuild --platform=node', ['Bundle', 'prefdict', 'conf', 'prefdict ÷ conf'], rows);
}

function measurePages() {
  const options = { bundle: true, minify: true, format: 'esm', write: false, external: ['electron'], tsconfigRaw: {} };
  const rows = ['prefdict/renderer', 'prefdict/preload', 'prefdict/ui'].map((entry) => {
    const [{ contents }] = buildSync({
      stdin: { contents: `export * from '${entry}'`, resolveDir: root },
      ...options,
    }).outputFiles;
    return [`\`${entry}\``, `${(gzipSync(contents).length / 1000).toFixed(1)} KB`];
  });
  printTable("A page's bundle, by esbuild, minified and gzipped", ['Entry', 'Size'], rows);
}

measurePages();
measureMain();
