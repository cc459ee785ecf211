import type { Layer } from './sources/matching/layer.js';

export type { Layer } from './sources/matching/layer.js';
export { argvLayer } from './sources/argv.js';
export { electronStoreLayer, type ElectronStoreOptions } from './sources/electron-store.js';
export { fileLayer, secretsLayer, sitePathFromName, type FileLayerOptions } from './sources/files.js';
export { override, type Override } from './sources/override.js';
export { policyLayer, type PolicyLayerOptions } from './managed/policy.js';
export { envLayer } from './sources/variables.js';

/** Values from code, by nested or dotted keys. */
export function objectLayer(values: object, name = 'object'): Layer {
  return { name, values: () => values };
}
