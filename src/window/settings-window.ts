import type { BrowserWindow, BrowserWindowConstructorOptions } from 'electron';
import { servedOf } from '../bridge/served.js';
import type { ConfigDict } from '../file/config-dict.js';
import type { FormButton, FormCommands } from '../ui/actions.js';
import type { FormStrings } from '../ui/strings.js';
import { dictionaryOf, forgiving, textsOf, wordedIn } from './app-text.js';
import { fromElectron } from '../electron/electron.js';
import { offerPrivately, type Offer } from '../electron/ipc.js';
import { loadPage } from './load-page.js';
import { STEER, SYNCS, type PageOptions, type Steering, type SyncsBySide } from './page-options.js';
import { preloadPath, providePreload } from '../electron/preload-file.js';
import { windowActions } from './window-actions.js';
import { pageResponse } from './window-page.js';
import { requireSide, WindowStores, type Store } from './window-stores.js';
import { closeWith, watchClosing } from './closing.js';
import { requireOptionNames } from '../base/option-names.js';
import { SettingsError } from '../base/errors.js';
import type { Sync } from '../file/sync-holder.js';
import { followSyncs, syncsOf } from './window-sync.js';

export interface SettingsWindowOptions {
  readonly title?: string;
  /** A BrowserWindow, or a BaseWindow where Electron has those. The window closes with it. */
  readonly parent?: BrowserWindowConstructorOptions['parent'];
  readonly width?: number;
  readonly height?: number;
  /** Translations of the form's own text. */
  readonly strings?: FormStrings;
  /** The language of the text, as a BCP 47 tag. */
  readonly lang?: string;
  readonly dir?: 'ltr' | 'rtl';
  /** A style sheet for the page, to set the form's custom properties. */
  readonly css?: string;
  /** A key, a path into a value, a group or a section to show, also when the window is open already. */
  readonly at?: string | readonly string[];
  /** On an overlay: the name of the store whose side to show, also when the window is open already. */
  readonly side?: string;
  /** On an overlay: what the switch calls each side, by the name of its store. */
  readonly sideTitles?: Readonly<Record<string, string>>;
  /** The sections whose changes wait for Apply, by their untranslated titles, or `true` for all. */
  readonly staged?: boolean | readonly string[];
  /** Untranslated titles of the sections that come first, in this order. */
  readonly sections?: readonly string[];
  /** `false` takes Open File, Import, Export, History or Reset All out of the window. */
  readonly commands?: FormCommands;
  /**
   * What `syncSettings` returned. The window then shows its state, Sync Now, and a pin on each row. It follows whichever sync
   * the store has later, so an app whose user turns sync on in this window gives `true`.
   */
  readonly sync?: Sync | boolean | undefined;
  /** Rows that do something. Their `run` runs here, in main. */
  readonly buttons?: readonly FormButton[];
  /** The text of a classic script that defines the app's custom elements. It runs in the page, before the form is drawn. */
  readonly script?: string;
  /** For the app's own text: titles, docs, labels, sections and the reasons that its rules give. */
  readonly translate?: (text: string) => string;
}

const SCHEME = 'prefdict';
/** In memory, and apart from the app's own session, so that neither's protocols or headers touch the other. */
const PARTITION = 'prefdict-settings';

interface Opened {
  readonly window: BrowserWindow;
  isClosing(this: void): boolean;
  /** Takes the page to a side and a place. */
  go(this: void, to: Pick<SettingsWindowOptions, 'side' | 'at'>): void;
}

const windows = new WeakMap<object, Promise<Opened>>();
const pages = new Map<string, () => Response>();
let opened = 0;

function lockDown({ webContents }: BrowserWindow): void {
  webContents.on('will-navigate', (event) => event.preventDefault());
  webContents.setWindowOpenHandler(() => ({ action: 'deny' }));
}

/** On Windows and Linux, `Menu.setApplicationMenu` calls every window's `setMenu`, and no event tells of it. */
function keepAppMenuOut(window: BrowserWindow): void {
  const setMenu = window.setMenu.bind(window);
  window.setMenu = (menu) => (menu === fromElectron('Menu').getApplicationMenu() ? undefined : setMenu(menu));
  window.removeMenu();
}

function prepareSession(): void {
  const ownSession = fromElectron('session').fromPartition(PARTITION);
  ownSession.protocol.handle(SCHEME, ({ url }) => {
    // A hook that the app puts on every session would block the page, or swap its policy for a looser one.
    ownSession.webRequest.onHeadersReceived(null);
    return pages.get(url)?.() ?? Response.error();
  });
  ownSession.setPermissionRequestHandler((_contents, _permission, answer) => answer(false));
  // Otherwise Chromium downloads a dictionary.
  ownSession.setSpellCheckerLanguages([]);
}

