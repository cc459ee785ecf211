import { availableParallelism } from 'node:os';
import { compile } from 'svelte/compiler';
import { defineConfig } from 'vitest/config';

/** By `--mode`. Two need real servers. The last asks what tsc, npm and other tools make of the package, which is slow. */
const SUITES = { fleet: 'test/fleet/*.fleet.js', servers: 'test/servers/*.test.js', tooling: 'test/tooling/*.test.js' };

export default defineConfig(({ mode }) => ({
  plugins: [{ name: 'svelte', transform: (code, id) => (id.endsWith('.svelte') ? compile(code, {}).js : null) }],
  // Node would be given Svelte's server build, which cannot mount.
  resolve: { conditions: ['browser'] },
  test: {
    include: [SUITES[mode] ?? 'test/*.test.{js,ts}'],
    // It only catches a hang. Under Wine on a busy machine, some tests take a minute.
    testTimeout: 180_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 40_000 } },
    // Many tests only wait for a timer or another process.
    maxWorkers: availableParallelism() + 1,
    // The built package is loaded by Node itself, as an app would load it.
    server: { deps: { external: [/\/dist\//], inline: ['svelte', 'esm-env'] } },
  },
}));
