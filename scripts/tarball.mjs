// The package as users get it, for the tests that install it.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { npmCommand, root } from './run.mjs';

const out = join(root, 'out');
export const tarball = join(out, 'prefdict.tgz');
/** npm takes seconds, so it installs the tarball once, and each test gets a copy. */
const project = join(out, 'installed');

function install(folder, source) {
  writeFileSync(join(folder, 'package.json'), '{ "name": "my-app", "version": "1.0.0", "main": "main.js" }');
  execFileSync(...npmCommand(['install', '--prefer-offline', '--no-audit', '--no-fund', '--loglevel=error', source]), {
    cwd: folder,
  });
}

export function pack() {
  rmSync(project, { recursive: true, force: true });
  mkdirSync(project, { recursive: true });
  const args = ['pack', '--ignore-scripts', '--silent', '--pack-destination', out];
  const name = execFileSync(...npmCommand(args), { cwd: root, encoding: 'utf8' })
    .trim()
    .split('\n')
    .at(-1);
  renameSync(join(out, name), tarball);
  install(project, tarball);
}

/** Makes `folder` a project that depends on prefdict, from the tarball or else from `source`. */
export function installInto(folder, source) {
  if (source) install(folder, source);
  else cpSync(project, folder, { recursive: true, verbatimSymlinks: true });
}
