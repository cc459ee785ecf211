// A condition names a key and what is wanted of it: a value, or a list of values of which any will do.
import type { Json } from '../base/json-types.js';
import { equal, isList, show } from '../base/json.js';
import { unmetShape, type Part } from './description.js';
import { wantedBy } from './misfits.js';
import { fieldOf } from './paths.js';

export function isMet(value: Json | undefined, wanted: Json): boolean {
  return equal(value, wanted) || (isList(wanted) && wanted.some((each) => equal(value, each)));
}

/** Why the value at `key` can never be `wanted`, or undefined if it can. */
export function whyNever(key: string, shape: Part, wanted: Json | undefined): string | undefined {
  if (wanted === undefined) return undefined;
  if (shape.secret) return `${key} is a secret`;
  const misfits = [...(isList(wanted) ? wanted : []), wanted].map((value?: Json) =>
    value === undefined ? undefined : unmetShape(shape, value),
  );
  return misfits.every(Boolean)
    ? `${key} must be ${wantedBy(misfits[0]!)}, and so is never ${show(wanted)}`
    : undefined;
}

/** The conditions of fields, at any depth, that name a setting and not another field of their item. */
export function conditionsInside(shape: Part): [key: string, wanted: Json][] {
  const fields = Object.values(shape.fields ?? {});
  const own = fields.flatMap(({ when = {} }) => Object.entries(when).filter(([name]) => !fieldOf(shape, name)));
  return [...own, ...[shape.item ?? [], fields].flat().flatMap(conditionsInside)];
}
