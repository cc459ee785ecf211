// Runs the checks for this Node and one Electron. `npm test -- e2e [arguments]` runs one stage, and passes the arguments on.
// `--no-build` before the stage uses the last build and tarball.
import { availableParallelism } from 'node:os';
import { provideElectron } from './electron.mjs';
import { installPackages, runScript, runTool } from './run.mjs';
import { runSuites } from './suites.mjs';
import { missingCommands } from './system-packages.mjs';
import { pack } from './tarball.mjs';

// The end-to-end tests answer real file dialogs, maximise a window, and use a real keyring. secret-tool brings the library for that.
const DESKTOP_TOOLS = {
  xdotool: 'xdotool',
  openbox: 'openbox',
  'gnome-keyring-daemon': 'gnome-keyring',
  'secret-tool': 'libsecret-tools',
  'dbus-run-session': 'dbus',
};

/** The longest first. */
const STAGES = {
  e2e(args) {
    runScript('build-demo.mjs');
    provideElectron(missingCommands(DESKTOP_TOOLS));
    runTool('@playwright/test', 'playwright', ['test', ...args]);
  },
  unit: (args) => runTool('vitest', 'vitest', ['run', ...args]),
  lint() {
    runTool('eslint', 'eslint', ['.']);
    runTool('prettier', 'prettier', ['--check', '--log-level=warn', '.']);
  },
  types() {
    runTool('typescript', 'tsc', ['-p', '.']);
    runTool('typescript', 'tsc', ['-p', 'renderer-demo']);
  },
};

const isBuilt = process.argv[2] === '--no-build';
const [only, ...args] = process.argv.slice(isBuilt ? 3 : 2);
if (only && !Object.hasOwn(STAGES, only)) {
  console.error(`There is no stage named ${only}. The stages are ${Object.keys(STAGES).join(', ')}.`);
  process.exit(2);
}
if (!isBuilt) {
  installPackages();
  runScript('build.mjs');
  pack();
}
if (only) STAGES[only](args);
else {
  const suites = Object.keys(STAGES).map((name) => [name, { args: ['scripts/test.mjs', '--no-build', name] }]);
  await runSuites(Object.fromEntries(suites), availableParallelism());
}
