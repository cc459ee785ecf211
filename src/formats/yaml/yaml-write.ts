// How new values look in YAML.
import { isJsonObject, isList, type Json } from '../../base/json.js';
import { modelsIn, writeLike, type BraceStyle, type Entries } from '../brace-style.js';
import type { Member } from '../member.js';
import { valueOfAddition, type Addition, type Plan } from '../plan.js';
import { hashComment, indentBefore, lineBreakOf, lineStart } from '../text.js';
import { blockLines, blockStyleOf } from './yaml-blocks.js';
import { entriesAsWritten, type YamlMember } from './yaml-read.js';

// YAML 1.1 readers, such as PyYAML, take these words as booleans.
const RESERVED = /^(y|n|yes|no|on|off|true|false|null)$/i;
/** YAML looks at most 1,024 characters ahead for a key's colon. A longer key needs a `?` before it. */
const MAX_IMPLICIT_KEY = 1000;

export function inline(value: Json): string {
  if (isList(value)) return `[${value.map(inline).join(', ')}]`;
  if (isJsonObject(value))
    return `{${Object.entries(value)
      .map(([k, v]) => label(k) + inline(v))
      .join(', ')}}`;
  if (typeof value === 'number' && !Number.isFinite(value)) return value > 0 ? '.inf' : value < 0 ? '-.inf' : '.nan';
  if (typeof value !== 'string') return String(value);
  if (/^[\p{L}_/$][\p{L}\d_ ./+-]*$/u.test(value) && !value.endsWith(' ') && !RESERVED.test(value)) return value;
  return JSON.stringify(value).replace(
    /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** A key and its colon. In a block, `newLine` is a line break and the key's indentation. */
export function keyWithColon(name: string, newLine = ''): string {
  const key = inline(name);
  return key.length > MAX_IMPLICIT_KEY ? `? ${key}${newLine}:` : `${key}:`;
}

function label(name: string): string {
  return `${keyWithColon(name)} `;
}

function entriesOf(map: Member, plan: Plan): Entries {
  const additions = plan.additions.get(map) ?? [];
  const added = additions.map((each) => ({ ...each, label: label(each.name), value: valueOfAddition(each) }));
  return { members: entriesAsWritten(map as YamlMember), removed: plan.removals, added };
}

function stringLike(value: string, source: string): string | undefined {
  const fits = source.startsWith("'") && !/[\p{C}\p{Zl}\p{Zp}]/u.test(value);
  return fits ? `'${value.replaceAll("'", "''")}'` : undefined;
}

export const BRACES: BraceStyle = { trivia: /(?:\s+|#.*)*/y, label, value: inline, stringLike, entriesOf };

/** The first entry that holds a list in block style. */
function firstListIn({ members = [] }: YamlMember): YamlMember | undefined {
  for (const member of members.filter(({ flow, origin }) => !flow && !origin)) {
    const list = isList(member.value) ? member : firstListIn(member);
    if (list) return list;
  }
  return undefined;
}

function isListOfScalars(value: Json): boolean {
  return isList(value) && value.every((item) => typeof item !== 'object' || item === null);
}

function fitsBlock(value: Json): boolean {
  return typeof value === 'object' && value !== null && Object.keys(value).length > 0;
}

/** Writes values as one file does. */
export class Writer {
  readonly eol: string;
  readonly unit: string;
  hasWrittenBlock = false;
  /** How much deeper than its key a list's dashes stand. */
  private readonly listUnit: string;
  private readonly text: string;
  private readonly allowsBlocks: boolean;

  /** `allowsBlocks` lets it write text under | or >. */
  constructor(text: string, root: YamlMember, allowsBlocks: boolean) {
    this.allowsBlocks = allowsBlocks;
    this.text = text;
    this.eol = lineBreakOf(text);
    const nested = root.members!.find(({ members, flow }) => members?.length && !flow);
    const step = nested ? this.indentOf(nested.members![0]).length - this.indentOf(nested).length : 0;
    this.unit = ' '.repeat(step > 0 ? step : 2);
    const list = firstListIn(root);
    const dash = list && indentBefore(text, list.valueStart);
    this.listUnit = dash === undefined ? this.unit : dash.slice(this.indentOf(list).length);
  }

  indentOf(member: YamlMember | undefined): string {
    if (!member) return '';
    // A dash counts as indentation, and so does the colon under a `? key`.
    const before = this.text.slice(lineStart(this.text, member.start), member.start);
    return /^[ \t:-]*$/.test(before) ? before.replace(/[:-]/g, ' ') : '';
  }

  /** The lines of a new entry, each with its line break. */
  entry(addition: Addition, indent: string): string {
    const key = indent + keyWithColon(addition.name, this.eol + indent);
    if ('children' in addition)
      return key + this.eol + addition.children.map((child) => this.entry(child, indent + this.unit)).join('');
    const like = addition.like as YamlMember | undefined;
    const comment = hashComment(addition.comment).map((line) => indent + line + this.eol);
    return comment.join('') + key + this.afterColon(addition.value, indent, like) + this.eol;
  }

  /** Text as a block, if it has several lines or takes the place of a block. It has the style of `like`. */
  textBlock(value: Json, indent: string, like?: YamlMember, replacesLike = false): string | undefined {
    if (typeof value !== 'string' || !this.allowsBlocks || !(replacesLike || value.includes('\n'))) return undefined;
    const style = like && blockStyleOf(this.text, like, this.indentOf(like).length);
    if (!style && !value.includes('\n')) return undefined;
    const lines = blockLines(value, indent, style ?? { isFolded: false, step: this.unit.length, width: Infinity });
    if (lines) this.hasWrittenBlock = true;
    return lines && ` ${lines.join(this.eol)}`;
  }

  /** What follows the colon of a key at `indent`. `like` is an entry at the same depth. */
  afterColon(value: Json, indent: string, like?: YamlMember): string {
    const copied = this.textBlock(value, indent, like) ?? (like && this.copyLayout(value, like));
    if (copied) return copied;
    const inner = indent + (isList(value) ? this.listUnit : this.unit);
    return fitsBlock(value) ? this.eol + inner + this.block(value, inner) : ` ${inline(value)}`;
  }

  /** What follows a dash at `indent`. `like` is an item at the same depth. */
  afterDash(value: Json, indent: string, like?: YamlMember): string {
    const copied = this.textBlock(value, indent, like) ?? (like && this.copyLayout(value, like));
    if (copied) return copied;
    return ` ${fitsBlock(value) && !isListOfScalars(value) ? this.block(value, `${indent}  `) : inline(value)}`;
  }

  /** A list or a map in block style, without the indentation of its first line. */
  private block(value: Json, indent: string, like?: YamlMember): string {
    const models = modelsIn<YamlMember>(like ?? {});
    const lines = isList(value)
      ? value.map((item) => `-${this.afterDash(item, indent, like?.items![0])}`)
      : Object.entries(value as Record<string, Json>).map(
          ([name, part]) => keyWithColon(name, this.eol + indent) + this.afterColon(part, indent, models.get(name)),
        );
    return lines.join(this.eol + indent);
  }

  /** What follows a colon or a dash, laid out as in `like`, if that shows how to write such a value. */
  private copyLayout(value: Json, like: YamlMember): string | undefined {
    if (like.afterColon < 0) return undefined;
    const showsFlow = like.flow && (fitsBlock(like.value) || isListOfScalars(value));
    if (showsFlow || !fitsBlock(value)) return ` ${writeLike(this.text, BRACES, value, like)}`;
    const first = (isList(value) ? like.items : like.members)?.find(({ afterColon }) => afterColon >= 0);
    const indent = this.indentOf(first);
    if (!first || indent.length !== first.start - lineStart(this.text, first.start)) return undefined;
    const isBesideDash = indentBefore(this.text, first.start) === undefined;
    // Only the colon under a `? key` can have a block beside it.
    if (isBesideDash && this.text[like.afterColon - 1] === ':') return undefined;
    return (
      (isBesideDash ? ' '.repeat(first.start - like.afterColon) : this.eol + indent) + this.block(value, indent, like)
    );
  }
}
