import { dropPromise, requireSync } from '../base/errors.js';
import { equal, frozenCopy, type Json, type JsonObject } from '../base/json.js';
import type { Schema, SchemaResult } from './setting.js';
import { MAX_SCHEMA_DEPTH } from './standard-schema.js';

interface ZodDefinition {
  type?: string;
  check?: string;
  format?: string;
  coerce?: boolean;
  mode?: string;
  value?: unknown;
  inclusive?: boolean;
  minimum?: number;
  maximum?: number;
  length?: number;
  pattern?: RegExp;
  checks?: ZodPart[];
  shape?: Record<string, ZodPart>;
  options?: ZodPart[];
  items?: ZodPart[];
  rest?: ZodPart | null;
  element?: ZodPart;
  valueType?: ZodPart;
  innerType?: ZodPart;
  in?: ZodPart;
  catchall?: ZodPart;
  defaultValue?: unknown;
  error?: (issue: RawIssue) => unknown;
}

interface ZodPart {
  description?: string;
  _zod?: {
    def: ZodDefinition;
    values?: Set<Json | undefined>;
    optin?: string;
    run?: (payload: Payload, context: object) => Payload;
  };
}

interface Payload {
  value: unknown;
  issues: RawIssue[];
}

interface RawIssue {
  message?: string;
  inst?: ZodPart;
  schema?: ZodPart;
}

const SCALARS = ['string', 'number', 'boolean', 'enum', 'literal', 'null'];

/** Whether it is a zod 4 schema, whose inside can be read. */
export function isZod(schema: Schema): boolean {
  return '_zod' in schema;
}

/** Whether the app gave the issue its message. Its text cannot tell, since zod has stock ones in many languages. */
function isWorded(raw: RawIssue | undefined): boolean {
  return !!raw && !!(raw.message ?? raw.inst?._zod?.def.error?.(raw) ?? raw.schema?._zod?.def.error?.(raw));
}

/** Checks a value at once. Throws what a check throws, and for a schema that is async. */
export function runSchema(schema: Schema, value: Json): SchemaResult<unknown> {
  // zod's standard entry turns a throw into a promise, and abandons the promise of an async check where none can catch it.
  const run = requireSync((schema as ZodPart)._zod?.run?.({ value, issues: [] }, { async: true }), 'its schema');
  if (run && !run.issues.length) return { value: run.value };
  const result = schema['~standard'].validate(value);
  if (dropPromise(result)) throw new Error('its schema threw, or is async');
  const { issues } = result as SchemaResult<unknown>;
  if (!run || !issues) return result as SchemaResult<unknown>;
  return { issues: issues.map((issue, index) => ({ ...issue, isWorded: isWorded(run.issues[index]) })) };
}

function limitsOf(part: ZodDefinition, kind: string | undefined): JsonObject {
  const noun = kind === 'array' ? 'Items' : 'Length';
  const bound = typeof part.value === 'number' ? part.value : undefined;
  if (part.check === 'greater_than' && bound !== undefined) {
    return { [part.inclusive ? 'minimum' : 'exclusiveMinimum']: bound };
  }
  if (part.check === 'less_than' && bound !== undefined) {
    return { [part.inclusive ? 'maximum' : 'exclusiveMaximum']: bound };
  }
  if (part.check === 'min_length') return { [`min${noun}`]: part.minimum! };
  if (part.check === 'max_length') return { [`max${noun}`]: part.maximum! };
  if (part.check === 'length_equals') return { [`min${noun}`]: part.length!, [`max${noun}`]: part.length! };
  if (part.check === 'number_format' && part.format?.includes('int')) return { type: 'integer' };
  if (part.format === 'regex' && part.pattern?.flags === '') return { pattern: part.pattern.source };
  return {};
}

/** The keywords that bound the same end of a value, the inclusive one first, and how to pick the stricter bound. */
const ENDS = [
  [['minimum', 'exclusiveMinimum'], Math.max],
  [['maximum', 'exclusiveMaximum'], Math.min],
  [['minLength'], Math.max],
  [['maxLength'], Math.min],
  [['minItems'], Math.max],
  [['maxItems'], Math.min],
] as const;

/** Every check applies, whatever their order, so of several bounds the stricter counts. */
function allOf(parts: readonly JsonObject[]): JsonObject {
  const all = Object.assign({}, ...parts) as Record<string, Json>;
  for (const [keywords, stricter] of ENDS) {
    const boundsOf = (keyword: string): number[] => parts.flatMap((part) => (part[keyword] as number) ?? []);
    // A range is read from the inclusive keyword alone, so that one follows a stricter exclusive bound too.
    keywords.forEach((keyword, at) => {
      if (keyword in all) all[keyword] = stricter(...keywords.slice(at).flatMap(boundsOf));
    });
  }
  return all;
}

