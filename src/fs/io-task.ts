import { sharedByCopies } from './shared.js';

/**
 * Work on the disk is written once, as a generator of the calls that wait. In the background it yields a promise for
 * each. At start, for `flushSync` and at exit it makes each call at once, and so runs to its end without yielding.
 */
export type IoTask<T = void> = Generator<Promise<unknown>, T, unknown>;

/** Background writes that are between two steps. One that is in the middle of a step cannot be called off. */
const paused = sharedByCopies('paused', new Set<IoTask<unknown>>());
/** Steps in the background that may have a file open. */
const unfinished = new Set<Promise<unknown>>();
let blocking = false;

/** Whether the steps that ask are being run at once. */
export function isBlocking(): boolean {
  return blocking;
}

/** Either kind of run may start inside the other: a migration may call `flush` or `flushSync`. */
function within<T>(mode: boolean, advance: () => T): T {
  const outer = blocking;
  blocking = mode;
  try {
    return advance();
  } finally {
    blocking = outer;
  }
}

export function* perform<T>(now: () => T, later: () => Promise<T>): IoTask<T> {
  return blocking ? now() : ((yield later()) as T);
}

export function sleep(ms: number): IoTask {
  return perform(
    () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms),
    () => new Promise<void>((resolve) => setTimeout(resolve, ms)),
  );
}

/** For work whose failure loses nothing. */
export function* optionally<T>(steps: IoTask<T>): IoTask<T | undefined> {
  try {
    return yield* steps;
  } catch {
    return undefined;
  }
}

export function runNow<T>(steps: IoTask<T>): T {
  return within(true, () => steps.next().value as T);
}

/** Waits for a step, and gives the way to go on from it. */
function outcomeOf<T>(steps: IoTask<T>, step: Promise<unknown>): Promise<() => IteratorResult<Promise<unknown>, T>> {
  return step.then(
    (result) => () => steps.next(result),
    (error: unknown) => () => steps.throw(error),
  );
}

export async function runLater<T>(steps: IoTask<T>): Promise<T> {
  let next = within(false, () => steps.next());
  while (!next.done) next = (await outcomeOf(steps, next.value))();
  return next.value;
}

/** Runs a write in the background. Resolves to true at its end, and to false if `writeNow` called it off. */
export async function writeLater(steps: IoTask): Promise<boolean> {
  for (let next = within(false, () => steps.next()); !next.done;) {
    paused.add(steps);
    const resume = await outcomeOf(steps, next.value);
    if (!paused.delete(steps)) return false;
    next = resume();
  }
  return true;
}

/**
 * Background writes cannot go on while this blocks. Left alone, they would keep their locks, or land over newer data.
 * Their `finally` blocks run, and must not yield.
 */
export function writeNow(steps: IoTask): void {
  for (const background of paused) {
    paused.delete(background);
    background.return(undefined);
  }
  runNow(steps);
}

/**
 * Makes work one step, which goes on to its end even if its write is called off. Work that holds a descriptor needs
 * this: closed under a call that is still on its way, the number could come to mean another file. Before the work
 * changes anything it calls `requireWanted`, which throws once the write has been called off.
 */
export function* asOneStep<T>(work: (requireWanted: () => void) => IoTask<T>): IoTask<T> {
  let isWanted = true;
  const steps = work(() => {
    if (!isWanted) throw new Error('the write was called off');
  });
  try {
    if (blocking) return yield* steps;
    const step: Promise<T> = runLater(steps).finally(() => unfinished.delete(step));
    unfinished.add(step);
    return (yield step) as T;
  } finally {
    isWanted = false;
  }
}

/** Resolves when the files that are open now have been closed. Until then, Windows lets nobody replace them. */
export async function filesClosed(): Promise<void> {
  await Promise.allSettled(unfinished);
}
