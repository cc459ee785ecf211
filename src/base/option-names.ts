import { nearestKeys } from './suggest.js';

/** A misspelled option would leave out a policy, or a page's rights, in silence. */
export function requireOptionNames(owner: string, options: object, names: readonly string[]): void {
  const stranger = Object.keys(options).find((name) => !names.includes(name));
  if (stranger === undefined) return;
  const [meant] = nearestKeys(stranger, names);
  const hint = meant ? `. Did you mean ${meant}?` : `, which takes ${names.join(', ')}`;
  throw new TypeError(`${stranger} is not an option of ${owner}${hint}`);
}
