import type { Checker } from '../../schema/checker.js';
import { typesOf, type Shape } from '../../schema/description.js';
import { BOUNDS, mapValues } from '../../schema/standard-schema.js';
import { isZod, jsonSchemaOf, keepsValues } from '../../schema/zod-schema.js';
import { isJsonObject, isList, type Json, type JsonObject } from '../../base/json.js';
import { confirmed } from './confirmed.js';

function shapeSchema(shape: Shape): JsonObject {
  const { items, choices, range, integer, unique } = shape;
  const types = [...new Set(typesOf(shape).map((type) => (integer && type === 'number' ? 'integer' : type)))];
  return {
    ...(types.length > 0 && { type: types.length > 1 ? types : types[0]! }),
    ...(items && { items: { type: items } }),
    ...(unique && { uniqueItems: true }),
    ...(choices && { enum: choices }),
    ...(range && range[0] !== null && { minimum: range[0] }),
    ...(range && range[1] !== null && { maximum: range[1] }),
  };
}

/** A validator adds the u flag to a pattern that was written without it. */
function unicodePattern(source: string): string | undefined {
  try {
    new RegExp(source, 'u');
  } catch {
    return undefined;
  }
  if (/\\([pP]|u\{)/.test(source)) return undefined;
  // With the flag an emoji is one character and not two, so where a pattern could count it, such text is let through.
  return /(?<!\\)\.|\\\\\.|\[\^|\\[SWDBu]|\(\?<?!|[^ -~]/.test(source) ? `${source}|[^\\u0000-\\uFFFF]` : source;
}

function distinct(values: readonly Json[]): Json[] {
  const sorted = (_name: string, part: Json): Json =>
    isJsonObject(part) ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1))) : part;
  return [...new Map(values.map((value) => [JSON.stringify(value, sorted), value])).values()];
}

/** A keyword's value in a form that validators load and read as the store does, or undefined when it has none. */
function keywordFor(name: string, rule: Json): Json | undefined {
  if (BOUNDS.includes(name) && !Number.isFinite(rule)) return undefined;
  switch (name) {
    case 'pattern':
      return unicodePattern(rule as string);
    case 'minLength':
      // A validator counts an emoji once, and most libraries twice.
      return Math.ceil((rule as number) / 2);
    case 'properties':
      return mapValues(rule as JsonObject, loadable);
    case 'items':
    case 'additionalProperties':
      return loadable(rule as JsonObject);
    default:
      if (!isList(rule)) return rule;
      if (!rule.length) return undefined;
      return name === 'anyOf' ? (rule as JsonObject[]).map(loadable) : distinct(rule);
  }
}

function loadable(node: JsonObject): JsonObject {
  const keywords = Object.entries(node).map(([name, rule]) => [name, keywordFor(name, rule)] as const);
  return Object.fromEntries(keywords.filter(([, rule]) => rule !== undefined)) as JsonObject;
}

/** What an item prototype demands. A missing field takes its default, and an unknown one is passed over. */
function insideSchema({ inside, checkedShape }: Checker): JsonObject {
  const { item, fields = new Map<string, Checker>() } = inside!;
  if (item)
    return { [typesOf(checkedShape).includes('array') ? 'items' : 'additionalProperties']: constraintsOf(item) };
  const required = [...fields].flatMap(([name, { rules }]) => (rules.required ? name : []));
  return {
    properties: Object.fromEntries(Array.from(fields, ([name, field]) => [name, constraintsOf(field)])),
    ...(required.length > 0 && { required }),
  };
}

/** What every value that a setting or a part accepts is sure to meet as it is given, before any rule has changed it. */
export function constraintsOf(checker: Checker): JsonObject {
  const { rules, checkedShape, jsonSchema, inside } = checker;
  const { adapt, schema } = rules;
  // A secret that is typed into the file is taken, and then encrypted.
  if (rules.secret) return { required: ['$secret'] };
  if (adapt) return {};
  // A schema or choices of its own see the value only after its parts are filled in.
  if (inside)
    return { ...shapeSchema({ type: checkedShape.type, unique: checkedShape.unique }), ...insideSchema(checker) };
  if (!schema) return loadable(shapeSchema(checkedShape));
  return loadable({
    ...(isZod(schema) ? jsonSchemaOf(schema, true) : jsonSchema && confirmed(schema, jsonSchema)),
    // The other rules check what the schema gives back.
    ...(keepsValues(schema) && shapeSchema(checkedShape)),
  });
}
