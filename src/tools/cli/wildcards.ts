import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { quietly } from '../../fs/errno.js';

const WILDCARD = /[*?]/;

/** As in a Unix shell, a wildcard does not stand for a leading dot. */
function patternOf(name: string): RegExp {
  const source = name
    .replace(/[$()+.[\\\]^{|}]/g, '\\$&')
    .replace(/\?/g, '.')
    .replace(/\*+/g, '.*');
  return new RegExp(`^${name.startsWith('.') ? '' : '(?!\\.)'}${source}$`, process.platform === 'win32' ? 'isu' : 'su');
}

function matchesOf(path: string): string[] {
  if (existsSync(path)) return [path];
  if (!WILDCARD.test(path) || dirname(path) === path) return [];
  const pattern = patternOf(basename(path));
  return matchesOf(dirname(path)).flatMap((folder) =>
    (quietly(() => readdirSync(folder)) ?? [])
      .filter((name) => pattern.test(name))
      .sort()
      .map((name) => join(folder, name)),
  );
}

/** The files that `*` and `?` stand for, which no Windows shell works out. With none, the path stays as it is. */
export function expandWildcards(path: string): string[] {
  const matches = matchesOf(path);
  return matches.length ? matches : [path];
}
