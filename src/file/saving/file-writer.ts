import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Engine, UserValues } from '../../store/engine.js';
import { dataOf } from '../../formats/document.js';
import type { Addition } from '../../formats/plan.js';
import type { Adoption } from '../adopting/adoption.js';
import { makeDurable, writeSettings } from '../../fs/atomic-write.js';
import type { CopyCause } from '../state/companions.js';
import { isSameContent, readBytes, type Content } from '../state/content.js';
import { codeOf, Overtaken } from '../../fs/errno.js';
import { hasPendingFile, obstacleIn, sortedPending, type FileState } from '../state/file-state.js';
import { entriesIn } from '../state/file-values.js';
import { stampOf, stat } from '../../fs/io.js';
import { withLock, type LockOptions, type RequireLock } from '../../fs/lock.js';
import { convertedProblem } from '../migrating/windows-1252.js';
import { requireNoLink, withProjectLocks } from '../project.js';
import { needsMigrating } from '../migrating/migrations.js';
import { makeFolder } from '../../fs/ownership.js';
import { SchemaFile } from './schema-file.js';
import type { SettingsFile } from '../settings-file.js';
import { isBlocking, optionally, type IoTask } from '../../fs/io-task.js';
import { writePending } from './pending-file.js';
import { InternalError } from '../../base/reason.js';
import type { SaveBatch } from './unsaved-changes.js';
import { backupStampsOf } from '../state/disk-snapshot.js';
import { planAfterDeletion, planSave, planSaveBeside, type PlannedWrite, type SavePlan } from './plan-save.js';
import { editText } from './text-edit.js';
import { isCiphertext } from '../../schema/secret-parts.js';
import type { Occasion } from '../../base/occasions.js';
import { toldToSync } from './telling-sync.js';

const MOST_ATTEMPTS = 5;

/** What a save is asked to do besides saving changes. */
export interface SaveOptions {
  /** Write even an empty file, for someone to edit. */
  create?: boolean;
  /** Replace text that does not parse. The save notes where it put that text. */
  repair?: { copy?: string | undefined } | undefined;
  readonly copies: WantedCopy[];
}

/** A version for the history: the file, with the changes that were unsaved when it was asked for. */
interface WantedCopy {
  readonly occasion: Occasion;
  readonly unsaved: UserValues;
}

/** Whether there is nothing to write in this state. It throws if there is, and that cannot be done. */
type HasNothingToWrite = (state: FileState) => boolean;
type Work = (state: FileState, requireLock: RequireLock) => IoTask;

/** Behind a link that is away, all that we write is beside the link. */
const lockedFor = ({ condition, seen }: FileState, path: string): string => (condition === 'away' ? path : seen.target);

/** The last look before a write, for editors take no lock. */
function* requireUnchanged(path: string, before: Content, requireLock: RequireLock): IoTask {
  yield* requireLock();
  const stamp = isBlocking() ? undefined : stampOf(yield* stat(path));
  const isSame = isSameContent(yield* readBytes(path), before);
  // In the background, anything may have run since that read. Nothing can between this call and the write.
  if (isSame && (isBlocking() || stampOf(statSync(path, { throwIfNoEntry: false })) === stamp)) return;
  throw new Overtaken('another program keeps changing it');
}

/** Every write to the user's file and its companions. Each runs under the lock, on a fresh look. */
export class FileWriter {
  private readonly file: SettingsFile;
  private readonly engine: Engine;
  private readonly schema: SchemaFile;
  private readonly isClean: (state: FileState) => boolean;
  /** The file's mode when its companions were last made to follow it. */
  private restrictedTo: number | undefined;

  /** `isClean` tells whether the store has read a state, and refused nothing in it. */
  constructor(file: SettingsFile, engine: Engine, isClean: FileWriter['isClean']) {
    this.file = file;
    this.engine = engine;
    this.isClean = isClean;
    this.schema = new SchemaFile(file.spec.path, engine);
  }

