import { visit, type JSONVisitor } from 'jsonc-parser';
import { isList, type Json } from '../../base/json.js';
import type { BraceStyle } from '../brace-style.js';
import { editInside } from '../braces.js';
import { parseFailure, requireDepth, type Format, type Splice } from '../format.js';
import { withGapsClosed } from '../gaps.js';
import { jsonCause, NO_OBJECT } from './json-faults.js';
import { doubtIn, objectOf, type Member } from '../member.js';
import { indentBefore, insertion, lineBreakOf } from '../text.js';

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
    const doubt = (members ?? items) && doubtIn({ value, members, items });
    open.members.push({ name: open.name, start, valueStart, end, value, members, items, doubt });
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
  const visitor: JSONVisitor = {
    onObjectBegin: (offset) => begin(offset, true),
    onArrayBegin: (offset) => begin(offset, false),
    onObjectEnd: finish,
    onArrayEnd: finish,
    onObjectProperty: (name, offset) => {
      open.name = name;
      open.start = offset;
    },
    onLiteralValue: (value: Json, offset, length) => add(value, offset, offset + length),
    onError: (code, offset) => {
      const opener = open === top ? undefined : open.isObject ? '{' : '[';
      throw parseFailure('syntax', jsonCause(code, text, offset, opener), offset);
    },
  };
  visit(text, visitor, { allowTrailingComma: true, allowEmptyContent: true });
  const [root] = top.members;
  // Only comments: the object is yet to be written, after them.
  if (!root) return { name: '', start: text.length, valueStart: text.length, end: text.length, value: {}, members: [] };
  if (!root.members) throw parseFailure('syntax', NO_OBJECT, root.start);
  return root;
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
