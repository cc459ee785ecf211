import { isWithin } from '../base/json.js';
import { SettingsError } from '../base/errors.js';
import type { MatchedEntries } from '../sources/matching/matched-entries.js';
import type { Catalog } from '../store/catalog.js';
import { problemAt } from '../store/problems.js';
import type { Level } from '../store/slot.js';
import { allows, notAllowedError } from '../store/layer-stack.js';
import { formatOfPath } from '../formats/index.js';
import type { ConfigDictOptions } from './options.js';
import { removeEntries } from './state/user-entries.js';

/** What is not given is as in the parent. */
export interface OverlayOptions extends Pick<
  ConfigDictOptions<object>,
  'path' | 'dir' | 'format' | 'watch' | 'persistent' | 'readonly'
> {
  /**
   * The settings and groups that its file may set, also those that `addKey` has yet to declare. With `path` or `dir` it is
   * required, since such a file may come from anyone. It never gets more than its parent has.
   */
  readonly only?: readonly string[] | 'all';
}

const NAMES = ['path', 'dir', 'format', 'watch', 'persistent', 'readonly', 'only'];

function requireKeys(only: unknown, { slots, spellings, tree }: Catalog): void {
  if (!Array.isArray(only) || only.some((key) => typeof key !== 'string' || !key)) {
    throw new SettingsError('declaration', "only must be a list of keys and groups, or 'all'");
  }
  for (const key of only as string[]) {
    if (slots.has(key) || tree.nodes.has(key)) continue;
    if (key.includes('*') || key.split('.').includes('')) {
      throw new SettingsError(
        'declaration',
        `only takes the names of settings and groups, not patterns such as ${key}`,
      );
    }
    const holder = tree.nearestNode(key);
    const [meant] = holder && !holder.children ? [holder.key] : spellings.keysLike(key);
    if (meant)
      throw new SettingsError('declaration', `only takes whole settings and groups: ${meant}, not ${key}`, key);
  }
}

/** The options of the overlay's own store. Its declaration and its layers come from the parent's engine. */
export function optionsOver<D>(
  parent: ConfigDictOptions<D>,
  given: OverlayOptions,
  catalog: Catalog,
): ConfigDictOptions<D> {
  const stranger = Object.keys(given).find((name) => !NAMES.includes(name));
  if (stranger) throw new SettingsError('declaration', `An overlay takes ${NAMES.join(', ')}, and not ${stranger}`);
  if (given.only === undefined && (given.path ?? given.dir) !== undefined) {
    const step = "give only: ['editor', …] for what it may set, or only: 'all' if the file is the user's own";
    throw new SettingsError(
      'declaration',
      `An overlay's file may come from anyone, as with a cloned project, so ${step}`,
    );
  }
  if (given.only !== undefined && given.only !== 'all') requireKeys(given.only, catalog);
  const { path, dir = parent.dir, format = formatOfPath(path ?? '') ?? parent.format } = given;
  const { watch = parent.watch, persistent = parent.persistent, readonly = parent.readonly } = given;
  return { path, dir, format, watch, persistent, readonly, cipher: parent.cipher };
}

/** What an overlay may set: what it asks for, as far as its parent's level may. Undefined is everything. */
export function rightsOver(parent: Level, only: OverlayOptions['only']): Level['only'] {
  if (only === undefined || only === 'all') return parent.only;
  const narrower = parent.only?.filter((key) => only.some((group) => isWithin(key, group))) ?? [];
  return [...new Set([...only.filter((key) => allows(parent, key)), ...narrower])];
}

/** Takes out of a file's reading what its level may not hold, and makes each a problem. */
export function dropNotAllowed(reading: MatchedEntries, level: Level): void {
  if (!level.only) return;
  for (const { slot, place } of removeEntries(reading, ({ slot }) => !allows(level, slot.spec.key))) {
    const { message, reason, key } = notAllowedError(level, slot.spec.key, 'this file');
    reading.problems.push(problemAt(place(), 'invalid-value', message, reason, key));
  }
}
