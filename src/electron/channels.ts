import type { PageBridge } from '../bridge/page-bridge.js';

/** Synchronous: `(store name, link id)`, answered with a snapshot or an error. */
export const OPEN = 'prefdict:open';
/** Both ways: `(link id, text, storeGeneration)`. */
export const MESSAGE = 'prefdict:message';
/**
 * A synchronous message that main has no listener for blocks the page, and a page has no way to ask first. So main sets
 * this variable in its environment, which preloads inherit, and sends it as a message to those that began earlier.
 * Any app that main starts inherits it too, so it holds the app's path, and counts only for the app at that path.
 */
export const LISTENING = '_PREFDICT_LISTENING';

/** The way to main for `connectSettings` in a preload. It is no global, since a page may share those. */
export const preloadOnly: Partial<PageBridge> = {};
