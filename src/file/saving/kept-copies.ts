import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import type { Slot } from '../../store/slot.js';
import { writeCompanion } from '../../fs/atomic-write.js';
import {
  backupPath,
  copyPath,
  isDated,
  ledgerPath,
  originalOf,
  pendingPath,
  readCopyName,
  type CopyCause,
} from '../state/companions.js';
import type { FileSpec } from '../state/file-state.js';
import { digestOf } from '../../fs/digest.js';
import { isDenied, quietly } from '../../fs/errno.js';
import { chmod, isLink, mkdtemp, readdir, readFile, remove, stampOf, stat, utimes } from '../../fs/io.js';
import { makeFolder, type Ownership } from '../../fs/ownership.js';
import { cacheFolder } from '../../fs/paths.js';
import { redacted, withoutPlainSecrets } from '../redact.js';
import { optionally, type IoTask } from '../../fs/io-task.js';
import type { Occasion } from '../../base/occasions.js';

/** Of any other cause, five. */
const MOST_KEPT: Partial<Record<CopyCause, number>> = { day: 7, overruled: 10 };

export interface KeptCopy {
  readonly path: string;
  readonly cause: CopyCause;
  readonly time: number;
  /** Present if it is a version in the history. */
  readonly occasion: Occasion | undefined;
}

function occasionOf(cause: CopyCause): Occasion | undefined {
  if (isDated(cause)) return cause === 'broken' ? undefined : (cause as Occasion);
  return cause === 'deleted' ? 'deletion' : cause.startsWith('v') ? 'migration' : undefined;
}

const dayOf = (time: number): string => new Date(time).toDateString();

/** A copy with no time in its name is known by its file's. */
const dateAt = (path: string, time: number): IoTask => optionally(utimes(path, time / 1000, time / 1000));

/** Such text is not worth a copy. */
const isBlank = (bytes: Buffer): boolean => bytes.every((byte) => byte <= 0x20);

function* keepIn(folder: string, name: string, bytes: Buffer): IoTask<string> {
  yield* makeFolder(folder);
  yield* writeCompanion(join(folder, name), bytes);
  return join(folder, name);
}

/** Text that the file held once. No value comes from it, unless a person restores it. Write it under the lock. */
export class KeptCopies {
  /** The text of secrets that are stored encrypted. No copy may hold it. */
  readonly secrets = new Set<string>();
  /** The secrets that have been encrypted, replaced or removed. No copy may hold any plain value for them. */
  readonly secretKeys = new Set<Slot>();
  private readonly spec: FileSpec;
  private readonly path: string;
  /** By copy: its stamp and how much was to be cut, when it was last searched. */
  private readonly searched = new Map<string, string>();
  /** The last day whose first change has been seen. */
  private day: string | undefined;

  constructor(spec: FileSpec) {
    this.spec = spec;
    this.path = spec.companions;
  }

  get holdsBackSecrets(): boolean {
    return this.secrets.size + this.secretKeys.size > 0;
  }

  /** Returns where the text is, unless it is blank. Of each cause, only the latest few stay. */
  *keep(cause: CopyCause, bytes: Buffer, like: Ownership | undefined): IoTask<string | undefined> {
    const isVersion = isDated(cause) && cause !== 'broken';
    if (isBlank(bytes) && !isVersion) return undefined;
    if (isVersion) {
      const holders = [...this.spec.catalog.slots.values()].filter(({ spec }) => spec.holdsSecrets);
      bytes = withoutPlainSecrets(bytes, holders, this.spec);
    }
    const all = yield* this.list();
    // After the newest, even if the clock has been set back, or the oldest copy would not be the one to go.
    const time = Math.max(Date.now(), (all.at(-1)?.time ?? 0) + 1);
    let twin: string | undefined;
    for (const old of all.filter((each) => each.cause === cause)) {
      const text = yield* optionally(readFile(old.path));
      if (text?.equals(bytes)) twin = old.path;
      else if (text && old.occasion && !isDated(cause)) yield* this.add(old.occasion, old.time, text, like);
    }
    if (twin && cause === 'broken') return twin;
    return yield* this.add(cause, time, bytes, like, twin);
  }

