// How the settings window closes. Its page may refuse for a while, to ask what is to become of staged changes.
import type { BrowserWindow, BrowserWindowConstructorOptions, Event } from 'electron';
import { fromElectron } from '../electron/electron.js';

export interface Closing {
  /** `closed` comes only once the page has had its last word. */
  isUnderWay(this: void): boolean;
  /** Does again what the page refused: closes the window, or quits the app. */
  resume(this: void): void;
  /** Reloads the page, and does not let it refuse. */
  reload(this: void): void;
}

export function watchClosing(window: BrowserWindow): Closing {
  const app = fromElectron('app');
  const { webContents } = window;
  let closing: Event | undefined;
  let [isQuitting, closesForQuit, refusedQuit, isReloading] = [false, false, false, false];
  // A quit asks the windows to close in the same turn.
  const quitBegan = (): void => {
    isQuitting = true;
    setImmediate(() => (isQuitting = false));
  };
  app.on('before-quit', quitBegan);
  window.once('closed', () => app.off('before-quit', quitBegan));
  window.on('close', (event) => ([closing, closesForQuit] = [event, isQuitting]));
  webContents.on('did-navigate', () => (isReloading = false));
  webContents.on('will-prevent-unload', (event) => {
    if (isReloading) return event.preventDefault();
    [closing, refusedQuit, closesForQuit] = [undefined, closesForQuit, false];
  });
  return {
    isUnderWay: () => window.isDestroyed() || closing?.defaultPrevented === false,
    resume: () => (refusedQuit ? app.quit() : window.close()),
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
