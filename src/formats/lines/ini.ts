import type { Parser } from '../format.js';
import { runsOn } from './backslashes.js';
import { gitValue, iniValue, type IniValue } from './ini-values.js';
import { matchAt } from '../text.js';
import { afterBreak, NO_ENTRY, restOfLine, type Line } from './line.js';
import { lineParser } from './parser.js';

/** Whether an indented line is an entry or goes on with the one before depends on the settings, so it holds both. */
export interface IniLine extends Line, IniValue {
  readonly indent: number;
  /** The `=` or `:`, with a space before it if it has any. Empty if the line does not look like an entry. */
  readonly sign: string;
  /** Written as `name[] =`. */
  readonly isItem: boolean;
  /** The whole line, as more of a value. */
  readonly asText: IniValue;
  readonly followsBlank: boolean;
  /** A colour such as `#ff0000`, which is a comment unless it goes on with a value. */
  readonly mayBeComment: boolean;
}

export function isIniLine(line: Line): line is IniLine {
  return 'indent' in line;
}

const TAB_WIDTH = 8;

function indentAt(text: string, start: number): number {
  let indent = 0;
  for (let at = start - 1; /[^\S\r\n]/.test(text[at] ?? ''); at--) indent += text[at] === '\t' ? TAB_WIDTH : 1;
  // The bracket that closes a JSON value often stands in the first column.
  return /[\]}]/.test(text[start]!) ? Infinity : indent;
}

interface Flavour {
  valueOf(line: string): IniValue;
  /** Whether the backslash that ends a value joins the next line to it. */
  joins(written: string): boolean;
  /** Indentation is plain white space: it stays in a joined line, and makes no line go on with another. */
  readonly keepsIndent: boolean;
}

function joinedValue(text: string, valueStart: number, flavour: Flavour): { line: string; end: number } {
  let piece = restOfLine(text, valueStart);
  let [line, end] = ['', valueStart + piece.length];
  // A backslash at the end of a comment joins nothing.
  while (flavour.joins(piece) && (line || flavour.valueOf(piece).written === piece)) {
    line += piece.slice(0, -1);
    const next = afterBreak(text, end);
    piece = restOfLine(text, next);
    end = next + piece.length;
    if (!flavour.keepsIndent) piece = piece.trimStart();
  }
  return { line: (line + piece).trim(), end };
}

function readLine(text: string, start: number, previous: Line | undefined, flavour: Flavour): IniLine {
  const whole = restOfLine(text, start);
  const asText = iniValue(whole);
  const shared = {
    ...{ start, asText, indent: flavour.keepsIndent ? 0 : indentAt(text, start), mayBeComment: whole.startsWith('#') },
    followsBlank: /\n[^\S\n]*\n/.test(text.slice(previous?.end ?? start, start)),
  };
  const label = /^([^=:]+)([=:])\s*/.exec(whole);
  const isMarkup = /^<[^=>]*[=>]/.test(whole) && !/^<[^=>]*>\s*[=:]/.test(whole) && whole.trimEnd().endsWith('>');
  if (!label || /\s[#;]/.test(label[1]!) || isMarkup) {
    const name = asText.beforeHash ?? asText.written;
    const isBare = /^[\p{L}\d_][\p{L}\d_. -]*$/u.test(name);
    const meaning = isBare ? { name, isBare, value: 'true' } : { name: '', value: '', flaw: NO_ENTRY };
    return {
      ...shared,
      ...meaning,
      valueStart: start,
      end: start + whole.length,
      written: '',
      sign: '',
      isItem: false,
    };
  }
  const valueStart = start + label[0].length;
  const { line, end } = joinedValue(text, valueStart, flavour);
  const typed = label[1]!.trimEnd();
  const name = typed.replace(/\[\]$/, '').trimEnd();
  // `https://…`, `C:\…`, `a==1` and `a>=1` are values.
  const looksLikeValue = /^[^=:]*?(?::\/\/|:\\|==|[<>!~]=)/.test(whole.slice(0, label[1]!.length + 3));
  const sign = looksLikeValue || /^["'{[]/.test(name) ? '' : (typed === label[1] ? '' : ' ') + label[2]!;
  // With no space before it, a `;` starts the value.
  const value = /^;\S/.test(line) && !/\s$/.test(label[0]) ? { value: line, written: line } : flavour.valueOf(line);
  return { ...shared, ...value, name, valueStart, end, sign, isItem: name !== typed };
}

function parserOf(flavour: Flavour): Parser {
  return lineParser({
    comment: /;|#(?![\da-f]{6}(?:[\da-f]{2})?,?[ \t]*$)/imy,
    opensSection(text, start, previous) {
      const mayBeValue = previous && indentAt(text, start) > indentAt(text, previous.start);
      const mayBeInJson = previous && indentAt(text, start) > 0 && /^[=:[\],]$/.test(text[previous.end - 1]!);
      if (!mayBeValue && !mayBeInJson) return true;
      const name = matchAt(/\[([^\],\r\n]+)\][ \t]*(?:[#;]|$)/my, text, start)?.[1];
      return name !== undefined && !(mayBeInJson && /^\s*["\d{[-]/.test(name));
    },
    readLine: (text, start, previous) => readLine(text, start, previous, flavour),
  });
}

/** INI, and `key = value` with no sections. */
export const ini: Parser = parserOf({ valueOf: iniValue, joins: (line) => /[\s,]\\$/.test(line), keepsIndent: false });

export const gitConfig: Parser = parserOf({ valueOf: gitValue, joins: runsOn, keepsIndent: true });
