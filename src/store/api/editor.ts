// A store as the writers see it that make their own operations: the form and a stage.
import type { Json, JsonObject } from '../../base/json-types.js';
import type { Problem } from '../problems.js';
import type { OpsByKey } from '../changes/ops.js';
import type { WriteBase, Writes } from '../writes.js';
import type { SecretPlace } from '../secret-places.js';

/** @internal */
export const EDITOR: unique symbol = Symbol.for('prefdict.editor');

/** A store answers at once, and throws its refusal. A replica gives a promise. */
export type Answered<T> = T | Promise<T>;

/** By key. Undefined is a setting that is not set. */
export type ValuesByKey = ReadonlyMap<string, Json | undefined>;

/** What an import leaves out. */
export interface Skipped {
  /** A key, a path into a value, or a name that is neither. */
  readonly key: string;
  readonly message: string;
}

/** What main has read of a file that the user picked. */
export interface ImportedFile {
  readonly values: JsonObject;
  /** The entries that are in doubt. Their settings are to stay as they are. */
  readonly problems: readonly Problem[];
}

export interface ImportPlan {
  readonly edits: OpsByKey;
  readonly skipped: readonly Problem[];
  /** The data is from a later release of the app. */
  readonly isNewer: boolean;
}

/** @internal */
export interface Editor {
  /** In a replica, its values have the writes that main has yet to answer. */
  readonly base: WriteBase;
  /** Present on a replica. It changes when another store takes the place of the one in main. */
  readonly generation?: number;
  write(writes: Writes, onlyChanges: boolean): Answered<void>;
  /** Checks a write, and makes none. Gives the values of its settings, and of the others that it would move. */
  preview(edits: OpsByKey): Answered<ValuesByKey>;
  /** Stores a secret. */
  setSecret(place: SecretPlace, plain: string): Promise<void>;
  /** Checks and encrypts a secret as if `edits` were made. Resolves to what a write may put in its place. */
  seal(place: SecretPlace, plain: string, edits: OpsByKey): Promise<Json | undefined>;
  /** Reads a secret that `seal` gave a mark. Only main can. */
  unseal?(place: SecretPlace, mark: Json | undefined): Promise<string>;
  /** Asks for a copy of the user's choices, which the next change replaces. */
  keepChoices(occasion: 'reset' | 'import'): void;
  /** In main, `mayUse` leaves out the keys that a window has no right to. */
  exportChoices(mayUse?: (key: string) => boolean): Answered<JsonObject>;
  planImport(data: unknown, merge: boolean, mayUse?: (key: string) => boolean): Answered<ImportPlan>;
  /** Says that a page listens for a shortcut, or no longer does. */
  setRecording?(isOn: boolean): void;
}
