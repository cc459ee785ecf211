// The names of the files that we keep beside the settings.
import { basename, dirname, join } from 'node:path';
import type { Occasion } from '../../base/occasions.js';

export const backupPath = (path: string): string => `${path}.bak`;

/** Changes that wait until the file can be edited. */
export const pendingPath = (path: string): string => `${path}.pending`;

/** What has been taken over from an old store, and what is still to be. */
export const ledgerPath = (path: string): string => `${path}.adopted`;

/** Sync has a lock of its own, so its names must not look like the leftovers that the file's lock sweeps up. */
const hidden = (path: string, ending: string): string => join(dirname(path), `.${basename(path)}.${ending}`);

export const syncStatePath = (path: string): string => hidden(path, 'sync');

/** The keys that the user keeps on this machine. */
export const keptLocalPath = (path: string): string => hidden(path, 'local');

/** It tells sync that the file was started anew, so what that lacks was lost, and not reset. */
export const lossMarkPath = (path: string): string => hidden(path, 'lost');

/**
 * Why text is kept for a person.
 * - An `Occasion`: it is the choices from before that.
 * - `broken`: a save had to replace it.
 * - `deleted`: it is what the backup held when the file was deleted.
 * - `pending`: it is changes that waited, and were overruled.
 * - `windows-1252` and `v2`: it is the file before it became UTF-8, or was migrated from that version.
 */
export type CopyCause = Occasion | 'broken' | 'deleted' | 'pending' | 'windows-1252' | `v${number}`;

const DATED = /\.(?:broken|before)-(\d{4})(\d\d)(\d\dT\d\d)(\d\d)(\d\d)(\d{3})Z(?:-([a-z]+))?$/;
const UNDATED = /(?:\.(v\d+|deleted|pending|windows-1252))?\.bak$/;

export const compactTime = (time: number): string => new Date(time).toISOString().replace(/[-:.]/g, '');

/** Whether its copies have a time in their names, so that several can be kept. */
export const isDated = (cause: CopyCause): boolean => !UNDATED.exec(backupPath(`.${cause}`))![1];

export function copyPath(path: string, cause: CopyCause, time = 0): string {
  if (!isDated(cause)) return backupPath(`${path}.${cause}`);
  return cause === 'broken' ? `${path}.broken-${compactTime(time)}` : `${path}.before-${compactTime(time)}-${cause}`;
}

/** What the name of a kept copy tells. Undefined for any other file. */
export function readCopyName(name: string): { cause: CopyCause; time: number | undefined } | undefined {
  const dated = DATED.exec(name);
  const cause = (dated ? (dated[7] ?? 'broken') : UNDATED.exec(name)?.[1]) as CopyCause | undefined;
  return cause && { cause, time: dated ? Date.parse(dated[0].replace(DATED, '$1-$2-$3:$4:$5.$6Z')) || 0 : undefined };
}

/** The file that a backup or a kept copy was made from. Any other path is returned as it is. */
export function originalOf(path: string): string {
  return path.replace(DATED.test(path) ? DATED : UNDATED, '');
}
