/** The public entry points, by subpath, and the source file of each. */
export const ENTRIES = {
  index: 'index',
  browser: 'browser',
  main: 'main',
  preload: 'electron/preload',
  renderer: 'electron/renderer',
  'node-renderer': 'electron/node-renderer',
  testing: 'testing/index',
  bridge: 'bridge/index',
  layers: 'layers',
  etcd: 'managed/etcd/index',
  reference: 'tools/reference/index',
  ui: 'ui/index',
  locales: 'ui/locales/index',
  react: 'bindings/react',
  vue: 'bindings/vue',
  svelte: 'bindings/svelte',
};
