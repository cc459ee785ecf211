/**
 * Stands in for signal-exit inside write-file-atomic. The real one adds and removes signal handlers around
 * each write, which wipes out Electron's own: SIGTERM would then kill the app instead of quitting it.
 * Its only job there is to remove a temporary file, and the lock sweeps those.
 */
export function onExit(): () => void {
  return () => undefined;
}
