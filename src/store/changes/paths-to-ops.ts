// A path such as `servers.1.port` becomes operations at the call, so an index is turned into an id while it is still true.
import { typesOf, type Part } from '../../schema/description.js';
import { fieldOf, partOf, type PartPath } from '../../schema/paths.js';
import { InvalidValueError } from '../../base/errors.js';
import { isCollection, isIndex, isJsonObject, isList, partAt, type Json } from '../../base/json.js';
import { identify, opsBetween } from './diff.js';
import { idsOf, newId } from './item-ids.js';
import { apply, stepInto, type Op, type Step } from './ops.js';

/** What stands in for a missing container. Declared fields are left for their defaults to fill. */
function emptyContainer(shape: Part, step: string): Json {
  if (shape.fields && shape.strict) return Object.freeze({});
  return shape.default ?? Object.freeze(isIndex(step) && typesOf(shape).includes('array') ? [] : {});
}

function replacing(shape: Part, value: Json | undefined, part: Json | undefined, at: readonly Step[]): Op[] {
  return opsBetween(value, identify(value, part, shape), shape, at);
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
  if (!rest.length && isJsonObject(part)) return replacing(shape, value, value.with(index, part), at);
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
 * Operations that were made on `seen`, each after those that make its containers. They are for a value that may lack a
 * field which `seen` has by default. A missing entry is made only where `makesEntry` says so, since one that another
 * writer has removed must stay away.
 */
export function withContainers(
  shape: Part,
  seen: Json | undefined,
  ops: readonly Op[],
  makesEntry: (at: readonly Step[]) => boolean = () => false,
): Op[] {
  const made = new Set<string>();
  return ops.flatMap((op) => {
    const makes: Op[] = [];
    let [part, value] = [shape, seen];
    const isOptional = op.kind === 'set' && op.only === 'ifChanged';
    for (const [depth, step] of isOptional ? [] : op.at.slice(0, -1).entries()) {
      const isField = typeof step === 'string' && (!part.item || !!fieldOf(part, step));
      [part, value] = [partOf(part, typeof step === 'string' ? step : '0') ?? {}, stepInto(value, step)];
      const at = op.at.slice(0, depth + 1);
      const isEntryToMake = typeof step === 'string' && makesEntry(at);
      if (!isCollection(value) || !(isField || isEntryToMake) || made.size === made.add(at.join('\n')).size) continue;
      const isEmpty = isJsonObject(value) && (isEntryToMake || (part.strict && part.fields));
      makes.push({ kind: 'set', at, value: isEmpty ? Object.freeze({}) : value, only: 'ifMissing' });
    }
    return [...makes, op];
  });
}
