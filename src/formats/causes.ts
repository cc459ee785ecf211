// Slips for which a parser's own message gives a wrong cause. No cause quotes the text, which may hold a secret.
import type { Reason } from '../base/reason.js';
import type { ParseFailure } from './format.js';

export interface SyntaxExplanation {
  readonly message: string;
  readonly reason: Reason;
  readonly offset: number;
}

const LONGEST_LOOK = 2000;

/** The text of a line before and after an offset in it. */
function around(text: string, offset: number): [string, string] {
  const before = text.slice(Math.max(0, offset - LONGEST_LOOK), offset).split(/[\r\n]/);
  return [before.at(-1)!, text.slice(offset, offset + LONGEST_LOOK).split(/[\r\n]/)[0]!];
}

const BACKSLASH = {
  reason: { code: 'backslash' },
  message: 'a backslash in double quotes must be doubled, as in "C:\\\\Users\\\\", or use / in a path',
} as const;
const CURLY = {
  reason: { code: 'curly-quotes' },
  message: 'this line has curly quotes, as a word processor types them: use straight ones (")',
} as const;

const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/g;

/** A path that ends in one backslash escapes its own closing quote. */
function endsInBackslash(line: string): boolean {
  const rest = line.replace(STRING, '');
  return /"[^"]*(?<!\\)(?:\\\\)*\\"/.test(rest) || /"(?:[A-Za-z]:|\\\\)[^"]*(?<!\\)\\"[\s,\]}]/.test(line);
}

/** A line without its quoted text and its comment. */
function outlineOf(line: string): string {
  return line
    .replace(STRING, '""')
    .replace(/'[^']*'/g, "''")
    .split(/#|\/\//)[0]!;
}

/** An apostrophe, as in `it’s`, is none. */
function hasCurlyQuotes(line: string): boolean {
  return /[“”„‘]|(?<!\p{L})’/u.test(outlineOf(line));
}

function hasStrayBackslash(line: string, offset: number): boolean {
  const isAtFault = ({ 0: quoted, index }: RegExpExecArray): boolean =>
    index <= offset && offset < index + quoted.length;
  const quoted = [...line.matchAll(STRING)].find(isAtFault)?.[0] ?? '';
  return /\\(?!["/bfnrt]|u[\da-fA-F]{4})/.test(quoted.replaceAll('\\\\', ''));
}

/** By the outline of the line, with `¦` where the parser stopped. */
const SLIPS: readonly (readonly [RegExp, string])[] = [
  [/^¦```/, 'remove the Markdown fence'],
  [
    /¦(?:[\w.-]+:)?[\xa0\u2000-\u200f\u202f\u2060\u3000\ufeff]/,
    'this is a no-break space or another invisible character: type a plain space',
  ],
  [/¦[\w.-]*[：，＝；｛｝［］＂]/, 'this is a full-width sign: use the plain one'],
  [/[:=] *-?\d+(?:¦,|,¦)\d+ *[,}]? *$/, 'a number cannot hold a comma'],
  [/[:=,[] *¦(?:True|TRUE|False|FALSE) *(?:[,}\]]|$)/, 'true and false are written in lower case'],
  [/[:=,[] *-?¦?\.¦?\d|\d\.¦ *(?:[,}\]]|$)/, 'a number needs a digit on each side of its point'],
];

/** Why a text does not parse, in a person's words. */
export function causeOf(text: string, { message, offset }: ParseFailure): SyntaxExplanation {
  const marker = /^<{7}(?: |$)/m.exec(text) ?? /^>{7}(?: |$)/m.exec(text);
  if (marker) {
    const advice = 'keep one side, and remove the lines that start with <<<<<<<, ======= and >>>>>>>';
    return {
      message: `the file has an unresolved merge conflict: ${advice}`,
      reason: { code: 'merge-conflict' },
      offset: marker.index,
    };
  }
  const [before, after] = around(text, offset);
  const line = before + after;
  if (hasStrayBackslash(line, before.length) || endsInBackslash(line)) return { ...BACKSLASH, offset };
  if (hasCurlyQuotes(line)) return { ...CURLY, offset };
  // YAML notices a quote that is never closed only further down.
  for (const { 0: earlier, index } of /quote/.test(message) ? text.slice(0, offset).matchAll(/^.{1,500}$/gm) : []) {
    if (!earlier.replace(STRING, '').includes('"')) continue;
    if (endsInBackslash(earlier)) return { ...BACKSLASH, offset: index };
    if (hasCurlyQuotes(earlier)) return { ...CURLY, offset: index };
  }
  const outline = outlineOf(`${before}¦${after}`);
  const detail = SLIPS.find(([pattern]) => outline.includes('¦') && pattern.test(outline))?.[1] ?? message;
  return { message: detail, reason: { code: 'syntax', detail }, offset };
}
