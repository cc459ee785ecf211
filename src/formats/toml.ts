import { isJsonObject, isList, type Json } from '../core/json.js';
import { editBraces, type BraceStyle } from './braces.js';
import type { Format, Splice } from './format.js';
import type { Addition, Plan } from './plan.js';
import { hashComment, indentBefore, insertion, lineBreakOf, nextLineStart, removal } from './text.js';
import { NULL, readToml, type TomlMember } from './toml-read.js';

function quoted(text: string): string {
  return JSON.stringify(text).replaceAll('\x7f', '\\u007f');
}

function keyText(path: readonly string[]): string {
  return path.map((name) => (/^[\w-]+$/.test(name) ? name : quoted(name))).join('.');
}

function inline(value: Json): string {
  if (value === null) return NULL;
  if (isList(value)) return `[${value.map(inline).join(', ')}]`;
  if (isJsonObject(value)) {
    const entries = Object.entries(value)
      .map(([name, item]) => `${keyText([name])} = ${inline(item)}`)
      .join(', ');
    // Without its spaces, a map that happens to look like NULL is read as a map.
    return !entries || `{ ${entries} }` === NULL ? `{${entries}}` : `{ ${entries} }`;
  }
  if (typeof value !== 'number') return typeof value === 'string' ? quoted(value) : String(value);
  if (!Number.isFinite(value)) return value > 0 ? 'inf' : value < 0 ? '-inf' : 'nan';
  // Whole numbers stop at 64 bits, so a larger one is written as a float.
  return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
}

const BRACES: BraceStyle = { trivia: /(?:\s+|#.*)*/y, label: (name) => `${keyText([name])} = `, value: inline };

function entryLines(additions: readonly Addition[], prefix: readonly string[]): string[] {
  return additions.flatMap((each) =>
    'value' in each ? [...hashComment(each.comment), `${keyText([...prefix, each.name])} = ${inline(each.value)}`] : [],
  );
}

class Editor {
  private readonly splices: Splice[] = [];
  private readonly newSections: string[][] = [];
  private readonly text: string;
  private readonly plan: Plan;

  constructor(text: string, plan: Plan) {
    this.text = text;
    this.plan = plan;
  }

  edit(root: TomlMember): Splice[] {
    this.editTable(root, []);
    const sections = this.newSections.flatMap((lines) => ['', ...lines]);
    if (/(^|\n\r?\n)$/.test(this.text.slice(-3))) sections.shift();
    return [...this.splices, insertion(this.text.length, this.joined(sections))];
  }

  private editTable(table: TomlMember, path: readonly string[]): void {
    const additions = [...(this.plan.additions.get(table) ?? [])];
    for (const member of table.members!) {
      const value = this.plan.replacements.get(member);
      if (this.plan.removals.has(member)) this.remove(member);
      else if (value === undefined) {
        if (member.members && member.spread) this.editTable(member, [...path, member.name]);
        else if (member.members) this.editInline(member);
      } else if (member.spread) {
        this.remove(member);
        additions.push({ name: member.name, value });
      } else this.splices.push({ start: member.valueStart, end: member.end, text: inline(value) });
    }
    const { section } = table;
    if (!section) return this.addSections(additions, path);
    const lines = entryLines(additions, path.slice(section.path.length));
    if (lines.length) {
      const sibling = table.members!.find(({ spread }) => !spread);
      const indent = (sibling && indentBefore(this.text, sibling.start)) ?? '';
      const offset = section.end === undefined ? this.topOffset() : nextLineStart(this.text, section.end);
      this.splices.push(insertion(offset, this.joined(lines.map((line) => indent + line))));
    }
    this.addSections(
      additions.filter((each) => 'children' in each),
      path,
    );
  }

  private editInline(table: TomlMember): void {
    const hasDottedKeys = ({ members = [] }: TomlMember): boolean => members.some((m) => m.spread || hasDottedKeys(m));
    if (!hasDottedKeys(table)) return editBraces(this.text, table, this.plan, BRACES, this.splices);
    // Dotted keys between braces have no one place each, so such a table is written anew if it changes.
    const value = this.plan.valueAfter(table);
    if (value !== table.value) this.splices.push({ start: table.valueStart, end: table.end, text: inline(value) });
  }

  private addSections(additions: readonly Addition[], path: readonly string[]): void {
    const lines = entryLines(additions, []);
    if (lines.length) this.newSections.push([`[${keyText(path)}]`, ...lines]);
    for (const each of additions) if ('children' in each) this.addSections(each.children, [...path, each.name]);
  }

  private remove(member: TomlMember): void {
    const comment = hashComment(this.plan.removals.get(member));
    if (member.line) this.splices.push(removal(this.text, member.line[0], member.line[1], comment));
    if (member.spread) for (const part of member.items ?? member.members!) this.remove(part);
  }

  /** Where the first top-level entry goes: after the comment that opens the file, and before any header's own. */
  private topOffset(): number {
    const opening = /^(?:[ \t]*#.*\r?\n)*/.exec(this.text)![0].length;
    return /^[ \t]*\[/.test(this.text.slice(opening)) ? 0 : opening;
  }

  private joined(lines: readonly string[]): string {
    const eol = lineBreakOf(this.text);
    return lines.map((line) => line + eol).join('');
  }
}

export const toml: Format = {
  name: 'toml',
  blank: '# Only settings that were changed are listed here.\n',
  parse: readToml,
  line: (key, value) => `${keyText(key.split('.'))} = ${inline(value)}`,
  splices: (text, root, plan) => new Editor(text, plan).edit(root as TomlMember),
};
