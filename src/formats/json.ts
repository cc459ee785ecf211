import { printParseErrorCode, visit } from 'jsonc-parser';
import { isList, type Json } from '../core/json.js';
import { editBraces, type BraceStyle } from './braces.js';
import { fault, objectOf, requireDepth, type Format, type Member, type Splice } from './format.js';
import { indentBefore, lineBreakOf } from './text.js';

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
  const add = (value: Json, valueStart: number, end: number, members?: Member[]): void => {
    const start = open.isObject ? open.start : valueStart;
    open.members.push({ name: open.name, start, valueStart, end, value, members });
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
    else
      add(
        members.map(({ value }) => value),
        valueStart,
        offset + 1,
      );
  };
  visit(
    text,
    {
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
        const words = printParseErrorCode(code).replace(/(?<=.)(?=[A-Z])/g, ' ');
        const hint =
          words === 'Invalid Symbol' ? ' (JSON takes text only in double quotes, and has no NaN or Infinity)' : '';
        throw fault('syntax', words.toLowerCase() + hint, offset);
      },
    },
    { allowTrailingComma: true },
  );
  const [root] = top.members;
  if (!root?.members) throw fault('syntax', 'the file must hold one object, between { and }', root?.start ?? 0);
  return root;
}

function styleOf(text: string, root: Member): BraceStyle {
  const [first] = root.members!;
  const unit = (first && indentBefore(text, first.start)) || '  ';
  const eol = lineBreakOf(text);
  return {
    trivia: /(?:\s+|\/\/.*|\/\*[^]*?\*\/)*/y,
    unit,
    label: (name) => `${JSON.stringify(name)}: `,
    value(value, indent) {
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
    const splices: Splice[] = [];
    editBraces(text, root, plan, styleOf(text, root), splices);
    return splices;
  },
};
