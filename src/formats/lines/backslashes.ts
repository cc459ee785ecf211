// Whether the backslashes in a value are escapes, or the separators of a Windows path.
import { isMistypedPath } from '../../sources/matching/misreadings.js';
import type { Flaw, Meaning } from './line.js';

export const SINGLE_BACKSLASH: Flaw = {
  kind: 'ambiguous',
  message: 'a single backslash here may be an escape or part of the text, as in a path: write \\\\ for each backslash',
  reason: { code: 'backslash' },
};

const PATH_START = /^(?:(?:[a-z]:|\.\.?|~|%[\w()]+%)\\(?![\\"])|\\\\(?:[.?]|[\w.$-]{2,})\\(?![\\"]))/i;
/** `Plan A:\n` is more likely text than a floppy disk. */
const DRIVE_INSIDE = /(?<![\w\\%])[c-z]:\\(?![\\"])/i;

/** The letters and digits that follow a single backslash. */
function lettersEscaped(written: string): string {
  return Array.from(written.matchAll(/\\(?:u[\da-fA-F]{4}|([\p{L}\d])|[^])/gu), ([, letter]) => letter ?? '').join('');
}

/** Whether this is a path, or a command that holds one, whose backslashes are meant as they stand. */
export function isPlainPath(written: string): boolean {
  return PATH_START.test(written) || (DRIVE_INSIDE.test(written) && /[^nrt]/.test(lettersEscaped(written)));
}

/** What text with `escapes`, such as `nr`, comes to. An escape that the format lacks shows that none may be meant. */
export function escapedMeaning(written: string, value: string, escapes: string): Meaning {
  const isInDoubt =
    [...lettersEscaped(written)].some((letter) => !escapes.includes(letter)) || isMistypedPath(value, written);
  return { value, flaw: isInDoubt ? SINGLE_BACKSLASH : undefined };
}

export function endsInSingleBackslash(written: string): boolean {
  let count = 0;
  while (written[written.length - 1 - count] === '\\') count++;
  return count % 2 === 1;
}

/** Whether a line goes on in the next one. `C:\temp\` does not, and `C:\temp;\` does. */
export function runsOn(written: string): boolean {
  return endsInSingleBackslash(written) && (/[\s,;]\\$/.test(written) || !isPlainPath(written));
}

const CONTROLS: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', f: '\f', b: '\b' };

/** What the character after a backslash stands for. */
export function unescaped(char: string): string {
  return CONTROLS[char] ?? char;
}

/** The first `quote` from `offset` on that has no backslash of its own, or -1. */
export function closingQuoteAt(text: string, offset: number, quote: string): number {
  for (let at = offset; at < text.length; at += text[at] === '\\' ? 2 : 1) if (text[at] === quote) return at;
  return -1;
}
