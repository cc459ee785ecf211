// The names of the files that we keep beside the settings.

export const backupPath = (path: string): string => `${path}.bak`;

/** Changes that wait until the file can be edited. */
export const pendingPath = (path: string): string => `${path}.pending`;

/** What has been taken over from an old store, and what is still to be. */
export const ledgerPath = (path: string): string => `${path}.adopted`;

/**
 * Why text is kept for a person.
 * - `broken`: a save had to replace it.
 * - `before`: it is the choices from before a reset of everything, or an import.
 * - `deleted`: it is what the backup held when the file was deleted.
 * - `pending`: it is changes that waited, and were overruled.
 * - `windows-1252` and `v2`: it is the file before it became UTF-8, or was migrated from that version.
 */
export type CopyCause = 'broken' | 'before' | 'deleted' | 'pending' | 'windows-1252' | `v${number}`;

/** The name of a copy whose cause may come often, so that several are kept. */
export const DATED_COPY = /\.(broken|before)-(\d{4})(\d\d)(\d\dT\d\d)(\d\d)(\d\d)(\d{3})Z$/;

export function copyPath(path: string, cause: CopyCause, time = 0): string {
  const dated = `${path}.${cause}-${new Date(time).toISOString().replace(/[-:.]/g, '')}`;
  return DATED_COPY.test(dated) ? dated : backupPath(`${path}.${cause}`);
}

export function timeOfCopy(path: string): number {
  return Date.parse(DATED_COPY.exec(path)![0].replace(DATED_COPY, '$2-$3-$4:$5:$6.$7Z')) || 0;
}

/** The file that a backup or a kept copy was made from. Any other path is returned as it is. */
export function originalOf(path: string): string {
  return DATED_COPY.test(path)
    ? path.replace(DATED_COPY, '')
    : path.replace(/(\.v\d+|\.deleted|\.pending|\.windows-1252)?\.bak$/, '');
}
