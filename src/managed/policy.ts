// The build keeps this, and all that only it imports, apart from the other layers.
import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import { isAbsolute, join, normalize } from 'node:path';
import type { Layer } from '../sources/matching/layer.js';
import { quietly } from '../fs/errno.js';
import { splitName } from '../fs/paths.js';
import { fileLayer } from '../sources/files.js';
import { plistLayer } from './managed-preferences.js';
import { requireOptionNames } from '../base/option-names.js';
import { requirePolicyNames, withNames } from './policy-names.js';
import { registryLayer } from './registry.js';

export interface PolicyLayerOptions {
  /** The key under `Software\Policies`, such as `Acme\Notes`. */
  readonly windows?: string | undefined;
  /** The preference domain, such as `com.acme.notes`. Or the full path of a plist. */
  readonly macos?: string | undefined;
  /** `notes` stands for `/etc/notes/policy.json`. Or the full path of anything that `fileLayer` reads. */
  readonly linux?: string | undefined;
  /** The file that keeps the last good values. By default it is in the user's cache folder. */
  readonly cache?: string | undefined;
  /** Whose policy to read, as `process.platform` names it. It is for tests. */
  readonly platform?: string | undefined;
  /** What stands for `/Library/Managed Preferences` or `/etc`. It is for tests. */
  readonly folder?: string | undefined;
}

const NAME = 'policy';

/** As in macOS itself, what is managed for one user wins over what is managed for all. */
function plistsOf(domain: string, folder = '/Library/Managed Preferences'): string[] {
  if (isAbsolute(domain)) return [domain];
  const file = `${domain.replace(/\.plist$/, '')}.plist`;
  const user = quietly(() => userInfo().username);
  return [join(folder, file), ...(user ? [join(folder, user, file)] : [])];
}

function policyFileOf(name: string, site = '/etc'): string {
  if (isAbsolute(name)) return name;
  // It is checked, and loses its scope's slash, as a store's name does. But all of it names the folder.
  const { folder, file } = splitName(`${name}.policy`, 'json');
  return join(site, [folder, ...file.split('.').slice(0, -2)].join('.'), 'policy.json');
}

/** A Flatpak has an `/etc` of its own. Its file tells so, since FLATPAK_ID could be set, or inherited, outside one. */
function onHost(path: string): string {
  const plain = normalize(path);
  return /^\/etc(?:\/|$)/.test(plain) && existsSync('/.flatpak-info') ? join('/run/host', plain) : path;
}

function systemLayer(options: PolicyLayerOptions): Layer {
  const { windows, macos, linux, folder, cache = true, platform = process.platform } = options;
  if (platform === 'win32') {
    if (windows) return registryLayer(NAME, windows, cache);
  } else if (platform === 'darwin') {
    const paths = macos ? plistsOf(macos, folder) : [];
    if (paths[0]) return plistLayer(NAME, paths, cache);
  } else if (linux) return fileLayer(onHost(policyFileOf(linux, folder)), { cache });
  return { name: NAME, values: () => ({}) };
}

/** What an administrator has set with the system's own tools. On a system that is not named, it is empty. */
export function policyLayer(options: PolicyLayerOptions): Layer {
  requirePolicyNames(options);
  requireOptionNames('policyLayer', options, ['windows', 'macos', 'linux', 'cache', 'platform', 'folder']);
  return withNames(systemLayer(options), options);
}
