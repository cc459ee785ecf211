export type { Access, Grant } from './bridge/connection.js';
export { rememberBounds } from './electron/bounds.js';
export { menuItem, type MenuItemOptions } from './electron/menu-item.js';
export { preloadPath } from './electron/preload-file.js';
export { safeStorageCipher } from './electron/safe-storage.js';
export { serveSettings, type ServeOptions } from './electron/serve.js';
export { bindShortcuts } from './electron/shortcuts.js';
export { openSettingsWindow, type SettingsWindowOptions } from './window/settings-window.js';
