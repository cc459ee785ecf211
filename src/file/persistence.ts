import { atSignal } from '../fs/signals.js';
import type { Commit, Engine } from '../store/engine.js';
import { InvalidValueError, messageOf, SettingsError } from '../base/errors.js';
import type { Json } from '../base/json.js';
import type { Problem } from '../store/problems.js';
import { takeEntries } from '../sources/matching/intake.js';
import type { MatchedEntries } from '../sources/matching/matched-entries.js';
import type { Slot } from '../store/slot.js';
import type { Spec } from '../schema/spec.js';
import type { Adoption } from './adopting/adoption.js';
import { BackupSchedule } from './saving/backup-schedule.js';
import { MAX_FILE_BYTES } from './state/content.js';
import { codeOf, fileReasonOf, quietly, reasonOf } from '../fs/errno.js';
import { atExit, isExiting } from '../fs/exit.js';
import { hasPendingFile, isOutdated, obstacleIn, sortedPending, type FileState } from './state/file-state.js';
import { FileFollower } from './state/follower.js';
import { needsMigrating } from './migrating/migrations.js';
import { SaveQueue, type SaveFailure } from './saving/save-queue.js';
import type { SettingsFile } from './settings-file.js';
import { runLater, runNow, writeNow } from '../fs/io-task.js';
import { thisProcess } from '../fs/ticket-holder.js';
import { userEntriesOf } from './state/user-entries.js';
import { FileWriter, type SaveOptions } from './saving/file-writer.js';
import { choosing } from '../store/edits.js';
import { changesSecrets } from '../store/secret-edits.js';
import type { Occasion } from '../base/occasions.js';
import type { KeptCopy } from './saving/kept-copies.js';
import { ConflictedCopies } from './conflicted-copies.js';

/** Keeps the user's level of an engine and the settings file in step, in both directions. */
export class Persistence {
  readonly queue: SaveQueue;
  readonly canWrite: boolean;
  private readonly engine: Engine;
  private readonly file: SettingsFile;
  private readonly writer: FileWriter;
  private readonly backups: BackupSchedule;
  /** Sees each reading of the file before the engine does. */
  private readonly sift: (matched: MatchedEntries, isSpared: (slot: Slot) => boolean) => void;
  private readonly adoption: Adoption | undefined;
  private readonly saveOptions: SaveOptions = { copies: [] };
  /** The state that the engine's values came from. Undefined until the store is open. */
  private applied: FileState | undefined;
  /** The next save may leave other values in the file than the store has: another writer's entries, or adopted ones. */
  private owesReading = false;
  private follower: FileFollower | undefined;
  private conflicted: ConflictedCopies | undefined;
  private stopSignalTask: ReturnType<typeof atSignal> | undefined;
  private stopExitTask: (() => void) | undefined;
  private refused: { readonly among: readonly Problem[]; readonly keys: Set<string | undefined> } | undefined;

  constructor(engine: Engine, file: SettingsFile, writes: boolean, sift: Persistence['sift'], adoption?: Adoption) {
    this.engine = engine;
    this.file = file;
    this.canWrite = writes;
    this.sift = sift;
    this.adoption = adoption;
    this.writer = new FileWriter(file, engine, (state) => this.isClean(state) && !this.queue.unsaved.size);
    this.queue = new SaveQueue({
      save: (batch, isFlush) => this.writer.save(batch, this.saveOptions, isFlush, adoption),
      afterSave: () => this.backups.afterSave(),
      ended: (failure) => this.saveEnded(failure),
    });
    this.backups = new BackupSchedule({
      writer: this.writer,
      copies: file.backups.copies,
      isSaved: (slot) => !this.queue.unsaved.has(slot),
      ended: () => this.catchUp(),
    });
    if (writes) thisProcess();
    else this.backups.stop();
  }

  /** It writes, and has not been closed. */
  get isSaving(): boolean {
    return !!this.stopExitTask;
  }

  /** Migrates the file if it must, and loads it. Returns the settings to recompute. */
  open(watch: boolean): Slot[] {
    const { engine, file } = this;
    const seen = runNow(file.look());
    const isOld = seen.file.isWindows1252 ?? needsMigrating(seen.file.document, engine.catalog);
    if (this.canWrite && isOld && !file.spec.isProject) {
      // Done as a save, so under the lock: a second process finds the work done.
      this.queue.request();
      quietly(() => this.queue.flushSync());
    }
    if (!file.state.revision) runNow(file.openOn(seen));
    // Left for later, the backup of a deleted file would outlive a run that is killed, and could then be restored.
    const hasCompanions = !!seen.backupStamp || hasPendingFile(file.state);
    if (this.canWrite && hasCompanions && file.state.condition === 'deleted') this.backups.now();
    engine.rereaders.add((scope) =>
      scope && file.state === this.applied
        ? this.loadEntries(userEntriesOf(file.state, file.spec, scope))
        : this.read(),
    );
    engine.commitListeners.add((commit) => this.committed(commit));
    if (this.canWrite) this.stopExitTask = atExit(() => this.saveAtExit());
    this.follower = new FileFollower(watch ? file.spec.path : undefined, {
      follow: () => file.follow(),
      // Nothing watches for the changes that another process leaves beside a damaged file.
      needsRetry: () => file.state.problems.some(({ kind, repairable }) => kind === 'read' || (watch && repairable)),
      looked: () => this.catchUp(),
      cannotWatch: (problem) => engine.report(this, [problem]),
    });
    if (!file.spec.isProject) this.conflicted = new ConflictedCopies(engine, file.state.seen.target, watch);
    // With no backup to bring up to date, a store that is only read leaves the folder as it is until it closes.
    if (hasCompanions) this.backups.soon();
    return this.read();
  }

