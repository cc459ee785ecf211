// How values look between braces and brackets.
import { isJsonObject, isList, type Json } from '../base/json.js';
import type { Member } from './member.js';
import type { Plan } from './plan.js';
import { afterBlanks, beforeBlanks, indentBefore, lineBreakOf } from './text.js';

/** How a format writes `{ name: value, … }` and `[value, …]`. */
export interface BraceStyle {
  /** Whether an entry is sure to need no edit. */
  readonly isUntouched?: (member: Member) => boolean;
  /** Matches any run of white space and comments. Sticky. */
  readonly trivia: RegExp;
  /** What stands between a name and its value, name included. */
  label(name: string): string;
  /** `indent` is the entry's own, or undefined when the value must stay on one line. */
  value(value: Json, indent: string | undefined): string;
  /** Text in the kind of string that `source` is, for a format with more kinds than its two quotes. */
  stringLike?(value: string, source: string): string | undefined;
  /** One level of indentation, if an empty `{}` should open onto several lines. */
  readonly unit?: string;
  /** For a format in which an object's entries, as they are written, are not always its members. */
  entriesOf?(object: Member, plan: Plan): Entries;
}

/** The entries between two braces, in the order of the text, and what a plan does to them. */
export interface Entries {
  readonly members: readonly Member[];
  readonly removed: { has(member: Member): boolean };
  readonly added: readonly { readonly label: string; readonly value: Json; readonly like?: Member | undefined }[];
}

/** A label without its spaces, if `sibling` has none and the format can do without them. */
export function labelLike(text: string, label: string, sibling: Member | undefined): string {
  const isTight = sibling && /[:=]/.test(text.charAt(sibling.valueStart - 1));
  return isTight ? label.replace(/(?<=":) $| (=) $/, '$1') : label;
}

export function commaAfter(text: string, member: Member, { trivia }: BraceStyle): number | undefined {
  trivia.lastIndex = member.end;
  trivia.test(text);
  return text[trivia.lastIndex] === ',' ? trivia.lastIndex : undefined;
}

/** The entries of a member by name, as models for those of a new value. */
export function modelsIn<M extends Member>(like: { readonly members?: readonly M[] | undefined }): Map<string, M> {
  return new Map(like.members?.map((member) => [member.name, member]));
}

function isDate(text: string): boolean {
  const day = /^(\d{4}-\d\d-\d\d)(?:T(?:[01]\d|2[0-3])(?::[0-5]\d){2}(?:\.\d+)?Z?)?$/.exec(text)?.[1];
  return day !== undefined && new Date(day).toJSON()?.startsWith(day) === true;
}

/** Writes a value with the quotes, spaces and line breaks of `like`, which stands at the same depth. */
export function writeLike(text: string, style: BraceStyle, value: Json, like?: Member, indent?: string): string {
  // A TOML table that is spread over lines has no text of its own, though a bracket may stand there.
  const opener = like && like.end > like.valueStart ? text[like.valueStart] : undefined;
  const kept =
    typeof value === 'string' && opener && style.stringLike?.(value, text.slice(like!.valueStart, like!.end));
  if (kept) return kept;
  if (typeof value === 'string' && (opener === '"' || opener === "'") && !/['"\\\p{C}\p{Zl}\p{Zp}]/u.test(value))
    return opener + value + opener;
  if (typeof value === 'string' && like && isDate(text.slice(like.valueStart, like.end)) && isDate(value)) return value;
  const parts = isList(value) ? opener === '[' && like!.items : isJsonObject(value) && opener === '{' && like!.members;
  if (!like || !parts || !parts.length || !Object.keys(value!).length) return style.value(value, indent);

  const [first, second] = parts as [Member, Member?];
  const close = like.end - 1;
  const [inner, outer] = [indentBefore(text, first.start), indentBefore(text, close)];
  const broken = (own: string | undefined): string | undefined => (own === undefined ? own : lineBreakOf(text) + own);
  const opening = broken(inner) ?? text.slice(like.valueStart + 1, afterBlanks(text, like.valueStart + 1));
  const closing = broken(outer) ?? text.slice(beforeBlanks(text, close), close);
  const hasTightColon = text.endsWith('":', first.valueStart);
  const space = broken(inner) ?? ((second ? text[second.start - 1] === ',' : hasTightColon) ? '' : ' ');
  const models = modelsIn(like);
  const label = (name: string): string => labelLike(text, style.label(name), first);
  const written = isList(value)
    ? value.map((item) => writeLike(text, style, item, first, inner))
    : Object.entries(value as Record<string, Json>).map(
        ([name, part]) => label(name) + writeLike(text, style, part, models.get(name), inner),
      );
  const comma = commaAfter(text, parts.at(-1)!, style) !== undefined && outer !== undefined ? ',' : '';
  return opener + opening + written.join(`,${space}`) + comma + closing + text[close];
}
