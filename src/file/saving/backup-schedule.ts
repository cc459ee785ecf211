import type { KeptCopies } from './kept-copies.js';
import type { Slot } from '../../store/slot.js';
import { delayOf } from '../../fs/delays.js';
import { KeptLocked, type LockOptions } from '../../fs/lock.js';
import { writeLater, writeNow, type IoTask } from '../../fs/io-task.js';
import { setIdleTimeout } from '../../fs/timers.js';
import type { FileWriter } from './file-writer.js';

const MOST_TRIES = 5;
const MOST_ADDED_DELAYS = 10;
/** A backup must not hold up an exit. Until then, it can try again. */
const BRIEFLY: LockOptions = { patienceMs: 250 };

interface Parts {
  readonly writer: FileWriter;
  readonly copies: KeptCopies;
  isSaved(slot: Slot): boolean;
  /** A backup looks at the file, and may have found news. */
  ended(this: void): void;
}

/**
 * Decides when to make a backup. One that fails loses nothing yet. It is tried again a few times, or for as long as
 * other writers hold the lock, and after the next change and at exit.
 */
export class BackupSchedule {
  private readonly parts: Parts;
  /** Secrets to take out of the copies, once their ciphertext is durable. */
  private readonly exposed = new Map<string, Slot>();
  /** A secret has changed since the last backup. */
  private hasNewSecret = false;
  private timer: NodeJS.Timeout | undefined;
  private latest = Promise.resolve();
  private failures = 0;
  private stopped = false;

  constructor(parts: Parts) {
    this.parts = parts;
  }

  soon(delayMs = delayOf('backup')): void {
    if (this.stopped || (this.timer && delayMs)) return;
    clearTimeout(this.timer);
    this.timer = setIdleTimeout(() => void this.hasten(), delayMs);
  }

  /** Makes the backup that is due now, and resolves when none is under way. */
  hasten(): Promise<void> {
    if (this.stopped || !this.timer) return this.latest;
    clearTimeout(this.timer);
    this.timer = undefined;
    const writing = writeLater(this.backUp(BRIEFLY));
    return (this.latest = writing.then((completed) => (completed ? this.parts.ended() : this.soon())));
  }

  now(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    writeNow(this.backUp(BRIEFLY));
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  /** Notes the plain text of a secret that the store holds encrypted. */
  conceal(plain: string, slot: Slot): void {
    if (this.parts.copies.secrets.has(plain)) return;
    this.exposed.set(plain, slot);
    this.soon();
  }

  /** Notes that a secret is replaced or removed, so that whatever it was leaves the copies. */
  secretChanged(slot: Slot): void {
    this.parts.copies.secretKeys.add(slot);
    this.hasNewSecret = true;
  }

  /** A secret that was just saved does not wait for the clock, and waits for the lock as long as a save does. */
  *afterSave(): IoTask {
    if (this.exposed.size || this.hasNewSecret) yield* this.backUp({});
  }

  private *backUp(options: LockOptions): IoTask {
    const { writer, copies } = this.parts;
    this.hasNewSecret = false;
    for (const [plain, slot] of this.exposed) {
      if (!this.parts.isSaved(slot)) continue;
      copies.secrets.add(plain);
      this.exposed.delete(plain);
    }
    try {
      yield* writer.backUp(options);
      this.failures = 0;
    } catch (error) {
      const failures = Math.min(++this.failures, MOST_ADDED_DELAYS);
      // At uneven times, or two stores on a slow disk would meet each time. Ever more rarely, so that a process can end.
      if (error instanceof KeptLocked) this.soon(delayOf('backup') * (1 + failures * Math.random()));
      else if (failures < MOST_TRIES) this.soon();
    }
  }
}
