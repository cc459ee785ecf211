// Uses only Node's own modules, because it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const root = join(import.meta.dirname, '..');
export const hasDisplay = process.platform !== 'linux' || Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);
export const isRoot = process.getuid?.() === 0;

/** Runs a command, and ends this process too if it fails. */
export function run(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: 'inherit', ...options });
  if (error) console.error(`Cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** npm as a command and its first arguments. On Windows it is a batch file, so its script is run directly where known. */
export function npmCommand(args) {
  const script = process.env.npm_execpath;
  return script?.endsWith('npm-cli.js') ? [process.execPath, [script, ...args]] : ['npm', args];
}

export function toolPath(packageName, command) {
  const folder = join(root, 'node_modules', packageName);
  const { bin } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  return join(folder, bin[command] ?? bin);
}

export function runTool(packageName, command, args) {
  run(process.execPath, [toolPath(packageName, command), ...args]);
}

export function runScript(name, ...args) {
  run(process.execPath, [join(root, 'scripts', name), ...args]);
}

/** Without `-noreset` the server would restart each time an app ends, while the next is connecting. */
export const XVFB_ARGS = ['-screen', '0', '2560x1800x24', '-noreset'];

/** Runs Node with these arguments, under Xvfb where there is no display. */
export function runWithDisplay(args) {
  if (hasDisplay) run(process.execPath, args);
  else run('xvfb-run', ['-a', '-s', XVFB_ARGS.join(' '), process.execPath, ...args]);
}

/** Installs the packages unless those of this very lock file are in place. */
export function installPackages() {
  const stamp = join(root, 'node_modules', '.installed');
  const wanted = createHash('sha256')
    .update(readFileSync(join(root, 'package-lock.json')))
    .digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return;
  console.log('Installing packages…');
  run(...npmCommand(['ci', '--include=dev', '--ignore-scripts', '--loglevel=error']));
  writeFileSync(stamp, wanted);
}

/** Builds unless dist/ is newer than all that it is made from. */
export function buildIfStale() {
  const changed = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const within = (folder) => readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name));
  const inputs = [
    'package-lock.json',
    'tsconfig.json',
    'tsconfig.build.json',
    'src',
    ...within('src'),
    ...within('scripts'),
  ];
  // The build writes this file last.
  const built = changed('dist/THIRD-PARTY-NOTICES.txt');
  if (inputs.some((path) => changed(path) >= built)) runScript('build.mjs');
}
