/**
 * A save is written once, as a generator that yields its slow steps. It then runs either in the
 * background or, for `flushSync` and at exit, to the end without returning to the event loop.
 */
export interface Step {
  now(): void;
  later(): Promise<unknown>;
}

export type Steps<T = void> = Generator<Step, T, void>;

/** Background work that is between two steps. Work that is in the middle of one cannot be called off. */
const waiting = new Set<Steps<unknown>>();

export function sleep(ms: number): Step {
  return {
    now: () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms),
    later: () => new Promise((resolve) => setTimeout(resolve, ms)),
  };
}

/** Resolves to true when the steps ran to their end, and to false when `runNow` called them off. */
export async function runLater(steps: Steps): Promise<boolean> {
  for (let next = steps.next(); !next.done;) {
    waiting.add(steps);
    const failure = await next.value.later().then(
      () => undefined,
      (error: unknown) => ({ error }),
    );
    if (!waiting.delete(steps)) return false;
    next = failure ? steps.throw(failure.error) : steps.next();
  }
  return true;
}

export function runNow(steps: Steps): void {
  // Background work cannot go on while this blocks. Left alone, it would keep its lock, or land later over newer data.
  for (const background of waiting) {
    waiting.delete(background);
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
