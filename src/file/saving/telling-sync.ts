// Sync must tell settings that were reset from settings that were lost with their file. Any process may save, so each does its part.
import { isBlank } from '../../formats/document.js';
import type { Addition } from '../../formats/plan.js';
import { writeCompanion } from '../../fs/atomic-write.js';
import { stat } from '../../fs/io.js';
import { optionally, type IoTask } from '../../fs/io-task.js';
import { lossMarkPath, syncStatePath } from '../state/companions.js';
import type { FileState } from '../state/file-state.js';
import type { SaveInput, SavePlan } from './plan-save.js';

/** Whether the file is gone or emptied, or the values come from a backup that may lack the last of them. */
export function isLost({ good }: FileState): boolean {
  return !good || good.isFromBackup || isBlank(good.content.document!);
}

/** Plans a save. If the store has ever been synced, it marks a lost file as such, and never leaves one that looks emptied. */
export function* toldToSync(
  { spec, state }: SaveInput,
  header: readonly Addition[],
  planWith: (header: readonly Addition[]) => SavePlan,
): IoTask<SavePlan> {
  const plan = planWith(header);
  const looksEmptied = isBlank(plan.edit.document);
  if (!(isLost(state) || looksEmptied) || !(yield* optionally(stat(syncStatePath(spec.path))))) return plan;
  // Each mark has its own text, so that sync can tell one that it has heeded already.
  if (isLost(state)) yield* writeCompanion(lossMarkPath(spec.path), Buffer.from(String(Math.random())));
  return looksEmptied ? planWith([{ name: '$version', value: spec.catalog.migrations.length }]) : plan;
}
