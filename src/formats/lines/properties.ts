import type { Parser } from '../format.js';
import { escapedMeaning, isPlainPath, runsOn, SINGLE_BACKSLASH, unescaped } from './backslashes.js';
import { matchAt } from '../text.js';
import { afterBreak, NO_ENTRY, restOfLine, type Line, type Meaning } from './line.js';
import { lineParser } from './parser.js';

const ESCAPES = 'tnrf';

function unescape(written: string): string {
  return written.replace(/\\(?:u([\da-fA-F]{4})|([^]))/g, (_, code: string | undefined, char: string) =>
    code ? String.fromCharCode(parseInt(code, 16)) : unescaped(char),
  );
}

/** The name as it is written, and what follows the separator. */
function split(line: string): [name: string, value: string] {
  let end = 0;
  while (end < line.length && !/[=:\s]/.test(line[end]!)) end += line[end] === '\\' ? 2 : 1;
  return [line.slice(0, end), line.slice(end).replace(/^[ \t\f\xa0]*(?:[=:][ \t\f\xa0]*)?/, '')];
}

/** `C\:` is a drive, unless one of Java's own escapes follows. */
const withPlainDrive = (written: string): string => written.replace(/^([a-z])\\:(?!\\u[\da-f]{4}|\\[ =:#!])/i, '$1:');

function meaningOf(written: string): Meaning {
  const path = withPlainDrive(written);
  if (isPlainPath(path)) return { value: path, flaw: /\\u[\da-f]{4}/i.test(path) ? SINGLE_BACKSLASH : undefined };
  // Java drops the backslash of an unknown escape without a word.
  return escapedMeaning(written, unescape(written), ESCAPES);
}

function readLine(text: string, start: number): Line {
  let piece = restOfLine(text, start);
  let end = start + piece.length;
  let joined = '';
  for (let tail = withPlainDrive(split(piece)[1]) || piece; runsOn(tail); tail = piece) {
    joined += piece.slice(0, -1);
    const next = afterBreak(text, end);
    const whole = restOfLine(text, next);
    end = next + whole.length;
    piece = whole.replace(/^[ \t\f]+/, '');
  }
  joined += piece;
  const [name, written] = split(joined);
  const meaning = name && !/^<.*>$/.test(joined) ? meaningOf(written) : { value: '', flaw: NO_ENTRY };
  return { name: unescape(name), start, valueStart: start, end, isBare: name === joined.trimEnd(), ...meaning };
}

/** As java.util.Properties reads it. A `[section]` or a `;` comment, which would be a useless key there, is as in INI. */
export const properties: Parser = lineParser({
  comment: /[#!;]/y,
  opensSection: (text, start) => !!matchAt(/\[[^\]=\r\n]+\][ \t]*(?:[#;]|$)/my, text, start),
  readLine,
});
