import type { CheckedDictOptions } from '../store/api/checked-dict.js';
import { SettingsError } from '../base/errors.js';
import type { Layer } from '../sources/matching/layer.js';
import { nearestKeys } from '../base/suggest.js';
import type { FormatName } from '../formats/format.js';
import type { Migration } from '../schema/prototype.js';
import type { Cipher } from './secrets.js';

export interface ConfigDictOptions<D> extends CheckedDictOptions<D> {
  /** The folder for the file, in place of the app's OS config folder. */
  readonly dir?: string;
  /** The file itself, in place of the one that the name implies. */
  readonly path?: string;
  /** By default the one that `path`'s extension names, or else JSON with comments. */
  readonly format?: FormatName;
  /** Hear outside edits, and changes in the layers. On by default. */
  readonly watch?: boolean;
  /** When false, the file is read and never written. */
  readonly persistent?: boolean;
  /** In order, oldest first. Only ever add to the end. */
  readonly migrations?: readonly Migration[];
  /** Layers that the user's choices override. A later one wins. */
  readonly below?: readonly Layer[];
  /** Layers that override the user's choices, and lock the keys that they set. A later one wins. */
  readonly above?: readonly Layer[];
  /** An old store, whose values become the user's choices if this one has never had a file. It is only read. */
  readonly adopt?: Layer | undefined;
  /** Encrypts the keys that are declared `secret`. */
  readonly cipher?: Cipher;
}

const LISTS = ['migrations', 'below', 'above'] as const;
export const OPTION_NAMES: readonly string[] = [
  ...['defaults', 'validator', 'docs', 'readonly', 'dir', 'path', 'format', 'watch', 'persistent', 'cipher', 'adopt'],
  ...LISTS,
];
/** What electron-store and Python's configdict call ours. */
const FOREIGN_NAMES = new Map([
  ['cwd', 'dir'],
  ['fmt', 'format'],
  ['encryptionKey', 'cipher'],
]);

/** An option that was ignored in silence could put the settings in another file, or skip their migrations. */
export function checkOptions<D>(options: ConfigDictOptions<D>): ConfigDictOptions<D> {
  for (const name of Object.keys(options)) {
    const meant = OPTION_NAMES.includes(name)
      ? undefined
      : (FOREIGN_NAMES.get(name) ?? nearestKeys(name, OPTION_NAMES)[0]);
    if (meant) throw new SettingsError('declaration', `${name} is not an option. Did you mean ${meant}?`);
  }
  for (const name of LISTS) {
    if (!Array.isArray(options[name] ?? [])) throw new SettingsError('declaration', `${name} must be a list`);
  }
  return options;
}
