// Outside the engine a secret is a mark: a number that stands for it. So a writer can tell that one is set, and can move
// it, hold it back or put it back, without ever having it.
import type { Json } from '../base/json-types.js';
import type { Part } from '../schema/description.js';
import type { Slot } from './slot.js';
import type { TreeNode } from './tree.js';
import { newId } from '../base/item-ids.js';
import { isCollection, partAt } from '../base/json.js';
import { isSecretPart, mapParts } from '../schema/secret-parts.js';

type Maybe = Json | undefined;

const SECRET: Part = { secret: true };

class Marks {
  readonly stored = new Map<Json, Json>();
  /** Ciphertext counts by its object, so equal marks tell nothing of equal texts. */
  readonly ofStored = new Map<Json, number>();
  readonly masked = new WeakMap<object, Maybe>();
}

const bySlot = new WeakMap<Slot, Marks>();

function marksOf(slot: Slot): Marks {
  if (!bySlot.has(slot)) bySlot.set(slot, new Marks());
  return bySlot.get(slot)!;
}

/** The shape that tells where a setting's secrets are. One with no node is a secret as a whole. */
export function shapeOfSecrets(node: TreeNode | undefined): Part {
  return node?.shape ?? SECRET;
}

/** `stored` is ciphertext, or the text that a layer or a file gives. */
export function markFor(slot: Slot, stored: Json): number {
  const marks = marksOf(slot);
  let mark = marks.ofStored.get(stored);
  if (mark === undefined) {
    marks.ofStored.set(stored, (mark = newId()));
    marks.stored.set(mark, stored);
  }
  return mark;
}

export function storedAt(slot: Slot, mark: Maybe): Maybe {
  return marksOf(slot).stored.get(mark ?? null);
}

/** A value with marks for its secrets. The same value gives the same object. */
export function masked(slot: Slot, value: Maybe): Maybe {
  if (!slot.spec.holdsSecrets) return value;
  const mask = (stored: Json): Maybe => {
    if (stored === '') return undefined;
    return partAt(stored, '$remove') === true ? stored : markFor(slot, stored);
  };
  const work = (): Maybe => mapParts(shapeOfSecrets(slot.node), value, isSecretPart, mask);
  if (!isCollection(value)) return work();
  const { masked: known } = marksOf(slot);
  if (!known.has(value)) known.set(value, work());
  return known.get(value);
}