  /** Edits only the changed keys: in the file, or beside it while its text does not parse. */
  save(batch: SaveBatch, options: SaveOptions, isFlush: boolean, adoption?: Adoption): IoTask {
    const { changes } = batch;
    const hasChoices = (): boolean => [...changes.values()].some(({ isChosen }) => isChosen);
    const mustExist =
      !!options.create ||
      !!adoption?.hasWork ||
      [...changes.values()].some(({ choice, isChosen }) => isChosen && choice !== undefined) ||
      options.copies.some(({ unsaved }) => unsaved.size);
    const hasNothingToWrite = (state: FileState): boolean => {
      const obstacle = obstacleIn(state);
      if (obstacle && (changes.size || options.repair)) throw this.refusal(state);
      if (!obstacle && (state.condition !== 'deleted' || mustExist)) return false;
      batch.stored([...changes.keys()]);
      return true;
    };
    const write: Work = (state, requireLock) => {
      const input = { engine: this.engine, spec: this.file.spec, state, changes };
      const carryOut = (plan: SavePlan): IoTask => this.carryOut(plan, batch, options, state, requireLock);
      const staysBroken = state.condition === 'broken' || (state.condition === 'wiped' && !hasChoices());
      if (staysBroken && !options.repair) return this.saveBeside(state, batch, requireLock);
      const header = this.headerFor(state, !!options.create);
      const save = function* (adopted?: UserValues): IoTask {
        const plan = yield* toldToSync(input, header, (each) => planSave(input, each, adopted));
        // Only a change writes to a project's file.
        const isUncalledFor =
          input.spec.isProject && changes.size && !plan.edit.choices.size && !options.create && !options.repair;
        yield* carryOut(isUncalledFor ? { ...plan, writes: [] } : plan);
      };
      return adoption ? adoption.around(state, changes, save) : save();
    };
    const keepVersions = (state: FileState): IoTask => this.keepVersions(state, options.copies, hasChoices());
    return this.locked({ isEager: isFlush }, hasNothingToWrite, function* (state, requireLock) {
      yield* keepVersions(state);
      yield* write(state, requireLock);
    });
  }

  /** For changes that could not be saved and have no later chance. They are merged when the file can next be read. */
  leaveBeside(batch: SaveBatch): IoTask {
    const hasNothingToWrite = ({ good, condition, seen }: FileState): boolean =>
      !!good?.failure || condition === 'deleted' || seen.dangling === 'folder';
    return this.locked({}, hasNothingToWrite, (state, requireLock) => this.saveBeside(state, batch, requireLock));
  }

  /** Brings the backup up to date, and takes stored secrets out of the other copies. */
  *backUp(options: LockOptions): IoTask {
    const { backups } = this.file;
    const hasNothingToWrite = (state: FileState): boolean =>
      state.seen.dangling === 'folder' ||
      (state.condition === 'deleted' &&
        !state.seen.backupStamp &&
        !hasPendingFile(state) &&
        !backups.copies.holdsBackSecrets);
    if (hasNothingToWrite(this.file.state)) return;
    yield* this.locked(options, hasNothingToWrite, (...args) => this.tidy(...args), false);
  }

  /** Whether the file has a mode that its backup and copies have yet to follow. */
  hasNewMode({ seen }: FileState): boolean {
    return !!seen.backupStamp && seen.file.stats?.mode !== this.restrictedTo;
  }

  private *tidy(state: FileState, requireLock: RequireLock): IoTask {
    const { copies } = this.file.backups;
    for (const [slot, { value }] of this.engine.user.held)
      if (!slot.node && isCiphertext(value)) copies.secretKeys.add(slot);
    yield* optionally(copies.redact());
    const mode = state.seen.file.stats?.mode;
    if (mode !== undefined && mode !== this.restrictedTo) yield* copies.restrictTo(mode);
    this.restrictedTo = mode;
    if (state.condition !== 'deleted') return yield* this.updateBackup(state);
    for (const write of planAfterDeletion(state)) yield* this.write(write, state, requireLock);
  }

