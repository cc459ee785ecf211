import type * as Electron from 'electron';
import { SettingsError } from '../base/errors.js';
import { electronMain } from '../fs/electron-main.js';

type Parts = Partial<typeof Electron>;

/** What a test has put in Electron's place, if anything. */
function standIn(): Parts {
  const { env } = process;
  const before = env.ELECTRON_OVERRIDE_DIST_PATH;
  // Without this, the npm package would start to download its binary. All that it exports is that file's path.
  env.ELECTRON_OVERRIDE_DIST_PATH ||= '.';
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- an import would fail where the package is absent
    return Object(require('electron')) as Parts;
  } catch {
    return {};
  } finally {
    if (before === undefined) delete env.ELECTRON_OVERRIDE_DIST_PATH;
    else env.ELECTRON_OVERRIDE_DIST_PATH = before;
  }
}

let real: Parts | undefined;

/** Electron is looked for only when it is needed, so that `prefdict/main` can be imported anywhere. */
export function findElectron(): Parts {
  return (real ??= electronMain() as Parts | undefined) ?? standIn();
}

export function fromElectron<K extends keyof Parts>(name: K): (typeof Electron)[K] {
  const part = findElectron()[name];
  if (part) return part;
  throw new SettingsError('failed', `This works only in Electron's main process: there is no electron.${name} here`);
}
