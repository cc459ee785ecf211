// What a save makes of the file's text. Nothing here touches the disk.
import { migrateShared, settingsInDoubt } from '../migrating/shared-files.js';
import type { UserValues, Engine } from '../../store/engine.js';
import { messageOf, reasonIn } from '../../base/errors.js';
import { equal, isCollection, type Json } from '../../base/json.js';
import { rebase, type Rebased } from './rebase.js';
import type { Slot } from '../../store/slot.js';
import { writeChoices } from '../../formats/choices.js';
import type { Document } from '../../formats/document.js';
import { encode } from '../../fs/encoding.js';
import type { Addition } from '../../formats/plan.js';
import { MAX_FILE_BYTES, TOO_LARGE } from '../state/content.js';
import type { FileSpec, FileState } from '../state/file-state.js';
import { checkDocument, writtenIn } from '../state/file-values.js';
import { WrittenEntries } from './written-entries.js';
import { InternalError } from '../../base/reason.js';
import type { ChangesBySlot } from './unsaved-changes.js';

/** Some changes can never be saved as they are. All the others have been. */
export class Unsavable extends InternalError {
  readonly slots: ReadonlySet<Slot>;

  constructor(slots: ReadonlySet<Slot>, cause: unknown) {
    const keys = Array.from(slots, ({ spec }) => spec.key).slice(0, 5);
    super(`with the change to ${keys.join(', ')}, ${messageOf(cause)}`, reasonIn(cause));
    this.slots = slots;
  }
}

export interface TextEdit {
  readonly document: Document;
  readonly bytes: Buffer;
  /** The text was written anew from its data. */
  readonly rewritten: boolean;
  /** The choices that it holds, without the parts in doubt that stay beside them. */
  readonly choices: UserValues;
  /** What each change that it holds came to. Undefined where the file said so already. */
  readonly rebased: ReadonlyMap<Slot, Rebased | undefined>;
  /** The settings whose entries were merged, with whatever the store had refused in them left in place. */
  readonly keepingRefused: ReadonlySet<Slot>;
  readonly unsavable?: Unsavable | undefined;
}

function byUpdate(changes: ChangesBySlot, rebased: TextEdit['rebased']): UserValues[] {
  const updates = new Map<object, UserValues>();
  for (const [slot, { update }] of changes) {
    const result = rebased.get(slot);
    if (result) updates.set(update, (updates.get(update) ?? (new Map() as UserValues)).set(slot, result.value));
  }
  return [...updates.values()];
}

function rebaseAll(
  engine: Engine,
  entryOf: (slot: Slot) => Json | undefined,
  changes: ChangesBySlot,
): TextEdit['rebased'] {
  const rebased = new Map<Slot, Rebased | undefined>();
  for (const [slot, change] of changes) {
    const { choice, isWhole, ops } = change;
    const isOneValue = isWhole && ops.length <= 1 && (!slot.node || !isCollection(choice));
    if (isOneValue) rebased.set(slot, { value: choice, after: choice, keepsRefused: false });
    else rebased.set(slot, rebase(engine, slot, change, isWhole ? undefined : entryOf(slot)));
  }
  return rebased;
}

/** In a project's file that can get no `$version` yet, a value that the migrations would change could not be read back. */
function requireReadable({ format, catalog }: FileSpec, document: Document, written: UserValues): void {
  const ambiguous = settingsInDoubt(document, catalog);
  const values = writtenIn(migrateShared(format, document, catalog), catalog);
  if ([...written].every(([slot, value]) => !ambiguous.includes(slot) && equal(values.get(slot), value))) return;
  throw new InternalError('the file needs a $version first, since some of its settings are in doubt', {
    code: 'unversioned',
  });
}

