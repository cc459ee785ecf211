// The suites that follow `npm test`: the tagged tests on each other runtime, or with `--full` all that can run there.
// They share its build, since another would delete dist/ under them.
import { availableParallelism } from 'node:os';
import { nodeFolder } from './conda.mjs';
import { CARRIERS, unpacked } from './electron-carriers.mjs';
import { etcdBinary } from './etcd-binary.mjs';
import { runSuites } from './suites.mjs';
import { rcloneBinary } from './sync-servers.mjs';
import { filesTagged } from './tags.mjs';
import { installUnderWine } from './windows-node.mjs';

const isFull = process.argv.includes('--full');
const only = (tag, folder) => (isFull ? [] : [...filesTagged(tag, folder), '-t', tag]);

const onNode = (version) => ({
  args: ['scripts/test-node.mjs', version, '--no-build', 'unit', ...only('@nodes')],
  fetch: () => nodeFolder(version),
});

/** The longest first. A suite gets what it needs by itself, and `fetch` only does that ahead of time. */
const SUITES = {
  windows: { args: ['scripts/test-windows.mjs', '--no-build', ...only('@windows')], fetch: installUnderWine },
  'electron 25': {
    args: ['scripts/test.mjs', '--no-build', 'e2e', ...(isFull ? [] : ['-g', '@electron25'])],
    env: { PREFDICT_ELECTRON: 'registry-25' },
    fetch: () => unpacked(CARRIERS['registry-25']),
  },
  fleet: { args: ['scripts/test-fleet.mjs', '--no-build', ...only('@etcd', 'test/fleet')], fetch: etcdBinary },
  servers: {
    args: ['scripts/test.mjs', '--no-build', 'unit', '--mode=servers', ...(isFull ? [] : ['-t', '@rclone'])],
    fetch: rcloneBinary,
  },
  'node 24': onNode('24'),
  'node 26': onNode('26'),
  ...(isFull && { tooling: { args: ['scripts/test.mjs', '--no-build', 'unit', '--mode=tooling'] } }),
};

// Fetching runs beside `npm test`, which may still be installing node_modules, so it must use nothing from there.
if (process.argv.includes('--fetch')) for (const { fetch } of Object.values(SUITES)) fetch?.();
else await runSuites(SUITES, availableParallelism());
