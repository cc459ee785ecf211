// `npm run bench` measures everything. `npm run bench -- store`, `-- bundles`, `-- sync`, `-- fleet` or `-- electron` measures one part.
import { join } from 'node:path';
import { provideElectron } from '../scripts/electron.mjs';
import { installPackages, root, run, runScript, runWithDisplay } from '../scripts/run.mjs';

const [only] = process.argv.slice(2);
const wants = (part) => (only ?? part) === part;
if (!['store', 'bundles', 'sync', 'fleet', 'electron'].some(wants)) throw new Error(`There is no part named ${only}`);
installPackages();
runScript('build.mjs');
for (const part of ['store', 'bundles', 'sync', 'fleet'].filter(wants))
  run(process.execPath, [join(root, 'bench', `${part}.mjs`)]);
if (wants('electron')) {
  provideElectron();
  runWithDisplay([join(root, 'bench', 'electron.mjs')]);
}
