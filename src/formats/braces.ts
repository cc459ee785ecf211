import { isJsonObject, isList, type Json } from '../base/json.js';
import { commaAfter, labelLike, writeLike, type BraceStyle, type Entries } from './brace-style.js';
import { Brackets } from './brackets.js';
import type { Splice } from './format.js';
import { commentsBetween, endOfLineAfter, gapAbove } from './gaps.js';
import type { Member } from './member.js';
import { valueOfAddition, type Plan } from './plan.js';
import { afterBlanks, beforeBlanks, indentBefore, insertion, lineBreakOf, removal } from './text.js';

const COMMENTED_ENTRY = /^\s*(?:(?:\/\/|\/\*|#)\s*"[^"]*"\s*:|#\s*[\w."-]+\s*=)/;

/** The indentation of the first commented-out entry from `start` on, among `members`, if there is one. */
function commentedEntryIndent(
  text: string,
  container: Member,
  members: readonly Member[],
  start: number,
): string | undefined {
  const comments = commentsBetween(text, members, start, container.end - 1);
  return comments.find((comment) => COMMENTED_ENTRY.test(comment))?.match(/^\s*/)![0];
}

function entriesOf(object: Member, plan: Plan, style: BraceStyle): Entries {
  const added = (plan.additions.get(object) ?? []).map((each) => ({
    ...each,
    label: style.label(each.name),
    value: valueOfAddition(each),
  }));
  return { members: object.members!, removed: plan.removals, added };
}

function addEntries(
  text: string,
  container: Member,
  { members, removed, added }: Entries,
  style: BraceStyle,
  trailingComma: boolean,
): Splice {
  const [first, second] = members;
  const entries = (indent: string | undefined): string[] =>
    added.map(({ label, value, like }) => labelLike(text, label, like) + writeLike(text, style, value, like, indent));
  const eol = lineBreakOf(text);
  const gap = second && added[0]!.like ? gapAbove(text, members.at(-1)!) : '';
  const lines = (indent: string, endsInComma = trailingComma): string =>
    gap + indent + entries(indent).join(`,${eol}${gap}${indent}`) + (endsInComma ? ',' : '') + eol;
  const last = members.at(-1);
  const below = endOfLineAfter(text, last ? (commaAfter(text, last, style) ?? last.end) : container.valueStart + 1);
  const commentIndent = below === undefined ? undefined : commentedEntryIndent(text, container, [], below);
  // The last commented-out entry may have no comma, so new entries go above, and end in one.
  if (commentIndent !== undefined)
    return insertion(below!, lines((first && indentBefore(text, first.start)) ?? commentIndent, true));
  const close = container.end - 1;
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
  const isSpaced = members.some((member) => !removed.has(member)) || (first && !second && start < close);
  return insertion(start, (isSpaced ? ' ' : '') + entries(undefined).join(', '));
}

/** The brackets or braces of a value that is emptied, if it has comment lines to keep. */
function emptied(text: string, member: Member, value: Json): string | undefined {
  const parts = isList(value) ? member.items : isJsonObject(value) ? member.members : undefined;
  if (!parts || Object.keys(value!).length) return undefined;
  const [open, close] = [member.valueStart, member.end - 1];
  const comments = commentsBetween(text, parts, open, close);
  const lines = [text[open], ...comments, (indentBefore(text, close) ?? '') + text[close]];
  return comments.length ? lines.join(lineBreakOf(text)) : undefined;
}

/** Replaces a value that is a scalar or is between braces or brackets, or edits what is inside it. */
export function editValue(text: string, member: Member, plan: Plan, style: BraceStyle, splices: Splice[]): void {
  const value = plan.replacements.get(member);
  if (value === undefined) return editInside(text, member, plan, style, splices);
  const { start, valueStart, end } = member;
  const wasOneLine =
    typeof member.value === 'object' && member.value !== null && !/[\r\n]/.test(text.slice(valueStart, end));
  const indent = wasOneLine ? undefined : indentBefore(text, start);
  const written =
    emptied(text, member, value) ?? writeLike(text, style, value, plan.models.get(member) ?? member, indent);
  splices.push({ start: valueStart, end, text: written });
}

/** Edits what is inside a value that is written between braces or brackets. */
export function editInside(text: string, member: Member, plan: Plan, style: BraceStyle, splices: Splice[]): void {
  if (member.members) editBraces(text, member, plan, style, splices);
  const steps = plan.lists.get(member);
  if (!steps) return;
  const editItem = (item: Member): Splice[] => {
    const edits: Splice[] = [];
    editValue(text, item, plan, style, edits);
    return edits;
  };
  for (const splice of new Brackets(text, member, style, editItem).edit(steps)) splices.push(splice);
}

/** Edits an object written between braces, and those inside it, keeping its commas right and its comments whole. */
function editBraces(text: string, container: Member, plan: Plan, style: BraceStyle, splices: Splice[]): void {
  const entries = style.entriesOf?.(container, plan) ?? entriesOf(container, plan, style);
  const { members, removed, added } = entries;
  let lastKept: Member | undefined;
  for (const member of members) {
    if (removed.has(member)) {
      const comma = commaAfter(text, member, style);
      const adjacent = comma === afterBlanks(text, member.end);
      splices.push(removal(text, member.start, adjacent ? comma + 1 : member.end));
      if (comma !== undefined && !adjacent) splices.push({ start: comma, end: comma + 1, text: '' });
      continue;
    }
    lastKept = member;
    if (!style.isUntouched?.(member)) editValue(text, member, plan, style, splices);
  }
  const last = members.at(-1);
  const adds = added.length > 0;
  if (!adds && lastKept === last) return;
  const trailingComma = last !== undefined && commaAfter(text, last, style) !== undefined;
  if (lastKept) {
    const comma = commaAfter(text, lastKept, style);
    if (comma === undefined && adds) splices.push(insertion(lastKept.end, ','));
    const following = members.slice(members.indexOf(lastKept) + 1);
    const keepsComma =
      adds || trailingComma || commentedEntryIndent(text, container, following, lastKept.end) !== undefined;
    if (comma !== undefined && !keepsComma) splices.push({ start: comma, end: comma + 1, text: '' });
  }
  if (adds) splices.push(addEntries(text, container, entries, style, trailingComma));
}
