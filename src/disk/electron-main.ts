import { createRequire } from 'node:module';

interface ElectronMain {
  readonly app: { exit(code?: number): void };
  readonly shell: { openPath(path: string): Promise<string> };
}

/** Electron, if this is its main process. Not imported, since the root entry must also load in plain Node. */
export function electronMain(): ElectronMain | undefined {
  const isMain = (process as { type?: string }).type === 'browser';
  return isMain ? (createRequire(process.execPath)('electron') as ElectronMain) : undefined;
}