function checksOf(def: ZodDefinition): ZodDefinition[] {
  return [def, ...(def.checks ?? []).map((check) => check._zod?.def ?? {})];
}

/** `z.url()` trims. */
function rewrites({ check, format }: ZodDefinition): boolean {
  return check === 'overwrite' || format === 'url';
}

/** Whether the schema is known to give back just what it was given. */
export function keepsValues(schema: Schema): boolean {
  const def = (schema as ZodPart)._zod?.def;
  return SCALARS.includes(def?.type ?? '') && !def!.coerce && !checksOf(def!).some(rewrites);
}

/** Whether values get through that the part's type would not suggest. */
function isLenient({ type, coerce, mode }: ZodDefinition): boolean {
  return coerce === true || type === 'catch' || type === 'success' || mode === 'loose';
}

/** The checks that see the value as it was given. Those on a wrapper see what its inside gave back. */
function checksOnInput(def: ZodDefinition): ZodDefinition[] {
  const checks = SCALARS.includes(def.type ?? '') || def.type === 'array' ? checksOf(def) : [];
  const end = checks.findIndex(rewrites);
  return end < 0 ? checks : checks.slice(0, end);
}

function defaultOf({ defaultValue }: ZodDefinition): JsonObject {
  try {
    return { default: frozenCopy('default', defaultValue) };
  } catch {
    return {};
  }
}

function saysNothing(schema: JsonObject): boolean {
  return !Object.keys(schema).length || ((schema.anyOf as JsonObject[] | undefined)?.some(saysNothing) ?? false);
}

type Inner = (part: ZodPart | undefined) => JsonObject;

function tupleOf({ items = [], rest }: ZodDefinition, inner: Inner): JsonObject {
  if (rest || items.some(({ _zod }) => _zod?.optin)) return {};
  const options = items.map(inner);
  const isAlike = options.length > 0 && options.every((option) => equal(option, options[0]));
  return { minItems: items.length, maxItems: items.length, ...(isAlike && { items: options[0]! }) };
}

function structureOf(def: ZodDefinition, sure: boolean, inner: Inner): JsonObject {
  switch (def.type) {
    case 'string':
    case 'number':
    case 'boolean':
      return { type: def.type };
    case 'array':
      return { type: 'array', items: inner(def.element) };
    case 'tuple':
      return { type: 'array', ...(!sure && tupleOf(def, inner)) };
    case 'record':
      return { type: 'object', additionalProperties: inner(def.valueType) };
    case 'object': {
      const fields = Object.entries(def.shape ?? {});
      const properties = Object.fromEntries(fields.map(([name, field]) => [name, inner(field)]));
      // A field that takes anything may take `undefined` too.
      const required = fields.filter(
        ([name, { _zod }]) => !_zod?.optin && !_zod?.values?.has(undefined) && !saysNothing(properties[name]!),
      );
      const isOpen = def.catchall && def.catchall._zod?.def.type !== 'never';
      return {
        ...{ type: 'object', properties, required: required.map(([name]) => name) },
        ...(isOpen && { additionalProperties: inner(def.catchall) }),
      };
    }
    case 'nullable':
      return { anyOf: [inner(def.innerType), { type: 'null' }] };
    case 'union':
      return { anyOf: (def.options ?? []).map(inner) };
    default:
      return inner(def.innerType ?? def.in);
  }
}

/**
 * What a zod schema says of its values, as JSON Schema; refinements are left out.
 * With `sure`, so is everything that it does not demand of its input, because it coerces, catches or rewrites.
 * zod's own converter is not used, because importing zod costs more than all the rest of start-up.
 */
export function jsonSchemaOf(schema: object | undefined, sure = false, depth = 0): JsonObject {
  const zod = (schema as ZodPart | undefined)?._zod;
  if (!zod || depth > MAX_SCHEMA_DEPTH || (sure && isLenient(zod.def))) return {};
  const { def, values } = zod;
  if (def.type === 'default' && !sure) return { ...jsonSchemaOf(def.innerType, sure, depth), ...defaultOf(def) };
  // A wrapper lists the values of its inside, which may be lenient.
  if (values && (!sure || SCALARS.includes(def.type ?? ''))) {
    return { enum: [...values].filter((value): value is Json => !['undefined', 'bigint'].includes(typeof value)) };
  }
  const structure = structureOf(def, sure, (part) => ({
    ...jsonSchemaOf(part, sure, depth + 1),
    ...(part?.description && !sure && { description: part.description }),
  }));
  const checks = sure ? checksOnInput(def) : checksOf(def);
  return allOf([structure, ...checks.map((check) => limitsOf(check, def.type))]);
}
