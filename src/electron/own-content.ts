// Which pages are the app's own.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { WebFrameMain } from 'electron';
import { fromElectron } from './electron.js';
import { holdsHome, isInside, isSameFolder, realPathOf, upwardsFrom } from './folders.js';
import { loadedUrlOf } from './loaded-url.js';
import { entryFor, pathOf, type Origin } from './origins.js';

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

/** Started on a script such as out/main/index.js, Electron gives that script's folder, and the pages lie beside it. */
function projectAround(appPath: string): string | undefined {
  return upwardsFrom(realPathOf(appPath)).find((folder) => existsSync(join(folder, 'package.json')));
}

function isInApp(path: string): boolean {
  const app = fromElectron('app');
  const appPath = app.getAppPath();
  const folders = [
    appPath,
    appPath.endsWith('.asar') && `${appPath}.unpacked`,
    process.resourcesPath,
    !app.isPackaged && projectAround(appPath),
  ];
  if (folders.some((folder) => folder && isInside(path, folder) && !holdsHome(folder))) return true;
  // An app that lies in the home folder itself has the pages beside it, and none of the folders there.
  return isSameFolder(dirname(path), appPath);
}

/** Whether a frame is a top-level one showing a file inside the app, a development server, or one of `origins`. */
export function showsOwnContent(frame: WebFrameMain, origins: readonly Origin[]): boolean {
  const url = frame.parent ? undefined : loadedUrlOf(frame);
  if (!url) return false;
  if (origins.some((covers) => covers(url))) return true;
  if (/^https?:$/.test(url.protocol)) return !fromElectron('app').isPackaged && LOOPBACK.test(url.hostname);
  const path = pathOf(url);
  return !!path && isInApp(path);
}

/** How to let a refused page in. It follows from the frame alone, and so tells the page nothing about any store. */
export function adviceFor(frame: WebFrameMain): string | undefined {
  const url = frame.parent || showsOwnContent(frame, []) ? undefined : loadedUrlOf(frame);
  const entry = url && entryFor(url);
  if (!entry) return undefined;
  const call = `serveSettings(config, { origins: ['${entry.replace(/['\\]/g, '\\$&')}'] })`;
  return `This page is not a file inside the app. If it is the app's own, name it in main: ${call}`;
}
