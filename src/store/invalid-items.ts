// One bad item costs one item: the others are read without it.
import { combine, combinesAlong, isRemoval } from './layering/combine.js';
import { unmetShape, type Part } from '../schema/description.js';
import { refusalOf } from '../base/errors.js';
import {
  frozenCopy,
  isList,
  isPlainObject,
  partAt,
  type Collection,
  type Json,
  type JsonObject,
} from '../base/json.js';
import { BadParts, reasonOf, type PartFault } from '../schema/parts.js';
import { fieldOf, partAlong, partOf, type PartPath } from '../schema/paths.js';
import { withEntries } from '../base/revisions.js';
import type { Spec } from '../schema/spec.js';
import { adjustments, withIdsOf, type DroppedParts } from './changes/diff.js';
import { apply, type Op } from './changes/ops.js';
import type { Candidate } from './slot.js';
import { problemAt, type Problem } from './problems.js';

export interface UsableParts {
  readonly value: Json;
  readonly dropped: DroppedParts;
  /** One for each part that was left out, with its steps in the value as it was written. */
  readonly faults: readonly PartFault[];
}

/** Leaving out one part can spoil the part that holds it. */
const MOST_ROUNDS = 8;
const NOTHING_DROPPED: DroppedParts = new Map();
const NO_FAULTS: readonly PartFault[] = [];

function without(value: unknown, dropped: DroppedParts | undefined): unknown {
  if (!dropped?.size) return value;
  const kept = Object.entries(value as object)
    .filter(([step]) => dropped.get(step) !== true)
    .map(([step, part]) => [step, without(part, dropped.get(step) as DroppedParts | undefined)] as const);
  return isList(value) ? kept.map(([, part]) => part) : Object.fromEntries(kept);
}

/** Turns steps in the value without its dropped parts into steps in the whole value. */
function stepsInWhole(whole: Json, dropped: DroppedParts, keptIn: Map<Json, string[]>, steps: PartPath): PartPath {
  let [value, within]: [Json | undefined, DroppedParts | true | undefined] = [whole, dropped];
  return steps.map((step) => {
    const here = within instanceof Map ? within : undefined;
    if (isList(value) && here?.size) {
      if (!keptIn.has(value))
        keptIn.set(
          value,
          Object.keys(value).filter((index) => here.get(index) !== true),
        );
      step = keptIn.get(value)![Number(step)] ?? step;
    }
    [value, within] = [partAt(value, step), here?.get(step)];
    return step;
  });
}

/** The innermost item or entry that holds a fault. Where there is none, the field of the setting that does. */
function itemHolding(shape: Part, whole: Json, { steps, unknown }: PartFault): PartPath {
  if (unknown) return steps;
  let value: Json | undefined = whole;
  let length = 0;
  for (const [depth, step] of steps.entries()) {
    if (partAt(value, step) === undefined) break;
    if (!depth || isList(value) || (shape.item && !fieldOf(shape, step))) length = depth + 1;
    [shape, value] = [partOf(shape, step) ?? {}, partAt(value, step)];
  }
  return steps.slice(0, length);
}

/** The parts that hold what JSON cannot, such as YAML's `.inf`. No rule gets to see those. */
function notJson(key: string, value: object): PartFault[] {
  return Object.entries(value).flatMap(([step, part]) => {
    const message = refusalOf(() => frozenCopy(`${key}.${step}`, part ?? null));
    return message ? { steps: [step], message } : [];
  });
}

/** Returns whether the part was still in. */
function cut(dropped: DroppedParts, [step, ...rest]: PartPath): boolean {
  const within = dropped.get(step!) ?? (new Map() as DroppedParts);
  if (within === true) return false;
  dropped.set(step!, rest.length ? within : true);
  return !rest.length || cut(within, rest);
}

/** What a level's share in a setting with `merge` lacks may come from the other levels, so it is judged with those. */
function dependsOnOtherLevels({ describedShape: shape }: Spec, share: Json, { steps }: PartFault): boolean {
  const part = steps.reduce<Json | undefined>(partAt, share);
  const combinesAt = (depth: number): boolean => combinesAlong(shape, steps.slice(0, depth));
  if (steps.at(-1) === '$remove' || part === undefined) return combinesAt(steps.length - 1);
  return (
    isPlainObject(part) &&
    combinesAt('$remove' in part ? steps.length - 1 : steps.length) &&
    !isOfOtherType(shape, steps)
  );
}

