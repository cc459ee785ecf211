import { typesOf, type Part } from '../../schema/description.js';
import { isJsonObject, isList, partAt, type Json, type JsonObject } from '../../base/json.js';

function annotated(given: Json | undefined, part: Part): JsonObject | undefined {
  const node = isJsonObject(given) ? given : {};
  const result = {
    ...(part.title && { title: part.title }),
    ...(part.doc && { description: part.doc }),
    ...withPartsAnnotated(node, part),
    ...(part.choices && !('enum' in node) && { examples: part.choices }),
    ...(part.default !== undefined && { default: part.default }),
  };
  return Object.keys(result).length ? result : undefined;
}

/** Adds the titles, docs and defaults of items and fields, which an editor shows. They refuse nothing. */
export function withPartsAnnotated(node: JsonObject, shape: Part): JsonObject {
  const itemKeyword = typesOf(shape).includes('array') ? 'items' : 'additionalProperties';
  if (isList(node.anyOf)) {
    const holdsParts = ({ type }: JsonObject): boolean => type === 'array' || type === 'object';
    const options = node.anyOf as readonly JsonObject[];
    return { ...node, anyOf: options.map((each) => (holdsParts(each) ? withPartsAnnotated(each, shape) : each)) };
  }
  const item = shape.item && annotated(node[itemKeyword], shape.item);
  const fields = Object.entries(shape.fields ?? {}).flatMap(([name, field]) => {
    const schema = annotated(partAt(node.properties, name), field);
    return schema ? [[name, schema] as const] : [];
  });
  return {
    ...node,
    ...(item && { [itemKeyword]: item }),
    ...(fields.length > 0 && { properties: { ...(node.properties as JsonObject), ...Object.fromEntries(fields) } }),
  };
}
