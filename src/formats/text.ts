import type { Splice } from './format.js';

function isBlank(char: string | undefined): boolean {
  return char === ' ' || char === '\t';
}

function isBreak(char: string | undefined): boolean {
  return char === '\n' || char === '\r';
}

export function lineBreakOf(text: string): string {
  return /\r\n|\n|\r/.exec(text)?.[0] ?? '\n';
}

export function beforeBlanks(text: string, offset: number): number {
  while (isBlank(text[offset - 1])) offset--;
  return offset;
}

export function afterBlanks(text: string, offset: number): number {
  while (isBlank(text[offset])) offset++;
  return offset;
}

/** The indentation before `offset`, or undefined when something else precedes it on its line. */
export function indentBefore(text: string, offset: number): string | undefined {
  const start = beforeBlanks(text, offset);
  return start === 0 || isBreak(text[start - 1]) ? text.slice(start, offset) : undefined;
}

export function lineStart(text: string, offset: number): number {
  while (offset > 0 && !isBreak(text[offset - 1])) offset--;
  return offset;
}

export function nextLineStart(text: string, offset: number): number {
  while (offset < text.length && !isBreak(text[offset])) offset++;
  return Math.min(text.length, offset + (text.startsWith('\r\n', offset) ? 2 : 1));
}

export function matchAt(stickyPattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  stickyPattern.lastIndex = offset;
  return stickyPattern.exec(text);
}

/** `pattern` is sticky. */
export function endOfMatch(pattern: RegExp, text: string, offset: number): number | undefined {
  pattern.lastIndex = offset;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

export function insertion(offset: number, text: string): Splice {
  return { start: offset, end: offset, text };
}

export function hashComment(lines: readonly string[] = []): string[] {
  return lines.map((line) => `# ${line}`.trimEnd());
}

/** Cuts an entry, with its line if nothing else is on it, and with the lines `above` it if they are still there. */
export function removal(text: string, start: number, end: number, above: readonly string[] = []): Splice {
  const indent = indentBefore(text, start);
  const after = afterBlanks(text, end);
  if (indent === undefined) {
    const wasLast = text[end - 1] !== ',' || isBreak(text[after]);
    return wasLast ? { start: beforeBlanks(text, start), end, text: '' } : { start, end: after, text: '' };
  }
  if (!isBreak(text[after])) return { start, end: after, text: '' };
  const lineStart = start - indent.length;
  const comment = above.map((line) => indent + line + lineBreakOf(text)).join('');
  const from = text.endsWith(comment, lineStart) ? lineStart - comment.length : lineStart;
  return { start: from, end: nextLineStart(text, after), text: '' };
}

/** Splices may overlap. Those at one offset keep their order, with insertions first. */
export function applySplices(text: string, splices: readonly Splice[]): string {
  let result = '';
  let cursor = 0;
  for (const splice of [...splices].sort((a, b) => a.start - b.start || a.end - b.end)) {
    result += text.slice(cursor, Math.max(cursor, splice.start)) + splice.text;
    cursor = Math.max(cursor, splice.end);
  }
  return result + text.slice(cursor);
}

/** A part of the text, after the splices that lie in it. */
export function applyWithin(text: string, start: number, end: number, splices: readonly Splice[]): string {
  const shifted = splices.map((each) => ({ start: each.start - start, end: each.end - start, text: each.text }));
  return applySplices(text.slice(start, end), shifted);
}

/** Returns a function from offset to line and column, both counted from 1. The text is scanned once, when needed. */
export function positionsIn(text: string): (offset: number) => { line: number; column: number } {
  let starts: number[] | undefined;
  return (offset) => {
    if (!starts) {
      starts = [0];
      for (const match of text.matchAll(/\r\n|\n|\r/g)) starts.push(match.index + match[0].length);
    }
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle]! <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: offset - starts[low]! + 1 };
  };
}
