// The comments and quotes in a value of INI, and of git's kind of it.
import { escapedMeaning, isPlainPath, unescaped } from './backslashes.js';
import { OPEN_QUOTE, startsWithColour, unquotedMeaning, type Meaning } from './line.js';

export interface IniValue extends Meaning {
  /** With its quotes, and without its comment. */
  readonly written: string;
  /** The value if its `#word` starts a comment. */
  readonly beforeHash?: string | undefined;
  /** Its commas part no items of a list. */
  readonly isOneItem?: boolean;
}

/** Quoted text, in which no sign counts, or a sign that may start a comment. */
const QUOTED_OR_SIGN = /(?<=^|[\s,[{:=])"[^"]*(?:(?<=\\)"(?!\s*(?:[,#;]|$))[^"]*)*"|(?<=^|, ?)'[^']*'|(?<=^|\s)[#;]/g;

/** Where a comment surely starts, and where one may start before that. */
function commentIn(line: string): { sure: number; possible: number | undefined } {
  let possible: number | undefined;
  for (const { 0: sign, index } of line.matchAll(QUOTED_OR_SIGN)) {
    const ahead = line.slice(index, index + 12);
    if (/^(?:;(?![a-z]:\\)|#+(?:\s|$))/i.test(ahead)) return { sure: index, possible };
    // `#5`, `#ff0000` and `a, #b` are text.
    const isText = line.startsWith('#') || line[index - 2] === ',' || /^#\d/.test(ahead) || startsWithColour(ahead);
    if (sign === '#' && !isText) possible ??= index;
  }
  return { sure: line.length, possible };
}

/** There are no escapes, so that a Windows path stays as it is, except in quotes that could not be read without. */
export function iniValue(line: string): IniValue {
  const plain = /^("[^"]*"|'[^']*')\s*(?:[#;]|$)/.exec(line)?.[1];
  if (plain) return { written: plain, value: plain.slice(1, -1) };
  const { sure, possible } = commentIn(line);
  const written = line.slice(0, sure).trimEnd();
  const masked = written.replace(/\\["\\]/g, '__');
  if (/^"[^"]*"$/.test(masked)) return { written, value: written.slice(1, -1).replace(/\\(["\\])/g, '$1') };
  if (/^["']/.test(line) && !line.includes(line[0]!, 1)) return { written, value: written, flaw: OPEN_QUOTE };
  const beforeHash = possible === undefined ? undefined : line.slice(0, possible).trimEnd();
  return { written, beforeHash, ...unquotedMeaning(written) };
}

const GIT_ESCAPES = 'ntb';

/** Quotes may open and close anywhere, and escapes count inside and outside them. */
export function gitValue(line: string): IniValue {
  const asIni = iniValue(line);
  if (isPlainPath(asIni.value) || startsWithColour(line) || (asIni.flaw && asIni.flaw !== OPEN_QUOTE)) return asIni;
  let [value, spaces, isQuoted, end] = ['', '', false, line.length];
  for (const { 0: token, index } of line.matchAll(/\\[^]|\s+|["#;]|[^\\\s"#;]+/g)) {
    if (!isQuoted && /^[#;]/.test(token)) {
      end = index;
      break;
    }
    if (!isQuoted && !token.trim()) spaces = token;
    else {
      if (token === '"') isQuoted = !isQuoted;
      value += spaces + (token === '"' ? '' : token.startsWith('\\') ? unescaped(token[1]!) : token);
      spaces = '';
    }
  }
  const written = line.slice(0, end).trimEnd();
  const meaning = isQuoted ? { value, flaw: OPEN_QUOTE } : escapedMeaning(written, value, GIT_ESCAPES);
  return { written, isOneItem: /^"[^"]*"$/.test(written), ...meaning };
}
