import { asWindows1252 } from '../migrating/windows-1252.js';
import type { Format } from '../../formats/format.js';
import { json } from '../../formats/json/json.js';
import { backupPath, copyPath, pendingPath } from './companions.js';
import { readContent, type Content } from './content.js';
import { isLink, stampOf, stat } from '../../fs/io.js';
import { destinationOf, type Destination } from '../../fs/links.js';
import { optionally, type IoTask } from '../../fs/io-task.js';

/** What one look at the disk found. */
export interface DiskSnapshot extends Destination {
  readonly file: Content;
  /** The file of changes that wait. */
  readonly pending: Content;
  /** Those that were left beside a link while its target was away. */
  readonly pendingByLink?: Content | undefined;
  /** Undefined if there is no backup. */
  readonly backupStamp?: string | undefined;
  /** Read only when the file cannot give the values. */
  readonly backup?: Content | undefined;
  /** With no backup: changes whenever a store finds the file deleted. */
  readonly deletionStamp?: string | undefined;
}

/** Where a store's file is. Its `companions` are named after that path, unless it is a project's. */
export interface Location {
  readonly path: string;
  readonly companions: string;
  readonly format: Format;
}

/** Changes wait beside the file itself, so that they reach a store that comes by another way than this link. */
export function pendingPathFor({ path, companions }: Location, { target, dangling }: Destination): string {
  return pendingPath(companions === path && !dangling ? target : companions);
}

export function* backupStampsOf(companions: string): IoTask<Pick<DiskSnapshot, 'backupStamp' | 'deletionStamp'>> {
  const backupStamp = stampOf(yield* optionally(stat(backupPath(companions))));
  return {
    backupStamp,
    deletionStamp: backupStamp ? undefined : stampOf(yield* optionally(stat(copyPath(companions, 'deleted')))),
  };
}

function* readIfThere(path: string, last: Content | undefined): IoTask<Content> {
  return (yield* optionally(stat(path))) ? yield* readContent(path, json, last) : {};
}

/** Never throws. What is as it was at the `last` look is not parsed again. */
export function* readDisk(location: Location, last: DiskSnapshot): IoTask<DiskSnapshot> {
  const { path, companions, format } = location;
  const destination = yield* destinationOf(path);
  // The companions come first. A writer changes the file before them, so none of these is newer than the file.
  const besideFile = pendingPathFor(location, destination);
  const pending = yield* readIfThere(besideFile, last.pending);
  const isByLink = besideFile !== pendingPath(companions) && (yield* isLink(path));
  const pendingByLink = isByLink ? yield* readIfThere(pendingPath(companions), last.pendingByLink) : undefined;
  const { backupStamp, deletionStamp } = yield* backupStampsOf(companions);
  const file = yield* readContent(path, format, last.file);
  const seen = { ...destination, file, pending, pendingByLink, backupStamp, deletionStamp };
  if ((!file.problem && !destination.dangling) || !backupStamp) return seen;
  const backup = asWindows1252(yield* readContent(backupPath(companions), format, last.backup), path, format);
  return { ...seen, backup, file: backup.isWindows1252 && backup.document ? asWindows1252(file, path, format) : file };
}
