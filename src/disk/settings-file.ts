import type { Engine } from '../core/values/engine.js';
import type { Addition } from '../formats/plan.js';
import { Backups } from './saving/backups.js';
import { backupPath } from './state/companions.js';
import { readContent } from './state/content.js';
import { beforeFirstLook, nextState, type FileSpec, type FileState } from './state/file-state.js';
import { Grace } from './state/grace.js';
import { lookAt, type Sighting } from './state/sighting.js';
import { sleep, type Steps } from './system/steps.js';
import { Trouble } from '../core/reason.js';

/** How many times a write waits for a program that is still changing the file. */
const MOST_WAITS = 10;

/** The owner of the file's state. Opening, watching, reloading and saving all move it on through `take`. */
export class SettingsFile {
  readonly spec: FileSpec;
  readonly backups: Backups;
  private current: FileState;
  private readonly grace = new Grace();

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
  *look(): Steps<Sighting> {
    for (;;) {
      const before = this.current;
      const seen = yield* lookAt(this.spec, before.seen);
      // Otherwise a look or a write that ended meanwhile may know better.
      if (this.current === before) return seen;
    }
  }

  take(seen: Sighting, isOwn = false): FileState {
    const previous = this.current;
    this.current = nextState(previous, seen, this.spec, isOwn);
    this.backups.pass(previous, this.current);
    return this.current;
  }

  /** A store cannot wait as it opens. But if the file is only just written, its backup tells whether a save should. */
  *takeFirst(seen: Sighting): Steps {
    const { companions, format } = this.spec;
    if (seen.backupStamp && Grace.isFresh(seen.file))
      this.grace.remaining(seen.file, yield* readContent(backupPath(companions), format));
    this.take(seen);
  }

  /** Notes a part of the disk that we have just written. The store has nothing to read, unless it was not as `over` had it. */
  wrote(part: Partial<Sighting>, over: FileState): FileState {
    return this.take({ ...this.current.seen, ...part }, this.current.revision === over.revision);
  }

  /** Takes on what is on the disk. If an editor may be midway through a save, it returns how long to wait instead. */
  *follow(): Steps<number> {
    const seen = yield* this.look();
    const wait = this.grace.remaining(seen.file, this.current.seen.file);
    if (!wait) this.take(seen);
    return wait;
  }

  /** Takes on what is on the disk, once that has come to rest. */
  *settle(): Steps<FileState> {
    for (let waits = 0; waits < MOST_WAITS; waits++) {
      const wait = yield* this.follow();
      if (!wait) return this.current;
      yield* sleep(wait);
    }
    throw new Trouble('another program keeps changing it', { code: 'busy' });
  }
}
