import { callListener, messageOf, requireListener, SettingsError } from '../base/errors.js';
import { equal } from '../base/json.js';
import { requireOptionNames } from '../base/option-names.js';
import type { SyncScope, SyncStatus, SyncTrouble } from '../base/sync-status.js';
import { Turns } from '../base/turns.js';
import { FILE, PERSISTENCE, SYNC, type ConfigDict } from '../file/config-dict.js';
import type { Sync } from '../file/sync-holder.js';
import { delayOf } from '../fs/delays.js';
import { setIdleTimeout } from '../fs/timers.js';
import { ENGINE } from '../store/api/checked-dict.js';
import type { Commit } from '../store/engine.js';
import { Machine, type Outcome, type Remark } from './machine.js';
import { RemoteFiles, type Listing } from './remote-files.js';
import { aboutOf, RemoteError, type Remote } from './remotes/remote.js';
import { Schedule } from './schedule.js';

export interface SyncOptions {
  readonly remote: Remote;
}

const STATES: Partial<Record<SyncTrouble, SyncStatus['state']>> = {
  ...{ unreachable: 'offline', missing: 'offline', emptied: 'offline' },
  ...{ refused: 'synced', incomplete: 'synced' },
};
const NEWER: Remark = {
  trouble: 'newer',
  message: 'Another computer has a newer version of the app. Its changes arrive once this one is updated',
};
const EMPTIED: Remark = {
  trouble: 'emptied',
  message: 'The remote was found empty, as a drive is that is not mounted. If it is the right place, sync again',
};
const INCOMPLETE: Remark = {
  trouble: 'incomplete',
  message: 'A file on the remote is cut short, and is read once it is whole',
};
const NOTHING_THERE: Listing = {
  files: [],
  isEmpty: true,
  hasNewerVersion: false,
  hasNews: false,
  isIncomplete: false,
};
/** A hint to wait longer than this is taken for a mistake. */
const LONGEST_WAIT_MS = 3_600_000;

class RunningSync implements Sync {
  status: SyncStatus = Object.freeze({
    state: 'syncing',
    lastSynced: undefined,
    message: undefined,
    trouble: undefined,
  });
  private readonly config: ConfigDict<object>;
  private readonly machine: Machine;
  private readonly remoteFiles: RemoteFiles;
  private readonly schedule: Schedule;
  private readonly stopping = new AbortController();
  private readonly turns = new Turns();
  private readonly listeners = new Set<(status: SyncStatus) => void>();
  /** The last exchange, unless a round has failed since. */
  private last: Outcome | undefined;
  /** The remote has been found empty. What was then put there may lie in a bare mount point. */
  private isEmptied = false;

  constructor(config: ConfigDict<object>, remote: Remote) {
    const about = aboutOf(remote);
    this.config = config;
    this.machine = new Machine(config, about, this.stopping.signal);
    this.remoteFiles = new RemoteFiles(remote, this.machine.version, this.stopping.signal);
    // Its failure is in the status.
    this.schedule = new Schedule(
      () => void this.turns.run(() => this.run(false)).catch(() => undefined),
      !!about.isNear,
    );
    config[ENGINE].commitListeners.add(this.committed);
  }

  onStatus(listener: (status: SyncStatus) => void): () => void {
    requireListener(listener, 'onStatus');
    const own = (status: SyncStatus): void => listener(status);
    this.listeners.add(own);
    return () => void this.listeners.delete(own);
  }

  now(): Promise<void> {
    return this.turns.run(() => this.run(true));
  }

  keepLocal(key: string, isLocal = true): void {
    this.stopping.signal.throwIfAborted();
    this.machine.keepLocal(this.config[ENGINE].catalog.slotsAt(key), isLocal);
    this.changed();
    this.config[SYNC].changed();
  }

  scopeOf(key: string): SyncScope {
    return this.machine.scopeOf(this.config[ENGINE].catalog.slotAt(key));
  }

  async stop(): Promise<void> {
    if (!this.stopping.signal.aborted) {
      this.config[SYNC].running = undefined;
      this.config[ENGINE].commitListeners.delete(this.committed);
      this.schedule.stop();
      this.stopping.abort(
        new SettingsError('closed', 'Sync has been stopped', undefined, { reason: { code: 'closed' } }),
      );
      this.announce({ ...this.status, state: 'offline', message: 'Sync has been stopped', trouble: undefined });
    }
    await this.turns.idle;
  }

  async leave(): Promise<void> {
    await this.stop();
    await this.machine.forget();
  }

  private readonly committed = ({ affected, event }: Commit): void => {
    if (event.source !== 'sync' && [...affected].some((slot) => this.machine.isShared(slot))) this.changed();
  };

  private changed(): void {
    this.machine.noteChange();
    this.schedule.changed();
    // Not from within the commit, whose subscribers have yet to hear of it.
    if (this.status.state === 'synced') queueMicrotask(() => this.showSyncing());
  }

