export * from './core/index.js';
export type { Layer } from './core/outside/layer.js';
export { activeConfigs, ConfigDict, getConfig } from './disk/config-dict.js';
export type { Migration } from './core/declaring/prototype.js';
export type { ConfigDictOptions } from './disk/options.js';
export type { OverlayOptions } from './disk/overlay-options.js';
export { configPathFromName } from './disk/system/paths.js';
export type { Cipher } from './disk/secrets.js';
