import type { Json } from '../core/json.js';
import type { Member, Splice } from './format.js';
import { valueOfAddition, type Plan } from './plan.js';
import { afterBlanks, beforeBlanks, indentBefore, insertion, lineBreakOf, removal } from './text.js';

/** How a format writes `{ name: value, … }`. */
export interface BraceStyle {
  /** Matches any run of white space and comments. Sticky. */
  readonly trivia: RegExp;
  /** What stands between a name and its value, name included. */
  label(name: string): string;
  /** `indent` is the entry's own, or undefined when the value must stay on one line. */
  value(value: Json, indent: string | undefined): string;
  /** One level of indentation, if an empty `{}` should open onto several lines. */
  readonly unit?: string;
}

function commaAfter(text: string, member: Member, { trivia }: BraceStyle): number | undefined {
  trivia.lastIndex = member.end;
  trivia.test(text);
  return text[trivia.lastIndex] === ',' ? trivia.lastIndex : undefined;
}

function addEntries(text: string, container: Member, plan: Plan, style: BraceStyle, trailingComma: boolean): Splice {
  const entries = (indent: string | undefined): string[] =>
    plan.additions.get(container)!.map((each) => style.label(each.name) + style.value(valueOfAddition(each), indent));
  const eol = lineBreakOf(text);
  const lines = (indent: string): string =>
    indent + entries(indent).join(`,${eol}${indent}`) + (trailingComma ? ',' : '') + eol;
  const close = container.end - 1;
  const [first] = container.members!;
  const closeIndent = indentBefore(text, close);
  if (closeIndent !== undefined) {
    const indent = (first && indentBefore(text, first.start)) ?? closeIndent + (style.unit ?? '  ');
    return insertion(close - closeIndent.length, lines(indent));
  }
  const start = beforeBlanks(text, close);
  const outerIndent = indentBefore(text, container.start);
  if (!first && style.unit && outerIndent !== undefined) {
    return { start, end: close, text: eol + lines(outerIndent + style.unit) + outerIndent };
  }
  return insertion(start, (first ? ' ' : '') + entries(undefined).join(', '));
}

/** Edits an object written between braces, and those inside it, keeping its commas right and its comments whole. */
export function editBraces(text: string, container: Member, plan: Plan, style: BraceStyle, splices: Splice[]): void {
  const members = container.members!;
  let lastKept: Member | undefined;
  for (const member of members) {
    if (plan.removals.has(member)) {
      const comma = commaAfter(text, member, style);
      const adjacent = comma === afterBlanks(text, member.end);
      splices.push(removal(text, member.start, adjacent ? comma + 1 : member.end));
      if (comma !== undefined && !adjacent) splices.push({ start: comma, end: comma + 1, text: '' });
      continue;
    }
    lastKept = member;
    const value = plan.replacements.get(member);
    if (value !== undefined) {
      const wasOneLine = typeof member.value === 'object' && !/[\r\n]/.test(text.slice(member.valueStart, member.end));
      const indent = wasOneLine ? undefined : indentBefore(text, member.start);
      splices.push({ start: member.valueStart, end: member.end, text: style.value(value, indent) });
    } else if (member.members) editBraces(text, member, plan, style, splices);
  }
  const last = members.at(-1);
  const adds = plan.additions.has(container);
  if (!adds && lastKept === last) return;
  const trailingComma = last !== undefined && commaAfter(text, last, style) !== undefined;
  if (lastKept) {
    const comma = commaAfter(text, lastKept, style);
    if (comma === undefined && adds) splices.push(insertion(lastKept.end, ','));
    if (comma !== undefined && !adds && !trailingComma) splices.push({ start: comma, end: comma + 1, text: '' });
  }
  if (adds) splices.push(addEntries(text, container, plan, style, trailingComma));
}
