import { typeOf, typesOf, type Description, type TypeName } from '../../schema/description.js';
import { isList, type JsonObject } from '../../base/json.js';

/** Undefined stands for an option that may be anything. */
function typesIn({ anyOf, enum: choices, type }: JsonObject): (TypeName | undefined)[] {
  if (isList(anyOf)) return (anyOf as JsonObject[]).flatMap(typesIn);
  return isList(choices) ? choices.map(typeOf) : [type as TypeName | undefined].flat();
}

/** Empty when the value may be anything. */
function allowedTypesOf(description: Description): readonly TypeName[] {
  const types = description.type ? typesOf(description) : typesIn(description.schema ?? {});
  return types.includes(undefined as never) ? [] : (types as TypeName[]);
}

/** The types that a control must be able to give. Null is not among them, since clearing gives that. */
export function kindsOf(description: Description): TypeName[] {
  const types = allowedTypesOf(description).map((type) => (type === 'integer' ? 'number' : type));
  // A null default names no type, but these rules do.
  if (!types.length && (description.range ?? description.integer)) return ['number'];
  return [...new Set(types)].filter((type) => type !== 'null');
}

export function isNullable(description: Description): boolean {
  const types = allowedTypesOf(description);
  return types.length ? types.includes('null') : description.default === null;
}
