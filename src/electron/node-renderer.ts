// `prefdict/renderer` for code that is built for Node or Electron, as a preload is. It finds its own way to main.
import type * as Electron from 'electron';
import { SettingsError } from '../base/errors.js';
import { preloadOnly } from './channels.js';
import { offerToPreload } from './ipc-bridge.js';

export * from './renderer.js';

function requireIpc(): Electron.IpcRenderer {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- tests and servers load this too, with no Electron
    return (require('electron') as typeof Electron).ipcRenderer;
  } catch {
    // A bundle that is an ES module has no `require`.
    throw new SettingsError('disconnected', "Inside a preload, import 'prefdict/preload' first");
  }
}

// The way that `prefdict/preload` offers works in every bundle, so it stays.
if (typeof process === 'object' && process.type === 'renderer' && !preloadOnly.connect) offerToPreload(requireIpc);
