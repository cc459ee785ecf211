import { ITEM } from './collections.js';
import { isTypeName, TYPE_PHRASES, typeOf, type Part, type Shape, type TypeName } from './description.js';
import { SettingsError } from '../base/errors.js';
import { frozenCopy, isCollection, isList, isPlainObject, MAX_DEPTH, type Json } from '../base/json.js';
import type { Rules, Schema } from './setting.js';
import { nearestKeys } from '../base/suggest.js';

export interface AllRules extends Rules<Json> {
  readonly choices?: readonly Json[] | (() => readonly Json[]);
  readonly schema?: Schema;
  readonly secret?: boolean;
  readonly [ITEM]?: { readonly prototype: unknown };
}

/** The rules that a description carries as they are. */
export const DATA_RULES = new Set([
  ...['title', 'doc', 'unit', 'step', 'control', 'labels', 'section', 'keywords', 'advanced', 'hidden'],
  ...['restart', 'when', 'disabledWhen', 'heading', 'sequence', 'meta', 'sync'],
  ...['aliases', 'readonly', 'transient', 'required', 'secret'],
]);
const FUNCTION_RULES = ['validate', 'adapt', 'computed'];
const SHAPE_RULES = ['type', 'choices', 'range', 'integer', 'unique', 'key', 'merge', 'schema', 'suggestions'];
const RULES = new Set([...DATA_RULES, ...FUNCTION_RULES, ...SHAPE_RULES]);
/** These are about a whole setting. */
const NOT_FOR_PARTS = ['computed', 'transient', 'readonly', 'aliases', 'merge', 'disabledWhen'] as const;

export function declarationError(key: string, fault: string): SettingsError {
  return new SettingsError('declaration', `Cannot declare ${key}: ${fault}`, key);
}

function faultIn(name: string, rule: unknown): string | undefined {
  if (!RULES.has(name)) {
    const [nearest] = nearestKeys(name, RULES);
    return `${name} is not a rule${nearest ? `. Did you mean ${nearest}?` : ''}`;
  }
  if (rule === undefined) return undefined;
  const list = Array.isArray(rule) ? (rule as unknown[]) : undefined;
  if (FUNCTION_RULES.includes(name) && typeof rule !== 'function') return `${name} must be a function`;
  switch (name) {
    case 'range':
      return list?.length === 2 && list.every((end) => typeof end === 'number') && list[0]! <= list[1]!
        ? undefined
        : 'range must be [lowest, highest]';
    case 'choices':
    case 'suggestions':
      return list || typeof rule === 'function' ? undefined : `${name} must be a list or a function`;
    case 'aliases':
      return list?.every((alias) => typeof alias === 'string') ? undefined : 'aliases must be a list of keys';
    case 'key':
    case 'heading':
      return typeof rule === 'string' && rule ? undefined : `${name} must be the name of a field`;
    case 'when':
    case 'disabledWhen':
      return isPlainObject(rule) ? undefined : `${name} must be an object of keys and values`;
    case 'sync':
      return typeof rule === 'boolean' || rule === 'os' ? undefined : "sync must be true, false or 'os'";
    case 'schema':
      return '~standard' in Object(rule) ? undefined : 'schema must be a zod schema, or another Standard Schema';
    case 'type':
      return (list ?? [rule]).every(isTypeName)
        ? undefined
        : `type must be among ${Object.keys(TYPE_PHRASES).join(', ')}`;
    default:
      return undefined;
  }
}

export function checkRules(key: string, rules: AllRules): void {
  // Not a loop: webpack 5.114 inlines this function, and gives a loop's variable the short name of `rules`.
  Object.keys(rules).forEach((name) => {
    const fault = faultIn(name, rules[name as keyof AllRules]);
    if (fault) throw declarationError(key, fault);
  });
}

/** Throws for what cannot stand in a prototype. */
export function checkDeclarable(key: string, part: unknown): void {
  if (key.split('.').length > MAX_DEPTH) {
    throw declarationError(key, `it is a cycle, or more than ${MAX_DEPTH} levels deep`);
  }
  if (part === undefined) {
    throw declarationError(
      key,
      `${key} must be JSON data, not undefined. An optional one is setting(undefined, { type })`,
    );
  }
}

export function checkPartRules(key: string, value: unknown, rules: AllRules): void {
  if (rules.secret && (value !== '' || rules.required))
    throw declarationError(
      key,
      "an item starts without its secret, so that must have the default '' and not be required",
    );
  const name = NOT_FOR_PARTS.find((each) => rules[each]);
  if (name)
    throw declarationError(key, `${name} is a rule for a whole setting, not for what is inside a list or a map`);
}

export function commonType(values: readonly Json[]): TypeName | TypeName[] | undefined {
  const types = [...new Set(values.map(typeOf))];
  return types.length > 1 ? types : types[0];
}

/** What the default and the rules say of a value, without the schema. */
export function declaredShape(key: string, value: Json | undefined, rules: AllRules): Shape {
  const shape: { -readonly [K in keyof Shape]: Shape[K] } = {};
  if (isList(rules.choices)) shape.choices = frozenCopy(key, rules.choices) as Json[];
  if (rules.type) shape.type = rules.type;
  else if (shape.choices) shape.type = commonType(shape.choices);
  else if (value !== null && value !== undefined && !rules.schema) {
    shape.type = typeOf(value);
    const items = isList(value) ? commonType(value) : undefined;
    if (typeof items === 'string') shape.items = items;
  }
  if (rules.range?.some(Number.isFinite)) {
    const [min, max] = rules.range;
    shape.range = [Number.isFinite(min) ? min : null, Number.isFinite(max) ? max : null];
  }
  if (rules.integer) shape.integer = true;
  if (rules.unique) shape.unique = true;
  if (rules.key) shape.itemKey = rules.key;
  if (rules.merge) shape.merge = true;
  if (value === undefined) shape.optional = true;
  return shape;
}

/** What an example suggests of the values like it. They may differ, so this is never a reason to refuse one. */
export function insideLike(example: Json | undefined): Pick<Shape, 'item' | 'fields'> {
  if (!isCollection(example)) return {};
  const partLike = (value: Json): Part => ({
    ...(value !== null && { type: typeOf(value), ...insideLike(value) }),
    ...(isList(value) && commonType(value) === 'number' && { items: 'number' }),
  });
  const parts = Object.values(example);
  const isAlike = typeof commonType(parts) === 'string';
  if (isList(example)) return isAlike && isCollection(parts[0]) ? { item: partLike(parts[0]) } : {};
  const fields = Object.fromEntries(Object.entries(example).map(([name, value]) => [name, partLike(value)]));
  return parts.length ? { fields, item: {} } : {};
}
