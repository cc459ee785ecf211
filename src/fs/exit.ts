import { electronMain, type ElectronWindow } from './electron-main.js';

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

type Electron = NonNullable<ReturnType<typeof electronMain>>;

/** Electron emits no event for an exit before its message loop runs, which includes the `ready` handler. */
function hookExitCalls({ app }: Electron): void {
  for (const owner of [app, process] as { exit(code?: number): void }[]) {
    const exit = owner.exit.bind(owner);
    owner.exit = (...args) => {
      onProcessExit();
      exit(...args);
    };
  }
}

/** At logoff and shutdown, Windows ends the process straight after it has told the windows, and nothing else is told. */
function hookSessionEnd(electron: Electron): void {
  const { app } = electron;
  const hooked = new WeakSet<ElectronWindow>();
  const hook = (window: ElectronWindow): void => {
    if (!hooked.has(window)) window.on('session-end', onProcessExit);
    hooked.add(window);
  };
  const hookAll = (): void => {
    if (app.isReady()) (electron.BaseWindow ?? electron.BrowserWindow).getAllWindows().forEach(hook);
  };
  hookAll();
  app.on('browser-window-created', (_event, window) => hook(window));
  // No event tells of a new BaseWindow, but it is made at about the time of the contents that it shows.
  app.on('web-contents-created', () => setImmediate(hookAll));
}

function hookElectron(): void {
  const electron = electronMain();
  hookedElectron = true;
  if (!electron) return;
  hookExitCalls(electron);
  hookSessionEnd(electron);
}

/** Runs `task` when the process exits by itself, by `process.exit`, `app.quit`, `app.exit` or logoff. Returns the way to cancel. */
export function atExit(task: () => void): () => void {
  if (!hookedElectron) hookElectron();
  if (!tasks.size) process.on('exit', onProcessExit);
  tasks.add(task);
  return () => {
    if (tasks.delete(task) && !tasks.size) process.off('exit', onProcessExit);
  };
}
