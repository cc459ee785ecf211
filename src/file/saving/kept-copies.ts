import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import type { Slot } from '../../store/slot.js';
import { writeCompanion } from '../../fs/atomic-write.js';
import {
  backupPath,
  copyPath,
  DATED_COPY,
  ledgerPath,
  originalOf,
  timeOfCopy,
  pendingPath,
  type CopyCause,
} from '../state/companions.js';
import type { FileSpec } from '../state/file-state.js';
import { digestOf } from '../../fs/digest.js';
import { isDenied, quietly } from '../../fs/errno.js';
import { chmod, isLink, mkdtemp, readdir, readFile, remove, stampOf, stat } from '../../fs/io.js';
import { makeFolder, type Ownership } from '../../fs/ownership.js';
import { cacheFolder } from '../../fs/paths.js';
import { redacted, withoutPlainSecrets } from '../redact.js';
import { optionally, type IoTask } from '../../fs/io-task.js';

const MOST_OF_A_CAUSE = 5;

/** Such text is not worth a copy. */
const isBlank = (bytes: Buffer): boolean => bytes.every((byte) => byte <= 0x20);

function* keepIn(folder: string, name: string, bytes: Buffer): IoTask<string> {
  yield* makeFolder(folder);
  yield* writeCompanion(join(folder, name), bytes);
  return join(folder, name);
}

/** Text that the file held once, kept for a person to look at. The store never reads it back. Use it under the lock. */
export class KeptCopies {
  /** The text of secrets that are stored encrypted. No copy may hold it. */
  readonly secrets = new Set<string>();
  /** The secrets that have been encrypted, replaced or removed. No copy may hold any plain value for them. */
  readonly secretKeys = new Set<Slot>();
  private readonly spec: FileSpec;
  private readonly path: string;
  /** By copy: its stamp and how much was to be cut, when it was last searched. */
  private readonly searched = new Map<string, string>();

  constructor(spec: FileSpec) {
    this.spec = spec;
    this.path = spec.companions;
  }

  get holdsBackSecrets(): boolean {
    return this.secrets.size + this.secretKeys.size > 0;
  }

  /** Returns where the text is, unless it is blank. Of the copies that bear a date, only the latest few stay. */
  *keep(cause: CopyCause, bytes: Buffer, like: Ownership | undefined): IoTask<string | undefined> {
    if (isBlank(bytes)) return undefined;
    const kept = (yield* this.list()).filter((copy) => DATED_COPY.exec(copy)?.[1] === cause);
    for (const copy of kept) if ((yield* optionally(readFile(copy)))?.equals(bytes)) return copy;
    // After the newest, even if the clock has been set back, or the oldest copy would not be the one to go.
    const time = Math.max(Date.now(), ...kept.map((each) => timeOfCopy(each) + 1));
    const copy = yield* this.write(copyPath(this.path, cause, time), bytes, like);
    for (const old of kept.slice(0, 1 - MOST_OF_A_CAUSE)) yield* optionally(remove(old));
    return copy;
  }

  /** Takes the secrets out of the copies that were made before those were stored. */
  *redact(): IoTask {
    const { secrets, secretKeys, searched } = this;
    function* markOf(copy: string): IoTask<string> {
      return [stampOf(yield* stat(copy)), secrets.size, secretKeys.size].join();
    }
    for (const copy of this.holdsBackSecrets ? yield* this.list() : []) {
      const bytes = searched.get(copy) === (yield* markOf(copy)) ? undefined : yield* optionally(readFile(copy));
      if (!bytes) continue;
      const clean = redacted(withoutPlainSecrets(bytes, [...secretKeys], this.spec), secrets);
      yield* writeCompanion(copy, clean, yield* stat(copy));
      searched.set(copy, yield* markOf(copy));
    }
  }

  /** Takes from every companion the rights that the file, whose mode this is, no longer gives. */
  *restrictTo(fileMode: number): IoTask {
    const others = [backupPath, pendingPath, ledgerPath].map((pathOf) => pathOf(this.path));
    for (const path of [...others, ...(yield* this.list())]) {
      const { mode = 0 } = (yield* optionally(stat(path))) ?? {};
      const tooMuch = mode & ~fileMode & 0o077;
      if (tooMuch && !(yield* isLink(path))) yield* optionally(chmod(path, mode & 0o777 & ~tooMuch));
    }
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

  private *list(): IoTask<string[]> {
    const name = basename(this.path);
    const isCopy = (each: string): boolean => originalOf(each) === name && each !== name && each !== backupPath(name);
    const copies: string[] = [];
    for (const folder of [dirname(this.path), this.spareFolder()].filter((each) => each !== undefined)) {
      const names = (yield* optionally(readdir(folder))) ?? [];
      copies.push(
        ...names
          .filter(isCopy)
          .sort()
          .map((each) => join(folder, each)),
      );
    }
    return copies;
  }
}
