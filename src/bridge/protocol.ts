import type { Description, GroupDescription } from '../schema/description.js';
import type { ErrorCode } from '../base/errors.js';
import type { Stack } from '../store/slot.js';
import type { Json } from '../base/json.js';
import type { Problem } from '../store/problems.js';
import type { Reason } from '../base/reason.js';
import type { Op, Step } from '../store/changes/ops.js';

// Every message is JSON text. It crosses contextBridge far faster than objects do, and its size is known before parsing.

/** The most characters in one message from a replica. */
export const MAX_REQUEST_LENGTH = 4_000_000;

export type WireEdits = readonly (readonly [key: string, ops: readonly Op[]])[];

export type Request =
  /** `set` is for single values, and `edit` for lists and objects. */
  | {
      op: 'write';
      set: [key: string, value: unknown][];
      edit?: WireEdits;
      reset: string[];
      onlyChanges: boolean;
    }
  /** `at` leads to a secret inside the setting's value. */
  | { op: 'secret'; key: string; at?: readonly Step[]; value: string }
  // These are the calls of an `Editor` that change nothing.
  | { op: 'seal'; key: string; at: readonly Step[]; value: string; edit: WireEdits }
  | { op: 'preview'; edit: WireEdits }
  | { op: 'export' }
  | { op: 'import'; data: unknown; merge: boolean }
  | { op: 'recording'; isOn: boolean }
  /** Asks for a copy of the user's choices, before a write that replaces many. */
  | { op: 'keep'; occasion: 'reset' | 'import' }
  /** Asks for a fresh snapshot. */
  | { op: 'sync' }
  /** One of the settings window's native actions. */
  | { op: 'call'; name: string; argument?: string | undefined };

/**
 * A key's state, as the difference from what the replica was last told. Most keys hold only a default and perhaps the
 * user's choice, and go in brief: those values, with whichever flags are set.
 */
export type StateChange =
  | readonly [
      key: string,
      flags: { [Flag in 'locked' | 'denied' | 'isCheckedInMain' | 'needsRestart']?: true | undefined },
      values: readonly Json[],
      undefined?,
    ]
  /** Each value is given as operations on a `base`: an index into the last state's values, followed by this state's. */
  | readonly [
      key: string,
      withoutValues: Stack,
      brief: undefined,
      values: readonly (readonly [base: number, ops: readonly Op[]])[],
    ];

export interface WireError {
  readonly code: ErrorCode;
  readonly message: string;
  readonly key?: string | undefined;
  readonly reason?: Reason | undefined;
}

/** From main: a snapshot, a batch of changes, the answer to a request, or some of each. */
export interface Update {
  /**
   * Counts from 1, so that a replica can tell when it has missed one. A closed connection's late answers have none,
   * since the replica may be counting another's messages by then.
   */
  readonly seq?: number | undefined;
  /** It replaces all that the replica holds, and may be of another store than the last. */
  readonly snapshot?: true;
  readonly source?: string;
  /** For keys that this replica has not been told of, and for those whose choices have changed. */
  readonly descriptions?: readonly (Description | GroupDescription)[];
  readonly states?: readonly StateChange[];
  /** Keys and groups that are no longer declared, each before its group. */
  readonly removed?: readonly string[] | undefined;
  readonly problems?: readonly Problem[];
  /** The request that this answers. */
  readonly id?: number | undefined;
  readonly result?: Json | undefined;
  readonly error?: WireError;
}
