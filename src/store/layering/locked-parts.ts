// A layer above that gives only parts of a setting locks those parts, and leaves the rest to the user.
import type { Slot } from '../slot.js';
import type { Json } from '../../base/json-types.js';
import { lockedError, partsAbove } from '../layer-stack.js';
import { entriesOf } from './combine.js';
import { pathsGiven } from './lay-over.js';
import { equal, isList, partAt } from '../../base/json.js';
import { apply, stepInto, type Op } from '../changes/ops.js';
import { diff } from '../changes/diff.js';
import { idsOf } from '../../base/item-ids.js';

/** Throws if `wanted` differs from the setting's value in such a part. */
export function requireUnlockedParts(slot: Slot, wanted: Json): void {
  const { key, describedShape: shape } = slot.spec;
  for (const laid of partsAbove(slot).reverse()) {
    const [before, after] = [slot.outcome.value, wanted].map((each) => (shape.merge ? entriesOf(shape, each) : each));
    const path = pathsGiven(slot, laid).find(
      (steps) => !equal(steps.reduce(partAt, before), steps.reduce(partAt, after)),
    );
    if (!path) continue;
    const what = shape.merge && isList(wanted) ? `${path[0]!.slice(0, 60)} in ${key}` : [key, ...path].join('.');
    throw lockedError(key, laid.candidate, what);
  }
}

/** A variable names an item by its index, so it could land on one that a write has moved there. Throws if `own` would not show as `wanted`. */
export function requireUnpatched(slot: Slot, own: Json, wanted: Json): void {
  let shown: Json | undefined = own;
  const patches = slot.spec.rules.merge ? [] : partsAbove(slot);
  for (const { candidate } of patches) shown = candidate.patch?.(shown).value ?? shown;
  if (patches.length && !equal(shown, wanted))
    throw lockedError(slot.spec.key, patches.at(-1)!.candidate, `That place in ${slot.spec.key}`);
}

/** Operations on the setting's value, as they apply to `own`, which lacks those parts. */
export function aroundLockedParts(slot: Slot, own: Json | undefined, ops: readonly Op[]): readonly Op[] {
  const { key, describedShape: shape } = slot.spec;
  const [above, shown] = [partsAbove(slot).at(-1), slot.outcome.value];
  if (!above) return ops;
  // A whole value would bring those parts along.
  if (ops.some((op) => op.kind === 'set' && !op.only)) ops = diff(shown, apply(shown, ops), shape);
  const taken = new Set(ops.map(({ at }) => at[0]));
  return ops.map((op) => {
    const [id] = op.at;
    // The items from above come last.
    if (op.kind === 'move' && op.at.length === 1 && op.before !== null && stepInto(own, op.before) === undefined)
      return stepInto(shown, op.before) === undefined ? op : { ...op, before: null };
    const item = typeof id === 'number' && stepInto(own, id) === undefined ? stepInto(shown, id) : undefined;
    if (item === undefined || op.kind === 'move') return op;
    // To remove an item from above that has an equal twin is to remove the twin.
    const twin = idsOf(isList(own) ? own : []).findLast((each) => !taken.has(each) && equal(stepInto(own, each), item));
    if (twin === undefined || op.kind !== 'remove' || op.at.length > 1)
      throw lockedError(key, above.candidate, `That item of ${key}`);
    taken.add(twin);
    return { kind: 'remove', at: [twin] };
  });
}
