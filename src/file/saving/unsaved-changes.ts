// The operations that are not durable yet. Each leaves in the very step in which it lands, so none is ever saved twice.
import type { FileState } from '../state/file-state.js';
import type { Edit } from '../../store/edits.js';
import type { Rebased, UnsavedOps } from './rebase.js';
import type { Slot } from '../../store/slot.js';
import { replaces, type Op } from '../../store/changes/ops.js';
import type { UserValues } from '../../store/engine.js';

/** Where a change came from. */
interface Origin {
  /** The same for the changes of one update, which are saved together or not at all. */
  readonly update: object;
  /** The state that the store had read when the key was changed. Undefined if it replaces a value of our own. */
  readonly saw: FileState | undefined;
  /** The file's own value for the key stood refused then. */
  readonly isOverRefused: boolean;
}

/** All that is unsaved of one setting. */
export interface UnsavedChange extends UnsavedOps, Origin {
  /** It owes nothing to the file's entry. */
  readonly isWhole: boolean;
  /** False if it only restates what the store had already. */
  readonly isChosen: boolean;
  /** When it last changed. */
  readonly since: number;
}

export type ChangesBySlot = ReadonlyMap<Slot, UnsavedChange>;

/** The changes that one save takes on. */
export interface SaveBatch {
  readonly changes: ChangesBySlot;
  /** Takes these settings out of the batch, and their operations out of the unsaved ones. */
  stored(slots: readonly Slot[], results?: ReadonlyMap<Slot, Rebased | undefined>): void;
}

export class UnsavedChanges {
  /** A setting's list of operations is only added to, until a whole value or a save starts a new one. */
  private readonly bySlot = new Map<Slot, UnsavedChange & { readonly ops: Op[] }>();

  get size(): number {
    return this.bySlot.size;
  }

  get choices(): UserValues {
    return new Map([...this.bySlot].flatMap(([slot, { choice, isChosen }]) => (isChosen ? [[slot, choice]] : [])));
  }

  has(slot: Slot): boolean {
    return this.bySlot.has(slot);
  }

  values(): Iterable<UnsavedChange> {
    return this.bySlot.values();
  }

  delete(slot: Slot): void {
    this.bySlot.delete(slot);
  }

  add(slot: Slot, edit: Edit, origin: Origin): void {
    const { choice, after, before, previousChoice, isRestated } = edit;
    const earlier = this.bySlot.get(slot);
    // A value that is unsaved wins already.
    if (isRestated && earlier?.isWhole) return;
    const isWhole = edit.ops.some((op) => replaces(op));
    // A reset leaves nothing for the next operations to go on from.
    const run = isWhole || (earlier?.isWhole && earlier.choice === undefined) ? undefined : earlier;
    const ops = run?.ops ?? [];
    for (const op of edit.ops) ops.push(op);
    // What a run of changes to one key replaces in the file is what the first of them saw.
    const { saw, isOverRefused } = earlier ?? origin;
    this.bySlot.set(slot, {
      ops,
      choice,
      after,
      before: run ? run.before : before,
      previousChoice: run ? run.previousChoice : isWhole ? undefined : previousChoice,
      isWhole: isWhole || !!earlier?.isWhole,
      isChosen: !isRestated || !!earlier?.isChosen,
      update: origin.update,
      saw,
      isOverRefused,
      since: performance.now(),
    });
  }

  batch(): SaveBatch {
    const taken = new Map(this.bySlot);
    const changes = new Map(Array.from(taken, ([slot, change]) => [slot, { ...change, ops: [...change.ops] }]));
    const stored: SaveBatch['stored'] = (slots, results) => {
      for (const slot of slots) {
        const [saved, latest] = [changes.get(slot), this.bySlot.get(slot)];
        changes.delete(slot);
        if (!saved || !latest) continue;
        const rest = { ...latest, saw: undefined, isOverRefused: false };
        if (latest === taken.get(slot)) this.bySlot.delete(slot);
        else if (latest.ops !== taken.get(slot)!.ops) this.bySlot.set(slot, rest);
        else {
          const { after } = results?.get(slot) ?? saved;
          this.bySlot.set(slot, {
            ...rest,
            ops: latest.ops.slice(saved.ops.length),
            before: after,
            previousChoice: saved.choice,
            isWhole: false,
          });
        }
      }
    };
    return { changes, stored };
  }
}
