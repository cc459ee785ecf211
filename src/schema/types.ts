// The types that follow from a prototype, and those of events.
import type { Json } from '../base/json.js';

export type * from './argument-types.js';
export type * from './key-types.js';
export type * from './path-types.js';
export type { Opened } from './setting.js';
export type * from './value-types.js';

export interface Change {
  readonly key: string;
  readonly value: Json;
  /** Undefined for a key that `addKey` has just declared. */
  readonly previous: Json | undefined;
}

export interface ChangeEvent {
  readonly changes: readonly Change[];
  /** `code`, `file`, `renderer`, `rollback`, `sync`, or a layer's name. */
  readonly source: string;
}

export interface SubscribeOptions {
  readonly signal?: AbortSignal;
  /** Also call the listener now, with the source `immediate` and no changes. */
  readonly immediate?: boolean;
}
