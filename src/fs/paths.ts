import { statSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join, relative, resolve } from 'node:path';
import type EnvPaths from 'env-paths';
import { SettingsError } from '../base/errors.js';
import type { FormatName } from '../formats/format.js';
import { quietly } from './errno.js';

const DEVICE = /(?:^|[\\/])((?:con|conin\$|conout\$|prn|aux|nul|(?:com|lpt)[1-9¹²³])) *(?=$|[.\\/])/i;

const isFile = (path: string): boolean => quietly(() => statSync(path).isFile()) ?? false;

/** The folder and the file that a name stands for: `myproj.subproj` is `myproj` and `subproj.json`. */
export function splitName(name: string, format: FormatName): { folder: string; file: string } {
  // A scoped package name is a natural choice, and its slash must not make a folder.
  const parts = typeof name === 'string' ? name.replace(/^@([\w-]+)\//, '$1-').split('.') : [''];
  if (parts.some((part) => !part.trim() || /[\\/:*?"<>|]|[^ -~\xa0-\uffff]/.test(part))) {
    const rule = 'it must be parts joined by single dots, with none of \\ / : * ? " < > |';
    throw new SettingsError('declaration', `${JSON.stringify(name)} cannot name a settings file: ${rule}`);
  }
  const [folder = '', ...rest] = parts;
  return { folder, file: `${rest.join('.') || 'settings'}.${format}` };
}

/** Node can make a file named like a device, but Explorer and editors cannot open it. One that exists is still read. */
export function requireNoDevice(path: string): string {
  const device = process.platform === 'win32' && DEVICE.exec(path)?.[1];
  if (!device || isFile(path)) return path;
  throw new SettingsError('declaration', `${path} cannot be a settings file: on Windows, ${device} names a device`);
}

/** A service account may have no home folder. */
export function homeFolder(): string {
  const home = quietly(homedir);
  if (home && isAbsolute(home)) return home;
  const variable = process.platform === 'win32' ? 'USERPROFILE' : 'HOME';
  throw new SettingsError('declaration', `This account has no home folder: set ${variable}, or give a full path`);
}

/** The variable that moves each folder. macOS has none. */
const VARIABLES: Partial<Record<NodeJS.Platform, Partial<Record<'config' | 'cache', string>>>> = {
  darwin: {},
  win32: { config: 'APPDATA', cache: 'LOCALAPPDATA' },
};

/** env-paths reads the home folder once, as it loads. An app's tests may move it after that. */
let firstHome: string | undefined;

/** Where the system keeps this kind of folder for an app. */
function systemFolder(kind: 'config' | 'cache', app: string): string {
  const variable = (VARIABLES[process.platform] ?? { config: 'XDG_CONFIG_HOME', cache: 'XDG_CACHE_HOME' })[kind] ?? '';
  const given = process.env[variable];
  const isMoved = !!given && isAbsolute(given);
  // With no home folder, loading env-paths throws.
  if (isMoved && !quietly(homeFolder))
    return join(given, app, process.platform === 'win32' ? { config: 'Config', cache: 'Cache' }[kind] : '');
  firstHome ??= homeFolder();
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const { default: envPaths } = require('env-paths') as { default: typeof EnvPaths };
  if (isMoved) return envPaths(app, { suffix: '' })[kind];
  // It would obey a relative value, which means another folder for each working folder.
  if (given) delete process.env[variable];
  try {
    return join(homeFolder(), relative(firstHome, envPaths(app, { suffix: '' })[kind]));
  } finally {
    if (given) process.env[variable] = given;
  }
}

/** A relative value counts here: to ignore it would send a test to the developer's real settings. */
function prefdictHome(): string | undefined {
  const value = process.env.PREFDICT_HOME;
  return value ? resolve(value) : undefined;
}

/** Where a ConfigDict of this name keeps its file, in the OS config folder or the `PREFDICT_HOME` that replaces it. */
export function configPathFromName(name: string, format: FormatName = 'json'): string {
  const { folder, file } = splitName(name, format);
  const home = prefdictHome();
  if (home) return requireNoDevice(join(home, folder, file));
  const path = requireNoDevice(join(systemFolder('config', folder), file));
  // The first format put its files under a relative XDG_CONFIG_HOME, and they must keep opening.
  const given = !VARIABLES[process.platform] && process.env.XDG_CONFIG_HOME;
  const former = given ? join(given, folder, file) : path;
  return former !== path && !isFile(path) && isFile(former) ? former : path;
}

/** prefdict's own folder in the user's cache. */
export function cacheFolder(): string {
  const home = prefdictHome();
  // No store's folder starts with a dot.
  return home ? join(home, '.cache') : systemFolder('cache', 'prefdict');
}
