// In plain Node, these signals end the process with no exit event. Electron quits on them, and so is left alone.
import { constants } from 'node:os';
import { setImmediate } from 'node:timers';
import { sharedByCopies } from './shared.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
type Signal = (typeof SIGNALS)[number];

/** How long a signal may go unheard. It is as long as a `set` and the `flushSync` after it may lie apart. */
const INSTANT_MS = 5;

/** One listener serves every copy of prefdict, or many would set off Node's warning of a leak. */
const { tasks, adjust } = sharedByCopies('signals', { tasks: new Set<() => void>(), adjust: listenIfNeeded });

function endBy(signal: Signal): void {
  // Windows cannot raise one.
  if (process.platform === 'win32') process.exit(128 + constants.signals[signal]);
  process.kill(process.pid, signal);
}

/** It steps aside first, so that a later listener which ends the process only when it is alone, as signal-exit's does, still will. */
const onSignal: NodeJS.SignalsListener = (signal) => {
  process.off(signal, onSignal);
  for (const task of [...tasks]) task();
  if (!process.listenerCount(signal)) endBy(signal as Signal);
  else process.nextTick(listenIfNeeded);
};

/** While anything listens, Ctrl+C cannot stop a busy loop, so we listen only while there is a task. */
function listenIfNeeded(): void {
  for (const signal of SIGNALS) {
    if (!tasks.size) process.off(signal, onSignal);
    else if (!process.listeners(signal).includes(onSignal)) process.prependListener(signal, onSignal);
  }
}

/**
 * Runs `task` at a signal, which then does what it would have done without us. Returns the way to cancel, which is told
 * whether the event loop has just turned.
 */
export function atSignal(task: () => void): (hasTurned: boolean) => void {
  if ((process as { type?: string }).type) return () => undefined;
  tasks.add(task);
  adjust();
  const since = performance.now();
  return (hasTurned) => {
    tasks.delete(task);
    // A signal that came during blocking work is delivered in the next turn, and would be lost with its listener.
    if (hasTurned || performance.now() - since < INSTANT_MS) adjust();
    else setImmediate(() => setImmediate(adjust));
  };
}
