import type { BrowserWindow, Rectangle } from 'electron';
import type { EventEmitter } from 'node:events';
import { messageOf, SettingsError } from '../base/errors.js';
import { isJsonObject, joinKey, type Json, type JsonObject } from '../base/json.js';
import { typesOf, type Part } from '../schema/description.js';
import { partOf } from '../schema/paths.js';
import type { AnyPrototype, Key } from '../schema/types.js';
import type { CheckedDict } from '../store/api/checked-dict.js';
import { PART } from '../store/api/handle.js';
import { TREE } from '../store/api/view.js';
import { fromElectron } from './electron.js';

type Store = CheckedDict<AnyPrototype>;

/** A BrowserWindow, or a BaseWindow where Electron has that. */
type AppWindow = EventEmitter &
  Pick<
    BrowserWindow,
    | 'getBounds'
    | 'getNormalBounds'
    | 'getMinimumSize'
    | 'setBounds'
    | 'setFullScreen'
    | 'maximize'
    | `is${'Visible' | 'Minimized' | 'Maximized' | 'FullScreen' | 'Destroyed'}`
  >;

const FIELDS = ['x', 'y', 'width', 'height', 'maximized', 'fullScreen'] as const;
type Field = (typeof FIELDS)[number];

const EVENTS = ['move', 'resize', 'maximize', 'unmaximize', 'enter-full-screen', 'leave-full-screen'];
/** On its way to being maximised, a window passes through bounds that it should not come back to. */
const STILL_MS = 250;

/** The fields that the declaration has room for. */
function fieldsAt(store: Store, key: string): Field[] {
  const tree = store[TREE];
  const partFor = (name: string): Part | undefined => {
    if (!tree.find(key).children) return partOf(store[PART](key), name);
    return tree.isSetting(joinKey(key, name)) ? store[PART](joinKey(key, name)) : undefined;
  };
  const fields = FIELDS.filter((name) => {
    const part = partFor(name);
    const fitting = name === 'maximized' || name === 'fullScreen' ? ['boolean'] : ['number', 'integer'];
    return part && (!part.type || typesOf(part).some((type) => fitting.includes(type)));
  });
  if (fields.includes('width') && fields.includes('height')) return fields;
  const message = `${key} cannot hold a window's bounds. Declare it as setting(null), or as a group with a width and a height`;
  throw new SettingsError('declaration', message, key);
}

/** Electron throws for a number that is not a 32-bit integer. */
const pixels = (value: Json | undefined): number =>
  typeof value === 'number' && Math.abs(value) < 2 ** 30 ? Math.round(value) : NaN;

const clamp = (value: number, min: number, max: number): number => Math.max(min, Math.min(value, max));

function ontoScreen(bounds: Rectangle): Rectangle {
  const screen = fromElectron('screen');
  const areas = screen.getAllDisplays().map(({ workArea }) => workArea);
  const isShown = (x: number, y: number): boolean =>
    areas.some((area) => x >= area.x && x <= area.x + area.width && y >= area.y && y <= area.y + area.height);
  const { x, y } = bounds;
  // By its corners, since a window may lie across several displays.
  if ([x, x + bounds.width].every((side) => isShown(side, y) && isShown(side, y + bounds.height))) return bounds;
  const area = screen.getDisplayMatching(bounds).workArea;
  const [width, height] = [Math.min(bounds.width, area.width), Math.min(bounds.height, area.height)];
  return {
    x: clamp(x, area.x, area.x + area.width - width),
    y: clamp(y, area.y, area.y + area.height - height),
    width,
    height,
  };
}

function place(window: AppWindow, saved: JsonObject): void {
  let [x, y, width, height] = [pixels(saved.x), pixels(saved.y), pixels(saved.width), pixels(saved.height)];
  if (!(width > 0 && height > 0)) return;
  const [minWidth = 0, minHeight = 0] = window.getMinimumSize();
  [width, height] = [Math.max(width, minWidth), Math.max(height, minHeight)];
  if (Number.isNaN(x + y)) {
    // Around the same middle, so that a centred window stays centred.
    const now = window.getBounds();
    [x, y] = [Math.round(now.x + (now.width - width) / 2), Math.round(now.y + (now.height - height) / 2)];
  }
  const bounds = ontoScreen({ x, y, width, height });
  window.setBounds(bounds);
  // Windows has scaled that size by the display that the window came from.
  if (process.platform === 'win32') window.setBounds(bounds);
}

function write(store: Store, key: string, values: [Field, Json][]): void {
  if (store[TREE].find(key).children) {
    const free = values.filter(([name]) => !store.inspect(joinKey(key, name)).locked);
    store.update({ [key]: Object.fromEntries(free) });
  } else if (!store.inspect(key).locked) {
    const before = store.get(key);
    store.set(key, { ...(isJsonObject(before) && before), ...Object.fromEntries(values) });
  }
}

/**
 * Puts a window where it last was, on a display that is there now, and saves its bounds from then on.
 * Returns the function that stops.
 */
export function rememberBounds<D extends object>(config: CheckedDict<D>, key: Key<D>, window: AppWindow): () => void {
  const store = config as unknown as Store;
  const fields = fieldsAt(store, key);
  const value = store.get(key as string);
  const saved = isJsonObject(value) ? value : {};
  place(window, saved);

  let normal = window.getNormalBounds();
  let hasWarned = false;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const save = (): void => {
    clearTimeout(timer);
    timer = undefined;
    if (window.isDestroyed() || window.isMinimized()) return;
    const state = { maximized: window.isMaximized(), fullScreen: window.isFullScreen() };
    // getNormalBounds will not do: on Linux it only guesses when the window manager has maximised the window.
    if (!state.maximized && !state.fullScreen) normal = window.getBounds();
    const now = { ...normal, ...state };
    try {
      write(
        store,
        key,
        fields.map((name) => [name, now[name]]),
      );
    } catch (error) {
      // An app may close its store before its windows.
      if (hasWarned || (error instanceof SettingsError && error.code === 'closed')) return;
      hasWarned = true;
      console.warn(`prefdict: the window's bounds were not saved: ${messageOf(error)}`);
    }
  };
  const saveWhenStill = (): void => {
    clearTimeout(timer);
    timer = setTimeout(save, STILL_MS);
  };
  const start = (): void => {
    if (saved.maximized === true) window.maximize();
    if (saved.fullScreen === true) window.setFullScreen(true);
    for (const event of EVENTS) window.on(event, saveWhenStill);
    window.on('close', save);
  };
  // Maximising would show a hidden window, and until it is shown its bounds may be out of date.
  if (window.isVisible()) start();
  else window.once('show', start);
  return () => {
    window.off('show', start).off('close', save);
    for (const event of EVENTS) window.off(event, saveWhenStill);
    if (timer) save();
  };
}
