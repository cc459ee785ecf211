// An app's own tests, in Jest and in Vitest at their default settings, on the packed package.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { isolatedEnv } from '../scripts/launch.mjs';
import { root, toolPath } from '../scripts/run.mjs';
import { installInto } from '../scripts/tarball.mjs';
import { savedIn, temporaryFolder, textOf } from './support/index.js';

const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
/** These import a package that the app brings. */
const NEED_PEERS = ['./preload', './react', './vue'];
const entries = Object.keys(exports).filter((entry) => entry !== './package.json' && !NEED_PEERS.includes(entry));
const written = (name) => textOf(join(import.meta.dirname, 'runners', `${name}.cjs`));

/** Yjs looks for `localStorage` wherever there is a `window`. In Vitest's pages that is Node's own, which says this. */
const NO_LOCAL_STORAGE = /ExperimentalWarning: localStorage is not available/g;

/** Each has a file of its own, since the fault is in what is first loaded after the file's last test. */
const LEFT_OPEN = {
  idle: ['json', ''],
  json: ['json', "config.set('count', 1);"],
  yaml: ['yaml', "config.set('count', 1);"],
  toml: ['toml', 'config.update((draft) => void draft.count++);'],
  saving: ['json', "config.set('count', 1); void config.flush();"],
  backup: ['json', "config.set('count', 1); config.flushSync();"],
  faked: ['json', "jest.useFakeTimers(); config.set('count', 1);"],
};

/** By name, as they are written for Jest. */
function testsFor(environment, leftOpen) {
  const hasPage = environment !== 'node';
  const imports = entries
    .filter((entry) => hasPage || entry !== './ui')
    .map((entry) => `test('${entry}', async () => expect(require('prefdict${entry.slice(1)}')).toBeTruthy());`);
  const leaving = leftOpen.map((name) => [
    `left-${name}`,
    `const { ConfigDict } = require('prefdict');
    test('leaves a store open', () => {
      const config = new ConfigDict('${environment}.${name}', { defaults: { count: 0 }, format: '${LEFT_OPEN[name][0]}' });
      ${LEFT_OPEN[name][1]}
    });`,
  ]);
  return {
    ...Object.fromEntries(leaving),
    imports: imports.join('\n'),
    store: written('store'),
    reset: written('reset'),
    ...(hasPage && { page: written('page') }),
  };
}

const forVitest = (code) =>
  code
    .replace(/require\(('[^']+')\)/g, '(await import($1))')
    .replaceAll('jest.', 'vi.')
    .replace('exports.config =', 'export const config =');

function project(runner, environments, leftOpen) {
  const folder = temporaryFolder();
  installInto(folder);
  const home = join(folder, 'home');
  mkdirSync(home);
  let count = 0;
  const write = (name, code) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), runner === 'vitest' ? forVitest(code) : code);
    if (name.endsWith('.test.js')) count++;
  };
  for (const environment of environments) {
    write(`${environment}/app/other.js`, '');
    write(
      `${environment}/app/store.js`,
      `const { ConfigDict } = require('prefdict');
      exports.config = new ConfigDict('${environment}.app', { defaults: { count: 0 } });`,
    );
    for (const [name, code] of Object.entries(testsFor(environment, leftOpen)))
      write(`${environment}/${name}.test.js`, `/** @${runner}-${'environment'} ${environment} */\n${code}`);
  }
  const run = (...args) => {
    const inherited = Object.entries(isolatedEnv(folder)).filter(([name]) => !name.startsWith('VITEST'));
    const env = { ...Object.fromEntries(inherited), PREFDICT_HOME: home, NO_COLOR: '1' };
    const options = { cwd: folder, env, encoding: 'utf8', timeout: 280_000 };
    const { status, stdout, stderr } = spawnSync(process.execPath, [toolPath(runner, runner), ...args], options);
    const output = stdout + (runner === 'vitest' ? stderr.replace(NO_LOCAL_STORAGE, '') : stderr);
    expect(status, output).toBe(0);
    expect(output).not.toMatch(/Error|Warning|did not exit|failed to exit/);
    expect(output).toMatch(new RegExp(`Test (Suites:|Files) +${count} passed`));
  };
  return { folder, home, write, run };
}

it('works in Jest, which ends by itself', { timeout: 300_000 }, () => {
  const { folder, home, write, run } = project('jest', ['node', 'jsdom'], Object.keys(LEFT_OPEN));
  // Jest runs the smallest file last. In one process, the timers that the others left all fire while it waits.
  write('last.test.js', "test('waits', (done) => void setTimeout(done, 1500));");
  // On a busy machine the last save can outlast the one second after which Jest warns.
  run('--runInBand', '--testTimeout=30000', '--openHandlesTimeout=15000', `--cacheDirectory=${join(folder, 'cache')}`);
  expect(savedIn(join(home, 'node', 'json.json'))).toEqual({ count: 1 });
  expect(textOf(join(home, 'node', 'toml.toml'))).toContain('count = 1');
  expect(savedIn(join(home, 'node', 'backup.json.bak'))).toEqual({ count: 1 });
});

it('works in Vitest', { timeout: 300_000 }, () => {
  project('vitest', ['node', 'jsdom', 'happy-dom'], ['toml']).run('run', '--globals', '--testTimeout=30000');
});
