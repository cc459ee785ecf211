// The history of a store's choices, as its users see it.
import type { Json } from '../../base/json-types.js';
import type { VersionCause } from '../../base/occasions.js';

/** What restoring a version would do to a setting. Undefined is not set. */
export interface VersionChange {
  readonly key: string;
  readonly value: Json | undefined;
  /** The value that it has now. */
  readonly previous: Json | undefined;
  /** All that would change is that a secret comes back. */
  readonly secret?: true;
}

/** The user's choices as they once were. */
export interface Version {
  readonly id: string;
  /** In milliseconds since 1970. */
  readonly time: number;
  readonly cause: VersionCause;
  readonly changes: readonly VersionChange[];
}
