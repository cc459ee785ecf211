import { isJsonObject, type Json, type JsonObject } from '../../base/json.js';
import { editValue } from '../braces.js';
import type { Format, Splice } from '../format.js';
import { withGapsClosed } from '../gaps.js';
import type { Addition, Plan, Step } from '../plan.js';
import { BLANK_LINE, editRows, HASH_LINE, linesAbove, linesBelow, type Row } from '../rows.js';
import { hashComment, insertion, lineStart, nextLineStart, removal } from '../text.js';
import {
  afterCommentedEntries,
  afterOwnComments,
  commentedHeaders,
  commentedKeys,
  withCommentsSetOff,
} from './toml-comments.js';
import { inline, keyText } from './toml-inline.js';
import { readToml, type TomlMember } from './toml-read.js';
import { firstEntryOf, fitsHeaders, isDotted, Writer } from './toml-write.js';

/** The end of the last line that a table, or any table in it, has. */
function endOf(table: TomlMember): number {
  const parts = table.spread ? (table.members ?? table.items!) : [];
  return parts.reduce((end, part) => Math.max(end, endOf(part)), table.line?.[1] ?? 0);
}

function rowOf(text: string, item: TomlMember): Row {
  const [start, end] = [lineStart(text, item.start), nextLineStart(text, endOf(item))];
  // A comment that opens the file is about the file.
  return { top: linesAbove(text, start, HASH_LINE) || start, start, end, bottom: afterOwnComments(text, end) };
}

/** A header's lines, with the comments under it. A table that has no header goes when its entries do. */
function extentOf(text: string, { spread, start, end, line, section }: TomlMember): readonly [number, number] {
  if (!spread || !line) return [start, end];
  return [line[1], afterOwnComments(text, nextLineStart(text, section!.end!))];
}

class Editor {
  private readonly splices: Splice[] = [];
  /** They come after other splices at the same offset, or their headers would take in the entries of those. */
  private readonly sectionSplices: Splice[] = [];
  private readonly text: string;
  private readonly plan: Plan;
  private readonly writer: Writer;
  private readonly commentedHeaders: ReadonlyMap<string, number>;

  constructor(text: string, plan: Plan, writer: Writer, headers: ReadonlyMap<string, number> = new Map()) {
    this.commentedHeaders = headers;
    this.text = text;
    this.plan = plan;
    this.writer = writer;
  }

  /** Edits the root, or an item of a list, whose lines stop at `end`. */
  edit(table: TomlMember, path: readonly string[], end: number): Splice[] {
    this.editTable(table, path, () => end);
    return [...this.splices, ...this.sectionSplices];
  }

  /** `sectionsEnd` tells where new headers go. */
  private editTable(table: TomlMember, path: readonly string[], sectionsEnd: () => number): void {
    const { text, plan } = this;
    const additions = [...(plan.additions.get(table) ?? [])];
    let end: number | undefined;
    const ownEnd = (): number => (end ??= sectionsEnd());
    for (const member of table.members!) {
      const [steps, inner] = [plan.lists.get(member), [...path, member.name]];
      if (plan.removals.has(member)) this.remove(member, plan.removals.get(member));
      else if (this.changesPlace(member, table)) additions.push(this.takeOut(member));
      else if (!member.spread) editValue(text, member, plan, this.writer.style, this.splices);
      else if (steps) this.editTables(member, steps, inner);
      else if (member.members)
        this.editTable(member, inner, isDotted(member) ? ownEnd : () => Math.min(ownEnd(), rowOf(text, member).bottom));
    }
    if (additions.length) this.add(table, path, additions, ownEnd());
  }

  /** Whether a value goes from under headers to after an `=`, or the other way. */
  private changesPlace(member: TomlMember, table: TomlMember): boolean {
    const { text, plan } = this;
    // Only tables can stand under `[[headers]]`.
    if (member.spread)
      return plan.replacements.has(member) || !!plan.lists.get(member)?.some(({ value }) => !isJsonObject(value));
    const [comment, model] = [plan.settings.get(member), plan.models.get(member) as TomlMember | undefined];
    const isFirstFill = comment && (plan.replacements.has(member) || member.end === member.valueStart + 2);
    const isInDottedGroup = isDotted(table) && table.name !== '';
    if (!(model?.spread || (isFirstFill && !isInDottedGroup)) || !fitsHeaders(plan.valueAfter(member))) return false;
    // A person's comment holds an entry where it is. One that opens the file is about the file.
    const { start, end } = this.cut(member, comment);
    const top = linesAbove(text, start, HASH_LINE);
    return end === nextLineStart(text, member.end) && (top === start || top === 0);
  }

  /** Removes a member, and returns what to add in its stead. */
  private takeOut(member: TomlMember): Addition {
    const { plan } = this;
    const comment = plan.settings.get(member);
    const hadComment = this.remove(member, comment);
    const entry = { name: member.name, value: plan.valueAfter(member), like: plan.models.get(member) };
    return comment ? { ...entry, comment: hadComment ? comment : [] } : entry;
  }

