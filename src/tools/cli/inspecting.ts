import { ENGINE, type CheckedDict } from '../../store/api/checked-dict.js';
import type { Inspection } from '../../store/api/inspection.js';
import type { AnyPrototype } from '../../schema/types.js';
import { equal, isList, partAt, type Collection, type Json } from '../../base/json.js';
import { entriesOf, isRemoval, nameOfItem } from '../../store/layering/combine.js';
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
  const overlaps = (steps: readonly string[]): boolean =>
    steps.every((each, depth) => (address.steps[depth] ?? each) === each);
  const locked = whole.locked || !!whole.lockedPaths?.some(overlaps);
  const { describedShape: shape } = spec;
  if (!shape.merge) {
    const all = whole.layers.map((layer) => holding(layer.name, partAt(layer.value, step)));
    // A variable for another path passes this one on as it is.
    const layers =
      whole.lockedPaths && !locked
        ? all.filter((layer, depth) => !depth || !equal(layer.value, all[depth - 1]!.value))
        : all;
    const source = whole.lockedPaths ? layers.at(-1)!.name : whole.source;
    return { value, default: layers[0]!.value, source, locked, layers };
  }
  // An index counts through the combined list, so a layer's item is found by what it is.
  const name = isList(whole.value) ? nameOfItem(shape, partAt(whole.value, step) ?? null) : step;
  const layers = whole.layers.flatMap(({ name: layer, value: share }, depth): Holding | [] => {
    const entry = partAt(entriesOf(shape, share), name);
    if (depth && entry !== undefined && isRemoval(shape, share as Collection, entry))
      return { name: layer, value: undefined, removed: true };
    const held = holding(layer, entry);
    return depth && held.value === undefined ? [] : held;
  });
  return { value, default: layers[0]!.value, source: layers.at(-1)!.name, locked, layers };
}
