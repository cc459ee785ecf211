// What Jest and Vitest do to modules, as far as a store must know. test/runners.test.js holds all of it.

/** Not told by JEST_WORKER_ID, which an app that a test starts inherits. */
export const isJest = Symbol.for('jest-native-promise') in globalThis;

/**
 * Puts off loading code that would slow every start. Jest fails a run that loads anything after a file's last test,
 * which is when a store that was left open saves, so there it is loaded at once.
 */
export function onFirstUse<T>(load: () => T): () => T {
  let loaded = isJest ? load() : undefined;
  return () => (loaded ??= load());
}

type VitestModules = ReadonlyMap<string, { readonly promise?: unknown }>;

interface VitestWorker {
  readonly evaluatedModules?: { readonly idToModuleMap: VitestModules };
  /** Before Vitest 4. */
  readonly moduleCache?: VitestModules;
}

/**
 * Under Vitest, the way to ask later whether the modules that are loaded now have been reset. It resets an app's
 * modules and not its packages, and has no event for that.
 */
export function watchVitestModules(): (() => boolean) | undefined {
  const worker = (globalThis as { __vitest_worker__?: VitestWorker }).__vitest_worker__;
  const modules = worker?.evaluatedModules?.idToModuleMap ?? worker?.moduleCache;
  if (!modules) return undefined;
  const loaded = [...modules].flatMap(([id, { promise }]) => (promise ? [{ id, promise }] : []));
  return () => loaded.some(({ id, promise }) => modules.get(id)?.promise !== promise);
}
