import { electronFlags, provideElectron } from './electron.mjs';
import { hasDisplay, installPackages, run, runScript, runWithDisplay } from './run.mjs';

installPackages();
runScript('build.mjs');
runScript('build-demo.mjs');
const { executable } = provideElectron();
if (hasDisplay) run(executable, [...electronFlags, 'out/demo', ...process.argv.slice(2)]);
else {
  console.log('There is no display, so here is a scripted tour under Xvfb.\n');
  runWithDisplay(['scripts/tour.mjs']);
}
