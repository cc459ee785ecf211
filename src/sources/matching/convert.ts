import { meansUnset, typesOf, type Part, type Shape, type TypeName } from '../../schema/description.js';
import { refusalOf } from '../../base/errors.js';
import { partAlong, partOf, type PartPath } from '../../schema/paths.js';
import { isCollection, isList, isPlainObject, show, type Json } from '../../base/json.js';
import type { Spec } from '../../schema/spec.js';
import { isMistypedPath, isPath, isRoundedInteger, MISREADINGS, type Misreading } from './misreadings.js';
import { itemsIn } from './list-text.js';
import { amountIn } from './units.js';
import { InternalError } from '../../base/reason.js';

/** Text that could mean two different values. */
export class AmbiguousText extends InternalError {}

function misread(key: string, kind: Misreading): Error {
  const [code, words] = MISREADINGS[kind];
  return new AmbiguousText(`${key} ${words}`, { code });
}

export const BOOLEAN_WORDS = new Map([
  ...['true', 'yes', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'off', '0'].map((word) => [word, false] as const),
]);
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** What conversion needs to know of a setting, or of a part inside one. */
interface Subject {
  readonly key: string;
  readonly unit: string | undefined;
}

function scalarFrom(text: string, types: readonly TypeName[], { key, unit }: Subject): Json | undefined {
  const word = text.trim().toLowerCase();
  if (types.includes('number') || types.includes('integer')) {
    if (isRoundedInteger(word, Number(word))) throw misread(key, 'rounded');
    if (DECIMAL.test(word)) return Number(word);
    if (/^[+-]?\d[\d.]*,[\d.,]+$/.test(word)) {
      throw new AmbiguousText(
        `${key} is ${show(text)}, where the comma may be a decimal point or a thousands separator: write it with no comma`,
        { code: 'comma' },
      );
    }
    const amount = unit && amountIn(unit, text);
    if (typeof amount === 'number') return amount;
  }
  if (types.includes('boolean') && BOOLEAN_WORDS.has(word)) return BOOLEAN_WORDS.get(word);
  return types.includes('null') && word === 'null' ? null : undefined;
}

function choiceFrom(text: string, { choices = [] }: Shape): Json | undefined {
  if (choices.includes(text)) return text;
  const word = text.trim().toLowerCase();
  const matches = choices.filter((choice) => !isCollection(choice) && String(choice).toLowerCase() === word);
  return matches.length === 1 ? matches[0] : undefined;
}

function parseJson(text: string, { key }: Subject): Json | undefined {
  let value: Json;
  try {
    value = JSON.parse(text) as Json;
  } catch {
    if (/^\s*[[{]/.test(text) && /"[A-Za-z]:\\[^\\]/.test(text)) throw misread(key, 'backslash');
    return undefined;
  }
  const tokens = text.match(/"[^"\\]*(?:\\.[^"\\]*)*"|[-+.\de]+/gi) ?? [];
  if (tokens.some((token) => isRoundedInteger(token, Number(token)))) throw misread(key, 'rounded');
  const isMistyped = (token: string): boolean => token[0] === '"' && isMistypedPath(JSON.parse(token) as string, token);
  if (!tokens.some(isMistyped)) return value;
  throw misread(key, 'backslash');
}

function structureFrom(text: string, shape: Shape, subject: Subject): unknown {
  const types = typesOf(shape);
  const holdsTexts = types.includes('array') && typesOf(partOf(shape, '0') ?? {}).join() === 'string';
  // `[1.10]` keeps its spelling where text is wanted.
  const json = holdsTexts
    ? text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|(-?\d[-+.\de]*)/gi, (all, number) => (number ? `"${all}"` : all))
    : text;
  if (!types.length || /^\s*[[{]/.test(text)) return parseJson(json, subject);
  if (!types.includes('array')) return undefined;
  return itemsIn(text).map((item) => scalarFrom(item, shape.items ? [shape.items] : [], subject) ?? item);
}

/** One ambiguous part is left for the checks, so that it costs only itself. */
function convertPart(part: Part | undefined, subject: Subject, value: unknown, untyped: boolean): unknown {
  try {
    // Text with no known type stays text, though a whole setting's is read as JSON.
    return part?.type ? convertTo(part, { ...subject, unit: part.unit ?? subject.unit }, value, untyped) : value;
  } catch (error) {
    if (error instanceof AmbiguousText) return value;
    throw error;
  }
}

function convertInside(shape: Shape, subject: Subject, value: unknown, untyped: boolean): unknown {
  if (isList(value)) return value.map((item) => convertPart(partOf(shape, '0'), subject, item, untyped));
  if (!isPlainObject(value) || !(shape.item ?? shape.fields)) return value;
  const entries = Object.entries(value).flatMap(([name, given]) => {
    const part = partOf(shape, name);
    return part && meansUnset(part, given) ? [] : [[name, convertPart(part, subject, given, untyped)] as const];
  });
  return Object.fromEntries(entries);
}

function convertTo(shape: Shape, subject: Subject, value: unknown, untyped: boolean, spelling?: string): unknown {
  const types = typesOf(shape);
  if (spelling !== undefined && types.includes('string') && !types.includes(typeof value as TypeName)) value = spelling;
  if (typeof value !== 'string') return convertInside(shape, subject, value, untyped);
  let meant: unknown = choiceFrom(value, shape);
  if (meant === undefined && !types.includes('string')) {
    meant = scalarFrom(value, types, subject);
    if (meant === undefined && untyped)
      meant = convertInside(shape, subject, structureFrom(value, shape, subject), true);
  }
  return meant === undefined ? value : meant;
}

/**
 * What a person meant by a value in a file, a variable or a flag, going by the key's type. Nothing is evaluated,
 * and a value that cannot be converted comes back as it is, for the checks to refuse.
 *
 * `untyped` is for sources that have only text, where lists and objects must be spelled out too.
 * `spelling` is how an unquoted scalar was written, which matters when the key is a string: `0350`, `1.10`.
 */
export function convert(spec: Spec, value: unknown, untyped = false, spelling?: string): unknown {
  if (typeof value !== 'string' && typeof value !== 'object' && spelling === undefined) return value;
  // A line format has read its escapes without knowing the setting.
  if (untyped && isPath(spec.rules) && typeof value === 'string' && /[\b\t\n\f\r]/.test(value))
    throw misread(spec.key, 'backslash');
  const subject = { key: spec.key, unit: spec.rules.unit };
  const as = (shape: Shape): unknown =>
    convertTo(
      typeof value === 'string' || spelling ? spec.currentShape(shape) : shape,
      subject,
      value,
      untyped,
      spelling,
    );
  // What the default alone suggests of its inside is no reason to change a value that has a type of its own.
  if (!spec.likelyShape) return as(untyped ? spec.describedShape : spec.shape);
  // The schema may take more than its likely shape, which therefore gets a say only in what would be refused.
  for (const candidate of new Set([as(spec.checkedShape), value])) {
    if (refusalOf(() => spec.accept(candidate)) === undefined) return candidate;
  }
  return as(spec.likelyShape);
}

/** The same for text that is given for a path into a setting's value. */
export function convertAlong(spec: Spec, steps: PartPath, text: string): unknown {
  if (!steps.length) return convert(spec, text, true);
  const part = partAlong(spec.describe(undefined), steps) ?? {};
  return convertTo(part, { key: [spec.key, ...steps].join('.'), unit: part.unit ?? spec.rules.unit }, text, true);
}
