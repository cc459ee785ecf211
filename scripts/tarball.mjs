// The package as users get it, for the tests that install it.
import { execFileSync } from 'node:child_process';
import { renameSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { npmCommand, root } from './run.mjs';

export const tarball = join(root, 'out', 'prefdict.tgz');

export function pack() {
  const out = join(root, 'out');
  mkdirSync(out, { recursive: true });
  const args = ['pack', '--ignore-scripts', '--silent', '--pack-destination', out];
  const name = execFileSync(...npmCommand(args), { cwd: root, encoding: 'utf8' })
    .trim()
    .split('\n')
    .at(-1);
  renameSync(join(out, name), tarball);
}

/** Makes `folder` a project that depends on prefdict from `source`. */
export function installInto(folder, source = tarball) {
  writeFileSync(join(folder, 'package.json'), '{ "name": "my-app", "version": "1.0.0", "main": "main.js" }');
  execFileSync(...npmCommand(['install', '--prefer-offline', '--no-audit', '--no-fund', '--loglevel=error', source]), {
    cwd: folder,
  });
}
