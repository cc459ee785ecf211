// Entries and headers that are commented out in TOML. They stay where uncommenting them means what it did.
import type { Splice } from '../format.js';
import { cutsIn } from '../gaps.js';
import { HASH_LINE, linesAbove, linesBelow } from '../rows.js';
import { indentBefore, insertion, lineBreakOf, nextLineStart } from '../text.js';
import type { TomlMember } from './toml-read.js';
import { STRING_OR_COMMENT } from './toml-strings.js';

const NAME = String.raw`(?:[\w-]+|"[^"\r\n]*"|'[^'\r\n]*')`;
const KEY = String.raw`${NAME}(?:[ \t]*\.[ \t]*${NAME})*`;
const ENTRY = new RegExp(String.raw`^[ \t]*#+[ \t]*(${KEY})[ \t]*=`);
const HEADER = new RegExp(String.raw`^[ \t]*#+[ \t]*(\[\[?[ \t]*${KEY}[ \t]*\]\]?)[ \t]*(?:#.*)?$`, 'm');
const END_OF_LONG_VALUE = /(?:[\]}]|"""|''')\s*$/;

/** The comment lines and blank lines from `start`, up to the next line that is neither. */
function* idleLines(text: string, start: number): Generator<{ line: string; start: number; end: number }> {
  for (let end; start < text.length; start = end) {
    const line = text.slice(start, (end = nextLineStart(text, start)));
    if (!/^\s*(?:#|$)/.test(line)) return;
    yield { line, start, end };
  }
}

function isClosed(entry: string): boolean {
  const outline = entry.replace(STRING_OR_COMMENT, '');
  return !/["']/.test(outline) && outline.split(/[[{]/).length === outline.split(/[\]}]/).length;
}

/** Where the commented-out entries end that follow a table's last line. Those under a commented-out header are not its. */
export function afterCommentedEntries(text: string, offset: number): number {
  let unfinished = '';
  for (const { line, end } of idleLines(text, offset)) {
    if (HEADER.test(line)) break;
    const startsEntry = ENTRY.test(line);
    const entry = HASH_LINE.test(line) && (unfinished || startsEntry) ? unfinished + line.replace(/#+/, '') : '';
    const isFinished = entry !== '' && (!unfinished || END_OF_LONG_VALUE.test(line)) && isClosed(entry);
    if (startsEntry || isFinished) offset = end;
    unfinished = isFinished ? '' : entry;
  }
  return offset;
}

/** The same, with the comment that follows, unless that touches a header and so is about the next table. */
export function afterOwnComments(text: string, offset: number): number {
  const start = afterCommentedEntries(text, offset);
  const end = linesBelow(text, start, HASH_LINE);
  const touchesHeader = text.slice(end, nextLineStart(text, end)).trim() !== '' || HEADER.test(text.slice(start, end));
  return touchesHeader ? start : end;
}

/** A comment that a cut entry leaves behind would seem to be about the header below, so a blank line sets it off. */
export function withCommentsSetOff(text: string, splices: readonly Splice[]): Splice[] {
  const isHeaderAt = (offset: number): boolean => /^\s*\[/.test(text.slice(offset, nextLineStart(text, offset)));
  const refilled = new Set(splices.filter((each) => each.text).map(({ start }) => start));
  const gaps = cutsIn(splices).flatMap(({ start, end }) => {
    if (start === end || refilled.has(end) || indentBefore(text, end) !== '' || isHeaderAt(start)) return [];
    const leavesComment = indentBefore(text, start) === '' && linesAbove(text, start, HASH_LINE) < start;
    return leavesComment && isHeaderAt(linesBelow(text, end, HASH_LINE)) ? insertion(end, lineBreakOf(text)) : [];
  });
  return [...splices, ...gaps];
}

/** The keys of the commented-out entries of a table that has a header, or of the root. */
export function commentedKeys(text: string, { line, section }: TomlMember): string[] {
  const end = afterCommentedEntries(text, section?.end === undefined ? 0 : nextLineStart(text, section.end));
  const lines = text.slice(line?.[0] ?? 0, end);
  return [...lines.matchAll(STRING_OR_COMMENT)]
    .filter(({ index }) => indentBefore(lines, index) !== undefined)
    .flatMap(([found]) => ENTRY.exec(found)?.[1] ?? []);
}

/** The start of each commented-out header's line, by that header, if uncommenting it would take in no entry. */
export function commentedHeaders(text: string, root: TomlMember): Map<string, number> {
  const found = new Map<string, number>();
  const visit = ({ spread, section, line, members, items }: TomlMember): void => {
    if (!spread) return;
    if (section && (line || members === root.members))
      for (const idle of idleLines(text, section.end === undefined ? 0 : nextLineStart(text, section.end))) {
        const header = HEADER.exec(idle.line)?.[1];
        if (header && !header.startsWith('[[')) found.set(header, idle.start);
      }
    (members ?? items!).forEach(visit);
  };
  if (HEADER.test(text)) visit(root);
  return found;
}
