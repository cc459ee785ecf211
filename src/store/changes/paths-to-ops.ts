// A path such as `servers.1.port` becomes operations at the call, so an index is turned into an id while it is still true.
import { typesOf, type Part } from '../../schema/description.js';
import { fieldOf, partOf, type PartPath } from '../../schema/paths.js';
import { InvalidValueError } from '../../base/errors.js';
import { equal, isCollection, isIndex, isJsonObject, isList, partAt, type Json } from '../../base/json.js';
import { identify, opsBetween } from './diff.js';
import { apply, stepInto, type Op, type Step } from './ops.js';
import { withPartsOf } from '../../schema/secret-parts.js';
import { idsOf, newId, withPlacesAsIds } from '../../base/item-ids.js';

/** What stands in for a missing container. Declared fields are left for their defaults to fill. */
function emptyContainer(shape: Part, step: string): Json {
  if (shape.fields && shape.strict) return Object.freeze({});
  return shape.default ?? Object.freeze(isIndex(step) && typesOf(shape).includes('array') ? [] : {});
}

function replacing(shape: Part, value: Json | undefined, part: Json | undefined, at: readonly Step[]): Op[] {
  return opsBetween(value, withPartsOf(shape, identify(value, part, shape), value), shape, at);
}

/**
 * The operations that put a frozen `part` at the end of a path into `value`, or with undefined remove what is there.
 * Missing entries are made. `name` is the path so far, for messages.
 */
export function opsAlong(
  key: string,
  shape: Part,
  value: Json | undefined,
  steps: PartPath,
  part: Json | undefined,
  name = key,
  at: readonly Step[] = [],
): Op[] {
  const [step, ...rest] = steps;
  if (step === undefined) return replacing(shape, value, part, at);
  const old = partAt(value, step);
  if (part === undefined && old === undefined) return [];
  if (value === undefined || value === null) {
    const made = emptyContainer(shape, step);
    return [{ kind: 'set', at, value: made, only: 'ifMissing' }, ...opsAlong(key, shape, made, steps, part, name, at)];
  }
  const inside = (to: readonly Step[]): Op[] =>
    opsAlong(key, partOf(shape, step)!, old, rest, part, `${name}.${step}`, to);
  if (isJsonObject(value)) return inside([...at, step]);
  if (!isList(value)) throw new InvalidValueError(key, `${name} is not a list or an object, so it has no ${step}`);
  const index = Number(step);
  if (!isIndex(step) || index > value.length)
    throw new InvalidValueError(key, `${name} has no item ${step}: its length is ${value.length}`);
  const ids = idsOf(value);
  if (old === undefined) {
    const item = apply(undefined, inside([]))!;
    return [{ kind: 'insert', at: [...at, newId()], value: item, before: null, after: ids.at(-1) ?? null }];
  }
  // A whole item may be this one changed, or another.
  if (!rest.length && isJsonObject(part) && !equal(part, old))
    return replacing(shape, value, value.with(index, part), at);
  return inside([...at, ids[index]!]);
}

/** `value` with those operations applied. */
export function withValueAlong(
  key: string,
  shape: Part,
  value: Json | undefined,
  steps: PartPath,
  part: Json | undefined,
): Json | undefined {
  return apply(value, opsAlong(key, shape, value, steps, part));
}

/**
 * Operations on `base`, each after those that make its containers. A file may lack a field that `base` has by default.
 * An entry that `base` has is not made, since one that another writer has removed must stay away. Where the operations
 * were made on a `shown` value that has more containers, those are made empty.
 */
export function withContainers(shape: Part, base: Json | undefined, ops: readonly Op[], shown = base): Op[] {
  const made = new Set<string>();
  return ops.flatMap((op) => {
    const makes: Op[] = [];
    let [part, value, shownValue] = [shape, base, shown];
    const isRestated = op.kind === 'set' && op.only === 'ifChanged';
    for (const [depth, step] of isRestated ? [] : op.at.slice(0, -1).entries()) {
      const isField = !part.item || !!fieldOf(part, String(step));
      part = partOf(part, typeof step === 'string' ? step : '0') ?? {};
      [value, shownValue] = [stepInto(value, step), stepInto(shownValue, step)];
      const at = op.at.slice(0, depth + 1);
      if (typeof step !== 'string' || !isCollection(shownValue) || made.size === made.add(at.join('\n')).size) continue;
      const keepsValue = isCollection(value) && !(part.strict && part.fields);
      const empty = isList(shownValue) ? withPlacesAsIds(part.default ?? []) : {};
      if (isField || !isCollection(value))
        makes.push({ kind: 'set', at, value: keepsValue ? value! : Object.freeze(empty), only: 'ifMissing' });
    }
    return [...makes, op];
  });
}
