import { writeLater, writeNow, type IoTask } from '../../fs/io-task.js';
import { delayOf } from '../../fs/delays.js';
import { setIdleTimeout } from '../../fs/timers.js';
import { UnsavedChanges, type SaveBatch } from './unsaved-changes.js';
import { Unsavable } from './text-edit.js';

/** A value that has stood this long is saved. One that is replaced sooner, as by a dragged slider, need not be. */
const QUIET_MS = 40;
/** Even a value that never stands still is saved this often. */
const LONGEST_WAIT_MS = 250;

export type SaveFailure = { readonly cause: unknown } | undefined;

export interface Saver {
  /** `isFlush` tells a flush from a save by the clock. */
  save(batch: SaveBatch, isFlush: boolean): IoTask;
  /** Runs when the changes are no longer unsaved, before a flush is done. */
  afterSave(): IoTask;
  /** Told how each attempt ended. Returns the error for a failed flush to throw. */
  ended(failure: SaveFailure): Error | undefined;
}

/** Holds the changes that are not yet durable, and decides when to save them. One save runs at a time. */
export class SaveQueue {
  readonly unsaved = new UnsavedChanges();
  private readonly saver: Saver;
  private requested = 0;
  private saved = 0;
  /** The last request that the clock need not try again, since it has been saved as far as it ever can be. */
  private settled = 0;
  private inFlight: Promise<Error | undefined> | undefined;
  private timer: NodeJS.Timeout | undefined;
  private retryMs = 0;
  private stopped = false;

  constructor(saver: Saver) {
    this.saver = saver;
  }

  /** Asks for a save, even with no unsaved change. */
  request(): void {
    this.requested++;
    if (!this.timer) this.schedule();
  }

  async flush(): Promise<void> {
    const wanted = this.requested;
    // A save that is under way may fail for a cause that has since gone, so only a new attempt counts.
    if (this.inFlight) await this.inFlight;
    while (this.saved < wanted) {
      const error = await this.start(true);
      if (error) throw error;
    }
  }

  flushSync(): void {
    if (this.saved === this.requested) return;
    let failure: SaveFailure;
    try {
      writeNow(this.attempt(true));
    } catch (cause) {
      failure = { cause };
    }
    const error = this.finish(failure);
    if (error) throw error;
  }

  /** Ends saving by the clock. A flush still works. */
  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  private schedule(): void {
    if (this.stopped || this.inFlight || this.settled === this.requested) return;
    const deadline = performance.now() + LONGEST_WAIT_MS;
    const check = (): void => {
      let due = this.unsaved.size ? deadline : 0;
      for (const { since } of this.unsaved.values()) due = Math.min(due, since + QUIET_MS);
      const wait = due - performance.now();
      if (wait > 1) this.timer = setTimeout(check, wait);
      else void this.start(false);
    };
    // Retries must not keep a process alive for ever. Its exit makes one more attempt.
    this.timer = this.retryMs ? setIdleTimeout(check, this.retryMs) : setTimeout(check, this.firstWait());
  }

  private firstWait(): number {
    const [oldest] = this.unsaved.values();
    return Math.max(0, (oldest?.since ?? 0) + QUIET_MS - performance.now());
  }

  private start(isFlush: boolean): Promise<Error | undefined> {
    const finish = (failure: SaveFailure, completed = true): Error | undefined => {
      this.inFlight = undefined;
      if (completed) return this.finish(failure);
      this.reschedule();
      return undefined;
    };
    return (this.inFlight ??= writeLater(this.attempt(isFlush)).then(
      (completed) => finish(undefined, completed),
      (cause: unknown) => finish({ cause }),
    ));
  }

  private *attempt(isFlush: boolean): IoTask {
    clearTimeout(this.timer);
    const covered = this.requested;
    let unsavable: Unsavable | undefined;
    try {
      yield* this.saver.save(this.unsaved.batch(), isFlush);
    } catch (error) {
      if (!(error instanceof Unsavable)) throw error;
      unsavable = error;
    }
    this.settled = covered;
    yield* this.saver.afterSave();
    if (unsavable) throw unsavable;
    this.saved = covered;
  }

  private finish(failure: SaveFailure): Error | undefined {
    const mayPass = failure && !(failure.cause instanceof Unsavable);
    const firstRetryMs = delayOf('saveRetry');
    this.retryMs = mayPass ? Math.min(this.retryMs * 2 || firstRetryMs, firstRetryMs * 16) : 0;
    this.reschedule();
    return this.saver.ended(failure);
  }

  private reschedule(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.schedule();
  }
}
