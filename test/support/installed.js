import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { npmCommand } from '../../scripts/run.mjs';
import { installInto } from '../../scripts/tarball.mjs';
import { temporaryFolder } from './index.js';

const JOB = `
  const defaults = { size: setting(14, { range: [8, 72] }), name: '' };
  (async () => {
    for (const format of ['json', 'yaml', 'toml']) {
      const open = () => new ConfigDict('job', { defaults, dir: '.', format, below: [objectLayer({ name: 'site' })] });
      const config = open();
      config.update((draft) => void draft.size++);
      await config.flush();
      await config.close();
      const again = open();
      console.log(again.get('size'), again.get('name'));
      await again.close();
    }
  })();`;
const SCRIPTS = {
  'job.mjs': `import { ConfigDict, setting } from 'prefdict'; import { objectLayer } from 'prefdict/layers'; ${JOB}`,
  'job.cjs': `const { ConfigDict, setting } = require('prefdict'); const { objectLayer } = require('prefdict/layers'); ${JOB}`,
};

/** A new project that has prefdict from `source`, and a small job in each kind of module. */
export function installed(source) {
  const folder = temporaryFolder();
  installInto(folder, source);
  for (const [name, text] of Object.entries(SCRIPTS)) writeFileSync(join(folder, name), text);
  const node = (...args) => execFileSync(process.execPath, args, { cwd: folder, encoding: 'utf8' });
  return { folder, node };
}

export function expectToWork({ folder, node }) {
  expect([node('job.mjs'), node('job.cjs')]).toEqual(['15 site\n'.repeat(3), '16 site\n'.repeat(3)]);
  writeFileSync(join(folder, 'app.mjs'), 'export const defaults = { size: 1 };');
  const command = npmCommand([
    'exec',
    '--offline',
    '--',
    'prefdict',
    '--from=app.mjs',
    '--path=settings.toml',
    'get',
    'size',
  ]);
  expect(execFileSync(...command, { cwd: folder, encoding: 'utf8' })).toBe('16\n');
}
