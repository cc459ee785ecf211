// Which files a save writes, and in what order. Nothing here touches the disk.
import { editText, losesText, type TextEdit } from './text-edit.js';
import type { Addition } from '../../formats/plan.js';
import type { CopyCause } from '../state/companions.js';
import { NOTHING_PENDING, withChoices, type PendingChanges } from '../state/pending-changes.js';
import type { Document } from '../../formats/document.js';
import type { UserValues, Engine } from '../../store/engine.js';
import { hasPendingFile, sortedPending, type FileSpec, type FileState } from '../state/file-state.js';
import type { ChangesBySlot } from './unsaved-changes.js';
import { meantIn } from '../state/file-values.js';
import { versionOf } from '../migrating/migrations.js';

/** A crash after any of them loses nothing, and applies nothing twice. */
export type PlannedWrite =
  /** Text that a later write replaces. */
  | { readonly kind: 'copy'; readonly cause: CopyCause; readonly bytes: Buffer }
  | { readonly kind: 'backup' }
  /** With no changes, the file of them goes. */
  | { readonly kind: 'pending'; readonly changes: PendingChanges }
  /** If the file has these bytes already, they are only synced. */
  | { readonly kind: 'file'; readonly bytes: Buffer; readonly document: Document }
  | { readonly kind: 'schema'; readonly document: Document };

export interface SavePlan {
  readonly edit: TextEdit;
  /** The batch is durable as soon as the first that holds it, `pending` or `file`, has landed. */
  readonly writes: readonly PlannedWrite[];
}

/** What a save goes by. */
export interface SaveInput {
  readonly engine: Engine;
  readonly spec: FileSpec;
  readonly state: FileState;
  readonly changes: ChangesBySlot;
}

/** The file of pending changes is kept for a person if any of them is about to be dropped. */
function copyOfPending({ condition, seen }: FileState, isOverruled: boolean): PlannedWrite[] {
  const bytes = seen.pending.bytes ?? seen.pendingByLink?.bytes;
  const dropsAny = isOverruled || condition === 'deleted' || !!seen.pending.problem;
  return bytes && dropsAny ? [{ kind: 'copy', cause: 'pending', bytes }] : [];
}

/** What is left of a deleted file must never come back by itself. */
export function planAfterDeletion(state: FileState): PlannedWrite[] {
  const dropPending: PlannedWrite[] = hasPendingFile(state) ? [{ kind: 'pending', changes: NOTHING_PENDING }] : [];
  return [{ kind: 'backup' }, ...copyOfPending(state, true), ...dropPending];
}

/** While the file cannot be edited, the changes that would fit in it wait beside it. `unread` is its stamp, if it cannot be read. */
export function planSaveBeside({ engine, spec, state, changes }: SaveInput, unread?: string): SavePlan {
  const { choices, stillPending, losers } = sortedPending(state, spec);
  const edit = editText(engine, spec, state, choices, changes, []);
  const fitting = new Map([...edit.choices].filter(([slot]) => edit.rebased.get(slot)));
  if (!fitting.size) return { edit, writes: [] };
  const recovered = state.good?.isFromBackup || undefined;
  const pending = withChoices(stillPending, fitting, meantIn(state.good?.document, spec.catalog), {
    unread,
    recovered,
  });
  // After a restart, the backup is all there is of the content that the changes were made over.
  const copies = copyOfPending(state, losers.has('change'));
  return { edit, writes: [{ kind: 'backup' }, ...copies, { kind: 'pending', changes: pending }] };
}

function copiesOfFile({ engine, state, changes }: SaveInput, edit: TextEdit, isOverruled: boolean): PlannedWrite[] {
  const { bytes, document, isWindows1252 } = state.seen.file;
  if (!bytes) return [];
  const causes: (CopyCause | false | undefined)[] = [
    !!document && state.good!.isMigrated && `v${versionOf(document)}`,
    isWindows1252 && 'windows-1252',
    (isOverruled || losesText(state, edit, changes, engine)) && 'broken',
  ];
  return causes.flatMap((cause) => (cause ? { kind: 'copy', cause, bytes } : []));
}

/** Puts the `adopted` values, the pending changes and the batch into the file. `header` goes before any new entry. */
export function planSave(input: SaveInput, header: readonly Addition[], adopted: UserValues = new Map()): SavePlan {
  const { engine, spec, state, changes } = input;
  const { choices, stillPending, losers } = sortedPending(state, spec);
  const edit = editText(engine, spec, state, new Map([...adopted, ...choices]), changes, header);
  const { bytes, document } = edit;
  const isNews = !state.seen.file.bytes?.equals(bytes);
  const unmerged = new Map([...stillPending].filter(([key]) => !edit.choices.has(spec.catalog.slots.get(key)!)));
  const isDeleted = state.condition === 'deleted';

  const writes = isDeleted ? planAfterDeletion(state) : copyOfPending(state, losers.has('change'));
  if (!isDeleted && !state.good) writes.push({ kind: 'backup' });
  if (isNews) writes.push(...copiesOfFile(input, edit, losers.has('text')));
  if (isNews && choices.size) {
    // They are first made to say what the file is about to. If a crash leaves them behind, merging them changes nothing.
    const merged = new Map([...edit.choices].filter(([slot]) => !adopted.has(slot)));
    writes.push({
      kind: 'pending',
      changes: withChoices(unmerged, merged, meantIn(state.good?.document, spec.catalog), {}),
    });
  }
  writes.push({ kind: 'file', bytes, document });
  if (!isDeleted && hasPendingFile(state)) writes.push({ kind: 'pending', changes: unmerged });
  return { edit, writes: [...writes, { kind: 'schema', document }] };
}