/** The good content with the choices that waited, and then each update that fits. */
export function editText(
  engine: Engine,
  spec: FileSpec,
  state: FileState,
  waited: UserValues,
  changes: ChangesBySlot,
  header: readonly Addition[],
): TextEdit {
  const { content, document: migrated, ambiguous = [] } = state.good ?? {};
  // A `$version` would pass off what is in doubt as today's. Until that is settled, the file is edited as it stands.
  const staysInDoubt = ambiguous.some((slot) => !changes.get(slot)?.isChosen && !waited.has(slot));
  const base = staysInDoubt ? content!.document : migrated;
  if (staysInDoubt) header = [];
  const entries = new WrittenEntries(spec.catalog, spec.format, base);
  const entryOf = (slot: Slot): Json | undefined =>
    waited.has(slot) || ambiguous.includes(slot) ? waited.get(slot) : entries.entryFor(slot)?.meant?.value;
  const rebased = rebaseAll(engine, entryOf, changes);
  const withChoices = (choices: UserValues): TextEdit => {
    const [written, settling, keepingRefused] = [new Map(choices), new Set<Slot>(), new Set<Slot>()];
    for (const [slot, choice] of choices) {
      const hasWaited = waited.has(slot);
      if (!slot.node || !(isCollection(choice) || rebased.get(slot)?.keepsRefused)) continue;
      const keepsRefused = !hasWaited && !!rebased.get(slot)?.keepsRefused;
      const { value, doubts } = entries.carry(slot, choice, hasWaited || keepsRefused);
      written.set(slot, value);
      if (doubts === 'settle') settling.add(slot);
      if (doubts === 'kept' && keepsRefused) keepingRefused.add(slot);
    }
    const [meant, staying] = [choices.values(), [...keepingRefused].flatMap((slot) => entries.doubtsIn(slot))];
    const { document, rewritten } = writeChoices(spec.format, base, spec.catalog, written, header, {
      meant,
      staying,
      settling,
    });
    if (staysInDoubt) requireReadable(spec, document, written);
    const isAsItWas = document.text === content?.document!.text && !content.isWindows1252;
    const bytes = isAsItWas ? content.bytes! : encode(document.text, content?.encoding ?? 'utf-8');
    if (bytes.length > MAX_FILE_BYTES) throw new InternalError(TOO_LARGE, { code: 'too-large' });
    return { document, bytes, rewritten, choices, rebased, keepingRefused };
  };
  let edit: TextEdit | undefined;
  let cause: unknown;
  const left = new Set<Slot>();
  // Halving finds the few that do not fit without writing the whole text once for each.
  const add = (updates: readonly UserValues[]): void => {
    try {
      edit = withChoices(new Map([...(edit?.choices ?? []), ...updates.flatMap((choices) => [...choices])]));
    } catch (error) {
      cause = error;
      if (updates.length === 1) return updates[0]!.forEach((_, slot) => left.add(slot));
      add(updates.slice(0, updates.length >> 1));
      add(updates.slice(updates.length >> 1));
    }
  };
  add([waited, ...byUpdate(changes, rebased)]);
  return {
    ...(edit ?? withChoices(new Map())),
    unsavable: left.size ? new Unsavable(left, cause) : undefined,
  };
}

/** Whether an edit takes text out of the file that the store never used, and that no backup may hold. */
export function losesText(state: FileState, edit: TextEdit, changes: ChangesBySlot, engine: Engine): boolean {
  const { document, bytes } = state.seen.file;
  if (!document) return !!bytes;
  if (edit.rewritten) return true;
  // A secret's plain text is what its change is meant to be rid of.
  const isSuspect = (slot: Slot, change = changes.get(slot)): boolean =>
    !!slot.node && (!change || change.isOverRefused || (change.saw ?? state).revision !== state.revision);
  const suspects = [...edit.choices].filter(([slot]) => !edit.keepingRefused.has(slot) && isSuspect(slot));
  if (!suspects.length) return false;
  const [written, { refused, withBadItems, ambiguous }] = [
    writtenIn(state.good!.document, engine.catalog),
    checkDocument(state.good!.document, engine),
  ];
  const seen = new Map<FileState, Map<Slot, Json>>();
  return suspects.some(([slot, value]) => {
    const { saw, isOverRefused } = changes.get(slot) ?? {};
    if (!written.has(slot)) return false;
    if (refused.has(slot) || ambiguous.has(slot)) return true;
    if (equal(written.get(slot), value)) return false;
    if (isOverRefused || withBadItems.has(slot)) return true;
    if (!saw || saw.condition === 'sound' || saw.condition === 'deleted') return false;
    // The change was made while the file could not be read, over a value that turns out not to have been the file's.
    if (!seen.has(saw)) seen.set(saw, writtenIn(saw.good?.document, engine.catalog));
    return !equal(seen.get(saw)!.get(slot), written.get(slot));
  });
}
