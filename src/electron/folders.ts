// Whether a path lies in a folder, however either is spelt.
import { realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, relative, resolve } from 'node:path';
import { quietly } from '../fs/errno.js';

export function realPathOf(path: string): string {
  return quietly(() => realpathSync.native(path)) ?? resolve(path);
}

export function isSameFolder(first: string, second: string): boolean {
  return relative(realPathOf(first), realPathOf(second)) === '';
}

/** A path, and then each folder above it. */
export function upwardsFrom(path: string): string[] {
  return dirname(path) === path ? [path] : [path, ...upwardsFrom(dirname(path))];
}

/**
 * Whether a path passes through a folder. A link from outside to one file in it does not, since that page would run
 * the scripts that lie beside the link.
 */
export function isInside(path: string, folder: string): boolean {
  return upwardsFrom(path).some((each) => isSameFolder(each, folder));
}

/** Such a folder holds Downloads too. */
export function holdsHome(folder: string): boolean {
  const home = quietly(homedir);
  return !!home && [home, realPathOf(home)].some((each) => isInside(each, folder));
}
