// Turns a plan into splices of YAML text.
import { equal } from '../../base/json.js';
import { editInside, editValue } from '../braces.js';
import type { Splice } from '../format.js';
import { gapAbove, withGapsClosed } from '../gaps.js';
import type { Addition, Plan, Step } from '../plan.js';
import { editRows, HASH_LINE, linesAbove, linesBelow } from '../rows.js';
import { applyWithin, indentBefore, insertion, lineStart, nextLineStart } from '../text.js';
import { headerOf, KEEPS_BLANK_LINES } from './yaml-blocks.js';
import { EntryText } from './yaml-entries.js';
import { columnOfCommented, commentsUnder, isEmptied } from './yaml-groups.js';
import { hasOwnText, type YamlMember } from './yaml-read.js';
import { BRACES, inline, type Writer } from './yaml-write.js';

interface Refill {
  readonly member: YamlMember;
  readonly children: readonly Addition[];
}

class Editor {
  splices: Splice[] = [];
  private readonly text: string;
  private readonly plan: Plan;
  private readonly writer: Writer;
  private readonly entries: EntryText;

  constructor(text: string, plan: Plan, writer: Writer) {
    this.text = text;
    this.plan = plan;
    this.writer = writer;
    this.entries = new EntryText(text, writer);
  }

  editMap(map: YamlMember, isRoot: boolean): void {
    if (map.flow) return this.editFlowMap(map, isRoot);
    const { text, plan, writer } = this;
    const own = map.members!.filter(hasOwnText);
    const additions = new Set([...this.overridesIn(map), ...(plan.additions.get(map) ?? [])]);
    const refilled = this.refilledIn(own, additions);
    let previous: YamlMember | undefined;
    for (const member of own) {
      const [comment, group] = [plan.removals.get(member), refilled.get(member.name)];
      if (group?.member === member) this.fill(member, group.children);
      else if (!comment) this.editEntry(member);
      else if (!group) {
        this.splices.push(...this.entries.remove(member, comment, previous));
        continue;
      }
      previous = member;
    }
    if (!additions.size) return;
    const indent = writer.indentOf(map.members![0] ?? map.links?.merges?.[0]);
    const gap =
      own.length > 1 && !KEEPS_BLANK_LINES.test(text.slice(own.at(-2)!.start, map.end))
        ? gapAbove(text, own.at(-1)!)
        : '';
    const lines = [...additions].map((each) => ('like' in each ? gap : '') + writer.entry(each, indent));
    const bottom = commentsUnder(text, map.end, indent.length).at(-1)?.end ?? nextLineStart(text, map.end);
    this.splices.push(insertion(bottom, lines.join('')));
  }

  /** Takes out of `additions` the groups that are there already with no entries, and gives them by name. */
  private refilledIn(own: readonly YamlMember[], additions: Set<Addition>): Map<string, Refill> {
    const refilled = new Map<string, Refill>();
    for (const addition of additions) {
      if (!('children' in addition)) continue;
      const member = own.findLast(({ name }) => name === addition.name);
      if (member?.value !== null) continue;
      refilled.set(member.name, { member, children: addition.children });
      additions.delete(addition);
    }
    return refilled;
  }

  /** An entry that comes from a `<<` is changed by writing it beside the merge, which can then stay. */
  private overridesIn({ members, links }: YamlMember): Addition[] {
    if (!links?.merges) return [];
    return members!.flatMap((member) => {
      if (hasOwnText(member) || this.plan.removals.has(member)) return [];
      const value = this.plan.valueAfter(member);
      return equal(value, member.value) ? [] : [{ name: member.name, value }];
    });
  }

  private editFlowMap(map: YamlMember, isRoot: boolean): void {
    const additions = this.plan.additions.get(map);
    // A block cannot start on the line of `---`.
    if (!additions || !this.isBareAndEmpty(map) || (isRoot && indentBefore(this.text, map.start) !== ''))
      return this.editFlow(map);
    if (!isRoot) return this.fill(map, additions);
    const lines = additions.map((each) => this.writer.entry(each, '')).join('');
    this.splices.push({ start: map.valueStart, end: map.end, text: lines.slice(0, -this.writer.eol.length) });
  }

  private editFlow(member: YamlMember): void {
    this.completeColons(member);
    editInside(this.text, member, this.plan, BRACES, this.splices);
  }

  /** In `{a, b:}` the keys lack the colon or the space that a value needs. */
  private completeColons({ members = [] }: YamlMember): void {
    for (const member of members.filter(hasOwnText)) {
      if (!this.plan.replacements.has(member)) {
        if (!this.plan.removals.has(member)) this.completeColons(member);
      } else if (member.end === member.afterColon) {
        this.splices.push(insertion(member.end, this.entries.hasColon(member) ? ' ' : ': '));
      }
    }
  }

  /** Gives entries to a group that has none. They go after its comments, and line up with those that are entries. */
  private fill(group: YamlMember, entries: readonly Addition[]): void {
    const { text, writer } = this;
    const column = writer.indentOf(group).length;
    const comments = commentsUnder(text, group.end, column);
    const indent = ' '.repeat(columnOfCommented(comments, column, writer.unit.length));
    this.splices.push(...this.entries.replace(group, ''));
    const bottom = comments.at(-1)?.end ?? nextLineStart(text, group.end);
    this.splices.push(insertion(bottom, entries.map((each) => writer.entry(each, indent)).join('')));
  }

