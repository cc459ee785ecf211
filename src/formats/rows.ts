// Edits a list whose items have whole lines to themselves, whatever its format.
import type { Json } from '../base/json.js';
import type { Splice } from './format.js';
import type { Member } from './member.js';
import { itemsDropped, type Step } from './plan.js';
import { applyWithin, insertion, lineStart, nextLineStart } from './text.js';

/** The lines of one item. Those from `top` to `bottom` move with it, and those from `start` to `end` go with it. */
export interface Row {
  readonly top: number;
  readonly start: number;
  readonly end: number;
  readonly bottom: number;
}

export interface RowStyle {
  rowOf(item: Member): Row;
  /** The changes inside an item's row. */
  edit(item: Member, isLast: boolean): Splice[];
  /** The lines of a new item, each with its line break. */
  write(value: Json, like: Member, isLast: boolean): string;
  /** The blank lines between items, if the list is too short to show them. */
  readonly gap?: string;
}

/** Where the run of lines that match begins, going up from the start of a line. */
export function linesAbove(text: string, offset: number, pattern: RegExp): number {
  while (offset > 0) {
    const start = lineStart(text, offset - (text.endsWith('\r\n', offset) ? 2 : 1));
    if (!pattern.test(text.slice(start, offset))) break;
    offset = start;
  }
  return offset;
}

/** Where the run of lines that match ends, going down from the start of a line. */
export function linesBelow(text: string, offset: number, pattern: RegExp): number {
  while (offset < text.length && pattern.test(text.slice(offset, nextLineStart(text, offset))))
    offset = nextLineStart(text, offset);
  return offset;
}

export const BLANK_LINE = /^\s*$/;
export const HASH_LINE = /^\s*#/;
export const COMMENT_LINE = /^\s*(?:#|\/\/|\/\*.*\*\/\s*$)/;

export function editRows(text: string, list: Member, steps: readonly Step[], style: RowStyle): Splice[] {
  const items = list.items!;
  const rows = new Map<Member, Row>();
  let floor = 0;
  for (const item of items) {
    const row = style.rowOf(item);
    rows.set(item, { ...row, top: Math.max(row.top, floor) });
    floor = row.bottom;
  }
  const blanksAbove = ({ top }: Row): number => linesAbove(text, top, BLANK_LINE);
  const [first, last] = [rows.get(items[0]!)!, rows.get(items.at(-1)!)!];
  const gap = first === last ? (style.gap ?? '') : text.slice(blanksAbove(last), last.top);
  const splices: Splice[] = [];
  const firstKept = rows.get(steps.find(({ place }) => place)!.place!)!;
  let previous: Row | undefined;
  steps.forEach(({ value, item, place, like }, index) => {
    const isLast = index === steps.length - 1;
    if (!item) {
      const lines = style.write(value, like, isLast);
      splices.push(previous ? insertion(previous.bottom, gap + lines) : insertion(firstKept.top, lines + gap));
      return;
    }
    const [row, edits] = [rows.get(item)!, style.edit(item, isLast)];
    previous = rows.get(place)!;
    if (row === previous) for (const edit of edits) splices.push(edit);
    else
      splices.push({ start: previous.top, end: previous.bottom, text: applyWithin(text, row.top, row.bottom, edits) });
  });
  for (const item of itemsDropped(list, steps)) {
    const row = rows.get(item)!;
    let { start, end } = row;
    // One of the gaps beside it goes too, unless it sets off a comment that stays.
    if (row.top === start && row.bottom === end) {
      if (start > firstKept.start) start = blanksAbove(row);
      else end = linesBelow(text, end, BLANK_LINE);
    }
    splices.push({ start, end, text: '' });
  }
  return splices;
}
