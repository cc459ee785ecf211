export * from './browser.js';
export type { Layer } from './sources/matching/layer.js';
export { activeConfigs, ConfigDict, getConfig } from './file/config-dict.js';
export type { Migration } from './schema/prototype.js';
export type { ConfigDictOptions } from './file/options.js';
export type { OverlayOptions } from './file/overlay-options.js';
export { configPathFromName } from './fs/paths.js';
export type { Cipher } from './file/secrets.js';
