export interface ElectronWindow {
  on(event: 'session-end', listener: () => void): unknown;
}

interface ElectronMain {
  readonly app: {
    exit(code?: number): void;
    isReady(): boolean;
    on(event: 'browser-window-created', listener: (event: unknown, window: ElectronWindow) => void): unknown;
    on(event: 'web-contents-created', listener: () => void): unknown;
  };
  readonly shell: { openPath(path: string): Promise<string> };
  readonly BrowserWindow: { getAllWindows(): ElectronWindow[] };
  /** From Electron 30 on. */
  readonly BaseWindow?: { getAllWindows(): ElectronWindow[] };
}

/** Electron, if this is its main process. Not imported, since the root entry must also load in plain Node. */
export function electronMain(): ElectronMain | undefined {
  if ((process as { type?: string }).type !== 'browser') return undefined;
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loading it would slow every start in plain Node
  const { createRequire } = require('node:module') as typeof import('node:module');
  return createRequire(process.execPath)('electron') as ElectronMain;
}
