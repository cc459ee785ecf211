import { readlinkSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import envPaths from 'env-paths';
import { SettingsError } from '../core/errors.js';
import type { FormatName } from '../formats/format.js';
import { codeOf } from './errno.js';

/** The folder and the file that a name stands for: `myproj.subproj` is `myproj` and `subproj.json`. */
export function splitName(name: string, format: FormatName): { folder: string; file: string } {
  // A scoped package name is a natural choice, and its slash must not make a folder.
  const parts = typeof name === 'string' ? name.replace(/^@([\w-]+)\//, '$1-').split('.') : [''];
  if (parts.some((part) => !part.trim() || /[\\/:*?"<>|\p{Cc}]/u.test(part))) {
    const rule = 'it must be parts joined by single dots, with none of \\ / : * ? " < > |';
    throw new SettingsError('declaration', `${JSON.stringify(name)} cannot name a settings file: ${rule}`);
  }
  const [folder = '', ...rest] = parts;
  return { folder, file: `${rest.join('.') || 'settings'}.${format}` };
}

/** Where a ConfigDict of this name keeps its file, in the OS config folder. */
export function configPathFromName(name: string, format: FormatName = 'json'): string {
  const { folder, file } = splitName(name, format);
  return join(envPaths(folder, { suffix: '' }).config, file);
}

/** The file that `path` leads to through any symlinks, even if that file does not exist yet. */
export function realTarget(path: string): string {
  try {
    return realpathSync.native(path);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT' || dirname(path) === path) return path;
  }
  const folder = realTarget(dirname(path));
  try {
    return realTarget(resolve(folder, readlinkSync(path)));
  } catch {
    return join(folder, basename(path));
  }
}
