import { delayOf } from '../fs/delays.js';
import { setIdleTimeout } from '../fs/timers.js';

/** As multiples of the first wait. */
const LONGEST = { rest: 25, poll: 15, retry: 150, nearRetry: 4 };

/** Decides when the next round runs. Its timers keep no process alive. */
export class Schedule {
  private readonly run: () => void;
  /** The remote is a folder, which can be listed often. */
  private readonly isNear: boolean;
  private timer: NodeJS.Timeout | undefined;
  /** Since when a change has waited for the others to stop. */
  private changingSince: number | undefined;
  private quietRounds = 0;
  private failures = 0;
  private retryAt = 0;
  private isStopped = false;

  constructor(run: () => void, isNear: boolean) {
    this.run = run;
    this.isNear = isNear;
    this.runIn(0);
  }

  /** After a failure the remote is left alone for a while, however often the settings change. */
  get isBackingOff(): boolean {
    // A timer may fire a little early.
    return performance.now() + 5 < this.retryAt;
  }

  /** Waits for the changes to stop, as those of a dragged slider do. */
  changed(): void {
    const [now, rest] = [performance.now(), delayOf('syncRest')];
    this.changingSince ??= now;
    this.runIn(Math.min(rest, this.changingSince + rest * LONGEST.rest - now));
  }

  started(): void {
    this.changingSince = undefined;
    clearTimeout(this.timer);
  }

  /** A server is asked ever more rarely while nothing happens. */
  succeeded(wasQuiet: boolean): void {
    [this.failures, this.retryAt] = [0, 0];
    this.quietRounds = wasQuiet ? this.quietRounds + 1 : 0;
    this.next(delayOf('syncPoll') * (this.isNear ? 0.5 : Math.min(2 ** this.quietRounds, LONGEST.poll)));
  }

  failed(leastMs: number): void {
    const factor = Math.min(2 ** this.failures++, this.isNear ? LONGEST.nearRetry : LONGEST.retry);
    // At uneven times, so that many machines do not come back to a server at once.
    this.retryAt = performance.now() + Math.max(leastMs, delayOf('syncPoll') * factor * (1 - Math.random() / 4));
    this.keepWaiting();
  }

  keepWaiting(): void {
    this.next(this.retryAt - performance.now());
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
  }

  private next(ms: number): void {
    if (this.changingSince === undefined) this.runIn(ms);
  }

  private runIn(ms: number): void {
    clearTimeout(this.timer);
    if (!this.isStopped) this.timer = setIdleTimeout(this.run, Math.max(ms, 0));
  }
}
