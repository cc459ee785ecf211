import { execFileSync } from 'node:child_process';
import { isolatedEnv } from './launch.mjs';
import { root } from './run.mjs';

/** Where the demo keeps its settings when it runs with this home folder. */
export function demoSettingsPath(home) {
  const script = "require('prefdict').configPathFromName('prefdict-notes')";
  return execFileSync(process.execPath, ['-p', script], { cwd: root, env: isolatedEnv(home), encoding: 'utf8' }).trim();
}