  /** Whether this is the day's first change, and no process has kept the choices from before it. It says so once. */
  *startsDay(): IoTask<boolean> {
    const today = dayOf(Date.now());
    if (this.day === today) return false;
    const isKept = (yield* this.list()).some(({ cause, time }) => cause === 'day' && dayOf(time) === today);
    this.day = today;
    return !isKept;
  }

  /** Oldest first. */
  *list(): IoTask<KeptCopy[]> {
    const copies: KeptCopy[] = [];
    for (const folder of [dirname(this.path), this.spareFolder()].filter((each) => each !== undefined)) {
      for (const name of (yield* optionally(readdir(folder))) ?? []) {
        const told = originalOf(name) === basename(this.path) && readCopyName(name);
        if (!told) continue;
        const path = join(folder, name);
        const time = told.time ?? Math.round((yield* optionally(stat(path)))?.mtimeMs ?? 0);
        copies.push({ path, cause: told.cause, time, occasion: occasionOf(told.cause) });
      }
    }
    return copies.sort((a, b) => a.time - b.time);
  }

  /** Takes the secrets out of the copies that were made before those were stored. */
  *redact(): IoTask {
    const { secrets, secretKeys, searched } = this;
    function* markOf(copy: string): IoTask<string> {
      return [stampOf(yield* stat(copy)), secrets.size, secretKeys.size].join();
    }
    for (const { path: copy, time } of this.holdsBackSecrets ? yield* this.list() : []) {
      const bytes = searched.get(copy) === (yield* markOf(copy)) ? undefined : yield* optionally(readFile(copy));
      if (!bytes) continue;
      const clean = redacted(withoutPlainSecrets(bytes, [...secretKeys], this.spec), secrets);
      if (!clean.equals(bytes)) {
        yield* writeCompanion(copy, clean, yield* stat(copy));
        yield* dateAt(copy, time);
      }
      searched.set(copy, yield* markOf(copy));
    }
  }

  /** Takes from every companion the rights that the file, whose mode this is, no longer gives. */
  *restrictTo(fileMode: number): IoTask {
    const others = [backupPath, pendingPath, ledgerPath].map((pathOf) => pathOf(this.path));
    for (const path of [...others, ...(yield* this.list()).map((copy) => copy.path)]) {
      const { mode = 0 } = (yield* optionally(stat(path))) ?? {};
      const tooMuch = mode & ~fileMode & 0o077;
      if (tooMuch && !(yield* isLink(path))) yield* optionally(chmod(path, mode & 0o777 & ~tooMuch));
    }
  }

  /** Writes a copy, and removes its `twin` and those that are now too many. */
  private *add(cause: CopyCause, time: number, bytes: Buffer, like?: Ownership, twin?: string): IoTask<string> {
    const copy = yield* this.write(copyPath(this.path, cause, time), bytes, like);
    if (!isDated(cause)) yield* dateAt(copy, time);
    else {
      if (twin) yield* optionally(remove(twin));
      const kept = (yield* this.list()).filter((each) => each.cause === cause);
      for (const old of kept.slice(0, -(MOST_KEPT[cause] ?? 5))) yield* optionally(remove(old.path));
    }
    return copy;
  }

  /** Writes a copy beside the file, or failing that in the user's cache or the temporary folder. Returns its path. */
  private *write(copy: string, bytes: Buffer, like: Ownership | undefined): IoTask<string> {
    bytes = redacted(bytes, this.secrets);
    try {
      yield* writeCompanion(copy, bytes, like);
      return copy;
    } catch (error) {
      if (!isDenied(error)) throw error;
    }
    const cached = this.spareFolder();
    const kept = cached && (yield* optionally(keepIn(cached, basename(copy), bytes)));
    return kept || (yield* keepIn(yield* mkdtemp(join(tmpdir(), 'prefdict-')), basename(copy), bytes));
  }

  private spareFolder(): string | undefined {
    return quietly(() => join(cacheFolder(), digestOf(this.path)));
  }
}
