import { mkdirSync, realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { opening, runScript, temporaryFolder } from './support/index.js';

it('hands the editor the path with its links resolved', async () => {
  const folder = realpathSync.native(temporaryFolder());
  mkdirSync(join(folder, 'real'));
  symlinkSync(join(folder, 'real'), join(folder, 'link'), 'junction');
  const env = { VISUAL: `"${process.execPath}" -p "process.argv[1]"` };
  const { stdout } = await runScript(`${opening(join(folder, 'link', 'settings.json'))} await config.edit()`, { env });
  expect(stdout.trim()).toBe(join(folder, 'real', 'settings.json'));
});
