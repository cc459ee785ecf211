// `npm run bench` measures everything. `npm run bench -- store` or `-- electron` measures one part.
import { join } from 'node:path';
import { provideElectron } from '../scripts/electron.mjs';
import { installPackages, root, run, runScript, runWithDisplay } from '../scripts/run.mjs';

const [only] = process.argv.slice(2);
installPackages();
runScript('build.mjs');
if (only !== 'electron') run(process.execPath, [join(root, 'bench', 'store.mjs')]);
if (only !== 'store') {
  provideElectron();
  runWithDisplay([join(root, 'bench', 'electron.mjs')]);
}
