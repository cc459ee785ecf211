// Builds dist/. docs/architecture.md explains its layout.
import { chmodSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { builtinModules } from 'node:module';
import { dirname, join } from 'node:path';
import { transform } from 'esbuild';
import { build } from 'rolldown';
import { esmExternalRequirePlugin } from 'rolldown/plugins';
import { ENTRIES } from './entries.mjs';
import { noticesFor } from './notices.mjs';
import { patchLibraries } from './patches.mjs';
import { root, runTool } from './run.mjs';

const dist = join(root, 'dist');
const source = (name) => join(root, 'src', `${name}.ts`);
const builtins = builtinModules.flatMap((name) => [name, `node:${name}`]);
const peers = ['electron', 'react', 'vue'];
const inlined = new Set();

/** Node takes about half a millisecond to find and read each file, so what every app loads is kept to three. */
const STARTUP_CHUNKS = [
  { name: 'view', test: /core[\\/](view|patch|scope|inspection|description)\.ts/, priority: 3 },
  { name: 'core', test: /core[\\/]index\.ts/, priority: 2 },
  { name: 'disk', test: /disk[\\/]config-dict\.ts/, priority: 1 },
];

function emit(path, text) {
  mkdirSync(dirname(join(dist, path)), { recursive: true });
  writeFileSync(join(dist, path), text);
}

/** The form's styles are strings, which a minifier leaves alone. */
const minifyStyles = {
  name: 'minify-styles',
  transform: {
    filter: { id: /ui[\\/]styles/ },
    async handler(code) {
      const [whole, css] = /css`([^`]*)`/.exec(code) ?? [];
      if (!whole) return null;
      const minified = await transform(css, { loader: 'css', minify: true, target: 'chrome114' });
      return code.replace(whole, () => `css\`${minified.code.trim()}\``);
    },
  },
};

/** One character outside ASCII makes V8 hold and scan a whole file at two bytes a character. */
const asciiOnly = {
  name: 'ascii-only',
  generateBundle(_options, files) {
    for (const file of Object.values(files)) {
      file.code = file.code.replace(
        /[\x80-\uffff]/g,
        (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
      );
    }
  },
};

/** In Node, immer is read from disk only when a recipe first runs. */
const immerOnDemand = {
  name: 'immer-on-demand',
  resolveId: (id) => (id === 'immer' ? { id: '../on-demand/load-immer.cjs', external: 'absolute' } : null),
};

async function bundle(input, output, { plugins = [], external = peers, write = true } = {}) {
  const result = await build({
    input,
    write,
    external,
    cwd: root,
    platform: 'neutral',
    plugins: [minifyStyles, patchLibraries, ...plugins],
    // jsonc-parser's `main` is a UMD file that breaks once bundled.
    resolve: { mainFields: ['module', 'main'] },
    // write-file-atomic only hashes its own name, and an ESM bundle has no __filename. immer reads NODE_ENV,
    // which a browser lacks, to choose between its messages and bare numbers.
    transform: { target: 'es2022', define: { __filename: '"prefdict"', 'process.env.NODE_ENV': '"development"' } },
    treeshake: { moduleSideEffects: [{ test: /node_modules[\\/]jsonc-parser/, sideEffects: false }] },
    output: { comments: { jsdoc: false, legal: false }, ...output },
  });
  for (const chunk of result.output) for (const id of chunk.moduleIds ?? []) inlined.add(id);
  return result.output;
}

async function bundleText(name, format) {
  const [{ code }] = await bundle(source(name), { format, minify: true }, { write: false });
  return code;
}

async function buildOnDemand() {
  for (const name of ['yaml', 'toml']) {
    await bundle(source(`formats/${name}`), { format: 'cjs', file: join(dist, `on-demand/${name}.cjs`) });
  }
  await bundle('immer', { format: 'cjs', file: join(dist, 'on-demand/immer.cjs') });
  const page = await bundleText('electron/window-script', 'iife');
  if (/<\/script|<script|\r|\0/i.test(page)) throw new Error('The page script would not survive being inlined in HTML');
  emit('on-demand/page.cjs', `module.exports = ${JSON.stringify(page)};\n`);
  // Only CommonJS can load code synchronously and late in a way that Node and every bundler understand.
  const loader = (name) => `() => require('./${name}.cjs')`;
  const getters = ['Immer', 'isDraft'].map((name) => `get ${name}() { return require('./immer.cjs').${name}; }`);
  emit('on-demand/load-immer.cjs', `module.exports = { ${getters.join(', ')} };\n`);
  emit('on-demand/load-page.cjs', `module.exports = ${loader('page')};\n`);
  emit('on-demand/load-formats.cjs', `module.exports = { yaml: ${loader('yaml')}, toml: ${loader('toml')} };\n`);
}

async function buildEntries() {
  const preload = await bundleText('electron/ready-preload', 'cjs');
  emit('prefdict-preload.cjs', preload);
  const virtualModules = {
    name: 'virtual-modules',
    resolveId(id) {
      if (id.startsWith('on-demand:')) return { id: `../on-demand/load-${id.slice(10)}.cjs`, external: 'absolute' };
      return id === 'text:preload' ? `\0${id}` : null;
    },
    load: (id) => (id === '\0text:preload' ? `export default ${JSON.stringify(preload)}` : null),
  };
  const input = Object.fromEntries(Object.entries(ENTRIES).map(([name, file]) => [name, source(file)]));
  const files = (format, extension) => ({
    format,
    dir: join(dist, format),
    entryFileNames: `[name].${extension}`,
    chunkFileNames: `[name]-[hash].${extension}`,
    minifyInternalExports: false,
  });
  await bundle(input, files('esm', 'js'), {
    plugins: [virtualModules, esmExternalRequirePlugin({ external: builtins })],
  });
  const command = { cli: source('cli/index'), 'typescript-hooks': source('cli/typescript-hooks') };
  const chunks = await bundle(
    { ...input, ...command },
    { ...files('cjs', 'cjs'), codeSplitting: { groups: STARTUP_CHUNKS } },
    {
      plugins: [virtualModules, immerOnDemand, asciiOnly],
      external: [...peers, ...builtins],
    },
  );

  emit('bin.cjs', "#!/usr/bin/env node\nrequire('./cjs/cli.cjs');\n");
  chmodSync(join(dist, 'bin.cjs'), 0o755);

  // Node's `import` goes through the CommonJS build, so a process that uses both has one copy of every class.
  for (const { name, exports } of chunks.filter(({ isEntry, name }) => isEntry && name in ENTRIES)) {
    emit(
      `node/${name}.js`,
      `import entry from '../cjs/${name}.cjs';\n\nexport const { ${exports.join(', ')} } = entry;\n`,
    );
  }
}

function buildTypes() {
  runTool('typescript', 'tsc', ['-p', 'tsconfig.build.json']);
  emit('types/package.json', '{ "type": "commonjs" }\n');
  for (const [name, file] of Object.entries(ENTRIES))
    emit(`node/${name}.d.ts`, `export * from '../types/${file}.js';\n`);
}

rmSync(dist, { recursive: true, force: true });
await buildOnDemand();
await buildEntries();
buildTypes();
emit('THIRD-PARTY-NOTICES.txt', noticesFor(inlined));
