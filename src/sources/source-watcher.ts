import { Source, type SourcePart } from './matching/source.js';
import { isSameContent, type Content } from '../file/state/content.js';
import { FileFollower } from '../file/state/follower.js';
import { SettleTimer } from '../file/state/settle-timer.js';
import { runNow, type IoTask } from '../fs/io-task.js';
import type { Problem } from '../store/problems.js';

/** By the name of a file or a registry key, in name order. One that does not exist is left out. */
export type Contents = ReadonlyMap<string, Content>;

/** Where a layer's content comes from. */
export interface Origin {
  /** The path whose events tell of a change. With none, it is polled. */
  readonly path?: string;
  /** It never throws. What is as `known` has it need not be parsed again. */
  read(known: Contents): IoTask<Contents>;
  /** Between polls, and between tries of what could not be read. */
  retryMs?(): number;
  /** How long new content, or its absence, must stand before it is believed. */
  settleMs?(content: Content): number | undefined;
}

const isSame = (a: Contents, b: Contents): boolean =>
  a.size === b.size && [...a].every(([name, content]) => isSameContent(content, b.get(name) ?? {}));

/** Knows what an origin holds now, for all the stores that have its layer. It remembers nothing older. */
export class SourceWatcher {
  contents: Contents = new Map();
  /** Why edits may not be heard. */
  problems: readonly Problem[] = [];
  private readonly origin: Origin;
  private timers = new Map<string, SettleTimer>();
  /** One for each store. */
  private readonly followers = new Set<FileFollower>();

  constructor(origin: Origin) {
    this.origin = origin;
  }

  /** Reads now, and believes what it finds. */
  fetch(): void {
    this.timers.clear();
    this.take(runNow(this.origin.read(this.contents)));
    for (const follower of this.followers) follower.retryIfNeeded();
  }

  source(partOf: (content: Content, name: string) => SourcePart): Source {
    return new Source(
      Array.from(this.contents, ([name, content]) => partOf(content, name)),
      this.problems,
    );
  }

  /** Unless it `hearsEdits`, it only tries again what could not be read. */
  watch(changed: () => void, hearsEdits: boolean): () => void {
    const { origin } = this;
    let told = this.contents;
    const follower = new FileFollower(hearsEdits ? origin.path : undefined, {
      follow: () => this.follow(),
      needsRetry: () => (hearsEdits && !origin.path) || [...this.contents.values()].some(({ error }) => error),
      retryMs: () => origin.retryMs?.(),
      looked: () => {
        if (told === this.contents) return;
        told = this.contents;
        changed();
      },
      cannotWatch: (problem) => {
        this.problems = [problem];
        changed();
      },
    });
    this.followers.add(follower);
    follower.retryIfNeeded();
    return () => {
      this.followers.delete(follower);
      follower.stop();
    };
  }

  private *follow(): IoTask<number> {
    for (;;) {
      const before = this.contents;
      const found = yield* this.origin.read(before);
      // Otherwise a read that ended meanwhile may know better.
      if (this.contents === before) return this.takeSettled(found);
    }
  }

  /** What may be half written stays as it was. Returns how soon to look at that again, or 0. */
  private takeSettled(found: Contents): number {
    const { contents: before, timers, origin } = this;
    this.timers = new Map();
    const waits = new Map<string, number>();
    const names = [...new Set([...before.keys(), ...found.keys()])].sort();
    for (const name of names) {
      const content = found.get(name) ?? {};
      const timer = timers.get(name) ?? new SettleTimer((each) => origin.settleMs?.(each));
      this.timers.set(name, timer);
      const wait = timer.remaining(content, before.get(name) ?? {});
      if (wait) waits.set(name, wait);
    }
    // One that has gone may have been renamed, so it goes just as those that are new are believed.
    const arrivals = names.filter((name) => !before.has(name));
    const stays = (name: string): boolean =>
      (arrivals.length && !found.has(name) ? arrivals : [name]).some((each) => waits.has(each));
    const settled = names.flatMap((name) => {
      const content = (stays(name) ? before : found).get(name);
      return content ? [[name, content] as const] : [];
    });
    this.take(new Map(settled));
    return waits.size && Math.min(...waits.values());
  }

  private take(contents: Contents): void {
    if (!isSame(contents, this.contents)) this.contents = contents;
  }
}
