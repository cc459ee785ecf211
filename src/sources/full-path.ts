import { resolve } from 'node:path';
import { homeFolder } from '../fs/paths.js';

/** A path that was given to a layer, where `~` is the home folder. */
export function fullPathOf(path: string): string {
  return resolve(path.replace(/^~(?=$|[\\/])/, () => homeFolder()));
}
