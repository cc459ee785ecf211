/** Synchronous: `(store name, connection id)`, answered with a snapshot or an error. */
export const OPEN = 'prefdict:open';
/** Both ways: `(connection id, text)`. */
export const MESSAGE = 'prefdict:message';
/** The page's global. */
export const GLOBAL = 'prefdict';

/** All that the preload gives a page. */
export interface PageBridge {
  connect(name: string, receive: (text: string) => void): { snapshot: string; send: (text: string) => void };
}
