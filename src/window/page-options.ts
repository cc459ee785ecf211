import type { SyncScope, SyncStatus } from '../base/sync-status.js';
import type { FormButton, FormCommands } from '../ui/actions.js';
import type { FormStrings } from '../ui/strings.js';

/** Texts of the app's, each with its translation. */
export type Dictionary = readonly (readonly [text: string, translation: string])[];

/** One of the stores that the window shows. */
export interface SideOptions {
  /** The name to connect to. It never passes to another overlay, so neither does a late write. */
  readonly id: string;
  /** Undefined for the user's side, unless the app names it. */
  readonly title: string | undefined;
  readonly only: readonly string[] | undefined;
}

/** What main may tell a page that is open, in an event of the type `STEER`. */
export interface Steering {
  /** The user's first, and each overlay after its parent. */
  readonly sides: readonly SideOptions[];
  /** The id of the side to show. */
  readonly side?: string | undefined;
  readonly at?: string | readonly string[] | undefined;
}

export const STEER = 'prefdict-steer';

/** By the id of a side. It has the keys whose scope is not `all`. */
export type SyncsBySide = Readonly<
  Record<string, { readonly status: SyncStatus; readonly scopes: readonly (readonly [key: string, SyncScope])[] }>
>;

/** The type of the event in which main tells the page of those. */
export const SYNCS = 'prefdict-syncs';

/** What main tells the settings window's script. */
export interface PageOptions extends Steering {
  readonly title: string;
  readonly strings: FormStrings;
  readonly lang: string;
  readonly dir: string;
  readonly buttons: readonly Omit<FormButton, 'run'>[];
  readonly staged: boolean | readonly string[] | undefined;
  readonly sections: readonly string[] | undefined;
  readonly commands: FormCommands | undefined;
  readonly syncs: SyncsBySide;
  readonly script: string | undefined;
  /** Absent when the app has no `translate`. */
  readonly dictionary: Dictionary | undefined;
}
