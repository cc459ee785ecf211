/** A timer that does not keep the process alive. Where the DOM gives the timers, as in jsdom, none has `unref`. */
export function setIdleTimeout(action: () => void, ms: number): NodeJS.Timeout {
  const timer = setTimeout(action, ms);
  // eslint-disable-next-line no-restricted-properties
  return timer.unref?.() ?? timer;
}
