/**
 * A save is written once, as a generator that yields its slow steps. It then runs either in the
 * background or, for `flushSync` and at exit, to the end without returning to the event loop.
 */
export interface Step {
  now(): void;
  later(): Promise<unknown>;
}

export type Steps<T = void> = Generator<Step, T, void>;

const running = new Set<Steps<unknown>>();

export function sleep(ms: number): Step {
  return {
    now: () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms),
    later: () => new Promise((resolve) => setTimeout(resolve, ms)),
  };
}

/** Resolves to true when the steps ran to their end, and to false when `runNow` called them off. */
export async function runLater(steps: Steps): Promise<boolean> {
  running.add(steps);
  try {
    for (let next = steps.next(); !next.done;) {
      const failure = await next.value.later().then(
        () => undefined,
        (error: unknown) => ({ error }),
      );
      if (!running.has(steps)) return false;
      next = failure ? steps.throw(failure.error) : steps.next();
    }
    return true;
  } finally {
    running.delete(steps);
  }
}

export function runNow(steps: Steps): void {
  // Background work cannot go on while this blocks. Left alone, it would keep its lock, or land later over newer data.
  for (const background of running) {
    running.delete(background);
    background.return(undefined);
  }
  for (let next = steps.next(); !next.done;) {
    try {
      next.value.now();
    } catch (error) {
      next = steps.throw(error);
      continue;
    }
    next = steps.next();
  }
}
