// What a schema's issue means. Standard Schema gives only a message, so the rest is read from each library's own fields.
import { isTypeName } from './description.js';
import type { Json } from '../base/json.js';
import type { Reason } from '../base/reason.js';
import type { Schema, SchemaIssue } from './setting.js';
import { isZod } from './zod-schema.js';

interface Issue extends SchemaIssue {
  readonly [field: string]: unknown;
}

interface Library {
  /** Whether the message is the library's, and not one that the app gave it. */
  isStock(issue: Issue): boolean;
  /** `value` is the part that the issue is about. */
  reasonFor(issue: Issue, value: Json | undefined): Reason | undefined;
}

function typeReason(name: unknown): Reason | undefined {
  const type = String(name).toLowerCase().replace('record', 'object').replace('tuple', 'array');
  if (type.startsWith('int')) return { code: 'whole' };
  return isTypeName(type) ? { code: 'type', types: [type] } : undefined;
}

function formatReason(name: unknown): Reason {
  const format = /\b(?:url|email)\b/i.exec(String(name).replace('_', ' '))?.[0].toLowerCase();
  return { code: 'format', ...(format && { format: format as 'url' | 'email' }) };
}

/** A limit on a number, or on the length of a text or a list. */
function boundReason(value: unknown, end: string, limit: unknown, isExclusive = false): Reason | undefined {
  if (typeof limit !== 'number') return undefined;
  const bounds = end === 'min' || end === 'max' ? { [end]: limit } : { min: limit, max: limit };
  if (typeof value === 'number') return { code: 'range', ...bounds, ...(isExclusive && { exclusive: true }) };
  return { code: 'length', of: typeof value === 'string' ? 'text' : 'list', ...bounds };
}

function choicesReason(choices: unknown): Reason {
  const isData = Array.isArray(choices) && choices.every((each) => /^(str|num|boo)/.test(typeof each) || each === null);
  return { code: 'choices', ...(isData && { choices: choices as Json[] }) };
}

function zodReason(issue: Issue, value: Json | undefined): Reason | undefined {
  const isExclusive = issue.inclusive === false;
  switch (issue.code) {
    case 'invalid_type':
      return typeReason(issue.expected);
    case 'too_small':
      return boundReason(value, issue.exact ? 'both' : 'min', issue.minimum, isExclusive);
    case 'too_big':
      return boundReason(value, issue.exact ? 'both' : 'max', issue.maximum, isExclusive);
    case 'invalid_format':
    case 'invalid_string':
      return formatReason(issue.format ?? issue.validation);
    case 'invalid_value':
    case 'invalid_enum_value':
    case 'invalid_literal':
      return choicesReason(issue.values ?? issue.options ?? [issue.expected]);
    case 'unrecognized_keys':
      return { code: 'unknown-field', steps: (issue.keys as string[]).slice(0, 1) };
    default:
      return undefined;
  }
}

const ZOD_3_STOCK =
  /^(Required$|Invalid$|Invalid (input($|: must)|literal value,|(enum|discriminator) value\.)|Expected \S+.*, received |Unrecognized key|(String|Array|Number) must (be|contain) |Intersection results)/;

const ZOD_4: Library = { isStock: ({ isWorded }) => !isWorded, reasonFor: zodReason };

const LIBRARIES: Readonly<Record<string, Library>> = {
  prefdict: { isStock: () => true, reasonFor: ({ reason }) => reason as Reason | undefined },

  zod: {
    isStock: ({ message, validation }) => ZOD_3_STOCK.test(message) || message === `Invalid ${String(validation)}`,
    reasonFor: zodReason,
  },

  valibot: {
    // Its translations quote the pattern too.
    isStock: ({ message, requirement }) =>
      /^Invalid [^:]+: (Expected .* but r|R)eceived /s.test(message) ||
      (requirement instanceof RegExp && message.includes(requirement.source)),
    reasonFor({ kind, type, expected, requirement }, value) {
      const name = String(type);
      if (expected === 'never') return { code: 'unknown-field' };
      if (/^(picklist|enum|literal)$/.test(name)) return { code: 'choices' };
      if (kind === 'schema') return typeReason(expected);
      if (name.endsWith('integer')) return { code: 'whole' };
      if (name === 'non_empty') return boundReason(value, 'min', 1);
      const [isBound, end = 'both'] = /^(?:(min|max|gt|lt)_)?(?:length|value)$/.exec(name) ?? [];
      if (isBound) return boundReason(value, { gt: 'min', lt: 'max' }[end] ?? end, requirement, end.endsWith('t'));
      return typeof value === 'string' && !name.endsWith('check') ? formatReason(name) : undefined;
    },
  },

  arktype: {
    isStock({ code, message, meta }) {
      const { message: own, problem, keyword } = (meta ?? {}) as Record<string, unknown>;
      return !(own ?? problem) && (code !== 'predicate' || !!keyword || message.includes('valid according to'));
    },
    reasonFor({ code, rule, exclusive, domain, cases, errors, meta }, value) {
      const { keyword } = (meta ?? {}) as Record<string, unknown>;
      const [, end] = /^(min|max|exact)(?:Length)?$/.exec(String(code)) ?? [];
      if (end) return boundReason(value, end, rule, exclusive === true);
      if (code === 'pattern' || (keyword && typeof value === 'string')) return formatReason(keyword);
      if (code === 'domain' || code === 'proto') return typeReason(domain ?? 'array');
      if (code === 'divisor' && rule === 1) return { code: 'whole' };
      if (code === 'undeclared') return { code: 'unknown-field' };
      if (cases) return choicesReason(cases);
      // Of several faults at once, any will do. Of several alternatives, only what they have in common.
      const [first, ...others] = (errors ?? []) as Issue[];
      const isTelling = first && (code === 'intersection' || others.every((each) => each.code === 'pattern'));
      return isTelling ? this.reasonFor(first, value) : undefined;
    },
  },
};

/** Undefined when a library says nothing that can be put in other words. */
export function reasonForIssue(schema: Schema, given: SchemaIssue, value: Json | undefined): Reason | undefined {
  const issue = given as Issue;
  const { vendor } = schema['~standard'] as { vendor?: string };
  const library = isZod(schema) ? ZOD_4 : LIBRARIES[vendor ?? ''];
  // A library names itself. With one that is not known, its words cannot be told from the app's.
  if (library ? !library.isStock(issue) : !vendor) return { code: 'rule', text: issue.message };
  return value === undefined ? { code: 'required' } : library?.reasonFor(issue, value);
}
