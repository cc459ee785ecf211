import { ENGINE, type CheckedDict } from '../../store/api/checked-dict.js';
import type { Inspection } from '../../store/api/inspection.js';
import type { AnyPrototype } from '../../schema/types.js';
import { equal, isList, partAt, type Collection, type Json } from '../../base/json.js';
import { isRemoval } from '../../store/layering/combine.js';
import { pathOf, type Address } from './address.js';

export interface Holding {
  readonly name: string;
  readonly value: Json | undefined;
  /** With `merge`: the layer takes this entry out. */
  readonly removed?: true;
}

export interface PathInspection extends Inspection<Json | undefined> {
  readonly layers: readonly Holding[];
}

/** Like `inspect`, for a path that may go on into a value. */
export function inspectAt(config: CheckedDict<AnyPrototype>, address: Address): PathInspection {
  const whole: PathInspection = config.inspect(address.key);
  const [step, ...rest] = address.steps;
  if (step === undefined) return whole;
  const { spec } = config[ENGINE].catalog.slotAt(address.key);
  const value = config.get(pathOf(address)) as Json | undefined;
  const holding = (name: string, entry: Json | undefined): Holding => ({ name, value: rest.reduce(partAt, entry) });
  if (!spec.rules.merge) {
    const layers = whole.layers.map((layer) => holding(layer.name, partAt(layer.value, step)));
    return { ...whole, value, default: layers[0]!.value, layers };
  }
  // An index counts through the combined list, so a layer's item is found by what it is.
  const entryIn = (share: Json | undefined): Json | undefined =>
    isList(share) ? share.find((item) => equal(item, partAt(whole.value, step))) : partAt(share, step);
  const layers = whole.layers.flatMap(({ name, value: share }, depth): Holding | [] => {
    const entry = entryIn(share);
    if (!depth) return holding(name, entry);
    if (entry === undefined) return [];
    return isRemoval(spec.describedShape, share as Collection, entry)
      ? { name, value: undefined, removed: true }
      : holding(name, entry);
  });
  const locked = whole.locked || whole.lockedEntries!.includes(step);
  return { value, default: layers[0]!.value, source: layers.at(-1)!.name, locked, layers };
}
