import { GRACE_MS, looksUnfinished, type Content } from './content.js';

/** Keeps up with one file's content, and waits out a save that an editor has only half finished. */
export class Follower {
  content: Content;
  /** Seen once, and held back until it has stood for the grace period. */
  private doubted: Content | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly read: (...known: (Content | undefined)[]) => Content;

  constructor(read: (...known: (Content | undefined)[]) => Content, content = read()) {
    this.read = read;
    this.content = content;
  }

  /** What the file holds now, without taking it on. */
  peek(): Content {
    const next = this.read(this.content, this.doubted);
    if (next !== this.content) this.doubted = next;
    return next;
  }

  stillHolds(content: Content): boolean {
    return this.read(content) === content;
  }

  /** Takes on what the file holds, and calls `taken`: at once, or later if it looks unfinished. */
  follow(taken: () => void, waitedFor?: Content): void {
    this.stop();
    const next = this.peek();
    if (next === this.content) return;
    if (next !== waitedFor && looksUnfinished(next, this.content)) {
      this.timer = setTimeout(() => this.follow(taken, next), GRACE_MS).unref();
      return;
    }
    this.content = next;
    taken();
  }

  stop(): void {
    clearTimeout(this.timer);
  }
}
