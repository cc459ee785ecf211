// Runs every check. `npm test -- e2e [arguments]` runs one stage, and passes the arguments on.
import { provideElectron } from './electron.mjs';
import { installPackages, runScript, runTool, runWithDisplay, toolPath } from './run.mjs';
import { missingCommands } from './system-packages.mjs';
import { pack } from './tarball.mjs';

// The end-to-end tests answer real file dialogs, and use a real keyring. secret-tool brings the library for that.
const DESKTOP_TOOLS = {
  xdotool: 'xdotool',
  'gnome-keyring-daemon': 'gnome-keyring',
  'secret-tool': 'libsecret-tools',
  'dbus-run-session': 'dbus',
};

const STAGES = {
  lint() {
    runTool('eslint', 'eslint', ['.']);
    runTool('prettier', 'prettier', ['--check', '--log-level=warn', '.']);
  },
  types() {
    runTool('typescript', 'tsc', ['-p', '.']);
    runTool('typescript', 'tsc', ['-p', 'renderer-demo']);
  },
  unit: (args) => runTool('vitest', 'vitest', ['run', ...args]),
  e2e(args) {
    runScript('build-demo.mjs');
    provideElectron(missingCommands(DESKTOP_TOOLS));
    runWithDisplay([toolPath('@playwright/test', 'playwright'), 'test', ...args]);
  },
};

const [only, ...args] = process.argv.slice(2);
if (only && !Object.hasOwn(STAGES, only)) {
  console.error(`There is no stage named ${only}. The stages are ${Object.keys(STAGES).join(', ')}.`);
  process.exit(2);
}
installPackages();
runScript('build.mjs');
pack();
for (const name of only ? [only] : Object.keys(STAGES)) {
  console.log(`\n== ${name} ==`);
  STAGES[name](args);
}
