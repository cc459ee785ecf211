// What the user's file holds, as one immutable value. docs/file.md has the table that this follows.
import type { Stats } from 'node:fs';
import { basename } from 'node:path';
import { messageOf } from '../../base/errors.js';
import { problemAt, type Problem } from '../../store/problems.js';
import type { Document } from '../../formats/document.js';
import { backupPath } from './companions.js';
import { awayProblem, isSameContent, type Content } from './content.js';
import { isBusy } from '../../fs/errno.js';
import { stampOf } from '../../fs/io.js';
import { migrate, newerVersionIn } from '../migrating/migrations.js';
import { migrateShared, settingsInDoubt } from '../migrating/shared-files.js';
import type { Catalog } from '../../store/catalog.js';
import type { Slot } from '../../store/slot.js';
import type { Location, DiskSnapshot } from './disk-snapshot.js';
import {
  NOTHING_PENDING,
  sortPending,
  pendingIn,
  type Merge,
  type SortedPending,
  type PendingChanges,
} from './pending-changes.js';

export type Condition = 'sound' | 'broken' | 'wiped' | 'unreadable' | 'away' | 'deleted';

/** Content that parses. */
export interface GoodContent {
  readonly content: Content;
  /** Its document, migrated. Values come from it, and a save edits it. */
  readonly document: Document;
  readonly isMigrated: boolean;
  readonly isFromBackup: boolean;
  /** In a project's file with no `$version`: the settings that the migrations would change. */
  readonly ambiguous: readonly Slot[];
  /** Why it could not be migrated. */
  readonly failure?: Problem | undefined;
}

export interface FileState {
  readonly seen: DiskSnapshot;
  readonly condition: Condition;
  /** The newest good content, unless the file was deleted since. */
  readonly good: GoodContent | undefined;
  /** The backup as it was when `good` was chosen. */
  readonly weighedBackup: string | undefined;
  readonly pending: PendingChanges;
  readonly problems: readonly Problem[];
  /** Goes up when the store has something new to read. Its own writes leave it as it is. */
  readonly revision: number;
}

/** What a store's file is, apart from what it holds. */
export interface FileSpec extends Location {
  readonly catalog: Catalog;
  /** It is somebody else's, and only a change writes to it. */
  readonly isProject: boolean;
  readonly merge: Merge;
  /** False for a key outside an overlay's `only`. */
  mayHold(this: void, key: string): boolean;
}

export function beforeFirstLook(path: string): FileState {
  return {
    ...{ seen: { target: path, file: {}, pending: {} }, condition: 'deleted', good: undefined },
    ...{ weighedBackup: undefined, pending: NOTHING_PENDING, problems: [], revision: 0 },
  };
}

function conditionOf({ file, backup, backupStamp, dangling }: DiskSnapshot, previous: FileState): Condition {
  if (file.document) return 'sound';
  // With its backup out of reach for a moment, a damaged file could only be saved with too little in it.
  if (file.problem?.kind === 'syntax' && !isBusy(backup?.error)) return file.wiped ? 'wiped' : 'broken';
  if (file.problem) return 'unreadable';
  // A link that has never led to any settings was made for a new file.
  return dangling === 'folder' || (dangling && (backupStamp ?? previous.good)) ? 'away' : 'deleted';
}

function goodFrom(
  content: Content,
  isFromBackup: boolean,
  known: GoodContent | undefined,
  spec: FileSpec,
): GoodContent {
  if (known && isSameContent(known.content, content)) return { ...known, content, isFromBackup };
  const { format, catalog, isProject } = spec;
  const good = { content, isFromBackup, document: content.document!, isMigrated: false, ambiguous: [] };
  try {
    const document = (isProject ? migrateShared : migrate)(format, good.document, catalog);
    const ambiguous = isProject ? settingsInDoubt(good.document, catalog) : [];
    return { ...good, document, ambiguous, isMigrated: document !== good.document };
  } catch (error) {
    return {
      ...good,
      failure: problemAt({ label: spec.path, path: spec.path }, 'migration', messageOf(error), { code: 'migration' }),
    };
  }
}

/** The date that a backup bears if it is made of this content from memory, or with its refused values mended. */
export function dateOf({ mtimeMs, ctimeMs }: Stats): number {
  // A little later, since the system may round the time down.
  return Math.max(mtimeMs, ctimeMs) + 0.01;
}

