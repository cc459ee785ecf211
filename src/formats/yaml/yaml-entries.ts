// Replaces or removes the text of one entry or item, and keeps the comments around it.
import type { Splice } from '../format.js';
import { commentsBetween } from '../gaps.js';
import { BLANK_LINE, linesBelow } from '../rows.js';
import { hashComment, nextLineStart, removal } from '../text.js';
import { headerOf, KEEPS_BLANK_LINES, lastLeafOf } from './yaml-blocks.js';
import { commentsUnder } from './yaml-groups.js';
import type { YamlMember } from './yaml-read.js';
import type { Writer } from './yaml-write.js';

const QUOTED_KEY = /^\?\s+(?:"[^"\\]*(?:\\[^][^"\\]*)*"|(?:'[^']*')+)/;

export class EntryText {
  private readonly text: string;
  private readonly writer: Writer;

  constructor(text: string, writer: Writer) {
    this.text = text;
    this.writer = writer;
  }

  /** Comments between the key and the value stay, except those that belong to the first entry of a map. */
  remove(member: YamlMember, ourComment: readonly string[], previous: YamlMember | undefined): Splice[] {
    const { text, writer } = this;
    const { start, end } = member;
    const indent = writer.indentOf(member);
    const gap = member.members ? this.gapOf(member).split(/[\r\n]/)[0]! : this.gapOf(member);
    const keyComments =
      text
        .slice(start, member.afterColon)
        .replace(QUOTED_KEY, '')
        .match(/(?<=\s)#.*(?=[\r\n])/g) ?? [];
    const kept = [...keyComments, ...((gap + headerOf(text, member)).match(/#.*/g) ?? [])].join(writer.eol + indent);
    const cut = kept ? { start, end, text: kept } : removal(text, start, end, hashComment(ourComment));
    const splices = [cut];
    // What stood under it must not pass to the entry above, whose block would even take it in as text.
    for (const line of commentsUnder(text, end, indent.length))
      if (line.column > indent.length)
        splices.push({ start: line.start + indent.length, end: line.start + line.column, text: '' });
    const header = previous && cut.end > end ? headerOf(text, lastLeafOf(previous)) : '';
    return header ? [...splices, ...this.blanksCleared(cut.end, header)] : splices;
  }

  /** Clears what a block with this header would take in from the blank lines at `start`: their spaces, or all. */
  private blanksCleared(start: number, header: string): Splice[] {
    const end = linesBelow(this.text, start, BLANK_LINE);
    const blanks = this.text.slice(start, end);
    const text = KEEPS_BLANK_LINES.test(header) ? '' : blanks.replace(/[ \t]/g, '');
    return text === blanks ? [] : [{ start, end, text }];
  }

  /** What stands between the colon and the value. */
  gapOf({ afterColon, valueStart }: YamlMember): string {
    return this.text.slice(afterColon, valueStart);
  }

  /** Writes what follows the colon, and keeps the comments that are not in or beside a part of the old value. */
  replace(member: YamlMember, written: string): Splice[] {
    const { text, writer } = this;
    const gap = this.gapOf(member);
    const start = member.afterColon;
    let { end } = member;
    const indent = writer.indentOf(member);
    const colon = this.hasColon(member) ? '' : `${writer.eol}${indent}:`;
    const comments = gap.match(/#.*/g) ?? [];
    const headerComment = /\s+#.*/.exec(headerOf(text, member))?.[0] ?? '';
    const parts = member.flow ? [] : (member.members ?? member.items ?? []);
    const between = commentsBetween(text, parts, end, end)
      .map((line) => writer.eol + line)
      .join('');
    const kept =
      (comments.length ? ` ${comments.join(writer.eol + indent + writer.unit)}` : '') + headerComment + between;
    const beside = text.slice(end, nextLineStart(text, end)).trimEnd();
    const space = /^ +$/.test(gap) ? gap : ' ';
    const header = /^ ([|>].*)/.exec(written)?.[1];
    if (header) {
      // No comment can follow a block's text, so they go before it: beside its header, if there is only one line.
      const lines = written.slice(1 + header.length);
      const all = kept + beside;
      const isOneLine = !/[\r\n]/.test(all);
      const head = isOneLine ? space + header + all : all + writer.eol + indent + writer.unit + header;
      const below = nextLineStart(text, end);
      return [{ start, end: below, text: colon + head + lines + writer.eol }, ...this.blanksCleared(below, header)];
    }
    if (written.startsWith(' ')) {
      return [{ start, end, text: colon + space + written.slice(1) + kept }];
    }
    // A comment on the key's line stays there, and does not pass to the last line of the block.
    const isOnKeyLine = end < nextLineStart(text, start);
    if (isOnKeyLine) end += beside.length;
    return [{ start, end, text: colon + kept + (isOnKeyLine ? beside : '') + written }];
  }

  /** An item's dash counts as one. */
  hasColon({ start, afterColon }: YamlMember): boolean {
    return this.text[afterColon - 1] === ':' || this.text.slice(start, afterColon) === '-';
  }
}