  private async run(isAsked: boolean): Promise<void> {
    const { schedule } = this;
    this.stopping.signal.throwIfAborted();
    schedule.started();
    const slow = setIdleTimeout(() => this.showSyncing(), delayOf('syncPoll'));
    try {
      if (!isAsked && schedule.isBackingOff) {
        await this.noteOwnChanges();
        return schedule.keepWaiting();
      }
      if (isAsked) this.show('syncing');
      schedule.succeeded(await this.exchange(isAsked));
    } catch (error) {
      this.last = undefined;
      const { trouble, waitMs } = error instanceof RemoteError ? error : ({ trouble: 'failed', waitMs: 0 } as const);
      this.show(STATES[trouble] ?? 'error', { trouble, message: messageOf(error) });
      schedule.failed(Math.min(waitMs, LONGEST_WAIT_MS));
      throw error;
    } finally {
      clearTimeout(slow);
    }
  }

  /** Resolves to whether there was nothing to do. */
  private async exchange(isAsked: boolean): Promise<boolean> {
    const { config, machine } = this;
    const listing = await this.list(isAsked);
    if (isAsked) await config[PERSISTENCE].settle();
    const isQuiet = !!this.last && machine.isInStep && !listing.hasNews;
    if (!isQuiet) this.showSyncing();
    const { toSend, remark } = (this.last = isQuiet ? this.last! : await machine.exchange(listing.files));
    this.isEmptied = listing.isEmpty ? machine.hasReached : this.isEmptied && !listing.hasNews && !isAsked;
    if (toSend) await this.send(toSend, listing);
    const gravestFirst = [
      !toSend && remark,
      this.isEmptied && EMPTIED,
      listing.hasNewerVersion && NEWER,
      remark,
      listing.isIncomplete && INCOMPLETE,
    ];
    this.conclude(gravestFirst.find((each) => !!each));
    return isQuiet;
  }

  private async list(isAsked: boolean): Promise<Listing> {
    try {
      return await this.remoteFiles.list(isAsked);
    } catch (error) {
      this.stopping.signal.throwIfAborted();
      this.last = undefined;
      await this.noteOwnChanges();
      // The first put makes the folder. Later, a missing one is on a drive that is away.
      if (error instanceof RemoteError && error.trouble === 'missing' && !this.machine.hasReached) return NOTHING_THERE;
      throw error;
    }
  }

  /** With the remote out of reach, they are still noted while their items can be told by their ids. */
  private async noteOwnChanges(): Promise<void> {
    if (!this.machine.isInStep) await this.machine.exchange(undefined);
  }

  /** Puts the state, unless one of the remote's files has all of it. */
  private async send({ digest, update, merged }: NonNullable<Outcome['toSend']>, { files }: Listing): Promise<void> {
    const { machine } = this;
    if (!files.some((file) => file.version === machine.version && file.digest === digest))
      merged.add(await this.remoteFiles.put(digest, update, merged));
    if (!machine.hasReached) await machine.noteReached();
  }

  private conclude(remark: Remark | undefined): void {
    const state = remark ? (STATES[remark.trouble] ?? 'error') : 'synced';
    const isBehind = !this.machine.isInStep;
    if (isBehind) this.schedule.changed();
    if (state === 'synced') this.show(isBehind ? 'syncing' : state, remark, Date.now());
    else this.show(state, remark);
  }

  /** A failure stays in view until a round has done better. */
  private showSyncing(): void {
    if (this.status.state === 'synced') this.show('syncing');
  }

  private show(state: SyncStatus['state'], remark?: Remark, lastSynced = this.status.lastSynced): void {
    if (!this.stopping.signal.aborted)
      this.announce({ state, lastSynced, message: remark?.message, trouble: remark?.trouble });
  }

  private announce(status: SyncStatus): void {
    const isSame = equal({ ...this.status, lastSynced: 0 }, { ...status, lastSynced: 0 });
    this.status = Object.freeze(status);
    if (isSame) return;
    for (const listener of [...this.listeners]) callListener(listener, status);
    this.config[SYNC].changed();
  }
}

/** Keeps the user's choices in step with other machines, through a place that they all reach. It returns at once. */
export function syncSettings<D extends object>(config: ConfigDict<D>, options: SyncOptions): Sync {
  const store = config as unknown as ConfigDict<object>;
  const refuse = (why: string): never => {
    throw new SettingsError('declaration', `Cannot sync ${store?.name ?? 'these settings'}: ${why}`);
  };
  if (!store?.[SYNC]) refuse('syncSettings needs a ConfigDict');
  requireOptionNames('syncSettings', options ?? {}, ['remote']);
  const lacking = (['list', 'get', 'put', 'delete'] as const).find(
    (call) => typeof options?.remote?.[call] !== 'function',
  );
  if (lacking) refuse(`its remote has no ${lacking}. Give { remote: folderRemote(path) }, or the like`);
  if (!store[PERSISTENCE].isSaving) refuse('it is closed, or never writes its file');
  if (store[FILE].spec.isProject) refuse("a project's settings travel with the project");
  if (store[SYNC].running) refuse('it is being synced already. Stop that first');
  const sync = (store[SYNC].running = new RunningSync(store, options.remote));
  store[SYNC].changed();
  return sync;
}
