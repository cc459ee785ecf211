// How the app is started again. An AppImage or a portable .exe runs from a folder that goes when the app ends.
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { SettingsError } from '../base/errors.js';
import { fromElectron } from '../electron/electron.js';
import { isInside } from '../electron/folders.js';

/**
 * The file that a variable names, if it started this app. Every program that such an app starts inherits the variable,
 * but only its own binary lies in `unpackedIn`.
 */
function ownLauncher(file: string | undefined, unpackedIn: string | undefined): string | undefined {
  if (!file || !fromElectron('app').isPackaged) return undefined;
  if (!unpackedIn) return existsSync(file) ? file : undefined;
  if (!isInside(process.execPath, unpackedIn)) return undefined;
  if (!existsSync(file)) throw new SettingsError('failed', `Cannot restart: ${file} is gone`);
  return file;
}

/**
 * Not `app.relaunch`: its helper runs from the mount that is going, and passes on `no_new_privs`, under which an AppImage
 * cannot mount itself.
 */
function startAfterExit(file: string, args: readonly string[]): void {
  // The shell gets another parent once this process has ended, and let go of its locks.
  const wait = `while read -r _ _ _ parent _ </proc/$$/stat && [ "$parent" = ${process.pid} ]; do sleep 0.1; done`;
  spawn('/bin/sh', ['-c', `${wait}; exec "$@"`, 'sh', file, ...args], { detached: true, stdio: 'ignore' });
}

/** Returns the function that has the app start again once it ends. Throws if nothing would be there to start. */
export function prepareRelaunch(): () => void {
  const app = fromElectron('app');
  // Not `process.env`, which bundlers replace.
  const { env, argv } = process;
  const args = argv.slice(1);
  const appImage = ownLauncher(env.APPIMAGE, env.APPDIR);
  if (appImage) return () => startAfterExit(appImage, args);
  // electron-builder's launcher sets both, and unpacks under the temporary folder.
  const execPath = ownLauncher(env.PORTABLE_EXECUTABLE_FILE, env.PORTABLE_EXECUTABLE_APP_FILENAME && tmpdir());
  return () => (execPath ? app.relaunch({ execPath, args }) : app.relaunch());
}
