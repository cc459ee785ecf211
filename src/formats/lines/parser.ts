// What the line formats share: comments, sections, and the cost of a line that cannot be read.
import type { Parser } from '../format.js';
import { objectOf, type Member } from '../member.js';
import { CONFLICT, conflictsIn } from './conflicts.js';
import { matchAt } from '../text.js';
import { NO_ENTRY, restOfLine, type Flaw, type Line, type LinesRoot, type Section } from './line.js';

export interface Dialect {
  /** Matches the start of a comment line. Sticky. */
  readonly comment: RegExp;
  /** Whether the `[` at `start` opens a header, when the line before it is `previous`. */
  opensSection(text: string, start: number, previous: Line | undefined): boolean;
  readLine(text: string, start: number, previous: Line | undefined): Line;
}

const BAD_HEADER: Flaw = {
  kind: 'syntax',
  message: 'expected [section] or [section "name"], so the entries under this line are not read',
};

/** Matching a dotted name to the settings takes time by the square of its length. */
const MAX_NAME_LENGTH = 1000;

interface Header {
  readonly name: string;
  readonly subsection?: string;
  readonly length: number;
}

function headerAt(text: string, start: number): Header | undefined {
  const line = matchAt(/\[[ \t]*([^\s"[\]]+)[ \t]+"((?:[^"\\\r\n]|\\.){0,1000})"[ \t]*\]/y, text, start);
  if (line) {
    const subsection = line[2]!.replace(/\\(.)/g, '$1');
    return { name: `${line[1]}.${subsection}`, subsection, length: line[0].length };
  }
  const plain = matchAt(/\[([^\]\r\n]+)\]/y, text, start);
  return plain && !/\s[“”„]/.test(plain[1]!) ? { name: plain[1]!.trim(), length: plain[0].length } : undefined;
}

function groupOf<Part extends Member>(name: string, start: number, members: Part[]): Member & { members: Part[] } {
  return { name, start, valueStart: start, end: members.at(-1)?.end ?? start, members, value: objectOf(members) };
}

function parse(marked: string, dialect: Dialect): LinesRoot {
  const { text, conflicts } = conflictsIn(marked);
  const flaws = conflicts.map(({ start }) => ({ ...CONFLICT, start }));
  let passed = 0;
  const isInConflict = (start: number, end: number): boolean => {
    while (passed < conflicts.length && conflicts[passed]!.end <= start) passed++;
    return passed < conflicts.length && conflicts[passed]!.start < end;
  };
  const top: Line[] = [];
  const sections: { header: Header; start: number; lines: Line[] }[] = [];
  let lines = top;
  let previous: Line | undefined;
  for (let start = 0; (start += matchAt(/\s*/y, text, start)![0].length) < text.length;) {
    if (matchAt(dialect.comment, text, start)) start += restOfLine(text, start).length;
    else if (text[start] === '[' && dialect.opensSection(text, start, previous)) {
      const found = headerAt(text, start);
      const header = found && found.name.length <= MAX_NAME_LENGTH ? found : undefined;
      // Under a header in doubt they are dropped, or they would land in the section before.
      [lines, previous] = [[], undefined];
      if (!header) flaws.push({ ...BAD_HEADER, start });
      else if (!isInConflict(start, start + 1)) sections.push({ header, start, lines });
      start += header?.length ?? restOfLine(text, start).length;
    } else {
      previous = dialect.readLine(text, start, previous);
      if (previous.name.length > MAX_NAME_LENGTH) previous = { ...previous, name: '', flaw: NO_ENTRY };
      lines.push(isInConflict(start, previous.end) ? { ...previous, flaw: CONFLICT } : previous);
      start = previous.end;
    }
  }
  const groups = sections.map(({ header: { name, subsection }, start, lines }): Section => ({
    ...groupOf(name, start, lines),
    subsection,
  }));
  return { ...groupOf('', 0, [...top, ...groups]), flaws };
}

export function lineParser(dialect: Dialect): Parser {
  return { parse: (text) => parse(text, dialect) };
}

export function isLinesRoot(root: Member): root is LinesRoot {
  return 'flaws' in root;
}
