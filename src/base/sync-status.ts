/** What keeps settings from being in step, for whoever words it in another language. Later releases may add some. */
export type SyncTrouble =
  /** The remote does not answer, or asks to be left alone for a while. */
  | 'unreachable'
  /** Its folder is not there. */
  | 'missing'
  /** It has lost its files, as a drive seems to that is not mounted. */
  | 'emptied'
  | 'password'
  | 'certificate'
  | 'full'
  /** Another machine has a later `$version`. */
  | 'newer'
  /** The settings file must be mended first. */
  | 'file'
  /** All is in step but for settings whose values this machine refuses. */
  | 'refused'
  /** A file on the remote is cut short, and may still be arriving. */
  | 'incomplete'
  | 'failed';

export interface SyncStatus {
  readonly state: 'synced' | 'syncing' | 'offline' | 'error';
  /** When this run was last in step with the remote, in milliseconds since 1970. */
  readonly lastSynced: number | undefined;
  readonly message: string | undefined;
  readonly trouble: SyncTrouble | undefined;
}

/** Where a setting's choice goes: to all machines, to those of this system, nowhere by the user's wish, or nowhere at all. */
export type SyncScope = 'all' | 'os' | 'local' | 'never';
