// What can be wrong with a `when` or a `disabledWhen` rule. Either fault would fix a row for good, and say nothing.
import type { Catalog } from './catalog.js';
import type { Json } from '../base/json-types.js';
import { parentKey } from '../base/json.js';
import { partAlong } from '../schema/paths.js';
import { conditionsInside, whyNever } from '../schema/conditions.js';
import type { Spec } from '../schema/spec.js';
import { declarationError } from '../schema/rules.js';
import type { Problem } from './problems.js';
import { unknownKeyMessage } from '../base/errors.js';

/** Why the value at `key` can never be `wanted`, or undefined if it can. `false` if nothing is declared there. */
function whyNeverAt(catalog: Catalog, key: string, wanted: Json | undefined): string | undefined | false {
  if (wanted === undefined) return undefined;
  if (catalog.isGroup(key)) return `${key} is a group, and not a setting`;
  let holder = key;
  while (holder && !catalog.slots.has(holder)) holder = parentKey(holder);
  const { spec, node } = catalog.slots.get(holder) ?? {};
  if (spec && !node) return `${holder} is a secret`;
  const steps = key.split('.').slice(holder.split('.').length);
  if (!spec || !partAlong(spec.describedShape, steps)) return false;
  return whyNever(key, partAlong(spec.shape, steps) ?? {}, wanted);
}

function conditionsOf({ rules, inside, describedShape }: Spec): { rule: string; other: string; wanted: Json }[] {
  const when = [...Object.entries(rules.when ?? {}), ...(inside ? conditionsInside(describedShape) : [])];
  return [
    ...when.map(([other, wanted]) => ({ rule: 'when', other, wanted })),
    ...Object.entries(rules.disabledWhen ?? {}).map(([other, wanted]) => ({ rule: 'disabledWhen', other, wanted })),
  ];
}

export function requirePossibleWhen(catalog: Catalog, spec: Spec): void {
  for (const { rule, other, wanted } of conditionsOf(spec)) {
    const why = whyNeverAt(catalog, other, wanted);
    if (why) throw declarationError(spec.key, `its ${rule} rule can never be met: ${why}`);
  }
}

/** The key that a rule names may be a plugin's, and be declared later, so this is a problem and no error. */
export function whenProblems(catalog: Catalog): Problem[] {
  return [...catalog.slots.values()].flatMap(({ spec }) =>
    conditionsOf(spec).flatMap(({ rule, other, wanted }): Problem | [] => {
      const why = whyNeverAt(catalog, other, wanted);
      if (why === undefined) return [];
      const nearest = why ? [] : catalog.spellings.nearest(other);
      const message = `The ${rule} rule of ${spec.key} cannot work: ${why || unknownKeyMessage(other, nearest)}`;
      const reason = why ? ({ code: 'invalid' } as const) : ({ code: 'unknown-key', suggestion: nearest[0] } as const);
      return { kind: why ? 'invalid-value' : 'unknown-key', key: other, message, reason };
    }),
  );
}
