import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { it } from 'vitest';
import { root } from '../../scripts/run.mjs';
import { temporaryFolder } from '../support/index.js';
import { expectToWork, installed } from '../support/installed.js';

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

it('installs from a git URL, and works from ESM, CommonJS and the command line', { timeout: 600_000 }, () => {
  expectToWork(installed(gitUrl()));
});
