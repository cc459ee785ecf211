// The names of the files that we keep beside the settings.

export const backupPath = (path: string): string => `${path}.bak`;

/** Changes that wait until the file can be edited. */
export const waitingPath = (path: string): string => `${path}.pending`;

/** Changes that waited, and were overruled by the mended text or by the file's deletion. */
export const retiredWaitingPath = (path: string): string => backupPath(waitingPath(path));

/** What has been taken over from an old store, and what is still to be. */
export const ledgerPath = (path: string): string => `${path}.adopted`;

/** What the backup held when the file was deleted. */
export const retiredPath = (path: string): string => backupPath(`${path}.deleted`);

/** The file as it was before it was migrated from `version`. */
export const versionBackupPath = (path: string, version: number): string => backupPath(`${path}.v${version}`);

/** The file as it was before it became UTF-8. */
export const windows1252Path = (path: string): string => backupPath(`${path}.windows-1252`);

/** `broken` is text that a save replaced, and `before` the choices that a reset of everything or an import did. */
export type AsideKind = 'broken' | 'before';

export const asidePath = (path: string, kind: AsideKind, time: Date): string =>
  `${path}.${kind}-${time.toISOString().replace(/[-:.]/g, '')}`;

export const ASIDE = /\.(broken|before)-\d{8}T\d{9}Z$/;

export function timeOfAside(path: string): number {
  return Date.parse(path.replace(/^.*-(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)(\d{3})Z$/s, '$1-$2-$3T$4:$5:$6.$7Z')) || 0;
}

/** The file that a backup or a copy set aside was made from. Any other path is returned as it is. */
export function originalOf(path: string): string {
  return ASIDE.test(path)
    ? path.replace(ASIDE, '')
    : path.replace(/(\.v\d+|\.deleted|\.pending|\.windows-1252)?\.bak$/, '');
}
