import { basename, dirname, join, resolve } from 'node:path';
import { codeOf } from './errno.js';
import { readlink, realpath } from './io.js';
import { optionally, runNow, type IoTask } from './io-task.js';

export interface Destination {
  /** The file that a path leads to through any symlinks, even if that file does not exist. */
  readonly target: string;
  /** What on the way leads nowhere: the path's own link, or a folder's link or a drive. */
  readonly dangling?: 'file' | 'folder' | undefined;
}

/** A link such as `a -> missing/../a` fails with ENOENT rather than ELOOP, so the system does not end the walk. */
const MOST_LINKS = 40;

export function* destinationOf(path: string, links = 0): IoTask<Destination> {
  try {
    return { target: yield* realpath(path) };
  } catch (error) {
    if (codeOf(error) !== 'ENOENT' || links > MOST_LINKS) return { target: path };
  }
  if (dirname(path) === path) return { target: path, dangling: 'folder' };
  const folder = yield* destinationOf(dirname(path), links);
  const link = yield* optionally(readlink(path));
  if (link === undefined) return { target: join(folder.target, basename(path)), dangling: folder.dangling && 'folder' };
  return { target: (yield* destinationOf(resolve(folder.target, link), links + 1)).target, dangling: 'file' };
}

/** The same for all paths that lead to one file, or will once it exists. */
export function fileIdentityOf(path: string): string {
  const { target } = runNow(destinationOf(path));
  return process.platform === 'win32' || process.platform === 'darwin' ? target.toLowerCase() : target;
}

export function isSameFile(first: string, second: string): boolean {
  return fileIdentityOf(first) === fileIdentityOf(second);
}
