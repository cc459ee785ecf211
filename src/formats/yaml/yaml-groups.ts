// The comments under a group, which may be entries that were switched off, and what they mean for a save.
import type { Plan } from '../plan.js';
import { lineStart, nextLineStart } from '../text.js';
import { hasOwnText, type YamlMember } from './yaml-read.js';

const COMMENT_OR_BLANK = /^([ \t]*)(?:#+( *)(.*))?\s*$/;
const ENTRY_OR_ITEM = /^(?:-|[^\s:]+:|(["']).*\1:)(?:\s|$)/;

export interface CommentLine {
  readonly start: number;
  readonly end: number;
  /** The column of its `#`. */
  readonly column: number;
  /** If it looks like an entry or an item, the spaces after its `#`. */
  readonly padding: number | undefined;
}

/** The comment lines after the line of `offset` that belong under a key at `column`. */
export function commentsUnder(text: string, offset: number, column: number): CommentLine[] {
  const found: CommentLine[] = [];
  for (let start = nextLineStart(text, offset), end; start < text.length; start = end) {
    end = nextLineStart(text, start);
    const [line, indent = '', spaces = '', words] = COMMENT_OR_BLANK.exec(text.slice(start, end)) ?? [];
    if (line === undefined) break;
    if (words === undefined) continue;
    const padding = ENTRY_OR_ITEM.test(words) ? spaces.length : undefined;
    // A `#` at the margin leaves an entry's indentation after it, give or take one space.
    const depth = indent.length + Math.max(0, (padding ?? 0) - 1);
    // The items of a list may stand at the column of its key.
    const isItem = depth === column && /^-\s/.test(words) && /^[ \t]*-\s/.test(text.slice(lineStart(text, offset - 1)));
    if (depth > column || isItem) found.push({ start, end, column: indent.length, padding });
    // What is deeper after `# name:` is that one's.
    else if (padding !== undefined && /^-|:\s*(?:#|$)/.test(words)) break;
  }
  return found;
}

/** The column that the first entry among a group's comments would have once uncommented. */
export function columnOfCommented(comments: readonly CommentLine[], groupColumn: number, step: number): number {
  const entry = comments.find(({ padding }) => padding !== undefined);
  if (!entry) return groupColumn + step;
  if (entry.column > groupColumn) return entry.column;
  const depth = entry.column + entry.padding! - groupColumn;
  return groupColumn + (depth === step ? step : depth - 1 === step ? step : depth - (depth % 2));
}

/** Whether a plan removes every entry of a group in block style. */
export function isEmptied({ members, flow, links }: YamlMember, plan: Plan): boolean {
  return !flow && !links?.alias && !!members?.length && members.every((member) => plan.removals.has(member));
}

function endsInComments(text: string, group: YamlMember): boolean {
  const column = group.start - lineStart(text, group.start);
  const beside = text.slice(group.end, nextLineStart(text, group.end));
  return beside.includes('#') || commentsUnder(text, group.end, column).length > 0;
}

/**
 * Amends a plan for what only YAML has. A group has no closing brace, so comments after its last entry keep it too.
 * One that stays without entries is written `name:`, so that they can be uncommented, and that reads as null.
 */
export function keepCommentedGroups(text: string, parent: YamlMember, plan: Plan): void {
  for (const group of parent.members!) {
    if (!group.members || group.flow || !hasOwnText(group) || plan.replacements.has(group)) continue;
    const isPruned = plan.removals.has(group) && isEmptied(group, plan);
    keepCommentedGroups(text, group, plan);
    if (isPruned && (!isEmptied(group, plan) || endsInComments(text, group))) plan.removals.delete(group);
    if (isEmptied(group, plan) && !plan.removals.has(group) && !plan.additions.has(group))
      plan.replacements.set(group, null);
  }
}
