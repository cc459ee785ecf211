// What a file may hold that is no value: `null` for what is not set, and the removals of `merge`.
import { typesOf, type Part } from '../../schema/description.js';
import { fieldOf } from '../../schema/paths.js';
import { mapValues } from '../../schema/standard-schema.js';
import { isJsonObject, isList, type JsonObject } from '../../base/json.js';

const REMOVAL = { type: 'object', required: ['$remove'] };
/** These hold for all the layers together, and not for one file's share. */
const ABOUT_WHOLE = ['minItems', 'maxItems', 'uniqueItems', 'required'];

function orNull(node: JsonObject): JsonObject {
  const types = typesOf(node);
  return {
    ...node,
    ...(types.length > 0 && !types.includes('null') && { type: [...types, 'null'] }),
    ...(isList(node.enum) && !node.enum.includes(null) && { enum: [...node.enum, null] }),
    ...(isList(node.anyOf) && { anyOf: [...node.anyOf, { type: 'null' }] }),
  };
}

function allowingUnsetParts(node: JsonObject, shape: Part): JsonObject {
  const { items, properties, additionalProperties: others, anyOf } = node;
  const { item } = shape;
  return {
    ...node,
    ...(isList(anyOf) && { anyOf: anyOf.map((option) => allowingUnsetParts(option as JsonObject, shape)) }),
    ...(item && isJsonObject(items) && { items: allowingUnsetParts(items, item) }),
    ...(item && isJsonObject(others) && { additionalProperties: allowingUnset(others, item) }),
    ...(isJsonObject(properties) && {
      properties: mapValues(properties, (field, name) => allowingUnset(field, fieldOf(shape, name) ?? {})),
    }),
  };
}

/** Lets `null` stand for an optional value, and for the optional fields inside it. */
export function allowingUnset(node: JsonObject, shape: Part): JsonObject {
  const allowing = allowingUnsetParts(node, shape);
  return shape.optional ? orNull(allowing) : allowing;
}

/** An entry's other fields may come from a weaker layer, and one with no default may be removed. */
function allowingSomeFields({ required, ...node }: JsonObject): JsonObject {
  if (!isJsonObject(node.properties)) return { ...node, ...(required && { required }) };
  const properties = mapValues(node.properties, (field, name) => {
    const isRemovable =
      field.default === undefined && !field.properties && !(isList(required) && required.includes(name));
    return isRemovable ? { anyOf: [field, REMOVAL] } : allowingSomeFields(field);
  });
  return { ...node, properties };
}

/** Turns the schema of a merged value into that of one file's share in it. */
export function allowingRemovals(node: JsonObject): JsonObject {
  const { items, properties, additionalProperties: others, anyOf } = node;
  const orRemoved = (entry: JsonObject): JsonObject => ({
    anyOf: [allowingSomeFields(entry), { type: 'null' }, REMOVAL],
  });
  return {
    ...Object.fromEntries(Object.entries(node).filter(([name]) => !ABOUT_WHOLE.includes(name))),
    ...(isList(anyOf) && { anyOf: (anyOf as JsonObject[]).map(allowingRemovals) }),
    ...(isJsonObject(items) && { items: { anyOf: [allowingSomeFields(items), REMOVAL] } }),
    ...(isJsonObject(others) && { additionalProperties: orRemoved(others) }),
    ...(isJsonObject(properties) && { properties: mapValues(properties, orRemoved) }),
  };
}
