import type { Engine } from '../store/engine.js';
import type { Addition } from '../formats/plan.js';
import { Backups } from './saving/backups.js';
import { backupPath } from './state/companions.js';
import { readContent } from './state/content.js';
import { beforeFirstLook, nextState, type FileSpec, type FileState } from './state/file-state.js';
import { SettleTimer } from './state/settle-timer.js';
import { readDisk, type DiskSnapshot } from './state/disk-snapshot.js';
import { sleep, type IoTask } from '../fs/io-task.js';
import { InternalError } from '../base/reason.js';

/** How many times a write waits for a program that is still changing the file. */
const MOST_WAITS = 10;

/** The owner of the file's state. Opening, watching, reloading and saving all go through `moveOnTo`. */
export class SettingsFile {
  readonly spec: FileSpec;
  readonly backups: Backups;
  private current: FileState;
  private readonly settleTimer = new SettleTimer();

  constructor(spec: FileSpec, engine: Engine) {
    this.spec = spec;
    this.backups = new Backups(spec, engine);
    this.current = beforeFirstLook(spec.path);
  }

  get state(): FileState {
    return this.current;
  }

  /** What a new file must hold, so that no migration is ever run on it. A project's has it even before the first. */
  get versionHeader(): Addition[] {
    const { length } = this.spec.catalog.migrations;
    return length || this.spec.isProject ? [{ name: '$version', value: length }] : [];
  }

  /** What is on the disk now, without taking it on. */
  *look(): IoTask<DiskSnapshot> {
    for (;;) {
      const before = this.current;
      const seen = yield* readDisk(this.spec, before.seen);
      // Otherwise a look or a write that ended meanwhile may know better.
      if (this.current === before) return seen;
    }
  }

  moveOnTo(seen: DiskSnapshot, isOwn = false): FileState {
    const previous = this.current;
    this.current = nextState(previous, seen, this.spec, isOwn);
    this.backups.pass(previous, this.current);
    return this.current;
  }

  /** A store cannot wait as it opens. But if the file is only just written, its backup tells whether a save should. */
  *openOn(seen: DiskSnapshot): IoTask {
    const { companions, format } = this.spec;
    if (seen.backupStamp && SettleTimer.isFresh(seen.file))
      this.settleTimer.remaining(seen.file, yield* readContent(backupPath(companions), format));
    this.moveOnTo(seen);
  }

  /** Notes a part of the disk that we have just written. The store has nothing to read, unless it was not as `over` had it. */
  wrote(part: Partial<DiskSnapshot>, over: FileState): FileState {
    return this.moveOnTo({ ...this.current.seen, ...part }, this.current.revision === over.revision);
  }

  /** Takes on what is on the disk. If an editor may be midway through a save, it returns how long to wait instead. */
  *follow(): IoTask<number> {
    const seen = yield* this.look();
    const wait = this.settleTimer.remaining(seen.file, this.current.seen.file);
    if (!wait) this.moveOnTo(seen);
    return wait;
  }

  /** Takes on what is on the disk, once that has come to rest. */
  *readWhenStable(): IoTask<FileState> {
    for (let waits = 0; waits < MOST_WAITS; waits++) {
      const wait = yield* this.follow();
      if (!wait) return this.current;
      yield* sleep(wait);
    }
    throw new InternalError('another program keeps changing it', { code: 'busy' });
  }
}
