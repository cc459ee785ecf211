// Text that is written as a block of lines, under | or >.
import { nextLineStart } from '../text.js';
import type { YamlMember } from './yaml-read.js';

export interface BlockStyle {
  readonly isFolded: boolean;
  /** How far its lines are indented from its key or dash. */
  readonly step: number;
  /** The longest line that folding may leave. */
  readonly width: number;
}

/** The header of a block whose value takes in the blank lines after it. */
export const KEEPS_BLANK_LINES = /[|>]\d?\+/;

const FOLD_WIDTH = 80;
/** What only an escape can write. */
const NEEDS_ESCAPE = /[^\P{Cc}\t\n]|[\p{Cs}\u2028\u2029\ufeff\ufffe\uffff]/u;

/** The first line of a member's block, from its | or >, with its comment. Empty if its value is no block. */
export function headerOf(text: string, { value, valueStart, afterColon }: YamlMember): string {
  const isBlock = typeof value === 'string' && afterColon >= 0 && /[|>]/.test(text.charAt(valueStart));
  return isBlock ? text.slice(valueStart, nextLineStart(text, valueStart)).trimEnd() : '';
}

export function lastLeafOf(member: YamlMember): YamlMember {
  const last = (member.members ?? member.items)?.at(-1);
  return last ? lastLeafOf(last) : member;
}

/** The style of a member's block, if it has one. `column` is that of its key or dash. */
export function blockStyleOf(text: string, member: YamlMember, column: number): BlockStyle | undefined {
  const header = headerOf(text, member);
  if (!header) return undefined;
  const lines = text.slice(nextLineStart(text, member.valueStart), member.end).split(/[\r\n]+/);
  const depth = lines.find((line) => line.trim())?.search(/[^ ]/) ?? column + 2;
  const step = Number(/^.[+-]?(\d)/.exec(header)?.[1] ?? depth - column);
  const longest = lines.reduce((most, { length }) => Math.max(most, length), FOLD_WIDTH);
  return { isFolded: header.startsWith('>'), step, width: longest - column - step };
}

function wrapped(line: string, width: number): string {
  if (/^[ \t]/.test(line)) return line;
  const lines: string[] = [];
  for (const word of line.split(/(?<=\S) (?=\S)/)) {
    if (lines.length && lines.at(-1)!.length + word.length < width) lines.push(`${lines.pop()!} ${word}`);
    else lines.push(word);
  }
  return lines.join('\n');
}

/** Between two lines that are not indented one line break reads as a space, so a real one needs a second. */
function folded(body: string, width: number): string {
  return body.replace(/^[^ \t\n].*\n(?=\n*[^ \t\n])/gm, '$&\n').replace(/.+/g, (line) => wrapped(line, width));
}

/** The header and the lines of a block for a key or a dash at `indent`, if a block can hold the text exactly. */
export function blockLines(value: string, indent: string, { isFolded, step, width }: BlockStyle): string[] | undefined {
  const lines = value.split('\n');
  const filled = lines.filter(Boolean);
  // Readers differ over a first or last line of only spaces.
  if (NEEDS_ESCAPE.test(value) || !filled[0]?.trim() || !filled.at(-1)!.trim()) return undefined;
  const isIndented = /^[ \t]/.test(filled[0]);
  if (isIndented && step > 9) return undefined;
  const chomping = value.endsWith('\n\n') ? '+' : value.endsWith('\n') ? '' : '-';
  const body = chomping === '-' ? value : value.slice(0, -1);
  const margin = indent + ' '.repeat(step);
  return [
    `${isFolded ? '>' : '|'}${isIndented ? step : ''}${chomping}`,
    ...(isFolded ? folded(body, width) : body).split('\n').map((line) => line && margin + line),
  ];
}
