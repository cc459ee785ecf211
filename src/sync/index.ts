export type { SyncScope, SyncStatus, SyncTrouble } from '../base/sync-status.js';
export type { Sync } from '../file/sync-holder.js';
export { folderRemote } from './remotes/folder.js';
export type { Remote } from './remotes/remote.js';
export { webdavRemote, type WebdavOptions } from './remotes/webdav.js';
export { syncSettings, type SyncOptions } from './sync-settings.js';
