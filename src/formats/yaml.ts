import { isJsonObject, isList, type Json } from '../core/json.js';
import { editBraces, type BraceStyle } from './braces.js';
import type { Format, Splice } from './format.js';
import type { Addition, Plan } from './plan.js';
import { applySplices, hashComment, indentBefore, insertion, lineBreakOf, nextLineStart, removal } from './text.js';
import { readYaml, type YamlMember } from './yaml-read.js';

// YAML 1.1 readers, such as PyYAML, take these words as booleans.
const RESERVED = /^(y|n|yes|no|on|off|true|false|null)$/i;
/** YAML allows no longer key outside braces. */
const MAX_BLOCK_KEY = 1000;

function inline(value: Json): string {
  if (isList(value)) return `[${value.map(inline).join(', ')}]`;
  if (isJsonObject(value))
    return `{${Object.entries(value)
      .map(([k, v]) => `${inline(k)}: ${inline(v)}`)
      .join(', ')}}`;
  if (typeof value === 'number' && !Number.isFinite(value)) return value > 0 ? '.inf' : value < 0 ? '-.inf' : '.nan';
  if (typeof value !== 'string') return String(value);
  if (/^[\p{L}_/$][\p{L}\d_ ./+-]*$/u.test(value) && !value.endsWith(' ') && !RESERVED.test(value)) return value;
  return JSON.stringify(value).replace(
    /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

const BRACES: BraceStyle = { trivia: /(?:\s+|#.*)*/y, label: (name) => `${inline(name)}: `, value: inline };

/** The lines of a list or a map in block style, or undefined for a value that stays on its key's line. */
function blockLines(value: Json, unit: string): string[] | undefined {
  if (isList(value)) return value.length ? value.map((item) => `- ${inline(item)}`) : undefined;
  const entries = isJsonObject(value) ? Object.entries(value) : [];
  if (!entries.length || entries.some(([name]) => inline(name).length > MAX_BLOCK_KEY)) return undefined;
  return entries.flatMap(([name, item]) => entryLines({ name, value: item }, unit));
}

function entryLines(addition: Addition, unit: string): string[] {
  const label = `${inline(addition.name)}:`;
  const nest = (lines: string[]): string[] => [label, ...lines.map((line) => unit + line)];
  if ('children' in addition) return nest(addition.children.flatMap((child) => entryLines(child, unit)));
  const block = blockLines(addition.value, unit);
  return [...hashComment(addition.comment), ...(block ? nest(block) : [`${label} ${inline(addition.value)}`])];
}

class Editor {
  readonly splices: Splice[] = [];
  private readonly text: string;
  private readonly plan: Plan;
  private readonly eol: string;
  private readonly unit: string;

  constructor(text: string, root: YamlMember, plan: Plan) {
    this.text = text;
    this.plan = plan;
    this.eol = lineBreakOf(text);
    const nested = root.members!.find(({ members, flow }) => members?.length && !flow);
    const step = nested ? this.indentOf(nested.members![0]).length - this.indentOf(nested).length : 0;
    this.unit = ' '.repeat(step > 0 ? step : 2);
  }

  editMap(map: YamlMember, isRoot: boolean): void {
    const { text, plan, splices } = this;
    const members = map.members!;
    const added = plan.additions.get(map)?.flatMap((addition) => entryLines(addition, this.unit));
    if (map.flow) {
      if (!added || text.slice(map.valueStart, map.end) !== '{}') editBraces(text, map, plan, BRACES, splices);
      else if (isRoot) splices.push({ start: map.valueStart, end: map.end, text: added.join(this.eol) });
      else this.replace(map, added);
      return;
    }
    const own = members.filter(({ afterColon }) => afterColon >= 0);
    for (const member of own) {
      const value = plan.replacements.get(member);
      const comment = plan.removals.get(member);
      if (comment) this.remove(member, comment);
      else if (value !== undefined)
        this.replace(member, (!member.flow && blockLines(value, this.unit)) || inline(value));
      else if (member.members) this.editMap(member, false);
    }
    if (added) {
      const indent = this.indentOf(members[0]);
      splices.push(insertion(nextLineStart(text, map.end), added.map((line) => indent + line + this.eol).join('')));
    } else if (!isRoot && own.length && members.every((member) => plan.removals.has(member))) {
      splices.push(insertion(map.afterColon, ' {}'));
    }
  }

  /** Comments between the colon and the value stay, except those that belong to the first entry of a map. */
  private remove(member: YamlMember, ourComment: readonly string[]): void {
    const gap = member.members ? this.gapOf(member).split(/[\r\n]/)[0]! : this.gapOf(member);
    const text = gap.match(/#.*/g)?.join(this.eol + this.indentOf(member));
    const { start, end } = member;
    this.splices.push(text ? { start, end, text } : removal(this.text, start, end, hashComment(ourComment)));
  }

  /** What stands between the colon and the value. */
  private gapOf({ afterColon, valueStart }: YamlMember): string {
    return this.text.slice(afterColon, valueStart);
  }

  /** Writes a value, inline or as block lines, and keeps the comments between the colon and the old value. */
  private replace(member: YamlMember, value: string | string[]): void {
    const newLine = this.eol + this.indentOf(member) + this.unit;
    const gap = this.gapOf(member);
    const comments = gap.match(/#.*/g)?.join(newLine);
    const kept = comments ? ` ${comments}` : '';
    const space = /^ +$/.test(gap) ? gap : ' ';
    const text = typeof value === 'string' ? space + value + kept : kept + value.map((line) => newLine + line).join('');
    this.splices.push({ start: member.afterColon, end: member.end, text });
  }

  private indentOf(member: YamlMember | undefined): string {
    return (member && indentBefore(this.text, member.start)) ?? '';
  }
}

/** Writes each alias out as the value that it stands for. */
function untangle(text: string): string {
  const splices = readYaml(text).aliases.map(({ start, end, value, merged }): Splice => {
    if (!merged) return { start, end, text: inline(value) };
    const entries = Object.entries(value as object).map(([name, item]) => `${inline(name)}: ${inline(item as Json)}`);
    const separator = merged === 'flow' ? ', ' : lineBreakOf(text) + (indentBefore(text, start) ?? '');
    return { start, end, text: entries.join(separator) };
  });
  return applySplices(text, splices);
}

export const yaml: Format = {
  name: 'yaml',
  blank: '# Only settings that were changed are listed here.\n',
  commentSign: /(^|\s)#/,
  parse: (text) => readYaml(text).root,
  line: (key, value) => `${inline(key)}: ${inline(value)}`,
  splices(text, root, plan) {
    const editor = new Editor(text, root as YamlMember, plan);
    editor.editMap(root as YamlMember, true);
    return editor.splices;
  },
  untangle,
};
