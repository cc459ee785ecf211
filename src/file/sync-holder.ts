// All that a store and its window know of sync, so that an app without it loads none of `prefdict/sync`.
import type { SyncScope, SyncStatus } from '../base/sync-status.js';

/** Keeps a store's choices in step with other machines, until it is stopped or the store closes. */
export interface Sync {
  readonly status: SyncStatus;
  /** Hears each change of the status. Returns the function that unsubscribes. */
  onStatus(listener: (status: SyncStatus) => void): () => void;
  /** Syncs at once, as it also does by itself. Rejects with the cause if the remote or the disk fails. */
  now(): Promise<void>;
  /** Keeps a setting, or each one in a group, on this machine. With `false`, it joins the others again. */
  keepLocal(key: string, isLocal?: boolean): void;
  scopeOf(key: string): SyncScope;
  /** It does not wait for the remote. What is unsent goes when sync next runs. */
  stop(): Promise<void>;
  /** For a user who turns sync off. It stops and sends nothing later either: the next sync joins anew. */
  leave(): Promise<void>;
}

export class SyncHolder {
  /** Told when a sync starts or stops, and when its status or what it keeps local changes. */
  readonly listeners = new Set<() => void>();
  running: Sync | undefined;

  changed(): void {
    for (const listener of this.listeners) listener();
  }
}
