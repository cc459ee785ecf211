import { isInCurlyQuotes } from '../../sources/matching/misreadings.js';
import type { Reason } from '../../base/reason.js';
import type { Member } from '../member.js';
import { matchAt } from '../text.js';

/** Why a line is not read. The message never quotes the line, which may hold a secret. */
export interface Flaw {
  readonly kind: 'syntax' | 'ambiguous';
  readonly message: string;
  /** Only for a flaw that has a code of its own. */
  readonly reason?: Reason;
}

/** A line of a `name = value` file, with any that its value runs on to. The name is empty if it has none. */
export interface Line extends Member {
  readonly value: string;
  readonly flaw?: Flaw | undefined;
  /** A name with no sign and no value. */
  readonly isBare?: boolean | undefined;
}

/** What a value's text comes to. */
export type Meaning = Pick<Line, 'value' | 'flaw'>;

export interface Section extends Member {
  readonly members: readonly Line[];
  /** The quoted part of `[remote "origin"]`, whose name is `remote.origin`. */
  readonly subsection?: string | undefined;
}

export interface LinesRoot extends Member {
  /** Flaws that cost more than a line. */
  readonly flaws: readonly (Flaw & { readonly start: number })[];
}

export const NO_ENTRY: Flaw = { kind: 'syntax', message: 'expected name = value, a [section] or a comment' };
export const OPEN_QUOTE: Flaw = { kind: 'syntax', message: 'the quote is not closed' };
export const CURLY_QUOTES: Flaw = {
  kind: 'ambiguous',
  message: 'these are curly quotes: use straight ones, in their place or around them',
  reason: { code: 'curly-quotes' },
};

export function unquotedMeaning(value: string): Meaning {
  return isInCurlyQuotes(value) ? { value, flaw: CURLY_QUOTES } : { value };
}

export function restOfLine(text: string, offset: number): string {
  return matchAt(/[^\r\n]*/y, text, offset)![0];
}

/** Where the line after the one that ends at `end` starts. */
export function afterBreak(text: string, end: number): number {
  return Math.min(text.length, end + (text[end] === '\r' ? 2 : 1));
}

export function startsWithColour(text: string): boolean {
  return /^#(?:[\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})(?![\w-])/i.test(text);
}