  private *updateBackup(state: FileState): IoTask {
    yield* this.file.backups.update(state, this.isClean(state));
    if (state.good && state.condition !== 'sound') return;
    // What we did to the backup is no news of another writer's save or deletion.
    const { backupStamp, deletionStamp } = yield* backupStampsOf(this.file.spec.companions);
    if (state.good ?? !state.seen.backup?.error)
      this.file.wrote({ backupStamp, deletionStamp, backup: undefined }, state);
  }

  private refusal(state: FileState): Error {
    const { message, reason } = obstacleIn(state)!;
    const trouble = new InternalError(message.replace(`${this.file.spec.path}: `, ''), reason);
    return Object.assign(trouble, { code: codeOf(state.seen.file.error) });
  }

  /** The lock is first taken where the file was last seen. If that proves wrong, or an editor gets in, it starts again. */
  private *locked(options: LockOptions, hasNothingToWrite: HasNothingToWrite, work: Work, isSave = true): IoTask {
    const { file } = this;
    const { path } = file.spec;
    if (file.spec.isProject && this.engine.user.only) yield* requireNoLink(path);
    for (let attempt = 1; ; attempt++) {
      const target = lockedFor(file.state, path);
      try {
        const isEager = options.isEager && attempt === 1;
        const afresh = (requireLock: RequireLock): IoTask =>
          this.afterLook(target, hasNothingToWrite, work, requireLock);
        if (!file.spec.isProject) return yield* withLock(target, afresh, { ...options, isEager });
        return yield* withProjectLocks(file.spec.companions, isSave && target, afresh, { ...options, isEager });
      } catch (error) {
        const mayLackFolder = codeOf(error) === 'ENOENT';
        if (attempt === MOST_ATTEMPTS || !(mayLackFolder || error instanceof Overtaken)) throw error;
        if (!mayLackFolder) continue;
      }
      const state = yield* file.readWhenStable();
      if (hasNothingToWrite(state) || (state.condition === 'deleted' && !isSave)) return;
      yield* makeFolder(dirname(lockedFor(state, path)));
    }
  }

  private *keepVersions(state: FileState, wanted: WantedCopy[], isChanging: boolean): IoTask {
    // Nobody asked for this one, so a save does not fail for it.
    if (isChanging && (yield* this.file.backups.copies.startsDay()))
      yield* optionally(this.keepVersion(state, { occasion: 'day', unsaved: new Map() }));
    for (; wanted.length; wanted.shift()) yield* this.keepVersion(state, wanted[0]!);
  }

  private *keepVersion(state: FileState, { occasion, unsaved }: WantedCopy): IoTask {
    const { spec, backups } = this.file;
    const choices = new Map([...sortedPending(state, spec).choices, ...unsaved]);
    const { document, bytes } = editText(this.engine, spec, state, choices, new Map(), this.headerFor(state, false));
    // Having no choices is worth going back to only from what brings some.
    const isWorthKeeping = !['day', 'reset', 'repair'].includes(occasion) || entriesIn(document, spec.catalog).size;
    if (isWorthKeeping) yield* backups.copies.keep(occasion, bytes, state.seen.file.stats);
  }

  private *afterLook(
    target: string,
    hasNothingToWrite: HasNothingToWrite,
    work: Work,
    requireLock: RequireLock,
  ): IoTask {
    const state = yield* this.file.readWhenStable();
    if (lockedFor(state, this.file.spec.path) !== target) throw new Overtaken('its link keeps changing');
    if (!hasNothingToWrite(state)) yield* work(state, requireLock);
  }

  private *saveBeside(state: FileState, batch: SaveBatch, requireLock: RequireLock): IoTask {
    const { spec } = this.file;
    const unread = state.condition === 'broken' ? undefined : stampOf(yield* optionally(stat(spec.path)));
    const plan = planSaveBeside({ engine: this.engine, spec, state, changes: batch.changes }, unread);
    yield* this.carryOut(plan, batch, { copies: [] }, state, requireLock);
  }

