// Builds dist/. docs/contributing.md explains its layout.
import { chmodSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { builtinModules } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { build } from 'rolldown';
import { esmExternalRequirePlugin } from 'rolldown/plugins';
import { ENTRIES } from './entries.mjs';
import { noticesFor } from './libraries.mjs';
import { root, runTool } from './run.mjs';

const dist = join(root, 'dist');
const source = (name) => join(root, 'src', `${name}.ts`);
const builtins = builtinModules.flatMap((name) => [name, `node:${name}`]);
const { dependencies, peerDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const packages = ['electron', ...Object.keys({ ...dependencies, ...peerDependencies })];
const inlined = new Set();

/** Node takes about half a millisecond to find and read each file, so what every app loads is kept to three. */
const STARTUP_CHUNKS = [
  { name: 'view', test: /(store|schema)[\\/](api[\\/])?(view|writes|scope|inspection|description)\.ts/, priority: 3 },
  { name: 'core', test: /src[\\/]browser\.ts/, priority: 2 },
  { name: 'disk', test: /file[\\/]config-dict\.ts/, priority: 1 },
];

function emit(path, text) {
  mkdirSync(dirname(join(dist, path)), { recursive: true });
  writeFileSync(join(dist, path), text);
}

/** Only `require` can load code synchronously and late in a way that Node and every bundler understand. */
const LOADERS = {
  formats: "{ yaml: () => require('../on-demand/yaml.cjs'), toml: () => require('../on-demand/toml.cjs') }",
  page: "() => require('../on-demand/page.cjs')",
  plist: "() => require('../on-demand/plist.cjs')",
};

/** ES modules have no `require`, so they reach each loader as a file. */
const loadersAsFiles = {
  name: 'loaders-as-files',
  resolveId: (id) =>
    id.startsWith('on-demand:') ? { id: `../loaders/${id.slice(10)}.cjs`, external: 'absolute' } : null,
};

/** CommonJS holds the loaders itself, which spares Node their files. Neither Jest nor an asar could run an `import()`. */
const IN_COMMONJS = {
  ...Object.fromEntries(
    Object.entries(LOADERS).map(([name, loader]) => [`on-demand:${name}`, `export default ${loader};`]),
  ),
  'on-demand:chokidar': "export default async () => require('chokidar');",
  'on-demand:immer': "export default () => require('immer');",
};

/** The ES builds of these two are the ones that survive every bundler. */
const IN_MODULES = {
  'on-demand:chokidar': "export default () => import('chokidar');",
  'on-demand:immer':
    "import { createDraft, current, isDraft, original } from 'immer'; export default () => ({ createDraft, current, isDraft, original });",
};

/**
 * The targets of `#yaml` in package.json. Jest's jsdom would get yaml's build for browsers, an ES module that it cannot
 * load. Node goes through a file too, since Electron 25 cannot follow `imports` to a package inside an asar.
 */
const YAML_PACKAGE = {
  'yaml-package': "module.exports = require('yaml');\n",
  'yaml-package-in-jest': `const manifest = require.resolve('yaml/package.json');
module.exports = require(require('node:path').join(manifest, '..', require(manifest).main));\n`,
};

/** Modules that are given as text, by the names that import them. */
const virtualModules = (texts) => ({
  name: 'virtual-modules',
  resolveId: (id) => (Object.hasOwn(texts, id) ? `\0${id}` : null),
  load: (id) => (id.startsWith('\0') ? texts[id.slice(1)] : null),
});

async function bundle(input, output, { plugins = [], external = packages, write = true } = {}) {
  const result = await build({
    input,
    write,
    external,
    plugins,
    cwd: root,
    platform: 'neutral',
    resolve: { mainFields: ['module', 'main'], alias: { 'signal-exit': source('fs/no-signal-exit') } },
    // write-file-atomic only hashes its own name, and an ES module has no __filename.
    transform: { target: 'es2022', define: { __filename: '"prefdict"' } },
    treeshake: {
      moduleSideEffects: [{ test: /node_modules[\\/](jsonc-parser|plist|xmlbuilder)/, sideEffects: false }],
    },
    output: { strict: true, comments: { jsdoc: false, legal: false }, ...output },
  });
  for (const chunk of result.output) for (const id of chunk.moduleIds ?? []) inlined.add(id);
  return result.output;
}

async function bundleText(name, format) {
  const [{ code }] = await bundle(source(name), { format, minify: true }, { write: false });
  return code;
}

async function buildOnDemand() {
  for (const name of ['formats/yaml/yaml', 'formats/toml/toml', 'managed/plist']) {
    const file = join(dist, 'on-demand', `${basename(name)}.cjs`);
    await bundle(source(name), { format: 'cjs', file, paths: { yaml: '#yaml' } });
  }
  for (const [name, code] of Object.entries(YAML_PACKAGE)) emit(`on-demand/${name}.cjs`, code);
  const page = await bundleText('window/window-script', 'iife');
  if (/<\/script|<script|\r|\0/i.test(page)) throw new Error('The page script would not survive being inlined in HTML');
  emit('on-demand/page.cjs', `module.exports = ${JSON.stringify(page)};\n`);
  for (const [name, loader] of Object.entries(LOADERS)) emit(`loaders/${name}.cjs`, `module.exports = ${loader};\n`);
  // So that a bundler drops a loader which the app does not reach, with all that it loads.
  emit('loaders/package.json', '{ "type": "commonjs", "sideEffects": false }\n');
}

async function buildEntries() {
  const preload = await bundleText('electron/ready-preload', 'cjs');
  emit('prefdict-preload.cjs', preload);
  const texts = { 'text:preload': `export default ${JSON.stringify(preload)}` };
  const input = Object.fromEntries(Object.entries(ENTRIES).map(([name, file]) => [name, source(file)]));
  const files = (format, extension) => ({
    format,
    dir: join(dist, format),
    entryFileNames: `[name].${extension}`,
    chunkFileNames: `[name]-[hash].${extension}`,
    minifyInternalExports: false,
  });
  await bundle(input, files('esm', 'js'), {
    plugins: [
      virtualModules({ ...texts, ...IN_MODULES }),
      loadersAsFiles,
      esmExternalRequirePlugin({ external: builtins }),
    ],
  });
  const command = { cli: source('tools/cli/index'), 'typescript-hooks': source('tools/cli/typescript-hooks') };
  const chunks = await bundle(
    { ...input, ...command },
    { ...files('cjs', 'cjs'), codeSplitting: { groups: STARTUP_CHUNKS } },
    {
      plugins: [virtualModules({ ...texts, ...IN_COMMONJS })],
      external: [...packages, ...builtins, /^\.\.\/on-demand\//],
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
