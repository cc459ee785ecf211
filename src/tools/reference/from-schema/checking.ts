// Has @cfworker/json-schema check a value against a schema that has been read.
import { validate, type OutputUnit, type Schema } from '@cfworker/json-schema';
import type { Json } from '../../../base/json.js';
import { asFormat, FORMATS } from './formats.js';
import { issuesFrom, type Issue } from './issues.js';
import { together, type Node } from './reading.js';

const schemas = new WeakMap<Node, Schema>();

const allOf = (nodes: readonly Node[]): Schema => ({ allOf: together(nodes).map(schemaOf) });

/** A node in draft 2020-12, with each reference replaced by what it leads to. */
function schemaOf(node: Node): Schema {
  if (schemas.has(node)) return schemas.get(node)!;
  const schema: Schema = {};
  // Known before its inside is, since that may lead back to it.
  schemas.set(node, schema);
  const { allOf: _, pattern, format, properties, patternProperties, ...others } = node.demands;
  const { items, additionalProperties, propertyNames, prefixItems, anyOf, oneOf } = others;
  const one = (inner: Node | undefined): Schema | undefined => inner && allOf([inner]);
  return Object.assign(schema, others, {
    // As a format, a pattern that is not valid as Unicode works too.
    allOf: pattern && [{ ...asFormat(String(pattern), (text) => pattern.test(text)), source: pattern.source }],
    ...(format && { ...asFormat(format, FORMATS.get(format)!), name: format }),
    properties: properties && Object.fromEntries(Array.from(properties, ([name, inner]) => [name, one(inner)])),
    patternProperties:
      patternProperties && Object.fromEntries(patternProperties.map(([{ source }, inner]) => [source, one(inner)])),
    items: one(items),
    additionalProperties: one(additionalProperties),
    propertyNames: one(propertyNames),
    prefixItems: prefixItems?.map(one),
    anyOf: anyOf?.map(one),
    oneOf: oneOf?.map(one),
  });
}

/** The library takes `multipleOf` to the last digit, but an app that steps by 0.1 comes to 0.30000000000000004. */
function rounded(value: Json): Json {
  const round = (_name: string, part: unknown): unknown =>
    typeof part === 'number' && !Number.isInteger(part) ? Number(part.toPrecision(14)) : part;
  return JSON.parse(JSON.stringify(value, round)) as Json;
}

export function issuesIn(nodes: readonly Node[], value: Json): Issue[] {
  const schema = allOf(nodes);
  const errorsIn = (each: Json): OutputUnit[] => validate(each, schema, '2020-12', {}, false).errors;
  const errors = errorsIn(value);
  const mayBeRounding = errors.some(({ keyword }) => keyword === 'multipleOf');
  return issuesFrom(mayBeRounding ? errorsIn(rounded(value)) : errors, schema, value);
}
