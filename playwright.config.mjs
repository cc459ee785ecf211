import { defineConfig } from '@playwright/test';

export default defineConfig({
  testDir: 'e2e',
  outputDir: 'out/test-results',
  // Windows on one display would take the focus from each other.
  workers: 1,
  timeout: 60_000,
  expect: { timeout: 10_000 },
  forbidOnly: true,
  // Tests tagged @linux rely on Linux itself: its desktop tools, its keyring, its packaging.
  grepInvert: process.platform === 'linux' ? undefined : /@linux/,
  reporter: 'list',
});
