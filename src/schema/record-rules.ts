// The rules of a list, a map or an item that are about its fields. Each throws the fault of a declaration.
import { typesOf, type Part, type Shape } from './description.js';
import type { TypeName } from '../base/reason.js';
import { fieldOf, partOf } from './paths.js';
import type { AllRules } from './rules.js';
import type { Json } from '../base/json-types.js';
import { hasPart, isSecretPart, secretsIn } from './secret-parts.js';
import { whyNever } from './conditions.js';

function mayBe(part: Shape, type: TypeName): boolean {
  return !part.type || typesOf(part).includes(type);
}

function requireField(item: Part, rule: string, name: string): void {
  const field = partOf(item, name);
  if (!field) throw new Error(`its ${rule} is ${name}, but its items have no such field`);
  if (field.secret) throw new Error(`its ${rule} is ${name}, which is a secret`);
}

/** A secret stays with its entry's name or its item's key, and no rule of the app's is given it along with the rest. */
function requirePlaceForSecrets(shape: Shape, rules: AllRules, byDefault: Json | undefined): void {
  if (shape.item?.secret) throw new Error('a secret must be a field of its items, as in mapOf({ token: … })');
  if (typesOf(shape).includes('array') && !rules.key)
    throw new Error("a list with secrets needs key, the field that tells its items apart, as in key: 'id'");
  const rule = (['adapt', 'schema', 'computed'] as const).find((name) => rules[name]);
  if (rule) throw new Error(`${rule} could drop the secrets in its items: put it on a field, or use validate`);
  if (secretsIn(shape, byDefault).some(({ stored }) => stored !== ''))
    throw new Error('its default holds a secret, which every window could read');
}

export function checkRecordRules(shape: Shape, rules: AllRules, byDefault: Json | undefined): void {
  const { item = { type: shape.items }, fields = {} } = shape;
  if (rules.key) {
    if (!mayBe(shape, 'array') || !mayBe(item, 'object')) throw new Error('key is for a list of objects');
    requireField(item, 'key', rules.key);
  }
  if (rules.heading) requireField(item, 'heading', rules.heading);
  if (!shape.strict) return;
  if (hasPart(shape, isSecretPart)) requirePlaceForSecrets(shape, rules, byDefault);
  for (const [name, { when = {} }] of Object.entries(fields)) {
    for (const [other, wanted] of Object.entries(when)) {
      const sibling = fieldOf(shape, other);
      const why = sibling && whyNever(other, sibling, wanted);
      if (why) throw new Error(`the when rule of ${name} can never be met: ${why}`);
    }
  }
}
