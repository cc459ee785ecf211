import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { publint } from 'publint';
import { expect, it } from 'vitest';
import { toolPath } from '../../scripts/run.mjs';
import { tarball } from '../../scripts/tarball.mjs';
import { installed } from '../support/installed.js';

it('satisfies publint', async () => {
  expect(
    (await publint({ pkgDir: join(installed().folder, 'node_modules', 'prefdict'), pack: false, level: 'warning' }))
      .messages,
  ).toEqual([]);
});

it('satisfies arethetypeswrong', () => {
  const { status, stdout } = spawnSync(process.execPath, [toolPath('@arethetypeswrong/cli', 'attw'), tarball], {
    encoding: 'utf8',
  });
  expect(stdout).toContain('No problems found');
  expect(status).toBe(0);
});

const EXPORTS = `
  import { CheckedDict, ConfigDict, getConfig, setting } from 'prefdict';
  import { envLayer, override } from 'prefdict/layers';
  import { connectSettings } from 'prefdict/renderer';
  import { fieldStore, settingStore } from 'prefdict/svelte';
  export const defaults = { a: { b: setting('x', { choices: ['x', 'y'] }) }, map: setting({}), any: setting(null), list: [], token: setting('', { secret: true }) };
  export const config = new ConfigDict('x', { defaults, above: [envLayer('X')] }).addKey('c.d', 1);
  export const replica = connectSettings<typeof defaults>('x');
  export const more = [new CheckedDict(), getConfig('x'), connectSettings('x'), config.scope('a'), replica.scope('a')] as const;
  export const values = [config.snapshot, config.get('map'), config.diff(), config.root, config.problems, config.inspect('any')] as const;
  export const around = [config.stage(), replica.stage(), config.import(config.export()), config.inspect('token')] as const;
  export const grown = config.addGroup('plugin', { 'x.y': setting(1, { range: [0, 2] }) });
  export const grownValues = [grown.snapshot, grown.get('plugin'), grown.scope('plugin'), grown.describe('plugin')] as const;
  export const tools = [settingStore(replica, 'a'), fieldStore(replica, 'a.b'), override(config, {})] as const;`;

it.each(['nodenext', 'preserve', 'commonjs'])(
  'lets a project with module %s emit declarations for what it exports',
  (module) => {
    const { folder } = installed();
    for (const name of ['a.mts', 'b.ts']) writeFileSync(join(folder, name), EXPORTS);
    const flags = [
      '--strict',
      '--declaration',
      '--module',
      module,
      '--target',
      'esnext',
      '--outDir',
      'out',
      'a.mts',
      'b.ts',
    ];
    const { stdout, status } = spawnSync(process.execPath, [toolPath('typescript', 'tsc'), ...flags], {
      cwd: folder,
      encoding: 'utf8',
    });
    expect([stdout, status]).toEqual(['', 0]);
  },
);
