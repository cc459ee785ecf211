// What can be wrong with a `when` rule. Either fault would hide or show a row for good, and say nothing.
import { unmetShape } from '../schema/description.js';
import { wantedBy } from '../schema/misfits.js';
import { partAlong } from '../schema/paths.js';
import { declarationError } from '../schema/rules.js';
import type { Spec } from '../schema/spec.js';
import { unknownKeyMessage } from '../base/errors.js';
import { isList, parentKey, show, type Json } from '../base/json.js';
import type { Catalog } from './catalog.js';
import type { Problem } from './problems.js';

/** Why the value at `key` can never be `wanted`, or undefined if it can. `false` if nothing is declared there. */
function whyNever(catalog: Catalog, key: string, wanted: Json | undefined): string | undefined | false {
  if (wanted === undefined) return undefined;
  if (catalog.isGroup(key)) return `${key} is a group, and not a setting`;
  let holder = key;
  while (holder && !catalog.slots.has(holder)) holder = parentKey(holder);
  const { spec, node } = catalog.slots.get(holder) ?? {};
  if (spec && !node) return `${holder} is a secret`;
  const steps = key.split('.').slice(holder.split('.').length);
  if (!spec || !partAlong(spec.describedShape, steps)) return false;
  const shape = partAlong(spec.shape, steps) ?? {};
  const misfits = [...(isList(wanted) ? wanted : []), wanted].map((value?: Json) =>
    value === undefined ? undefined : unmetShape(shape, value),
  );
  return misfits.every(Boolean)
    ? `${key} must be ${wantedBy(misfits[0]!)}, and so is never ${show(wanted)}`
    : undefined;
}

export function requirePossibleWhen(catalog: Catalog, { key, rules }: Spec): void {
  for (const [other, wanted] of Object.entries(rules.when ?? {})) {
    const why = whyNever(catalog, other, wanted);
    if (why) throw declarationError(key, `its when rule can never be met: ${why}`);
  }
}

/** The key that a rule names may be a plugin's, and be declared later, so this is a problem and no error. */
export function whenProblems(catalog: Catalog): Problem[] {
  return [...catalog.slots.values()].flatMap(({ spec: { key, rules } }) =>
    Object.entries(rules.when ?? {}).flatMap(([other, wanted]): Problem | [] => {
      const why = whyNever(catalog, other, wanted);
      if (why === undefined) return [];
      const nearest = why ? [] : catalog.spellings.nearest(other);
      const message = `The when rule of ${key} cannot work: ${why || unknownKeyMessage(other, nearest)}`;
      const reason = why ? ({ code: 'invalid' } as const) : ({ code: 'unknown-key', suggestion: nearest[0] } as const);
      return { kind: why ? 'invalid-value' : 'unknown-key', key: other, message, reason };
    }),
  );
}
