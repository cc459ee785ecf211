import { messageOf } from '../../base/errors.js';
import type { Problem } from '../../store/problems.js';
import { delayOf } from '../../fs/delays.js';
import { quietly } from '../../fs/errno.js';
import { runLater, type IoTask } from '../../fs/io-task.js';
import { setIdleTimeout } from '../../fs/timers.js';
import { watchPath } from '../../fs/watcher.js';

/** The user's file, or a layer's. */
export interface Followed {
  /** Takes on what is on the disk, and never throws. If that looks half saved, it returns how long to wait instead. */
  follow(): IoTask<number>;
  /** Whether a change may come that no event tells of, as when a busy file is let go. */
  needsRetry(): boolean;
  /** How long until then, if not as for a busy file. */
  retryMs?(): number | undefined;
  looked(): void;
  cannotWatch(problem: Problem): void;
}

function watchProblem(path: string, error: unknown): Problem {
  const [cause] = messageOf(error).split('\n');
  return { kind: 'watch', message: `Cannot watch ${path}, so edits may be heard late or not at all: ${cause}`, path };
}

/** Decides when to look at a file again, and does so in the background. */
export class FileFollower {
  private readonly followed: Followed;
  private readonly stopWatching: (() => void) | undefined;
  private timer: NodeJS.Timeout | undefined;
  private looking: IoTask<number> | undefined;
  private mustLookAgain = false;
  private stopped = false;

  /** With no path to watch, it only retries. */
  constructor(watched: string | undefined, followed: Followed) {
    this.followed = followed;
    if (watched === undefined) return;
    const failed = (error: unknown): void => followed.cannotWatch(watchProblem(watched, error));
    this.stopWatching = watchPath(watched, () => void this.look(), failed);
  }

  retryIfNeeded(): void {
    if (!this.timer && this.followed.needsRetry()) this.lookIn(this.followed.retryMs?.() ?? delayOf('readRetry'));
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
    this.stopWatching?.();
    // A look that is itself the caller, through a migration, cannot be ended.
    quietly(() => this.looking?.return(0));
  }

  private lookIn(ms: number): void {
    clearTimeout(this.timer);
    if (this.stopped) return;
    this.timer = setIdleTimeout(() => {
      this.timer = undefined;
      void this.look();
    }, ms);
  }

  private async look(): Promise<void> {
    this.mustLookAgain = !!this.looking;
    if (this.looking) return;
    // It never throws by itself. But once it has been ended, a call that fails is thrown straight back.
    const wait = await runLater((this.looking = this.followed.follow())).catch(() => 0);
    this.looking = undefined;
    if (this.stopped) return;
    if (this.mustLookAgain || wait) this.lookIn(this.mustLookAgain ? 0 : wait);
    this.retryIfNeeded();
    this.followed.looked();
  }
}
