// Brings the settings file and the shared state in step. It never touches the remote.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf } from '../base/errors.js';
import type { SyncScope, SyncTrouble } from '../base/sync-status.js';
import { FILE, PERSISTENCE, type ConfigDict } from '../file/config-dict.js';
import { keptLocalPath, lossMarkPath, syncStatePath } from '../file/state/companions.js';
import { isLost } from '../file/saving/telling-sync.js';
import { readBytes } from '../file/state/content.js';
import { digestOf } from '../fs/digest.js';
import { quietly } from '../fs/errno.js';
import { remove } from '../fs/io.js';
import { runLater } from '../fs/io-task.js';
import { ENGINE } from '../store/api/checked-dict.js';
import type { Engine } from '../store/engine.js';
import { allows } from '../store/layer-stack.js';
import type { Slot } from '../store/slot.js';
import { readKeptLocal, writeKeptLocal, type KeptLocal } from './kept-local.js';
import { doubtsAbout, obstacleToSync } from './local-choices.js';
import { takeInOlder, type OlderFile } from './merging/older-versions.js';
import { SharedState } from './merging/shared-state.js';
import type { RemoteFile } from './remote-files.js';
import type { About } from './remotes/remote.js';
import { lastSeenBy, Round, type LastSeen } from './round.js';
import { SavedState, type MachineState } from './saved-state.js';
import { settingsOfRemote, sharingOf } from './sharing.js';

export interface Remark {
  readonly trouble: SyncTrouble;
  readonly message: string;
}

export interface Outcome {
  /** What the remote is to have. Absent while the file stands in the way, or before a first look at the remote. */
  readonly toSend?: { readonly digest: string; readonly update: Uint8Array; readonly merged: Set<string> };
  readonly remark?: Remark | undefined;
}

export class Machine {
  /** Files have been seen in this remote before, so one that has none has lost them. Known after an exchange. */
  hasReached = false;
  /** The file's revision at the last exchange, unless a setting has changed since. */
  private inStepAt: number | undefined;
  private readonly config: ConfigDict<object>;
  private readonly engine: Engine;
  private readonly saved: SavedState;
  private readonly remoteId: string;
  private readonly remoteSettings: ReadonlySet<string>;
  private readonly stopping: AbortSignal;
  private readonly lastSeen: LastSeen;
  private keptLocal: KeptLocal;

  constructor(config: ConfigDict<object>, about: About, stopping: AbortSignal) {
    this.config = config;
    this.engine = config[ENGINE];
    this.saved = new SavedState(syncStatePath(config.path));
    this.remoteId = digestOf(about.address);
    this.remoteSettings = settingsOfRemote(this.engine.catalog, about);
    this.stopping = stopping;
    this.lastSeen = lastSeenBy(this.engine);
    // If it is damaged, the first round says so.
    this.keptLocal = quietly(() => this.readKeptLocal()) ?? new Map<string, never>();
  }

  get version(): number {
    return this.engine.catalog.migrations.length;
  }

  /** Whether an exchange would have nothing of this machine's to do. */
  get isInStep(): boolean {
    return this.inStepAt === this.config[FILE].state.revision;
  }

  noteChange(): void {
    this.inStepAt = undefined;
  }

  scopeOf({ spec }: Slot): SyncScope {
    const { key, rules } = spec;
    const { reach } = sharingOf(spec);
    if (!reach || this.remoteSettings.has(key) || !allows(this.engine.user, key)) return 'never';
    if ([key, ...(rules.aliases ?? [])].some((name) => this.keptLocal.has(name))) return 'local';
    return reach === 'os' ? reach : 'all';
  }

  isShared(slot: Slot): boolean {
    return ['all', 'os'].includes(this.scopeOf(slot));
  }

  keepLocal(slots: readonly Slot[], isLocal: boolean): void {
    const kept = this.readKeptLocal();
    for (const { spec, outcome } of slots) {
      const { reach, shared } = sharingOf(spec);
      for (const name of [spec.key, ...(spec.rules.aliases ?? [])]) kept.delete(name);
      if (isLocal && reach) kept.set(spec.key, shared(outcome.value) ?? outcome.value ?? null);
    }
    writeKeptLocal(keptLocalPath(this.config.path), kept, this.engine.catalog);
    this.keptLocal = kept;
  }

  /** For after the first put. */
  noteReached(): Promise<void> {
    return this.saved.use(async (state) => {
      if (state) await this.saved.write(Object.assign(state, { reached: this.remoteId }), state.shared.encode());
      this.hasReached = true;
    });
  }

  forget(): Promise<void> {
    return this.saved.use(() => runLater(remove(syncStatePath(this.config.path))));
  }

