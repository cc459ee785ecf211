import { isTypeName, misfitsIn, type Part, type Shape, type TypeName } from './description.js';
import { requireSync } from '../base/errors.js';
import { frozenCopy, isJsonObject, isList, type Json, type JsonObject } from '../base/json.js';
import { commonType } from './rules.js';
import type { Schema } from './setting.js';
import { fieldOf } from './paths.js';

interface Converter {
  readonly jsonSchema?: { input(options: { target: string }): unknown };
}

export const MAX_SCHEMA_DEPTH = 8;

export const BOUNDS = [
  ...['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum'],
  ...['minLength', 'maxLength', 'minItems', 'maxItems'],
];

export function mapValues(object: JsonObject, change: (part: JsonObject, name: string) => Json): JsonObject {
  return Object.fromEntries(Object.entries(object).map(([name, part]) => [name, change(part as JsonObject, name)]));
}

function targetOf(reference: string, root: Json): Json | undefined {
  const [document, ...steps] = reference.split('/');
  if (document !== '#') return undefined;
  return steps
    .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'))
    .reduce<Json | undefined>((part, step) => (isJsonObject(part) ? part[step] : undefined), root);
}

/**
 * Keeps the keywords that mean the same in every draft and in any place, so that the result can sit inside another
 * schema. Whatever is left out only makes it allow more. A reference is written out, until it leads back to itself.
 */
function portable(node: Json | undefined, root: Json, parents: readonly Json[]): JsonObject {
  if (!isJsonObject(node) || parents.includes(node) || parents.length > MAX_SCHEMA_DEPTH) return {};
  const inner = (part: Json | undefined): JsonObject => portable(part, root, [...parents, node]);
  if (typeof node.$ref === 'string') return inner(targetOf(node.$ref, root));
  const { type, pattern, items, properties, required, additionalProperties: others } = node;
  const choices = node.const === undefined ? node.enum : [node.const];
  const options = node.anyOf ?? node.oneOf;
  return {
    ...(type && [type].flat().every(isTypeName) ? { type } : {}),
    ...(isList(choices) && { enum: choices }),
    ...(isList(options) && { anyOf: options.map(inner) }),
    ...Object.fromEntries(BOUNDS.flatMap((name) => (typeof node[name] === 'number' ? [[name, node[name]]] : []))),
    ...(typeof pattern === 'string' && { pattern }),
    ...(typeof node.description === 'string' && { description: node.description }),
    ...(node.default !== undefined && { default: node.default }),
    ...(isJsonObject(items) && !node.prefixItems && { items: inner(items) }),
    ...(isJsonObject(properties) && { properties: mapValues(properties, inner) }),
    ...(isList(required) && { required }),
    ...(isJsonObject(others) && !node.patternProperties && { additionalProperties: inner(others) }),
  };
}

/** What a Standard JSON Schema says of the values that it takes, or undefined when the schema does not tell. */
export function offeredSchemaOf(schema: Schema): JsonObject | undefined {
  for (const target of ['draft-07', 'draft-2020-12']) {
    try {
      const offered = requireSync((schema['~standard'] as Converter).jsonSchema?.input({ target }), 'a converter');
      if (!offered) return undefined;
      const root = JSON.parse(JSON.stringify(offered)) as Json;
      return frozenCopy('schema', portable(root, root, [])) as JsonObject;
    } catch {
      // A converter throws for a draft that it lacks, and for a check that JSON Schema cannot express.
    }
  }
  return undefined;
}

function partFrom(schema: JsonObject, isOptional = false): Part {
  const shape = shapeOf(schema);
  return {
    ...(shape.choices && { type: commonType(shape.choices) }),
    ...shape,
    ...(isList(schema.anyOf) && !shape.type && !shape.choices && { schema }),
    ...(typeof schema.description === 'string' && { doc: schema.description }),
    ...(schema.default === undefined ? isOptional && { optional: true } : { default: schema.default }),
  };
}

function insideOf(schema: JsonObject): Pick<Shape, 'item' | 'fields'> {
  const { items, properties, required, additionalProperties } = schema as Record<string, JsonObject | undefined>;
  const item = items ?? additionalProperties;
  const isOptional = (name: string): boolean => !(isList(required) && required.includes(name));
  const fields = Object.entries(properties ?? {}).map(
    ([name, field]) => [name, partFrom(field as JsonObject, isOptional(name))] as const,
  );
  return { ...(item && { item: partFrom(item) }), ...(fields.length > 0 && { fields: Object.fromEntries(fields) }) };
}

/** Present if the options are all objects, and some field has other choices in each. */
function variantsOf(schemas: readonly JsonObject[]): Shape['variants'] {
  const options = schemas.map((schema) => partFrom(schema));
  const tellsApart = (name: string): boolean => {
    const lists = options.map((option) => fieldOf(option, name)?.choices);
    return lists.every(Boolean) && !misfitsIn({ unique: true }, lists.flat() as Json[]).length;
  };
  const by = Object.keys(options[0]?.fields ?? {}).find(tellsApart);
  return by === undefined ? undefined : { by, options };
}

/** The types, bounds, choices and inside that a JSON Schema gives. */
export function shapeOf(schema: JsonObject): Shape {
  if (isList(schema.enum)) return { choices: schema.enum };
  if (isList(schema.anyOf)) {
    const options = schema.anyOf as readonly JsonObject[];
    const choices = options.map((option) => (option.type === 'null' ? [null] : option.enum));
    if (choices.every(isList)) return { choices: choices.flat() };
    const types = options.map((option) => shapeOf(option).type ?? (option.type as TypeName | undefined));
    if (types.includes(undefined)) return {};
    const [inside, rival] = options.filter(({ type }) => type === 'object' || type === 'array');
    const variants = rival && variantsOf(options.filter(({ type }) => type !== 'null'));
    return {
      type: [...new Set(types.flat() as TypeName[])],
      ...(inside && !rival && insideOf(inside)),
      ...(variants && { variants }),
    };
  }
  const { type, minimum = null, maximum = null } = schema as Pick<Shape, 'type'> & Record<string, number>;
  const items = (schema.items as JsonObject | undefined)?.type;
  return {
    ...(type && { type: type === 'integer' ? 'number' : type }),
    ...(type === 'integer' && { integer: true }),
    ...(isTypeName(items) && { items }),
    ...((minimum !== null || maximum !== null) && { range: [minimum, maximum] as const }),
    ...(typeof schema.minItems === 'number' && schema.minItems === schema.maxItems && { tuple: schema.minItems }),
    ...insideOf(schema),
  };
}
