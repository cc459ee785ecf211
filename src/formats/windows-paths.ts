// Text that really holds "C:", a tab and "emp" must not be saved so that it is taken for a mistyped path.
import type { Part } from '../schema/description.js';
import { partOf } from '../schema/paths.js';
import { ESCAPED_CHARACTER, isMistypedPath } from '../sources/matching/misreadings.js';
import { isCollection, type Json } from '../base/json.js';
import type { Splice } from './format.js';
import type { Member } from './member.js';
import { nextLineStart } from './text.js';

const QUOTED = /"[^"\\]*(?:\\.[^"\\]*)*"/g;

/** The texts and names in a value that need an escape. */
export function escapedTextsIn(value: Json | undefined): string[] {
  if (isCollection(value)) return Object.entries(value).flat().flatMap(escapedTextsIn);
  return typeof value === 'string' && ESCAPED_CHARACTER.test(value) ? [value] : [];
}

/** Where a member's name is written, if that is a mistyped path. In TOML it may be part of a header. */
export function mistypedName(text: string, { name, start, valueStart }: Member): Splice | undefined {
  if (!ESCAPED_CHARACTER.test(name)) return undefined;
  const label = text.slice(start, valueStart > start ? valueStart : nextLineStart(text, start));
  const found = [...label.matchAll(QUOTED)].findLast(([quoted]) => isMistypedPath(name, quoted));
  return found && { start: start + found.index, end: start + found.index + found[0].length, text: found[0] };
}

/** The same for its value. */
export function mistypedValue(
  text: string,
  { value, valueStart: start, end }: Member,
  shape: Part,
): Splice | undefined {
  const written = text.slice(start, end);
  const isMistyped = typeof value === 'string' && written.startsWith('"') && isMistypedPath(value, written, shape);
  return isMistyped ? { start, end, text: written } : undefined;
}

function spelledOut(value: string): string {
  const escape = (char: string): string =>
    ESCAPED_CHARACTER.test(char)
      ? `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`
      : JSON.stringify(char).slice(1, -1);
  return `"${Array.from(value, escape).join('')}"`;
}

/** Tells text that a program gave from a person's slip, which stays as it is `written`. */
export type IsMeant = (value: string, written: string) => boolean;

/** Respells with `\u` escapes what would be taken for a mistyped path, in a member and inside it. */
export function pathsSpelledOut(text: string, member: Member, shape: Part, isMeant: IsMeant): Splice[] {
  const respell = (found: Splice | undefined, value: string): Splice[] =>
    found && isMeant(value, found.text) ? [{ ...found, text: spelledOut(value) }] : [];
  return [
    ...respell(mistypedName(text, member), member.name),
    ...respell(mistypedValue(text, member, shape), member.value as string),
    ...(member.members ?? member.items ?? []).flatMap((part, index) =>
      pathsSpelledOut(text, part, partOf(shape, member.members ? part.name : String(index)) ?? {}, isMeant),
    ),
  ];
}
