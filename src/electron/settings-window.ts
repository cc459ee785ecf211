import { app, BrowserWindow, nativeTheme, session } from 'electron';
import { servedOf } from '../bridge/served.js';
import type { ConfigDict } from '../disk/config-dict.js';
import type { FormStrings } from '../ui/strings.js';
import { privateOffers } from './ipc.js';
import { preloadPath, providePreload } from './preload-file.js';
import { windowActions } from './window-actions.js';
import { pageResponse } from './window-page.js';

export interface SettingsWindowOptions {
  readonly title?: string;
  readonly parent?: BrowserWindow;
  readonly width?: number;
  readonly height?: number;
  /** Translations of the form's own text. */
  readonly strings?: Partial<FormStrings>;
  /** The language of the text, as a BCP 47 tag. */
  readonly lang?: string;
  readonly dir?: 'ltr' | 'rtl';
  /** A style sheet for the page, to set the form's custom properties. */
  readonly css?: string;
}

const SCHEME = 'prefdict';
/** In memory, and apart from the app's own session, so that neither's protocols or headers touch the other. */
const PARTITION = 'prefdict-settings';

const windows = new WeakMap<object, Promise<BrowserWindow>>();
const pages = new Map<string, () => Response>();
let opened = 0;

function lockDown({ webContents }: BrowserWindow): void {
  webContents.on('will-navigate', (event) => event.preventDefault());
  webContents.setWindowOpenHandler(() => ({ action: 'deny' }));
}

async function create<D extends object>(config: ConfigDict<D>, options: SettingsWindowOptions): Promise<BrowserWindow> {
  await app.whenReady();
  providePreload();
  if (opened++ === 0) {
    const ownSession = session.fromPartition(PARTITION);
    ownSession.protocol.handle(SCHEME, ({ url }) => pages.get(url)?.() ?? Response.error());
    ownSession.setPermissionRequestHandler((_contents, _permission, answer) => answer(false));
    // Otherwise Chromium downloads a dictionary.
    ownSession.setSpellCheckerLanguages([]);
  }
  const {
    title = 'Settings',
    parent,
    width = 920,
    height = 660,
    strings = {},
    lang = 'en',
    dir = 'ltr',
    css = '',
  } = options;
  const window = new BrowserWindow({
    ...{ title, width, height, minWidth: 360, minHeight: 360, show: false, fullscreenable: false },
    ...(parent && { parent }),
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#1c1d21' : '#f6f6f8',
    webPreferences: {
      ...{ partition: PARTITION, preload: preloadPath, spellcheck: false },
      ...{ sandbox: true, contextIsolation: true, nodeIntegration: false },
    },
  });
  const url = `${SCHEME}://settings/${opened}`;
  pages.set(url, () => pageResponse({ name: config.name, title, strings, lang, dir }, css));
  privateOffers.set(window.webContents, {
    served: servedOf(config),
    actions: windowActions(config, window),
    grantFor: (frame) => (frame.url === url ? 'write' : 'none'),
  });
  window.once('closed', () => {
    pages.delete(url);
    windows.delete(config);
  });
  window.removeMenu();
  lockDown(window);
  try {
    await window.loadURL(url);
    window.show();
  } catch (error) {
    // Closing the window while it loads is no failure.
    if (window.isDestroyed()) return window;
    window.destroy();
    throw error;
  }
  return window;
}

/** Opens the store's settings window, or focuses it if it is open. It needs no other set-up, not even `serveSettings`. */
export async function openSettingsWindow<D extends object>(
  config: ConfigDict<D>,
  options: SettingsWindowOptions = {},
): Promise<BrowserWindow> {
  let opening = windows.get(config);
  if (!opening) {
    windows.set(config, (opening = create(config, options)));
    opening.catch(() => windows.delete(config));
  }
  const window = await opening;
  if (!window.isDestroyed()) {
    if (window.isMinimized()) window.restore();
    window.focus();
  }
  return window;
}
