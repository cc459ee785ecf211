interface ElectronMain {
  readonly app: { exit(code?: number): void };
  readonly shell: { openPath(path: string): Promise<string> };
}

/** Electron, if this is its main process. Not imported, since the root entry must also load in plain Node. */
export function electronMain(): ElectronMain | undefined {
  if ((process as { type?: string }).type !== 'browser') return undefined;
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loading it would slow every start in plain Node
  const { createRequire } = require('node:module') as typeof import('node:module');
  return createRequire(process.execPath)('electron') as ElectronMain;
}
