import { typeOf, typesOf } from '../../schema/description.js';
import type { Schema } from '../../schema/setting.js';
import { mapValues } from '../../schema/standard-schema.js';
import { runSchema } from '../../schema/zod-schema.js';
import { equal, isJsonObject, isList, looseCopy, type Json, type JsonObject } from '../../base/json.js';

type Path = readonly (string | number)[];

const SAMPLES: readonly Json[] = [null, true, 1, 0.5, '1', 'x', [], {}];
const OTHER_NAME = 'other';

/** Whether the schema complains of the place `blamed`, when given nothing but `sample` at `path`. */
function refuses(schema: Schema, path: Path, sample: Json, blamed: Path = path): boolean {
  const value = path.reduceRight<Json>((part, step) => (step === 0 ? [part] : { [step]: part }), sample);
  try {
    return (runSchema(schema, looseCopy(value)).issues ?? []).some((issue) => {
      const steps = Array.from(issue.path ?? [], (step) => (typeof step === 'object' ? step.key : step));
      return blamed.every((step, index) => String(step) === String(steps[index]));
    });
  } catch {
    return false;
  }
}

function allows(node: JsonObject, sample: Json): boolean {
  if (isList(node.anyOf)) return node.anyOf.some((option) => allows(option as JsonObject, sample));
  if (isList(node.enum)) return node.enum.some((choice) => equal(choice, sample));
  const types = typesOf(node);
  return !types.length || types.includes(typeOf(sample)) || (types.includes('integer') && Number.isInteger(sample));
}

/** A complaint about a union does not say which option it is for, so the inside of an option cannot be confirmed. */
function outsideOf(node: JsonObject): JsonObject {
  const inside = ['items', 'properties', 'required', 'additionalProperties'];
  const outside = Object.fromEntries(Object.entries(node).filter(([name]) => !inside.includes(name)));
  return isList(node.anyOf) ? { ...outside, anyOf: (node.anyOf as JsonObject[]).map(outsideOf) } : outside;
}

/**
 * The parts of a converter's JSON Schema that the schema itself is seen to enforce. Converters claim too much:
 * valibot's leaves out a fallback, which takes anything, and both valibot and arktype take a list for an object.
 */
export function confirmed(schema: Schema, node: JsonObject, path: Path = []): JsonObject {
  const strays = SAMPLES.filter((sample) => !allows(node, sample) && !refuses(schema, path, sample));
  if (strays.length && !(node.type === 'object' && strays.every(isList))) return {};
  const inner = (part: JsonObject, step: string | number): JsonObject => confirmed(schema, part, [...path, step]);
  const { items, properties, required, additionalProperties: others } = node;
  const isOtherNamed = isJsonObject(properties) && OTHER_NAME in properties;
  return {
    ...outsideOf(node),
    ...(strays.length > 0 && { type: ['object', 'array'] }),
    ...(isJsonObject(items) && { items: inner(items, 0) }),
    ...(isJsonObject(properties) && { properties: mapValues(properties, inner) }),
    ...(isList(required) && {
      required: required.filter((name) => typeof name === 'string' && refuses(schema, path, {}, [...path, name])),
    }),
    ...(isJsonObject(others) && !isOtherNamed && { additionalProperties: inner(others, OTHER_NAME) }),
  };
}
