import { SettingsError } from '../base/errors.js';
import { joinKey, partAt, type Json } from '../base/json.js';
import { isRecording, recordingListeners } from '../bridge/recording.js';
import { partOf } from '../schema/paths.js';
import type { AnyPrototype, Key, Value } from '../schema/types.js';
import { ENGINE, type CheckedDict } from '../store/api/checked-dict.js';
import { PART } from '../store/api/handle.js';
import { TREE } from '../store/api/view.js';
import type { Problem } from '../store/problems.js';
import { fromElectron } from './electron.js';

type Store = CheckedDict<AnyPrototype>;

interface Action {
  readonly name: string;
  /** The setting that holds its shortcuts, and the way to them inside a map. */
  readonly key: string;
  readonly steps: readonly string[];
  readonly handler: () => unknown;
}

interface Binding {
  readonly store: Store;
  readonly actions: readonly Action[];
  problems: readonly Problem[];
}

const MODIFIER = 'command|cmd|control|ctrl|commandorcontrol|cmdorctrl|alt|option|altgr|shift|super|meta';
/** Electron passes over words that it does not know, so `Ctrl+K Ctrl+C` would take Ctrl+C, and `Ctlr+A` every A. */
const ONE_PRESS = new RegExp(`^(\\s*(${MODIFIER})\\s*\\+)*\\s*[^\\s+]+\\s*$`, 'i');

/** As a global shortcut, a key that types would be lost to every app. */
const TYPES = /^\s*(shift\s*\+\s*)?(\S|space|plus|return|enter|tab|backspace)\s*$/i;

const bindings = new Set<Binding>();
const registered: string[] = [];

function shortcutsOf(store: Store, { key, steps }: Action): string[] {
  const value = store.has(key) ? steps.reduce<Json | undefined>(partAt, store.get(key)) : undefined;
  return [...new Set([value].flat())].filter((each): each is string => typeof each === 'string' && each.trim() !== '');
}

async function run({ name, handler }: Action): Promise<void> {
  try {
    await handler();
  } catch (error) {
    console.error(`prefdict: the shortcut handler ${name} threw`, error);
  }
}

function register(shortcut: string, action: Action): boolean {
  try {
    return (
      ONE_PRESS.test(shortcut) &&
      !TYPES.test(shortcut) &&
      fromElectron('globalShortcut').register(shortcut, () => void run(action))
    );
  } catch {
    return false;
  }
}

function refusal(shortcut: string, { name, key, steps }: Action): Problem {
  const message = `The shortcut ${shortcut} for ${name} was refused: it is in use, types text, or is not one key press`;
  const reason = { code: 'shortcut-refused', shortcut, ...(steps.length > 0 && { steps }) } as const;
  return { kind: 'shortcut', key, message, reason };
}

/** All are let go before any is taken, so that keys can pass between actions, and who wins one does not depend on the past. */
function registerAll(): void {
  if (!fromElectron('app').isReady()) return;
  for (const shortcut of registered.splice(0)) fromElectron('globalShortcut').unregister(shortcut);
  if (isRecording()) return;
  for (const binding of bindings) {
    const problems: Problem[] = [];
    for (const action of binding.actions) {
      for (const shortcut of shortcutsOf(binding.store, action)) {
        if (register(shortcut, action)) registered.push(shortcut);
        else problems.push(refusal(shortcut, action));
      }
    }
    binding.problems = problems;
  }
  // Only now, since whoever hears of a problem may change a shortcut.
  for (const binding of bindings) binding.store[ENGINE].report(binding, binding.problems);
}

function placeOf(store: Store, key: string, name: string): Pick<Action, 'key' | 'steps'> {
  const tree = store[TREE];
  if (tree.find(key).children) return tree.address(joinKey(key, name));
  if (partOf(store[PART](key), name)) return { key, steps: [name] };
  throw new SettingsError('declaration', `bindShortcuts needs a group or a map, and ${key} cannot hold ${name}`, key);
}

/**
 * Registers the global shortcuts in a group or a map, and keeps them as the store has them. Each member is named as its
 * handler is, and holds an accelerator, a list of them, or nothing. Returns the function that unbinds.
 */
export function bindShortcuts<D extends object, K extends Key<D>>(
  config: CheckedDict<D>,
  key: K,
  handlers: { readonly [Name in keyof NonNullable<Value<D, K>>]?: () => unknown },
): () => void {
  const store = config as unknown as Store;
  const app = fromElectron('app');
  const actions = Object.entries(handlers).map(([name, handler]): Action => {
    if (typeof handler !== 'function') throw new TypeError(`bindShortcuts needs a function for ${name}`);
    return { name, handler: handler as Action['handler'], ...placeOf(store, key, name) };
  });
  const binding: Binding = { store, actions, problems: [] };
  const spelt = (): string => JSON.stringify(actions.map((action) => shortcutsOf(store, action)));
  let last = spelt();
  // A subscriber would not hear that its key is removed.
  const observer = (): void => {
    const before = last;
    last = spelt();
    if (last !== before) registerAll();
  };
  store[TREE].observers.add(observer);
  bindings.add(binding);
  recordingListeners.add(registerAll);
  if (app.isReady()) registerAll();
  else void app.whenReady().then(registerAll);
  return () => {
    if (!bindings.delete(binding)) return;
    store[TREE].observers.delete(observer);
    registerAll();
    store[ENGINE].report(binding, []);
  };
}
