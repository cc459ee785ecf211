import { equal, isJsonObject, isList, partAt, type Json } from '../../core/json.js';
import type { Document } from '../../formats/document.js';
import { isSameContent, type Content } from './content.js';
import { delayOf } from '../system/delays.js';
import { stampOf } from '../system/io.js';

/** Whether entries, items or lines of text are gone, as they would be if `after` were cut at the end of a line. */
function hasLost(before: Json | undefined, after: Json | undefined): boolean {
  if (before === undefined || after === undefined) return before !== undefined;
  if (isJsonObject(before)) return Object.keys(before).some((name) => hasLost(before[name], partAt(after, name)));
  const [old, now] = [itemsOf(before), itemsOf(after)];
  if (now.length < old.length) return true;
  if (equal(old.at(-1), now.at(-1))) return false;
  // With an item added before the cut, there are as many as there were.
  if (old.some((item) => equal(item, now.at(-1)))) return true;
  return isList(before) && hasLost(old.at(-1), now.at(-1));
}

function itemsOf(value: Json): readonly Json[] {
  return isList(value) ? value : typeof value === 'string' ? value.trimEnd().split('\n') : [];
}

const isBraced = ({ text, root }: Document): boolean => text[root.valueStart] === '{';

/** Whether `next` may be an editor's save caught midway: missing, broken, or text with no closing brace that stops short. */
function looksUnfinished(next: Content, previous: Content): boolean {
  // An empty file is in doubt even if it is all that was ever seen: a save replaces it, and nothing else would.
  if (isSameContent(next, previous)) return !!next.wiped;
  if (!next.document) return true;
  if (isBraced(next.document)) return false;
  const { text, root } = next.document;
  const lastLine = text.slice(Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r')) + 1);
  const before = previous.document;
  return before ? !before.text.endsWith(lastLine) || hasLost(before.root.value, root.value) : lastLine !== '';
}

/** Holds back what one file seems to hold until it has stood for a moment, if an editor may be midway through saving it. */
export class Grace {
  private doubted: { readonly content: Content; readonly since: number } | undefined;

  /** Whether this is text that parses when cut short, and was written a moment ago. */
  isFresh({ document, stats }: Content): boolean {
    return !!document && !isBraced(document) && Math.abs(Date.now() - stats!.mtimeMs) < delayOf('halfSaved');
  }

  /** How many milliseconds to wait before reading again. With 0, `next` can be believed. */
  remaining(next: Content, previous: Content): number {
    const { content, since } = this.doubted ?? {};
    const stands = content && isSameContent(content, next) && stampOf(content.stats) === stampOf(next.stats);
    // Text that does not go on from the last is another whole save. A writer that keeps saving must still be heard.
    const isNextSave = content?.document && next.document && !next.document.text.startsWith(content.document.text);
    if (!stands && !looksUnfinished(next, previous)) this.doubted = undefined;
    else if (!stands) this.doubted = { content: next, since: isNextSave ? since! : performance.now() };
    const wait = this.doubted
      ? Math.max(0, Math.ceil(this.doubted.since + delayOf('halfSaved') - performance.now()))
      : 0;
    // What has been believed says nothing of the next save. An empty file is remembered, or it would be doubted anew.
    if (!wait && !next.wiped) this.doubted = undefined;
    return wait;
  }
}
