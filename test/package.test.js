import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { publint } from 'publint';
import { expect, it } from 'vitest';
import { npmCommand, root, toolPath } from '../scripts/run.mjs';
import { installInto, tarball } from '../scripts/tarball.mjs';
import { temporaryFolder } from './support/index.js';

const JOB = `
  const defaults = { size: setting(14, { range: [8, 72] }), name: '' };
  (async () => {
    for (const format of ['json', 'yaml', 'toml']) {
      const open = () => new ConfigDict('job', { defaults, dir: '.', format, below: [objectLayer({ name: 'site' })] });
      const config = open();
      config.update((draft) => void draft.size++);
      await config.flush();
      await config.close();
      const again = open();
      console.log(again.get('size'), again.get('name'));
      await again.close();
    }
  })();`;
const SCRIPTS = {
  'job.mjs': `import { ConfigDict, setting } from 'prefdict'; import { objectLayer } from 'prefdict/layers'; ${JOB}`,
  'job.cjs': `const { ConfigDict, setting } = require('prefdict'); const { objectLayer } = require('prefdict/layers'); ${JOB}`,
};

function installed(source) {
  const folder = temporaryFolder();
  installInto(folder, source);
  for (const [name, text] of Object.entries(SCRIPTS)) writeFileSync(join(folder, name), text);
  const node = (...args) => execFileSync(process.execPath, args, { cwd: folder, encoding: 'utf8' });
  return { folder, node };
}

/** A repository of the sources as they are now, committed or not. */
function gitUrl() {
  const cwd = temporaryFolder();
  for (const name of [
    'src',
    'scripts',
    'package.json',
    'package-lock.json',
    'tsconfig.json',
    'tsconfig.build.json',
    '.gitignore',
  ]) {
    cpSync(join(root, name), join(cwd, name), { recursive: true });
  }
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], { cwd });
  git('init', '--quiet');
  git('add', '.');
  git('commit', '--quiet', '--no-gpg-sign', '--message=Sources');
  return `git+${pathToFileURL(cwd)}`;
}

it.each([
  ['a tarball', () => tarball],
  ['a git URL', gitUrl],
])('installs alone from %s, and works from ESM, CommonJS and the command line', { timeout: 400_000 }, (_, source) => {
  const { folder, node } = installed(source());
  expect(readdirSync(join(folder, 'node_modules')).filter((name) => !name.startsWith('.'))).toEqual(['prefdict']);
  expect([node('job.mjs'), node('job.cjs')]).toEqual(['15 site\n'.repeat(3), '16 site\n'.repeat(3)]);
  writeFileSync(join(folder, 'app.mjs'), 'export const defaults = { size: 1 };');
  const command = npmCommand([
    'exec',
    '--offline',
    '--',
    'prefdict',
    '--from=app.mjs',
    '--path=settings.toml',
    'get',
    'size',
  ]);
  expect(execFileSync(...command, { cwd: folder, encoding: 'utf8' })).toBe('16\n');
});

it('has one copy of the core for import and require, and survives an ESM bundle', () => {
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

it('satisfies publint', async () => {
  expect(
    (await publint({ pkgDir: join(installed().folder, 'node_modules', 'prefdict'), pack: false, level: 'warning' }))
      .messages,
  ).toEqual([]);
});

it('satisfies arethetypeswrong', () => {
  const { status, stdout } = spawnSync(process.execPath, [toolPath('@arethetypeswrong/cli', 'attw'), tarball], {
    encoding: 'utf8',
  });
  expect(stdout).toContain('No problems found');
  expect(status).toBe(0);
});

const EXPORTS = `
  import { CheckedDict, ConfigDict, getConfig, setting } from 'prefdict';
  import { envLayer, override } from 'prefdict/layers';
  import { connectSettings } from 'prefdict/renderer';
  import { settingStore } from 'prefdict/svelte';
  export const defaults = { a: { b: setting('x', { choices: ['x', 'y'] }) }, map: setting({}), any: setting(null), list: [], token: setting('', { secret: true }) };
  export const config = new ConfigDict('x', { defaults, above: [envLayer('X')] }).addKey('c.d', 1);
  export const replica = connectSettings<typeof defaults>('x');
  export const more = [new CheckedDict(), getConfig('x'), connectSettings('x'), config.scope('a'), replica.scope('a')] as const;
  export const values = [config.snapshot, config.get('map'), config.diff(), config.root, config.problems, config.inspect('any')] as const;
  export const tools = [settingStore(replica, 'a'), override(config, {})] as const;`;

it.each(['nodenext', 'preserve', 'commonjs'])(
  'lets a project with module %s emit declarations for what it exports',
  (module) => {
    const { folder } = installed();
    for (const name of ['a.mts', 'b.ts']) writeFileSync(join(folder, name), EXPORTS);
    const flags = [
      '--strict',
      '--declaration',
      '--module',
      module,
      '--target',
      'esnext',
      '--outDir',
      'out',
      'a.mts',
      'b.ts',
    ];
    const { stdout, status } = spawnSync(process.execPath, [toolPath('typescript', 'tsc'), ...flags], {
      cwd: folder,
      encoding: 'utf8',
    });
    expect([stdout, status]).toEqual(['', 0]);
  },
);
