import { printParseErrorCode, visit } from 'jsonc-parser';
import { equal, isList, type Json } from '../core/json.js';
import { editBraces, type BraceStyle } from './braces.js';
import { fault, objectOf, requireDepth, type Format, type Member, type Splice } from './format.js';
import type { Plan } from './plan.js';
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

/** The tree after the plan's scalars have replaced others: the same members, moved along by what came before them. */
function moved(root: Member, { replacements }: Plan): Member {
  let shift = 0;
  const move = (member: Member): Member => {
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
    return { name, start: start + before, valueStart: valueStart + before, end: end + shift, value, members };
  };
  return move(root);
}

/** Most saves only change scalars in a file with no comments. The engine's own parser checks those several times faster. */
function reparse(edited: string, root: Member, plan: Plan): Member | undefined {
  const isScalar = (value: Json): boolean => typeof value !== 'object' || value === null;
  if (plan.additions.size || plan.removals.size || ![...plan.replacements.values()].every(isScalar)) return undefined;
  try {
    const data: unknown = JSON.parse(edited);
    const result = moved(root, plan);
    return equal(data, result.value) ? result : undefined;
  } catch {
    return undefined;
  }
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
    const splices: Splice[] = [];
    editBraces(text, root, plan, styleOf(text, root), splices);
    return splices;
  },
};
