// How the settings window closes. Its page may refuse for a while, to ask what is to become of staged changes.
import type { BrowserWindow, BrowserWindowConstructorOptions, Event } from 'electron';
import { fromElectron } from '../electron/electron.js';

export interface Closing {
  /** `closed` comes only once the page has had its last word. */
  isUnderWay(this: void): boolean;
  /** The page tells whether it has staged changes. */
  noteStaged(this: void, hasAny: boolean): void;
  /** The page has asked. Closes the window, and quits if a quit was held up, or gives both up. */
  answered(this: void, mayClose: boolean): void;
  /** Reloads the page, and does not let it refuse. */
  reload(this: void): void;
}

export function watchClosing(window: BrowserWindow): Closing {
  const app = fromElectron('app');
  const { webContents } = window;
  let closing: Event | undefined;
  let [hasStaged, wantsQuit, isReloading] = [false, false, false];
  // Left to itself, a quit would close the app's other windows before the user has answered.
  const quitBegan = (event: Event): void => {
    if (!hasStaged) return;
    event.preventDefault();
    wantsQuit = true;
    window.close();
  };
  app.prependListener('before-quit', quitBegan);
  window.once('closed', () => {
    app.off('before-quit', quitBegan);
    if (wantsQuit) app.quit();
  });
  window.on('close', (event) => (closing = event));
  webContents.on('did-navigate', () => (hasStaged = isReloading = false));
  webContents.on('will-prevent-unload', (event) => {
    if (isReloading) return event.preventDefault();
    closing = undefined;
    window.show();
  });
  return {
    isUnderWay: () => window.isDestroyed() || closing?.defaultPrevented === false,
    noteStaged: (hasAny) => (hasStaged = hasAny),
    answered: (mayClose) => (mayClose ? window.close() : (wantsQuit = false)),
    reload() {
      isReloading = true;
      webContents.reload();
    },
  };
}

/**
 * Electron leaves the child of a BaseWindow open, and destroys that of a BrowserWindow before it can apply what was typed.
 * So the window leaves a parent that is about to close, and is closed after it.
 */
export function closeWith(parent: NonNullable<BrowserWindowConstructorOptions['parent']>, window: BrowserWindow): void {
  const close = (): unknown => window.isDestroyed() || window.close();
  const leave = (event: Event): void => {
    window.setParentWindow(null);
    setImmediate(() => {
      if (event.defaultPrevented && !window.isDestroyed() && !parent.isDestroyed())
        window.setParentWindow(parent as BrowserWindow);
    });
  };
  parent.on('close', leave).once('closed', close);
  window.once('closed', () => parent.off('close', leave).off('closed', close));
}