/** What we remember or what the backup holds: another process may have saved since we last saw the file sound. */
function newestGood(
  { good, weighedBackup, seen: last }: FileState,
  seen: DiskSnapshot,
  spec: FileSpec,
): GoodContent | undefined {
  const { backup, backupStamp, deletionStamp } = seen;
  const isDeletedSince = !!deletionStamp && (!!weighedBackup || deletionStamp !== last.deletionStamp);
  if (!backup?.document) return isDeletedSince ? undefined : good;
  if (good && isSameContent(backup, good.content)) return good;
  const { mtimeMs, ctimeMs } = backup.stats!;
  const ours = good?.content.stats;
  // One that we have seen already is no newer than our content, but may be that with its refused values mended.
  if (good && backupStamp === weighedBackup)
    return ours && Math.abs(mtimeMs - dateOf(ours)) < 1 ? goodFrom(backup, true, good, spec) : good;
  // Any other is newer, unless it was made from a store's memory and bears that content's date. If our own content's
  // date had yet to come, the clock was set back, and dates tell nothing.
  return !ours || mtimeMs >= ours.mtimeMs || ctimeMs < ours.mtimeMs ? goodFrom(backup, true, good, spec) : good;
}

const NOT_CONVERTED = 'it is read as Windows-1252, as it was saved: check its text, and save it as UTF-8';

function problemsOf(
  seen: DiskSnapshot,
  condition: Condition,
  good: GoodContent | undefined,
  spec: FileSpec,
): Problem[] {
  const { path, catalog } = spec;
  const place = { label: path, path };
  const isDamaged = condition === 'broken' || condition === 'wiped';
  const fault = isDamaged ? 'is damaged' : 'cannot be read';
  const recovery = `${path} ${fault}, so the settings were recovered from ${basename(backupPath(path))}`;
  const problems: (Problem | false | undefined)[] = [
    isDamaged ? { ...seen.file.problem!, repairable: true } : seen.file.problem,
    good?.content.isWindows1252 && problemAt(place, 'ambiguous', NOT_CONVERTED, { code: 'encoding' }),
    condition === 'away' && awayProblem(path, seen.target),
    isBusy(seen.backup?.error) && seen.backup!.problem,
    good?.isFromBackup && { kind: 'recovered', message: recovery, reason: { code: 'recovered' }, path },
    good?.failure,
    ...(good ? newerVersionIn(good.document, catalog, place) : []),
    seen.pending.problem,
  ];
  return problems.filter((problem) => !!problem);
}

/** The state after a look, or with `isOwn` after a write of values that the store holds already. */
export function nextState(previous: FileState, seen: DiskSnapshot, spec: FileSpec, isOwn = false): FileState {
  const condition = conditionOf(seen, previous);
  let good: GoodContent | undefined;
  if (condition === 'sound') good = goodFrom(seen.file, false, previous.good, spec);
  else if (condition !== 'deleted') good = newestGood(previous, seen, spec);

  const isSameGood = isSameContent(good?.content ?? {}, previous.good?.content ?? {});
  const isSameWaiting =
    isSameContent(seen.pending, previous.seen.pending) &&
    isSameContent(seen.pendingByLink ?? {}, previous.seen.pendingByLink ?? {});
  let pending = previous.pending;
  const isHidden = !!seen.pending.error || seen.dangling === 'folder';
  if (condition === 'deleted') pending = NOTHING_PENDING;
  else if (!isHidden && (!isSameWaiting || (pending.size && !isSameGood))) {
    const files = [seen.pendingByLink, seen.pending];
    pending = new Map(files.flatMap((each) => [...pendingIn(each?.document, good?.content.document, spec.catalog)]));
  }

  const isSame =
    condition === previous.condition && isSameGood && isSameContent(seen.file, previous.seen.file) && isSameWaiting;
  const couldWeigh = !seen.backup?.error && seen.dangling !== 'folder';
  return {
    ...{ seen, condition, good, pending },
    weighedBackup: couldWeigh ? seen.backupStamp : previous.weighedBackup,
    problems: problemsOf(seen, condition, good, spec),
    revision: previous.revision + (isOwn || isSame ? 0 : 1),
  };
}

export function hasPendingFile({ seen }: FileState): boolean {
  return !!(seen.pending.bytes ?? seen.pendingByLink?.bytes);
}

/** Whether the file is sound, but of an older version or encoding. */
export function isOutdated({ condition, good }: FileState): boolean {
  return condition === 'sound' && !good!.failure && (good!.isMigrated || !!good!.content.isWindows1252);
}

/** Why nothing may be saved. What cannot be read, or could not be migrated, could only be damaged by a save. */
export function obstacleIn({ condition, good, problems }: FileState): Problem | undefined {
  const isOutOfReach = condition === 'unreadable' || condition === 'away';
  return isOutOfReach ? problems.find(({ kind }) => kind === 'read' || kind === 'limit') : good?.failure;
}

/** Which of the changes that wait still count. Text that parses has the last word. */
export function sortedPending({ pending, condition, good, seen }: FileState, spec: FileSpec): SortedPending {
  return sortPending(pending, condition === 'sound' ? good!.document : undefined, stampOf(seen.file.stats), spec);
}
