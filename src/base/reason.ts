import type { Json } from './json-types.js';

export type TypeName = 'string' | 'number' | 'integer' | 'boolean' | 'array' | 'object' | 'null';

interface Bounds {
  readonly min?: number;
  readonly max?: number;
}

/** Why a value does not fit its description. A secret's has no `value` and no `choices`. */
export type Misfit =
  | { readonly code: 'type'; readonly types: readonly TypeName[] }
  | ({ readonly code: 'range'; readonly exclusive?: true; readonly value?: number } & Bounds)
  | { readonly code: 'whole'; readonly value?: number }
  | { readonly code: 'choices'; readonly choices?: readonly Json[] }
  | { readonly code: 'repeated' };

type Cause =
  | Misfit
  | ({ readonly code: 'length'; readonly of: 'text' | 'list' } & Bounds)
  | { readonly code: 'format'; readonly format?: 'url' | 'email' }
  /** The words are the app's own. */
  | { readonly code: 'rule'; readonly text: string }
  | { readonly code: 'unknown-key' | 'unknown-field'; readonly suggestion?: string | undefined }
  /** Choices from a function do not hold the user's for now. */
  | { readonly code: 'unavailable'; readonly value: Json }
  /** The system would not give the app this global shortcut. */
  | { readonly code: 'shortcut-refused'; readonly shortcut: string }
  | { readonly code: 'locked'; readonly source?: string }
  | { readonly code: 'several-keys'; readonly name: string; readonly keys: readonly string[] }
  /** `detail` is a parser's explanation, in English. It never quotes the file. */
  | { readonly code: 'syntax' | 'ambiguous' | 'too-large'; readonly detail?: string }
  | { readonly code: 'invalid' | 'required' | 'conflict' | 'readonly' | 'not-allowed' | 'no-keyring' | 'private' }
  | { readonly code: 'comma' | 'rounded' | 'given-twice' | 'encoding' | 'hash' | 'newer' | 'unversioned' }
  /** `copy` is the path of the file as it was. */
  | { readonly code: 'converted'; readonly copy: string }
  | { readonly code: 'merge-conflict' | 'backslash' | 'curly-quotes' | 'empty' | 'recovered' | 'migration' }
  | { readonly code: 'conflicted-copy' }
  | { readonly code: 'unreadable' | 'missing' | 'busy' | 'denied' | 'disk-full' | 'away' | 'no-editor' }
  | { readonly code: 'closed' | 'disconnected' | 'failed' };

/** What went wrong, as plain data, for whoever words it in another language. Later releases may add codes. */
export type Reason = Cause & {
  /** The setting that it is about, when that is not the one that its error or problem names. */
  readonly key?: string;
  /** They lead to the part at fault, inside the setting's value. */
  readonly steps?: readonly string[];
  /** The variable, flag, layer or file that is at fault, unless a problem's `path` tells. */
  readonly origin?: string;
  readonly line?: number;
};

/** A failure inside prefdict, on its way to becoming a problem or a `SettingsError`. */
export class InternalError extends Error {
  readonly reason: Reason | undefined;

  constructor(message: string, reason: Reason | undefined) {
    super(message);
    this.reason = reason;
  }
}
