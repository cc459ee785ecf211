import { messageOf, SettingsError } from '../base/errors.js';
import { fileIdentityOf } from '../fs/links.js';
import { sharedByCopies } from '../fs/shared.js';
import { isJest, watchVitestModules } from '../fs/test-runner.js';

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

/** The names of the open stores that have no `path`, by the file that their name leads to. */
const byNamedFile = new Map<string, string>();

/** `my-app` and `cache` both mean `settings.json`, and each would take the other's keys for its own. Gives the file's identity. */
export function requireOwnFile(name: string, path: string): string {
  const file = fileIdentityOf(path);
  const other = byNamedFile.get(file);
  if (other === undefined) return file;
  const step = `give it a path, or a name such as ${other.split('.')[0]}.${name.replace(/^.*[./]/, '')}`;
  throw new SettingsError('declaration', `${name} would share ${path} with ${other}: ${step}`);
}

export function register(store: Store, namedFile: string | undefined): void {
  if (namedFile) byNamedFile.set(namedFile, store.name);
  openStores.set(store.name, store);
  // Jest resets prefdict along with the app.
  const wasReset = isJest ? (asking: unknown) => asking !== openStores : watchVitestModules();
  if (wasReset) testStores.set(store.name, { store, wasReset });
}

export function unregister(store: Store): void {
  if (openStores.get(store.name) === store) {
    openStores.delete(store.name);
    for (const [file, name] of byNamedFile) if (name === store.name) byNamedFile.delete(file);
  }
  if (testStores.get(store.name)?.store === store) testStores.delete(store.name);
}
