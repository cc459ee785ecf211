import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { root } from '../scripts/run.mjs';
import { installInto } from '../scripts/tarball.mjs';
import { examplesIn } from './support/examples.js';
import { temporaryFolder } from './support/index.js';

const TYPED = {
  'settings.ts': `
    import { setting } from 'prefdict';
    import { largest, type Size } from './limits';
    import { name } from './names/index.js';
    export const defaults = { name, size: setting(14 as Size, { range: [8, largest] }) };`,
  'limits.ts': 'export type Size = number; export const largest: Size = 72;',
  'names/index.ts': "export const name = 'anonymous' as const;",
};

/** The command as installed in a project that has these files and, beside prefdict, only these packages. */
function commandIn(files, { packages = [], type } = {}) {
  const folder = temporaryFolder();
  installInto(folder);
  for (const name of packages) symlinkSync(join(root, 'node_modules', name), join(folder, 'node_modules', name));
  for (const [name, text] of Object.entries({ ...files, 'package.json': JSON.stringify({ type }) })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return (...args) => {
    const command = ['node_modules/prefdict/dist/bin.cjs', '--from', 'settings.ts', '--path', 'mine.json', ...args];
    const { stdout, stderr } = spawnSync(process.execPath, command, { cwd: folder, encoding: 'utf8' });
    return { stdout, stderr };
  };
}

it.each([
  [['esbuild'], 'commonjs'],
  [[], 'commonjs'],
  [[], undefined],
])("@nodes loads the README's settings.ts with no warning, given %j and the package type %s", (packages, type) => {
  const { code } = examplesIn('README.md').find(({ name }) => name === 'settings.ts');
  const prefdict = commandIn({ 'settings.ts': code }, { packages, type });
  expect(prefdict('set', 'editor.fontSize', '16')).toEqual({ stdout: 'editor.fontSize = 16  (user)\n', stderr: '' });
});

it.each(['typescript', 'esbuild'])('@nodes compiles types and enums with %s, and follows imports', (compiler) => {
  const files = { ...TYPED, 'names/index.ts': "enum Name { None = 'anonymous' } export const name = Name.None;" };
  expect(commandIn(files, { packages: [compiler], type: 'commonjs' })('list')).toEqual({
    stdout: 'name = "anonymous"\nsize = 14\n',
    stderr: '',
  });
});

it('@nodes with no compiler, leaves types to a Node that strips them, and otherwise says what to install', () => {
  expect(commandIn(TYPED, { type: 'commonjs' })('get', 'size')).toEqual(
    process.features.typescript
      ? { stdout: '14\n', stderr: '' }
      : { stdout: '', stderr: expect.stringMatching(/Cannot load settings.ts: .*esbuild or typescript/) },
  );
});

it('@nodes follows an import of JSON, as a bundler does', () => {
  const settings = "import limits from './limits.json'; export const defaults = { size: limits.size };";
  const prefdict = commandIn({ 'settings.ts': settings, 'limits.json': '\ufeff{ "size": 14 }' });
  expect(prefdict('get', 'size')).toEqual({ stdout: '14\n', stderr: '' });
});
