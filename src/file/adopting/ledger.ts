// What is still to be taken over from an old store, as it is kept beside the settings:
//   { "owed": ["token", "plugins"], "settled": ["plugins.spell.language"] }
import type { Spec } from '../../schema/spec.js';
import { isList, type Json } from '../../base/json.js';
import { looseNamesOf } from '../../store/spellings.js';
import { looseName } from '../../base/suggest.js';
import { dataOf } from '../../formats/document.js';
import { json } from '../../formats/json/json.js';
import { copyPath, ledgerPath } from '../state/companions.js';
import { readContent } from '../state/content.js';
import type { FileState } from '../state/file-state.js';
import { writeCompanion } from '../../fs/atomic-write.js';
import { stampOf, stat } from '../../fs/io.js';
import { optionally, type IoTask } from '../../fs/io-task.js';

export interface Ledger {
  /** Everything, or the names that had to be left: secrets not yet encrypted, and keys that were not declared. */
  readonly owed: 'all' | readonly string[];
  /** The keys among those that have had their turn, or that the user has chosen for. */
  readonly settled: readonly string[];
}

const NOTHING_OWED: Ledger = { owed: [], settled: [] };

const namesIn = (value: Json | undefined): string[] => (isList(value) ? value.map(String) : []);

/** It changes whenever a store finds the file deleted. */
function* lastDeletion(path: string): IoTask<string | undefined> {
  return stampOf(yield* optionally(stat(copyPath(path, 'deleted'))));
}

/** A name may be that of a group. One that merely starts alike costs a look at the old store, and no more. */
function covers(owed: Ledger['owed'], spec: Spec): boolean {
  return owed === 'all' || owed.some((name) => looseNamesOf(spec).some((own) => own.startsWith(looseName(name))));
}

export function isDue({ owed, settled }: Ledger, spec: Spec): boolean {
  return covers(owed, spec) && !settled.includes(spec.key);
}

/** Throws if the ledger is there and cannot be read. A damaged one owes nothing. */
export function* readLedger(path: string, { condition, seen }: FileState): IoTask<Ledger> {
  const { bytes, document, error } = yield* readContent(ledgerPath(path), json);
  if (error) throw error as Error;
  const { owed, settled, deletion } = document ? dataOf(document) : ({} as Record<string, undefined>);
  if (owed === 'all') return { owed, settled: condition === 'deleted' ? [] : namesIn(settled) };
  if (deletion !== (yield* lastDeletion(path))) return NOTHING_OWED;
  if (condition !== 'deleted') return { owed: namesIn(owed), settled: namesIn(settled) };
  return (bytes ?? seen.backupStamp) ? NOTHING_OWED : { owed: 'all', settled: [] };
}

/** Use it under the lock. `newly` are settled from now on. */
export function* writeLedger(path: string, { seen }: FileState, ledger: Ledger, newly: readonly Spec[]): IoTask {
  const { owed } = ledger;
  const settled = new Set([...ledger.settled, ...newly.filter((spec) => covers(owed, spec)).map(({ key }) => key)]);
  const text = JSON.stringify({ owed, settled: [...settled], deletion: yield* lastDeletion(path) });
  yield* writeCompanion(ledgerPath(path), Buffer.from(`${text}\n`), seen.file.stats);
}