  private add(table: TomlMember, path: readonly string[], additions: readonly Addition[], end: number): void {
    const { text } = this;
    const { section } = table;
    const place = { path, prefix: path.slice((section?.path ?? path).length), sibling: firstEntryOf(table) };
    const { entries, sections } = this.writer.additions(this.dottedAsCommented(table, additions), place);
    if (section && entries.length) {
      const offset =
        section.end === undefined ? this.topOffset() : afterCommentedEntries(text, nextLineStart(text, section.end));
      this.splices.push(insertion(offset, this.joined(entries)));
    }
    const lines = this.reviveHeaders(
      section || !entries.length ? sections : ['', `[${keyText(path)}]`, ...entries, ...sections],
    );
    if (lines[0] === '' && linesAbove(text, end, BLANK_LINE) < end) lines.shift();
    if (lines.length) this.sectionSplices.push(insertion(end, this.joined(lines)));
  }

  /** A header for a new group would clash with its commented-out dotted keys, once those are uncommented. */
  private dottedAsCommented(table: TomlMember, additions: readonly Addition[]): readonly Addition[] {
    if (!table.section || !additions.some((each) => 'children' in each)) return additions;
    const keys = commentedKeys(this.text, table);
    const hasDottedKeys = ({ name }: Addition): boolean => keys.some((key) => key.startsWith(`${keyText([name])}.`));
    return additions.map((each) => ('children' in each && hasDottedKeys(each) ? { ...each, isDotted: true } : each));
  }

  /** Uncomments the headers that new tables would repeat, and puts their entries there. Returns the other lines. */
  private reviveHeaders(lines: readonly string[]): string[] {
    const { text } = this;
    const rest: string[] = [];
    let offset: number | undefined;
    for (const line of lines) {
      if (!line) offset = undefined;
      const start = rest.at(-1) === '' ? this.commentedHeaders.get(line) : undefined;
      if (start !== undefined) {
        rest.pop();
        this.splices.push({ start, end: text.indexOf('[', start), text: '' });
        offset = afterCommentedEntries(text, nextLineStart(text, start));
      } else if (offset === undefined) rest.push(line);
      else this.splices.push(insertion(offset, this.joined([line])));
    }
    return rest;
  }

  private editTables(list: TomlMember, steps: readonly Step[], path: readonly string[]): void {
    const { text, plan, writer } = this;
    const write = (value: Json, like: TomlMember): string => this.joined(writer.item(value as JsonObject, path, like));
    const splices = editRows(text, list, steps, {
      gap: writer.eol,
      rowOf: (item: TomlMember) => rowOf(text, item),
      write,
      edit(item: TomlMember) {
        const [value, { start, end }] = [plan.replacements.get(item), rowOf(text, item)];
        if (value === undefined)
          return new Editor(text, plan, writer).edit(item, path, afterCommentedEntries(text, end));
        return [{ start, end, text: write(value, item) }];
      },
    });
    for (const splice of splices) this.sectionSplices.push(splice);
  }

  /** Cuts a member's own line, with our comment if that is above it, directly or past a blank line. */
  private cut({ line }: TomlMember, ourComment: readonly string[] = []): Splice {
    const comment = hashComment(ourComment);
    const [near, far] = [comment, comment.length ? [...comment, ''] : []].map((above) =>
      removal(this.text, ...line!, above),
    );
    return far!.start < near!.start ? far! : near!;
  }

  /** Returns whether our comment was there, and went too. */
  private remove(member: TomlMember, ourComment?: readonly string[]): boolean {
    const cut = member.line && this.cut(member, ourComment);
    // Without their header, commented-out entries would come to stand in the table above.
    if (cut && member.spread && commentedKeys(this.text, member).length)
      this.splices.push({ start: cut.start, end: member.line![0] + 1, text: '# [' });
    else if (cut) this.splices.push(cut);
    const parts = member.spread ? (member.items ?? member.members!) : [];
    const found = parts.map((part) =>
      this.remove(part, this.plan.removals.get(part) ?? (cut ? undefined : ourComment)),
    );
    return cut ? cut.start < lineStart(this.text, member.line![0]) : found.includes(true);
  }

  /** Where the first top-level entry goes: after the comment that opens the file, and before any header's own. */
  private topOffset(): number {
    const { text } = this;
    const entriesEnd = afterCommentedEntries(text, 0);
    // A directive such as `#:schema` counts only at the very top.
    return entriesEnd || Math.max(afterOwnComments(text, 0), linesBelow(text, 0, /^#[:!]/));
  }

  private joined(lines: readonly string[]): string {
    return lines.map((line) => line + this.writer.eol).join('');
  }
}

export const toml: Format = {
  name: 'toml',
  blank: '# Only settings that were changed are listed here.\n',
  commentSign: /#/,
  extentOf,
  isDottedGroup: isDotted,
  parse: readToml,
  line: (key, value) => `${keyText(key.split('.'))} = ${inline(value)}`,
  splices(text, root: TomlMember, plan) {
    const editor = new Editor(text, plan, new Writer(text, root), commentedHeaders(text, root));
    return withCommentsSetOff(text, withGapsClosed(text, editor.edit(root, [], text.length)));
  },
};
