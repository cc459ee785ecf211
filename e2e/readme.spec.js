import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { examplesIn } from '../test/support/examples.js';
import { expect, test } from './support/index.js';

test("the README's example runs", async ({ start }, { outputDir }) => {
  mkdirSync(outputDir, { recursive: true });
  for (const { name, code } of examplesIn('README.md')) if (name) writeFileSync(join(outputDir, name), code);
  const common = { absWorkingDir: outputDir, outdir: '.', bundle: true };
  buildSync({ ...common, entryPoints: ['main.ts', 'preload.ts'], platform: 'node', external: ['electron'] });
  buildSync({ ...common, entryPoints: ['renderer.ts'] });
  writeFileSync(join(outputDir, 'package.json'), '{ "name": "my-app", "main": "main.js" }');

  const app = await start(outputDir);
  await expect.poll(() => app.windows().length).toBe(2);
  const [page, settings] = app.windows();
  await page.getByRole('button').click();
  await expect(page.getByRole('button')).toHaveCSS('font-size', '15px');
  await expect(settings.getByRole('spinbutton')).toHaveValue('15');
});
