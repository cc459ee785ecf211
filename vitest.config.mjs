import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.{js,ts}'],
    testTimeout: 60_000,
    // The built package is loaded by Node itself, as an app would load it.
    server: { deps: { external: [/\/dist\//] } },
  },
});