function isOfOtherType(shape: Part, steps: PartPath): boolean {
  return steps.length === 1 && !!unmetShape({ type: partAlong(shape, steps)?.type }, {});
}

/** A share gets no defaults, since those would hide the fields that the weaker levels give. */
function acceptShare(spec: Spec, given: Collection): Json {
  const { key, describedShape: shape } = spec;
  const share = frozenCopy(key, given);
  try {
    // A schema may judge an entry by the others.
    const whole = spec.rules.schema && !isList(share) ? combine(shape, spec.default!, share) : share;
    const checked = withIdsOf(share, spec.acceptFrozen(whole), shape);
    // A rule about the whole may add what the default gives already.
    const isAdded = (op: Op): boolean => op.kind === 'insert' && op.at.length === 1;
    return apply(
      share,
      adjustments(share, checked, shape).filter((op) => !isAdded(op)),
    )!;
  } catch (error) {
    if (!(error instanceof BadParts)) throw error;
    const faults = error.faults.filter((fault) => !dependsOnOtherLevels(spec, share, fault));
    if (!faults.length) return share;
    throw faults.length === error.faults.length ? error : new BadParts(key, faults);
  }
}

/** Accepts as much of a value as passes. Throws its first refusal if leaving out parts does not help. */
export function dropInvalidItems(spec: Spec, given: unknown, previous?: Json): UsableParts {
  if (!isList(given) && !isPlainObject(given))
    return { value: spec.accept(given), dropped: NOTHING_DROPPED, faults: NO_FAULTS };
  const dropped: DroppedParts = new Map();
  const faults: PartFault[] = [];
  const whole = given as Json & object;
  const removals = spec.rules.merge
    ? Object.entries(whole).filter(([, part]) => isRemoval(spec.describedShape, whole, part))
    : [];
  for (const [step] of removals) dropped.set(step, true);
  let first: unknown;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    try {
      const kept = without(whole, dropped) as Collection;
      const value = spec.rules.merge ? acceptShare(spec, kept) : spec.accept(kept, previous);
      for (const [step] of removals) dropped.delete(step);
      return { value: removals.length ? withRemovals(spec, value, removals) : value, dropped, faults };
    } catch (error) {
      first ??= error;
      const blamed = error instanceof BadParts ? error.faults : notJson(spec.key, without(whole, dropped) as object);
      if (!blamed.length) break;
      const keptIn = new Map<Json, string[]>();
      const found = blamed.map((fault) => ({ ...fault, steps: stepsInWhole(whole, dropped, keptIn, fault.steps) }));
      const items = found.map((fault) => itemHolding(spec.describedShape, whole, fault));
      if (items.some((steps) => !steps.length)) break;
      // A field of an item that is bad anyway is not worth a word.
      const order = [...found.keys()].sort((a, b) => Number(!!found[a]!.unknown) - Number(!!found[b]!.unknown));
      for (const at of order) if (cut(dropped, items[at]!)) faults.push(renamed(spec, blamed[at]!, found[at]!));
    }
  }
  throw first;
}

/** A field that is not declared may be another version's, so only a likely slip is a problem. */
export function problemsOfParts({ key }: Spec, faults: readonly PartFault[], place: Candidate['place']): Problem[] {
  return faults
    .filter(({ unknown }) => unknown !== 'field')
    .map((fault) =>
      problemAt(
        place?.(fault.steps),
        fault.unknown ? 'unknown-key' : 'invalid-value',
        fault.message,
        reasonOf(fault),
        key,
      ),
    );
}

function renamed({ key }: Spec, { steps }: PartFault, fault: PartFault): PartFault {
  const [was, is] = [[key, ...steps].join('.'), [key, ...fault.steps].join('.')];
  return { ...fault, message: fault.message.replace(was, () => is) };
}

/** A removed item is matched as the store has it: adapted, and with its missing fields filled in. */
function removalOf(spec: Spec, removal: Json): Json {
  const item = partAt(removal, '$remove')!;
  try {
    return Object.freeze({ $remove: partAt(spec.accept([item]), '0') ?? item });
  } catch {
    return frozenCopy(spec.key, removal);
  }
}

function withRemovals(spec: Spec, value: Json, removals: readonly [string, Json][]): Json {
  if (isList(value)) return Object.freeze([...value, ...removals.map(([, removal]) => removalOf(spec, removal))]);
  return withEntries(
    value as JsonObject,
    removals.map(([name, removal]) => [name, frozenCopy(spec.key, removal)]),
  );
}
