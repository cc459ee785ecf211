import type { Parser } from '../format.js';
import { closingQuoteAt, escapedMeaning, isPlainPath, unescaped } from './backslashes.js';
import { matchAt } from '../text.js';
import {
  NO_ENTRY,
  OPEN_QUOTE,
  restOfLine,
  startsWithColour,
  unquotedMeaning,
  type Flaw,
  type Line,
  type Meaning,
} from './line.js';
import { lineParser } from './parser.js';

const LABEL = /(?:export[ \t]+)?([\w.-]+)(?:[^\S\r\n]*=|:(?=\s))([^\S\r\n]*)/y;
const LEADING_HASH: Flaw = {
  kind: 'ambiguous',
  message: 'the # may start the value or a comment: quote the value, or put a space before the comment',
};

function quotedMeaning(inside: string, quote: string): Meaning {
  const value = inside.replaceAll('\r\n', '\n');
  if (quote !== '"' || isPlainPath(value)) return { value };
  const read = value.replace(/\\([nr"\\])/g, (_, char: string) => unescaped(char));
  // Any other backslash stays, as in a pattern.
  return /\\[nr]/.test(value.replaceAll('\\\\', '')) ? escapedMeaning(value, read, 'nrt') : { value: read };
}

/** Where the quote that opens a value is closed, with no more than a comment after it. */
function closeOf(text: string, open: number, line: string): number | undefined {
  const quote = text[open]!;
  const endsValue = (at: number): boolean => at > open && !!matchAt(/[^\S\r\n]*(?:#|$)/my, text, at + 1);
  const first = text.indexOf(quote, open + 1);
  const unescapedFirst = closingQuoteAt(text, open + 1, quote);
  // On one line, `\"` is the end of a path, unless a later quote suits better and this is no path for certain.
  const prefersFirst = quote !== '"' || (first < open + line.length && isPlainPath(text.slice(open + 1, first)));
  return (prefersFirst ? [first, unescapedFirst] : [unescapedFirst, first]).find(endsValue);
}

function bareMeaning(line: string, followsSpace: boolean): Meaning {
  if (line.startsWith('#') && !startsWithColour(line)) {
    return { value: '', flaw: followsSpace || /^#+(?:\s|$)/.test(line) ? undefined : LEADING_HASH };
  }
  const value = line.split(/\s#/, 1)[0]!.trimEnd();
  const [quote] = /^["'`]/.exec(value) ?? [];
  if (!quote) return unquotedMeaning(value);
  const inner = line.indexOf(quote, 1);
  if (inner < 0) return { value, flaw: quote === '`' ? undefined : OPEN_QUOTE };
  // `"{"a": 1}"` is one quoted value, and `"a", "b"` is not.
  const isWrapped = value.endsWith(quote) && /[^\s,]/.test(value[inner + 1] ?? '');
  return isWrapped ? quotedMeaning(value.slice(1, -1), quote) : { value };
}

function readLine(text: string, start: number): Line {
  const label = matchAt(LABEL, text, start);
  const valueStart = start + (label?.[0].length ?? 0);
  const line = restOfLine(text, valueStart);
  const place = { name: label?.[1] ?? '', start, valueStart, end: valueStart + line.length };
  if (!label) return { ...place, value: '', flaw: NO_ENTRY };
  const close = /^["'`]/.test(line) ? closeOf(text, valueStart, line) : undefined;
  if (close === undefined) return { ...place, ...bareMeaning(line, label[2] !== '') };
  const end = close + restOfLine(text, close).length;
  return { ...place, end, ...quotedMeaning(text.slice(valueStart + 1, close), line[0]!) };
}

/** `.env`. A quoted value may span lines. `$NAME` is not expanded. */
export const dotenv: Parser = lineParser({
  comment: /[#;]/y,
  opensSection: (text, start) => !!matchAt(/\[[^\]\r\n]+\]/y, text, start),
  readLine,
});
