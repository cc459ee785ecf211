import { electronMain } from './electron-main.js';

const tasks = new Set<() => void>();
let exiting = false;
let hookedElectron = false;

function onProcessExit(): void {
  exiting = true;
  for (const task of [...tasks]) task();
}

/** Once true, there will be no other turn of the event loop. */
export function isExiting(): boolean {
  return exiting;
}

/** Electron emits no event for an exit before its message loop runs, which includes the `ready` handler. */
function hookElectronExit(): void {
  const app = electronMain()?.app;
  hookedElectron = true;
  if (!app) return;
  for (const owner of [app, process] as { exit(code?: number): void }[]) {
    const exit = owner.exit.bind(owner);
    owner.exit = (...args) => {
      onProcessExit();
      exit(...args);
    };
  }
}

/** Runs `task` when the process exits by itself, by `process.exit`, `app.quit` or `app.exit`. Returns the way to cancel. */
export function atExit(task: () => void): () => void {
  if (!hookedElectron) hookElectronExit();
  if (!tasks.size) process.on('exit', onProcessExit);
  tasks.add(task);
  return () => {
    if (tasks.delete(task) && !tasks.size) process.off('exit', onProcessExit);
  };
}
