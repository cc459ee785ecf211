import type { PartPath } from '../../schema/paths.js';
import { SettingsError } from '../../base/errors.js';
import { parentKey } from '../../base/json.js';
import type { Catalog } from '../../store/catalog.js';

/** A setting or a group, and the rest of a path that goes on into a setting's value. */
export interface Address {
  readonly key: string;
  readonly steps: PartPath;
}

export function pathOf({ key, steps }: Address): string {
  return [key, ...steps].join('.');
}

function onlyKey(typed: string, keys: readonly string[]): string | undefined {
  if (keys.length > 1) throw new SettingsError('unknown-key', `${typed} could mean ${keys.join(' or ')}`, typed);
  return keys[0];
}

/** A key may be typed as loosely as in a file. What follows it is taken exactly, since `Foo` and `foo` are two entries. */
export function addressOf(catalog: Catalog, typed: string, value?: string): Address {
  const whole = onlyKey(typed, value === undefined ? catalog.keysSpelled(typed) : catalog.keysGiven(typed, value));
  if (whole !== undefined) return { key: whole, steps: [] };
  for (let start = parentKey(typed); start; start = parentKey(start)) {
    const key = onlyKey(start, catalog.settingsSpelled(start));
    if (key === undefined) continue;
    return { key, steps: catalog.tree.locate(catalog.tree.find(key).key + typed.slice(start.length)).steps };
  }
  return { key: catalog.tree.find(typed).key, steps: [] };
}
