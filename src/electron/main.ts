export type { Access, Grant } from '../bridge/connection.js';
export { preloadPath } from './preload-file.js';
export { safeStorageCipher } from './safe-storage.js';
export { serveSettings, type ServeOptions } from './serve.js';
export { openSettingsWindow, type SettingsWindowOptions } from './settings-window.js';