  private *carryOut(
    { edit, writes }: SavePlan,
    batch: SaveBatch,
    options: SaveOptions,
    state: FileState,
    requireLock: RequireLock,
  ): IoTask {
    const { rebased, unsavable } = edit;
    const stored = (): void =>
      batch.stored(
        [...rebased.keys()].filter((slot) => !unsavable?.slots.has(slot)),
        rebased,
      );
    const copies = new Map<CopyCause, string | undefined>();
    for (const write of writes) {
      const copy = yield* this.write(write, state, requireLock, stored);
      if (write.kind === 'copy') copies.set(write.cause, copy);
      // Bytes that were there already land without a rename.
      if (write.kind === 'file') stored();
    }
    stored();
    if (options.repair && !state.seen.file.document) options.repair.copy = copies.get('broken');
    const unconverted = copies.get('windows-1252');
    if (unconverted) this.engine.problems.replace(this, [convertedProblem(this.file.spec.path, unconverted)]);
    if (unsavable) throw unsavable;
  }

  /** `stored` is called in the very step in which the changes land. Returns the path of a copy. */
  private *write(
    write: PlannedWrite,
    state: FileState,
    requireLock: RequireLock,
    stored?: () => void,
  ): IoTask<string | undefined> {
    const { file } = this;
    if (write.kind === 'copy') {
      const keeping = file.backups.copies.keep(
        write.cause,
        write.bytes,
        state.seen.file.stats ?? state.good?.content.stats,
      );
      return yield* write.cause === 'pending' ? optionally(keeping) : keeping;
    }
    // If a backup will not be written or go, a save still must: the next backup takes its place.
    if (write.kind === 'backup') yield* optionally(this.updateBackup(state));
    else if (write.kind === 'pending') yield* writePending(file, state, write.changes, requireLock, stored);
    else if (write.kind === 'schema') yield* this.schema.update(write.document, file.state.seen.file.stats);
    else if (state.seen.file.bytes?.equals(write.bytes)) yield* makeDurable(state.seen.target);
    else yield* this.writeFile(state, write, requireLock, stored);
    return undefined;
  }

  private *writeFile(
    state: FileState,
    { bytes, document }: PlannedWrite & { kind: 'file' },
    requireLock: RequireLock,
    stored?: () => void,
  ): IoTask {
    const { file } = this;
    const { target, file: before } = state.seen;
    const written: Content = { bytes, document, encoding: state.good?.content.encoding ?? 'utf-8' };
    let isInPlace = false;
    yield* writeSettings(target, bytes, before.stats, {
      confirm: () => requireUnchanged(file.spec.path, before, requireLock),
      changed: () => {
        file.wrote({ file: written, dangling: undefined, backup: undefined }, state);
        stored?.();
      },
      beforeRisk: () => {
        isInPlace = true;
        return optionally(file.backups.update(state, this.isClean(state)));
      },
    });
    const stats = yield* optionally(stat(target));
    if (file.state.seen.file === written) file.wrote({ file: { ...written, stats } }, state);
    else file.moveOnTo(yield* file.look());
    // The backup of the old content is as young as the new, so no date could tell a store which of them to believe.
    if (isInPlace) yield* optionally(this.updateBackup(file.state));
  }

  /** A file of the user's that we create, or that is about to be edited by hand, links to its schema. */
  private headerFor({ good }: FileState, create: boolean): Addition[] {
    const { format, isProject, catalog } = this.file.spec;
    const links = format.name === 'json' && !isProject && (!good || (create && !('$schema' in dataOf(good.document))));
    // Only a project's file is still without one here.
    const needsVersion = !good || needsMigrating(good.document, catalog);
    return [
      ...(links ? [{ name: '$schema', value: this.schema.link }] : []),
      ...(needsVersion ? this.file.versionHeader : []),
    ];
  }
}