  reload(): void {
    this.file.moveOnTo(runNow(this.file.look()));
    this.backUpSoon();
    this.conflicted?.look();
    this.engine.recompute(this.read(), 'file');
  }

  /** Saves, and takes in what others have saved, without blocking. */
  async settle(): Promise<void> {
    await this.queue.flush();
    await runLater(this.file.readWhenStable());
    this.catchUp();
  }

  /** It stops listening for signals first, so that none is held up by the blocking work that tends to follow. */
  flushSync(): void {
    this.ignoreSignals(false);
    this.queue.flushSync();
  }

  /** Makes sure that there is a file to edit. One that is broken is left as it is, for its user to mend. */
  async create(): Promise<void> {
    this.saveOptions.create = true;
    this.queue.request();
    try {
      await this.queue.flush();
    } catch (error) {
      if (this.file.state.condition === 'deleted') throw error;
    } finally {
      this.saveOptions.create = false;
    }
  }

  async repair(): Promise<string | undefined> {
    if (this.file.state.problems.some(({ repairable }) => repairable)) this.keepChoices('repair');
    const repair = (this.saveOptions.repair ??= {});
    this.queue.request();
    await this.queue.flush().finally(() => (this.saveOptions.repair = undefined));
    return repair.copy;
  }

  /** Saves what is unsaved for settings that are about to be removed, since a save finds entries by their declarations. */
  release(slots: readonly Slot[]): void {
    const { unsaved } = this.queue;
    try {
      if (this.canWrite && slots.some((slot) => unsaved.has(slot))) this.flushSync();
    } catch (error) {
      if (slots.some((slot) => unsaved.has(slot))) throw error;
    }
    for (const slot of slots) unsaved.delete(slot);
  }

  /** The next save first keeps a copy of the choices as they are now. */
  keepChoices(occasion: Occasion): void {
    if (this.canWrite) this.saveOptions.copies.push({ occasion, unsaved: this.queue.unsaved.choices });
  }

  /** The kept copies, with those that a save or a backup was still to make. */
  async keptCopies(): Promise<KeptCopy[]> {
    // A save that fails is a problem already, and no reason to hide what is there.
    await this.queue.flush().catch(() => undefined);
    await this.backups.hasten();
    return runLater(this.file.backups.copies.list());
  }

  /** Why the file may hold a value for a setting though the store has none from it. */
  obstacleTo(slot: Slot): Problem | undefined {
    const { engine, file } = this;
    const { good, condition, problems } = file.state;
    if (engine.user.held.has(slot) || !file.spec.mayHold(slot.spec.key)) return undefined;
    if (!good) return condition === 'wiped' ? undefined : problems[0];
    return engine.problems.all.find(({ key, path }) => key === slot.spec.key && path === file.spec.path);
  }

  /** Keeps a secret that is stored encrypted out of every copy of the file. */
  conceal(plain: string, slot: Slot): void {
    this.backups.conceal(plain, slot);
  }

  /** Stops all that runs by itself, and saves. It may be called again, for what was changed since. */
  close(): void {
    this.engine.endTurn();
    this.stopExitTask?.();
    this.stopExitTask = undefined;
    this.ignoreSignals(false);
    this.follower?.stop();
    this.conflicted?.stop();
    this.queue.stop();
    this.backups.stop();
    this.saveForGood();
  }

  /** Refuses at once a value that could never be saved. */
  requireSavable({ key, rules }: Spec, value: Json | undefined): void {
    if (!value || (typeof value !== 'object' && typeof value !== 'string') || rules.transient || !this.canWrite) return;
    // Of a list or a map, only what is new is looked at. The save finds out if it is too much together.
    const text = JSON.stringify(value);
    if (Buffer.byteLength(text) > MAX_FILE_BYTES) {
      throw new InvalidValueError(key, `${key} is larger than a settings file may be (16 MB)`, { code: 'too-large' });
    }
    if (this.file.spec.format.name === 'toml' && /(?<!\\)(\\\\)*\\ud[89a-f]/.test(text)) {
      throw new InvalidValueError(key, `${key} holds half of a Unicode character, which TOML cannot store`);
    }
  }

