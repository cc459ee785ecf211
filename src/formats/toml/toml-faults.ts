// Why a TOML text cannot be read, in a person's words. The text is never quoted, since it may hold a secret.
import { lineStart, nextLineStart } from '../text.js';
import { STRING_OR_COMMENT } from './toml-strings.js';

export const KEY_TWICE = 'this key is given twice';
export const TABLE_TWICE = 'this table is given twice';
const OPEN_QUOTE = 'a quote is never closed';
export const NO_VALUE = 'a value is missing after the =, or it is text that starts with # and needs quotes';
const neverClosed = (opener: string): string => `a ${opener} is never closed`;

/** By the parser's message, for those that leave no doubt. Its errors have no codes. */
const CAUSES: readonly (readonly [RegExp, string])[] = [
  [/^Unterminated string/, OPEN_QUOTE],
  [/^Unterminated array/, neverClosed('[')],
  [/^Unterminated inline/, neverClosed('{')],
  [/escape sequence|code point \S+$/, 'a backslash in double quotes must be doubled, or the text put in single quotes'],
  [/^Control|within comments/, 'a control character cannot stand here'],
  [/^Three/, 'there are too many quotes in a row'],
  [/invalid (?:date|time)/, 'there is no such date or time'],
  [/^Leading zeros/, 'a number cannot start with 0, and text needs quotes'],
  [/^Empty bare|dot/, 'a name is missing, or has a dot too many'],
  [/spaces/, 'the two brackets of a header cannot have a space between them'],
];

/** The text with each string cut down to one quote, and without comments. */
function outlineOf(text: string): string {
  return text.replace(STRING_OR_COMMENT, (found) => (found.startsWith('#') ? '' : '"'));
}

function innermostOpener(outline: string): string | undefined {
  const open: string[] = [];
  for (const [char] of outline.matchAll(/[[\]{}]/g)) {
    if (char === '[' || char === '{') open.push(char);
    else open.pop();
  }
  return open.at(-1);
}

/** The parser says little more than that it met something, so the cause is read from what stands around `offset`. */
function causeAround(message: string, text: string, offset: number): string {
  const before = outlineOf(text.slice(0, offset));
  const opener = innermostOpener(before);
  const lead = before.slice(lineStart(before, before.length)).trim();
  const rest = text.slice(offset, nextLineStart(text, offset)).trim();
  if (/^(?:\/[/*]|;)/.test(rest) && !lead.endsWith('=')) return 'a comment in TOML starts with #';
  if (/=\s*$/.test(before.slice(-200)) && (!lead || !rest)) return NO_VALUE;
  const isNextEntry =
    opener === '[' ? !lead.includes('=') && /^[\w.-]+\s*=/.test(lead + rest) : !lead && rest.startsWith('[');
  if (opener && (!rest || isNextEntry || (!lead && message.includes('same line')))) return neverClosed(opener);
  if (before.endsWith('"') && /^\w/.test(text.charAt(offset)))
    return 'a quote is missing before this, or one inside the text ends it early';
  if (message.includes('comma')) return `a comma is missing before this, or ${neverClosed(opener ?? '[')}`;
  if (rest.startsWith(',')) return 'there is a comma too many';
  if (!opener && /^[\]}]/.test(rest)) return 'this closes nothing that is open';
  if (!opener && /["\]}]$/.test(lead) && lead.includes('=')) return 'only a comment may follow a value on its line';
  if (lead.startsWith('[') && !lead.includes('='))
    return opener ? 'a name with spaces or signs needs quotes' : 'only a comment may follow a header on its line';
  if (lead.includes('=') || opener === '[') return 'text needs quotes around it';
  return 'a key needs = and a value after it on its line, and quotes if it has spaces or signs';
}

export function tomlCause(message: string, text: string, offset: number): string {
  if (message.includes('multiple times'))
    return /^\s*\[/.test(text.slice(lineStart(text, offset), offset)) ? TABLE_TWICE : KEY_TWICE;
  if (message.startsWith('Control') && /[\r\n]/.test(text.charAt(offset))) return OPEN_QUOTE;
  return CAUSES.find(([pattern]) => pattern.test(message))?.[1] ?? causeAround(message, text, offset);
}

/** Where the last `=` before an offset is, outside strings and comments. */
export function lastSignBefore(text: string, offset: number): number {
  return text
    .slice(0, offset)
    .replace(STRING_OR_COMMENT, (found) => ' '.repeat(found.length))
    .lastIndexOf('=');
}
