import { delayOf } from '../../fs/delays.js';
import { stampOf } from '../../fs/io.js';
import { isSameContent, type Content } from './content.js';

/** Only a closing brace shows that an editor has written all of a text. */
const isWholeJson = ({ document }: Content): boolean => document?.text[document.root.valueStart] === '{';

/** Holds back what one file seems to hold until it has stood for a moment, since an editor may be midway through saving it. */
export class SettleTimer {
  private readonly delayFor: ((content: Content) => number | undefined) | undefined;
  private unsettled: { readonly content: Content; readonly since: number } | undefined;

  /** `delayFor` is for a source that may take longer than an editor's save does. */
  constructor(delayFor?: SettleTimer['delayFor']) {
    this.delayFor = delayFor;
  }

  /** Whether this is text that parses when cut short, and was written a moment ago. */
  static isFresh(content: Content): boolean {
    const age = Math.abs(Date.now() - (content.stats?.mtimeMs ?? 0));
    return !!content.document && !isWholeJson(content) && age < delayOf('halfSaved');
  }

  /** How many milliseconds to wait before reading again. With 0, `next` can be believed. */
  remaining(next: Content, previous: Content): number {
    const { content } = this.unsettled ?? {};
    if (!content || !isSameContent(content, next) || stampOf(content.stats) !== stampOf(next.stats)) {
      // An empty file waits even if it is all that was ever seen: a save replaces it, and nothing else would.
      const isBelieved = isSameContent(next, previous) ? !next.wiped : isWholeJson(next);
      this.unsettled = isBelieved ? undefined : { content: next, since: performance.now() };
    }
    if (!this.unsettled) return 0;
    const delay = this.delayFor?.(next) ?? delayOf('halfSaved');
    const wait = Math.max(0, Math.ceil(this.unsettled.since + delay - performance.now()));
    // What has been believed says nothing of the next save. An empty file is remembered, or it would wait anew.
    if (!wait && !next.wiped) this.unsettled = undefined;
    return wait;
  }
}
