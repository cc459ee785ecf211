import { compile } from 'svelte/compiler';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  plugins: [{ name: 'svelte', transform: (code, id) => (id.endsWith('.svelte') ? compile(code, {}).js : null) }],
  // Node would be given Svelte's server build, which cannot mount.
  resolve: { conditions: ['browser'] },
  test: {
    include: ['test/**/*.test.{js,ts}'],
    testTimeout: 60_000,
    // The built package is loaded by Node itself, as an app would load it.
    server: { deps: { external: [/\/dist\//], inline: ['svelte', 'esm-env'] } },
  },
});