  /** `files` is undefined while the remote is out of reach. Only this machine's own changes are noted then. */
  async exchange(files: readonly RemoteFile[] | undefined): Promise<Outcome> {
    const { config } = this;
    const exchangeWith = async (saved: MachineState | undefined): Promise<Outcome> => {
      this.hasReached = saved?.reached === this.remoteId;
      if (config[FILE].state.condition === 'wiped') await config.repair();
      // Under the lock, so that the store has whatever another process has taken in.
      await config[PERSISTENCE].settle();
      this.inStepAt = config[FILE].state.revision;
      const obstacle = obstacleToSync(config[FILE].state);
      if (obstacle) return { remark: { trouble: 'file', message: `Sync waits: ${obstacle.message}` } };
      if (!files && saved?.version !== this.version) return {};
      return this.bringInStep(this.isOfThisGroup(saved, files) ? saved : undefined, files ?? []);
    };
    try {
      return await this.saved.use(exchangeWith);
    } catch (error) {
      this.noteChange();
      throw error;
    }
  }

  private readKeptLocal(): KeptLocal {
    return readKeptLocal(keptLocalPath(this.config.path), this.engine.catalog);
  }

  /** A user who picks another place, where other machines sync already, joins those. */
  private isOfThisGroup(saved: MachineState | undefined, files: readonly RemoteFile[] = []): boolean {
    if (!saved || saved.version > this.version) return false;
    if (!files.length || (saved.reached ?? this.remoteId) === this.remoteId) return true;
    return files.some(({ version, update }) => version !== saved.version || saved.shared.isRelatedTo(update));
  }

  /**
   * The order makes a kill at any point harmless. The state is saved before the settings file takes what has arrived,
   * and before anything is sent, so a second go finds each change in it and makes none twice.
   */
  private async bringInStep(saved: MachineState | undefined, files: readonly RemoteFile[]): Promise<Outcome> {
    const { config, version } = this;
    const fresh = (): MachineState => ({
      version,
      shared: new SharedState(),
      bases: new Map(),
      reached: saved?.reached,
    });
    const state = saved?.version === version ? saved : fresh();
    const round = this.beginRound(state);
    const hasLostFile = await this.heedLoss(state, saved);
    if (files.length) [state.reached, this.hasReached] = [this.remoteId, true];

    round.recordChanges();
    for (const { name, update } of files.filter(
      (file) => file.version === version && !state.shared.merged.has(file.name),
    )) {
      await nextTurn();
      quietly(() => (state.shared.merge(update), state.shared.merged.add(name)));
    }
    await nextTurn();
    const former = saved === state ? undefined : saved;
    const remark = this.takeInOlder(state, files, former);
    if (former && remark) return { remark };
    if (former) round.recordChangesSince(former);
    round.join();
    await nextTurn();
    const { digest, merged } = state.shared;
    const update = state.shared.encode();
    await this.saved.write(state, update);

    const arrivals = round.planArrivals();
    await nextTurn();
    this.stopping.throwIfAborted();
    round.takeArrivals(arrivals);
    await nextTurn();
    await config[PERSISTENCE].queue.flush();
    if (hasLostFile) await runLater(remove(lossMarkPath(config.path)));
    await this.saved.write(state, update);
    if (round.isBehind) this.noteChange();
    return { toSend: { digest, update, merged }, remark: remark ?? refusalIn(round) };
  }

  /** A machine that has lost its file joins anew. One that had no choices has lost none. */
  private async heedLoss(state: MachineState, saved: MachineState | undefined): Promise<boolean> {
    const isLostNow = isLost(this.config[FILE].state);
    const mark = (await runLater(readBytes(lossMarkPath(this.config.path)))).bytes?.toString();
    const isNews = isLostNow || (mark !== undefined && mark !== saved?.lossMark);
    if (isNews && [...(saved?.bases.values() ?? [])].some(({ choice }) => choice)) saved!.bases.clear();
    state.lossMark = mark ?? saved?.lossMark;
    return isLostNow || mark !== undefined;
  }

  private beginRound(state: MachineState): Round {
    const { config, engine } = this;
    this.keptLocal = this.readKeptLocal();
    const round = new Round(engine, state, this.lastSeen, {
      isShared: (slot) => this.isShared(slot),
      isInDoubt: doubtsAbout(engine, config[FILE]),
    });
    for (const slot of engine.catalog.slots.values()) {
      if (!this.isShared(slot)) round.leaveOut(slot, this.scopeOf(slot) === 'local');
      // Until it is saved, it may lack what another process has put in the file.
      else if (config[PERSISTENCE].queue.unsaved.has(slot)) round.isBehind = true;
      else round.add(slot);
    }
    return round;
  }

  /** `former` is this machine's own state from before an upgrade, which may hold changes that were never sent. */
  private takeInOlder(
    { shared }: MachineState,
    files: readonly OlderFile[],
    former: MachineState | undefined,
  ): Remark | undefined {
    const own = former ? [{ name: former.shared.digest, version: former.version, update: former.shared.encode() }] : [];
    try {
      return void takeInOlder(shared, [...files, ...own], this.engine.catalog);
    } catch (error) {
      return { trouble: 'failed', message: `What an older version has shared cannot be used: ${messageOf(error)}` };
    }
  }
}

function refusalIn({ refusals }: Round): Remark | undefined {
  if (!refusals.length) return undefined;
  const more = refusals.length > 1 ? ` (and ${refusals.length - 1} more)` : '';
  return { trouble: 'refused', message: `${refusals[0]!}${more}` };
}