  /** `[]` and `{}` are the only ways to write nothing, so they do not ask for brackets around what fills them. */
  private isBareAndEmpty({ flow, valueStart, end }: YamlMember): boolean {
    return flow && end === valueStart + 2;
  }

  /** The end of a member's lines, with the comments under them that stand deeper than `indent`. */
  private bottomOf(member: YamlMember, indent: string): number {
    return linesBelow(this.text, nextLineStart(this.text, member.end), new RegExp(`^${indent} +#`));
  }

  private editEntry(member: YamlMember): void {
    const { plan, writer } = this;
    const isFilled = this.isBareAndEmpty(member) && plan.lists.has(member);
    const value = isFilled ? plan.valueAfter(member) : plan.replacements.get(member);
    if (value === undefined) return this.editEntryParts(member);
    if (isEmptied(member, plan)) return this.empty(member);
    if (member.flow && !this.isBareAndEmpty(member)) return editValue(this.text, member, plan, BRACES, this.splices);
    // A block that is replaced whole could not be edited, so it is no model.
    const isOwnModel = typeof value !== 'object' || (member.flow && !plan.settings.has(member));
    const like = (plan.models.get(member) as YamlMember | undefined) ?? (isOwnModel ? member : undefined);
    const indent = writer.indentOf(member);
    this.splices.push(
      ...this.entries.replace(
        member,
        writer.textBlock(value, indent, member, true) ?? writer.afterColon(value, indent, like),
      ),
    );
  }

  /** Leaves `name:` and the comments. A tag would make that read as text. */
  private empty(group: YamlMember): void {
    const tag = /^([ \t]+&\S+)?[ \t]+!\S*/.exec(this.entries.gapOf(group));
    if (tag) this.splices.push({ start: group.afterColon, end: group.afterColon + tag[0].length, text: tag[1] ?? '' });
    this.editMap(group, false);
  }

  /** Under a `? key`, a list may start on the line of the colon. */
  private editEntryParts(member: YamlMember): void {
    const first = this.plan.lists.has(member) && !member.flow ? member.items![0] : undefined;
    if (!first || indentBefore(this.text, first.start) !== undefined) return this.editParts(member);
    const edits = this.collect(() => this.editParts(member));
    this.splices.push(this.keptBeside(member, first, edits));
  }

  private collect(edit: () => void): Splice[] {
    const outer = this.splices;
    const edits: Splice[] = (this.splices = []);
    edit();
    this.splices = outer;
    return edits;
  }

  /** Joins the edits of a value that starts beside a dash or a colon. Whatever now comes first moves up there. */
  private keptBeside(member: YamlMember, first: YamlMember, edits: readonly Splice[]): Splice {
    const { text } = this;
    const start = lineStart(text, first.start);
    const end = edits.reduce((last, edit) => Math.max(last, edit.end), nextLineStart(text, member.end));
    const blanked = { start, end: first.start, text: '' };
    return { start: first.start, end, text: applyWithin(text, start, end, [blanked, ...edits]).trimStart() };
  }

  private editParts(member: YamlMember): void {
    const steps = this.plan.lists.get(member);
    if (member.links?.alias) return;
    if (member.members) this.editMap(member, false);
    else if (member.flow) editInside(this.text, member, this.plan, BRACES, this.splices);
    else if (steps) this.editList(member, steps);
  }

  private editList(list: YamlMember, steps: readonly Step[]): void {
    const { text, writer } = this;
    const indent = writer.indentOf(list.items![0]);
    const splices = editRows(text, list, steps, {
      rowOf: (item: YamlMember) => {
        const start = lineStart(text, item.start);
        const end = this.bottomOf(item, indent);
        const top = indentBefore(text, item.start) === undefined ? start : linesAbove(text, start, HASH_LINE);
        return { top, start, end, bottom: end };
      },
      edit: (item: YamlMember) => this.editItem(item),
      write: (value, like: YamlMember) => `${indent}-${writer.afterDash(value, indent, like)}${writer.eol}`,
    });
    for (const splice of splices) this.splices.push(splice);
  }

  private editItem(item: YamlMember): Splice[] {
    const { text, plan, writer } = this;
    const isFilled = this.isBareAndEmpty(item) && (plan.lists.has(item) || plan.additions.has(item));
    const value = isFilled ? plan.valueAfter(item) : plan.replacements.get(item);
    const [indent, like] = [writer.indentOf(item), (plan.models.get(item) ?? item) as YamlMember];
    const edits = this.collect(() => {
      if (value === undefined) return this.editParts(item);
      const block = writer.textBlock(value, indent, item, true);
      if (block ?? (this.entries.gapOf(item) + headerOf(text, item)).includes('#'))
        this.splices.push(...this.entries.replace(item, block ?? ` ${inline(value)}`));
      else this.splices.push({ start: item.afterColon, end: item.end, text: writer.afterDash(value, indent, like) });
    });
    // The first item of a list in a list shares its line with the outer dash, which must not move with it.
    const own = { start: lineStart(text, item.start), end: item.start, text: indent };
    const first = value === undefined && !item.flow ? (item.members ?? item.items)?.[0] : undefined;
    if (!edits.length || !first || first.start >= nextLineStart(text, item.start)) return [own, ...edits];
    return [own, this.keptBeside(item, first, edits)];
  }
}

export function editYaml(text: string, root: YamlMember, plan: Plan, writer: Writer): Splice[] {
  const editor = new Editor(text, plan, writer);
  editor.editMap(root, true);
  return KEEPS_BLANK_LINES.test(text) ? editor.splices : withGapsClosed(text, editor.splices);
}
