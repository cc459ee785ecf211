/**
 * The build gives this to write-file-atomic in place of `signal-exit`, which adds and removes signal handlers around
 * each write. That wipes out Electron's own, and SIGTERM would then kill the app instead of quitting it. Its only job
 * is to remove a temporary file, as the lock does.
 */
export function onExit(): () => void {
  return () => undefined;
}
