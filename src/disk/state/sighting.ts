import { asWindows1252 } from '../migrating/windows-1252.js';
import type { Format } from '../../formats/format.js';
import { json } from '../../formats/json.js';
import { backupPath, retiredPath, waitingPath } from './companions.js';
import { readContent, type Content } from './content.js';
import { stampOf, stat } from '../system/io.js';
import { destinationOf, type Destination } from '../system/links.js';
import { optionally, type Steps } from '../system/steps.js';

/** What one look at the disk found. */
export interface Sighting extends Destination {
  readonly file: Content;
  /** The file of changes that wait. */
  readonly waiting: Content;
  /** Undefined if there is no backup. */
  readonly backupStamp?: string | undefined;
  /** Read only when the file cannot give the values. */
  readonly backup?: Content | undefined;
  /** When a store found the file deleted, if that is why there is no backup. */
  readonly retiredAt?: number | undefined;
}

/** Where a store's file is. Its `companions` are named after that path, unless it is a project's. */
export interface Location {
  readonly path: string;
  readonly companions: string;
  readonly format: Format;
}

/** Never throws. What is as it was at the `last` look is not parsed again. */
export function* lookAt({ path, companions, format }: Location, last: Sighting): Steps<Sighting> {
  const destination = yield* destinationOf(path);
  // Before the file, since a writer changes the file first and removes this second.
  const waits = yield* optionally(stat(waitingPath(companions)));
  const waiting = waits ? yield* readContent(waitingPath(companions), json, last.waiting) : {};
  const file = yield* readContent(path, format, last.file);
  const backupStamp = stampOf(yield* optionally(stat(backupPath(companions))));
  const seen = { ...destination, file, waiting, backupStamp };
  if (!file.problem && !destination.dangling) return seen;
  if (!backupStamp) return { ...seen, retiredAt: (yield* optionally(stat(retiredPath(companions))))?.mtimeMs };
  const backup = asWindows1252(yield* readContent(backupPath(companions), format, last.backup), path, format);
  return { ...seen, backup, file: backup.isWindows1252 && backup.document ? asWindows1252(file, path, format) : file };
}
