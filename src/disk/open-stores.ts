import { messageOf, SettingsError } from '../core/errors.js';
import { isSameFile } from './system/links.js';
import { sharedByCopies } from './system/shared.js';
import { isJest, watchVitestModules } from './system/test-runner.js';

interface Store {
  readonly name: string;
  close(): Promise<void>;
}

interface TestStore {
  readonly store: Store;
  /** Whether the modules that opened it have been reset, as the copy of prefdict with these `openStores` sees it. */
  wasReset(asking: typeof openStores): boolean;
}

/** By name. */
export const openStores = new Map<string, unknown>();

/** Empty outside Jest and Vitest. */
const testStores = sharedByCopies('test-stores', new Map<string, TestStore>());

/** A test that resets its modules runs the app again, so the store of the run before is saved and gives way. */
export function requireFreeName(name: string): void {
  const earlier = testStores.get(name);
  if (earlier?.wasReset(openStores)) {
    earlier.store.close().catch((error: unknown) => process.emitWarning(messageOf(error), 'PrefdictWarning'));
  }
  if (!openStores.has(name)) return;
  throw new SettingsError('declaration', `${name} is open already: use getConfig('${name}'), or close it first`);
}

/** The paths that follow from a name, which a store with no `path` has. */
const namedPaths = new WeakMap<object, string>();

/** `my-app` and `cache` both mean `settings.json`, and each would take the other's keys for its own. */
export function requireOwnFile(store: Store, path: string): void {
  for (const other of openStores.values() as Iterable<Store>) {
    if (!namedPaths.has(other) || !isSameFile(namedPaths.get(other)!, path)) continue;
    const step = `give it a path, or a name such as ${other.name.split('.')[0]}.${store.name.replace(/^.*[./]/, '')}`;
    throw new SettingsError('declaration', `${store.name} would share ${path} with ${other.name}: ${step}`);
  }
  namedPaths.set(store, path);
}

export function register(store: Store): void {
  openStores.set(store.name, store);
  // Jest resets prefdict along with the app.
  const wasReset = isJest ? (asking: unknown) => asking !== openStores : watchVitestModules();
  if (wasReset) testStores.set(store.name, { store, wasReset });
}

export function unregister(store: Store): void {
  if (openStores.get(store.name) === store) openStores.delete(store.name);
  if (testStores.get(store.name)?.store === store) testStores.delete(store.name);
}
