// From what the group has to one write of this machine's store.
import { idsOf, withIds } from '../base/item-ids.js';
import { isCollection, isList, type Json } from '../base/json.js';
import { withoutParts, withPartsOf } from '../schema/secret-parts.js';
import { ChoicePlan } from '../sources/matching/choice-plan.js';
import { withIdsOf, type DroppedParts } from '../store/changes/diff.js';
import { stepInto } from '../store/changes/ops.js';
import { dropInvalidItems, problemsOfParts } from '../store/invalid-items.js';
import type { Slot } from '../store/slot.js';
import { valueOf, type Named } from './merging/named.js';
import { saysNothing, sharingOf } from './sharing.js';

type Maybe = Json | undefined;

/** `value`, with this machine's own part in the place of each that it refuses. */
function withOwnParts(value: Json, dropped: DroppedParts | true | undefined, own: Maybe): Json {
  if (dropped === true && own !== undefined) return own;
  if (!(dropped instanceof Map) || !isCollection(value)) return value;
  const ids = isList(value) ? idsOf(value) : undefined;
  const parts = Object.entries(value).map(([step, part]: [string, Json], index) => {
    return [step, withOwnParts(part, dropped.get(step), stepInto(own, ids ? ids[index]! : step))] as const;
  });
  return ids
    ? withIds(
        parts.map(([, part]) => part),
        ids,
      )
    : Object.freeze(Object.fromEntries(parts));
}

export class Arrivals extends ChoicePlan {
  /** The group's choice for each setting that takes it, or needs no change for it. Some of its items may be skipped. */
  readonly accepted = new Map<Slot, Named | undefined>();

  add(slot: Slot, arrived: Named | undefined, mine: Named | undefined): void {
    if (this.choose(slot, (own) => arrived && this.usable(slot, valueOf(arrived, mine), own)))
      this.accepted.set(slot, arrived);
  }

  drop(slot: Slot): void {
    this.accepted.delete(slot);
    this.byKey.delete(slot.spec.key);
  }

  override dropConflicts(): void {
    const planned = [...this.byKey.keys()];
    super.dropConflicts();
    for (const key of planned) if (!this.byKey.has(key)) this.drop(this.engine.catalog.slotAt(key));
  }

  private usable({ spec }: Slot, arrived: Json, own: Maybe): Maybe {
    const { shape, stays } = sharingOf(spec);
    let given: Json = withPartsOf(shape, withoutParts(shape, arrived, stays)!, own, stays);
    let usable = dropInvalidItems(spec, given);
    this.skipped.push(...problemsOfParts(spec, usable.faults, undefined));
    if (usable.dropped.size) usable = dropInvalidItems(spec, (given = withOwnParts(given, usable.dropped, own)));
    return saysNothing(shape, usable.value) ? undefined : withIdsOf(given, usable.value, shape);
  }
}
