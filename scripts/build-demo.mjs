// Bundles the demo into out/demo, which is a whole Electron app with no node_modules.
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from './run.mjs';

const outdir = join(root, 'out', 'demo');
const common = {
  absWorkingDir: join(root, 'renderer-demo'),
  bundle: true,
  outdir,
  logLevel: 'warning',
  tsconfigRaw: {},
};

rmSync(outdir, { recursive: true, force: true });
await build({
  ...common,
  entryPoints: { main: 'main/index.ts', preload: 'preload.ts' },
  platform: 'node',
  external: ['electron'],
});
await build({
  ...common,
  entryPoints: { renderer: 'renderer/index.tsx' },
  jsx: 'automatic',
  minify: true,
  target: 'chrome114',
});
cpSync(join(root, 'renderer-demo', 'renderer', 'index.html'), join(outdir, 'index.html'));
const manifest = {
  name: 'prefdict-notes',
  productName: 'Notes',
  version: '1.0.0',
  description: 'A small notes editor that shows prefdict at work',
  author: 'The prefdict authors',
  license: 'MIT',
  main: 'main.js',
};
writeFileSync(join(outdir, 'package.json'), JSON.stringify(manifest, null, 2));