  private read(): Slot[] {
    const { engine, file } = this;
    const state = (this.applied = file.state);
    engine.problems.replace(file, state.problems);
    this.follower?.retryIfNeeded();
    const { isProject } = file.spec;
    // A project's file is left as it was found. What waits for it goes in with the next change or edit.
    const isAsFound = isProject && state.revision === 1;
    const mayMerge = state.condition === 'sound' && !state.good!.failure && state.pending.size > 0 && !isAsFound;
    const mayAdopt = !!this.adoption?.hasWork && !obstacleIn(state) && !state.seen.file.problem;
    const hasWork = (isOutdated(state) && !isProject) || mayAdopt || (mayMerge && this.hasPendingToMerge(state));
    if (this.canWrite && hasWork) this.queue.request();
    const matched = userEntriesOf(state, file.spec);
    const hasOffers = !!this.adoption?.layUnder(matched);
    this.owesReading = hasOffers || [...this.queue.unsaved.values()].some(({ isWhole }) => !isWhole);
    return this.loadEntries(matched);
  }

  private loadEntries(matched: MatchedEntries): Slot[] {
    this.sift(matched, this.isSpared);
    return takeEntries(this.engine, this.engine.user, matched, this.isSpared);
  }

  /** A change that is not yet saved wins over the file, for that key only. */
  private readonly isSpared = (slot: Slot): boolean =>
    slot.spec.rules.transient === true || this.queue.unsaved.has(slot);

  private hasPendingToMerge(state: FileState): boolean {
    const { choices, stillPending } = sortedPending(state, this.file.spec);
    return choices.size > 0 || stillPending.size < state.pending.size;
  }

  /** Whether the store has read this state, and found nothing wrong. */
  private isClean({ revision, problems }: FileState): boolean {
    return revision === this.applied?.revision && !problems.length && !this.engine.problems.all.length;
  }

  /** Takes in what a look found. */
  private catchUp(): void {
    const { state } = this.file;
    if (state.revision === this.applied!.revision) {
      if (this.writer.hasNewMode(state)) this.backups.soon();
      this.engine.report(this.file, state.problems);
      return this.follower?.retryIfNeeded();
    }
    this.backUpSoon();
    this.engine.recompute(this.read(), 'file');
  }

  /** A backup that outlives its file could be restored, so it is retired at once. */
  private backUpSoon(): void {
    this.backups.soon(this.file.state.condition === 'deleted' ? 0 : undefined);
  }

  private committed({ edits, restated }: Commit): void {
    if (!edits) return;
    // The list still holds the problems from before this commit.
    const among = this.engine.problems.all;
    if (this.refused?.among !== among) {
      const inFile = among.filter(({ path, kind }) => path === this.file.spec.path && kind !== 'unknown-key');
      this.refused = { among, keys: new Set(inFile.map(({ key }) => key)) };
    }
    // A store that does not save, or no longer does, has nothing to win over.
    for (const [slot, edit] of this.stopExitTask && restated ? [...restated, ...edits] : edits) {
      const { key, rules } = slot.spec;
      if (rules.transient) continue;
      if (slot.spec.holdsSecrets && changesSecrets(slot, edit)) this.backups.secretChanged(slot);
      const origin = { update: edits, saw: this.applied, isOverRefused: this.refused.keys.has(key) };
      this.queue.unsaved.add(slot, this.canWrite ? edit : choosing(edit.choice), origin);
    }
    if (!this.canWrite || !this.queue.unsaved.size) return;
    this.queue.request();
    this.hearSignals();
    // A change made by a later exit handler has no other chance.
    if (isExiting()) this.saveAtExit();
  }

  private saveEnded(failure: SaveFailure): Error | undefined {
    const { engine, file } = this;
    const { path } = file.spec;
    const message = failure && `Cannot save ${path}: ${reasonOf(failure.cause)}`;
    const reason = fileReasonOf(failure?.cause);
    if (this.queue.unsaved.size) this.hearSignals();
    else this.ignoreSignals(true);
    engine.problems.replace(this.queue, message ? [{ kind: 'save', message, ...(reason && { reason }), path }] : []);
    if (this.applied) {
      this.backUpSoon();
      // Our own write changes no value, so it is read back only if it met an outside edit or may have cured a problem.
      if (!failure && !this.owesReading && this.isClean(file.state)) this.applied = file.state;
      else engine.recompute(this.read(), 'file');
    }
    return message ? new SettingsError('save-failed', message, undefined, { ...failure, reason }) : undefined;
  }

  private hearSignals(): void {
    if (this.stopExitTask) this.stopSignalTask ??= atSignal(() => this.saveAtExit());
  }

  private ignoreSignals(hasTurned: boolean): void {
    this.stopSignalTask?.(hasTurned);
    this.stopSignalTask = undefined;
  }

  private saveForGood(): void {
    try {
      this.queue.flushSync();
    } catch (error) {
      const isOutOfReach = this.file.state.problems.some(({ kind }) => kind === 'read');
      if (isOutOfReach || codeOf((error as Error).cause) === 'EBUSY') {
        quietly(() => writeNow(this.writer.leaveBeside(this.queue.unsaved.batch())));
      }
      throw error;
    } finally {
      if (this.canWrite) this.backups.now();
    }
  }

  private saveAtExit(): void {
    try {
      this.saveForGood();
    } catch (error) {
      // A process warning would never be printed now.
      console.error(`prefdict: ${messageOf(error)}`);
    }
  }
}