/** `self` gives this window's entry in `windows`. */
async function create(config: Store, options: SettingsWindowOptions, self: () => Promise<Opened>): Promise<Opened> {
  await fromElectron('app').whenReady();
  providePreload();
  if (opened++ === 0) prepareSession();
  const {
    parent,
    width = 920,
    height = 660,
    strings = {},
    title = strings.title ?? 'Settings',
    lang = 'en',
    dir = 'ltr',
    css = '',
    at,
    side,
    script,
    staged,
    sections,
    commands,
  } = options;
  const buttons = [...(options.buttons ?? [])];
  const translate = forgiving(options.translate);
  const stores = new WindowStores(config, options.sideTitles ?? {}, translate);
  const synced = (): ReadonlyMap<string, Store> => (options.sync ? stores.byId : new Map());
  const currentPage = (): PageOptions => ({
    ...{
      title,
      strings,
      lang,
      dir,
      at,
      script,
      staged,
      sections,
      commands,
      syncs: syncsOf(synced()),
      sides: stores.sides,
      side: stores.idOf(side),
    },
    buttons: buttons.map(({ title, label, doc, section, keywords, advanced, when, confirm }) => ({
      ...{ title, label, doc, section },
      ...{ keywords, advanced, when, confirm },
    })),
    dictionary:
      options.translate && dictionaryOf(wordedIn(servedOf(stores.top).engine, buttons).flatMap(textsOf), translate),
  });
  let page = currentPage();
  const window = new (fromElectron('BrowserWindow'))({
    ...{ title, width, height, minWidth: 360, minHeight: 360, show: false, fullscreenable: false },
    ...(parent && { parent }),
    backgroundColor: fromElectron('nativeTheme').shouldUseDarkColors ? '#1c1d21' : '#f6f6f8',
    webPreferences: {
      ...{ partition: PARTITION, preload: preloadPath, spellcheck: false },
      ...{ sandbox: true, contextIsolation: true, nodeIntegration: false },
    },
  });
  const url = `${SCHEME}://settings/${opened}`;
  pages.set(url, () => pageResponse(page, css));
  const closing = watchClosing(window);
  const isClosing = closing.isUnderWay;
  let offers = new Map<string, Offer>();
  const flushAll = (): Promise<unknown> => Promise.all(Array.from(stores.byId.values(), (store) => store.flush()));
  const offerOf = (store: Store): Offer => ({
    served: servedOf(store),
    actions: windowActions(store, { window, buttons, translate, flushAll, closing }),
    grantFor: (frame) => (frame.url === url ? 'write' : 'none'),
  });
  const offerStores = (): void => {
    offers = new Map(Array.from(stores.byId, ([id, store]) => [id, offers.get(id) ?? offerOf(store)]));
    offerPrivately(window.webContents, offers);
  };
  offerStores();
  // Not awaited, since a page that is closed meanwhile never answers.
  const onceLoaded = (work: () => unknown): void =>
    void loading.then(() => window.isDestroyed() || work()).catch(() => undefined);
  const tell = (type: string, detail: Steering | SyncsBySide): unknown =>
    window.webContents.executeJavaScript(`dispatchEvent(new CustomEvent('${type}', ${JSON.stringify({ detail })}))`);
  const go: Opened['go'] = ({ side, at }) =>
    onceLoaded(() => tell(STEER, { sides: stores.sides, side: stores.idOf(side), at }));
  const syncChanged = (): void => {
    page = { ...page, syncs: syncsOf(synced()) };
    onceLoaded(() => tell(SYNCS, page.syncs));
  };
  let stopFollowingSyncs = followSyncs(synced(), syncChanged);
  const unregister = (store: Store): unknown => windows.get(store) === self() && windows.delete(store);
  const stopFollowing = stores.follow((formerTop, hasSameRoot) => {
    unregister(formerTop);
    if (!windows.has(stores.top)) windows.set(stores.top, self());
    page = currentPage();
    if (!hasSameRoot) offers = new Map();
    offerStores();
    stopFollowingSyncs();
    stopFollowingSyncs = followSyncs(synced(), syncChanged);
    if (options.sync) syncChanged();
    if (hasSameRoot) go({});
    // The page starts afresh, or its undo and its half-typed text would carry the old store's values into this one.
    else onceLoaded(closing.reload);
  });
  window.once('closed', () => {
    pages.delete(url);
    unregister(stores.top);
    stopFollowing();
    stopFollowingSyncs();
  });
  if (parent) closeWith(parent, window);
  keepAppMenuOut(window);
  lockDown(window);
  const loading = loadPage(window.webContents, url);
  try {
    await loading;
  } catch (error) {
    // Closing the window while it loads is no failure.
    if (isClosing()) return { window, go, isClosing };
    window.destroy();
    throw error;
  }
  if (!isClosing()) window.show();
  return { window, go, isClosing };
}

function requireOptions({ staged = false, sections = [], commands = {} }: SettingsWindowOptions): void {
  requireOptionNames('commands', commands, ['openFile', 'import', 'export', 'history', 'resetAll']);
  if (typeof staged !== 'boolean' && !Array.isArray(staged))
    throw new SettingsError('declaration', 'staged must be true, or a list of the titles of sections');
  if (!Array.isArray(sections)) throw new SettingsError('declaration', 'sections must be a list of titles');
}

/** Opens the store's settings window, or focuses it if it is open. It needs no other set-up, not even `serveSettings`. */
export async function openSettingsWindow<D extends object>(
  config: ConfigDict<D>,
  options: SettingsWindowOptions = {},
): Promise<BrowserWindow> {
  const store = config as unknown as Store;
  requireOptions(options);
  if (options.side !== undefined) requireSide(store, options.side);
  const earlier = windows.get(store);
  const opening: Promise<Opened> = earlier ?? create(store, options, () => opening);
  if (!earlier) {
    windows.set(store, opening);
    opening.catch(() => windows.delete(store));
  }
  const { window, go, isClosing } = await opening;
  if (earlier && isClosing()) {
    if (windows.get(store) === earlier) windows.delete(store);
    return openSettingsWindow(config, options);
  }
  // Electron crashes if a window gets the focus while its page is being torn down.
  if (!isClosing()) {
    if (window.isMinimized()) window.restore();
    window.focus();
    if (earlier && (options.at ?? options.side)) go(options);
  }
  return window;
}
