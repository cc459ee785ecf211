import { visit, type ParseErrorCode } from 'jsonc-parser';
import { equal, isList, type Json } from '../core/json.js';
import type { BraceStyle } from './brace-style.js';
import { editInside } from './braces.js';
import { parseFailure, requireDepth, type Format, type Splice } from './format.js';
import { withGapsClosed } from './gaps.js';
import { jsonCause, NO_OBJECT } from './json-faults.js';
import { deferItems, isLongList } from './long-lists.js';
import { doubtIn, objectOf, type Member } from './member.js';
import type { Plan } from './plan.js';
import { isShortStrictJson, visitStrictJson, type JsonVisitor } from './strict-json.js';
import { indentBefore, insertion, lineBreakOf } from './text.js';

/** White space and comments. */
export const JSON_TRIVIA = /(?:\s+|\/\/.*|\/\*[^]*?\*\/)*/y;

/** An object or a list that is still being read. */
interface Open {
  readonly valueStart: number;
  readonly members: Member[];
  readonly isObject: boolean;
  name: string;
  start: number;
}

function parse(text: string): Member {
  const top: Open = { valueStart: 0, members: [], isObject: false, name: '', start: 0 };
  const stack = [top];
  let open = top;
  const add = (value: Json, valueStart: number, end: number, members?: Member[], items?: Member[]): void => {
    const start = open.isObject ? open.start : valueStart;
    const member = { name: open.name, start, valueStart, end, value, members };
    open.members.push(members || items ? { ...member, items, doubt: doubtIn({ value, members, items }) } : member);
  };
  const begin = (offset: number, isObject: boolean): void => {
    // Checked on the way in, since the parser recurses.
    requireDepth(stack.length, offset);
    stack.push((open = { valueStart: offset, members: [], isObject, name: '', start: offset }));
  };
  const finish = (offset: number): void => {
    const { members, isObject, valueStart } = stack.pop()!;
    open = stack.at(-1)!;
    if (isObject) add(objectOf(members), valueStart, offset + 1, members);
    else {
      const values = members.map((item) => item.value);
      add(values, valueStart, offset + 1, undefined, members);
    }
  };
  const visitor: JsonVisitor = {
    onObjectBegin: (offset) => begin(offset, true),
    onArrayBegin: (offset) => begin(offset, false),
    onObjectEnd: finish,
    onArrayEnd: finish,
    onObjectProperty: (name, offset) => {
      open.name = name;
      open.start = offset;
    },
    onLiteralValue: (value, offset, length) => add(value, offset, offset + length),
  };
  const onError = (code: ParseErrorCode, offset: number): never => {
    const opener = open === top ? undefined : open.isObject ? '{' : '[';
    throw parseFailure('syntax', jsonCause(code, text, offset, opener), offset);
  };
  if (isShortStrictJson(text)) visitStrictJson(text, visitor);
  else visit(text, { ...visitor, onError }, { allowTrailingComma: true, allowEmptyContent: true });
  const [root] = top.members;
  // Only comments: the object is yet to be written, after them.
  if (!root) return { name: '', start: text.length, valueStart: text.length, end: text.length, value: {}, members: [] };
  if (!root.members) throw parseFailure('syntax', NO_OBJECT, root.start);
  return root;
}

/** The tree after the plan's scalars have replaced others: the same members, moved along by what came before them. */
function moved(root: Member, { replacements, isOutOfReach }: Plan, edited: string): Member {
  let shift = 0;
  const longLists: Member[] = [];
  const move = (member: Member): Member => {
    if (!shift && isOutOfReach(member)) return member;
    const before = shift;
    const replacement = replacements.get(member);
    let { value, members } = member;
    if (replacement !== undefined) {
      [value, members] = [replacement, undefined];
      shift += JSON.stringify(value).length - (member.end - member.valueStart);
    } else if (members) {
      const old = members;
      members = old.map(move);
      if (members.some((child, index) => child.value !== old[index]!.value)) value = objectOf(members);
    }
    if (!before && !shift && value === member.value) return member;
    const { name, start, valueStart, end } = member;
    const place = { start: start + before, valueStart: valueStart + before, end: end + shift };
    const result = { name, ...place, value, members, doubt: member.doubt };
    if (!isList(value)) return result;
    if (!isLongList(member)) return { ...result, items: member.items!.map(move) };
    longLists.push(result);
    return result;
  };
  const result = move(root);
  deferItems(longLists, parse, edited);
  return result;
}

/** Most saves only change scalars in a file with no comments. The engine's own parser checks those several times faster. */
function reparse(edited: string, root: Member, plan: Plan): Member | undefined {
  const isScalar = (value: Json): boolean => typeof value !== 'object' || value === null;
  if (plan.additions.size || plan.removals.size || plan.lists.size) return undefined;
  if (![...plan.replacements.values()].every(isScalar)) return undefined;
  try {
    const data = JSON.parse(edited) as Record<string, unknown>;
    const result = moved(root, plan, edited);
    // Each splice is found in the member that it was meant for, so the text of the others is as it was.
    const changed = result.members!.filter(({ value }, index) => value !== root.members![index]!.value);
    return changed.every(({ name, value }) => equal(data[name], value)) ? result : undefined;
  } catch {
    return undefined;
  }
}

function styleOf(text: string, root: Member): BraceStyle {
  const [first] = root.members!;
  const unit = (first && indentBefore(text, first.start)) || '  ';
  const eol = lineBreakOf(text);
  return {
    trivia: JSON_TRIVIA,
    unit,
    label: (name) => `${JSON.stringify(name)}: `,
    value(value, indent) {
      if (typeof value !== 'object') return JSON.stringify(value);
      if (isList(value) && value.every((item) => typeof item !== 'object')) {
        const line = `[${value.map((item) => JSON.stringify(item)).join(', ')}]`;
        if (line.length <= 60 || indent === undefined) return line;
      }
      if (indent === undefined) return JSON.stringify(value);
      return JSON.stringify(value, null, unit).replaceAll('\n', eol + indent);
    },
  };
}

/** JSON with comments and trailing commas. jsonc-parser's own `modify` is not used: it can corrupt a file. */
export const json: Format = {
  name: 'json',
  blank: '{}\n',
  commentSign: /\/[/*]/,
  parse,
  reparse,
  line: (key, value) => `${JSON.stringify(key)}: ${JSON.stringify(value)},`,
  splices(text, root, plan) {
    const style = { ...styleOf(text, root), isUntouched: plan.isOutOfReach };
    if (root.start === root.end)
      return [insertion(text.length, style.value(plan.valueAfter(root), '') + lineBreakOf(text))];
    const splices: Splice[] = [];
    editInside(text, root, plan, style, splices);
    return withGapsClosed(text, splices);
  },
};
