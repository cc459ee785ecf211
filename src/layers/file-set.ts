import { join } from 'node:path';
import type { Fill } from '../core/outside/source.js';
import type { Problem } from '../core/values/problems.js';
import { awayProblem, isSameContent, readContent, readProblem, type Content } from '../disk/state/content.js';
import { Follower } from '../disk/state/follower.js';
import { Grace } from '../disk/state/grace.js';
import { readdir, stat } from '../disk/system/io.js';
import { destinationOf } from '../disk/system/links.js';
import { optionally, runNow, type Steps } from '../disk/system/steps.js';
import type { Document } from '../formats/document.js';
import type { Parser } from '../formats/format.js';
import { fullPathOf } from './full-path.js';
import type { LayerPart } from './last-good.js';

interface Known {
  readonly content: Content;
  readonly good: Document | undefined;
  readonly grace: Grace;
}

type Files = ReadonlyMap<string, Known>;

function* isFolder(path: string): Steps<boolean> {
  return (yield* optionally(stat(path)))?.isDirectory() ?? false;
}

/** No event tells of a share's return, so it counts as an error, which is read again on a timer. */
function* awayAt(path: string): Steps<Content | undefined> {
  const { target, dangling } = yield* destinationOf(path);
  const problem = dangling && awayProblem(path, target);
  return problem && { problem, error: new Error(problem.message) };
}

function isSameFiles(a: Files, b: Files): boolean {
  return [...a.keys(), ...b.keys()].every((path) =>
    isSameContent(a.get(path)?.content ?? {}, b.get(path)?.content ?? {}),
  );
}

/** A file, or the files in a folder, as a layer reads them: never written, and a broken one keeps its last good content. */
export class FileSet {
  readonly path: string;
  private readonly parserFor: (path: string) => Parser;
  private readonly takes: (name: string) => boolean;
  private readonly isGuarded: boolean;
  private readonly missingMs: number | undefined;
  private known: Files = new Map();
  /** Goes up when what is known changes. */
  private revision = 0;
  /** A follower has just looked. */
  private isCurrent = false;
  /** The next `read` is for a store that opens or reloads, and so does not wait for a missing file. */
  private isFetching = false;
  private watchProblem: Problem | undefined;
  /** One for each store that has this layer. */
  private readonly followers = new Set<Follower>();

  /**
   * `takes` picks among the names in a folder. An empty file, or a link to nothing, says "nothing here", unless the set
   * `isGuarded`: a write that was cut short, or a share that is away, must not lift a policy. `missingMs` is how long a
   * file may be away before it counts as removed.
   */
  constructor(
    path: string,
    parserFor: FileSet['parserFor'],
    takes: FileSet['takes'],
    isGuarded = false,
    missingMs?: number,
  ) {
    this.path = fullPathOf(path);
    this.parserFor = parserFor;
    this.takes = takes;
    this.isGuarded = isGuarded;
    this.missingMs = missingMs;
  }

  fetch(): void {
    this.isFetching = true;
  }

  /** The documents by path, in name order. What is wrong goes into `problems`. An app's own file is never empty. */
  read(problems: Problem[], isAppsOwn = false): [string, Document][] {
    if (!this.isCurrent) this.take(runNow(this.look()), !!this.missingMs && !this.isFetching);
    this.isFetching = false;
    for (const follower of this.followers) follower.retryIfNeeded();
    if (this.watchProblem) problems.push(this.watchProblem);
    for (const { content } of this.known.values()) {
      const problem = isAppsOwn ? content.problem : this.faultIn(content);
      if (problem) problems.push(problem);
    }
    return [...this.known].flatMap(([path, { good }]) => (good ? [[path, good]] : []));
  }

  /** Like `read`, but a file that has never been good has its place too. */
  parts(problems: Problem[], fillFor: (document: Document, path: string) => Fill, isAppsOwn = false): LayerPart[] {
    this.read(problems, isAppsOwn);
    return [...this.known].flatMap(([source, { content, good }]) =>
      good || this.faultIn(content) ? { source, fill: good && fillFor(good, source) } : [],
    );
  }

  /** Unless it `hearsEdits`, it only reads a busy file again. */
  watch(changed: () => void, hearsEdits: boolean): () => void {
    let told = this.revision;
    const looked = (): void => {
      if (told === this.revision) return;
      told = this.revision;
      this.isCurrent = true;
      try {
        changed();
      } finally {
        this.isCurrent = false;
      }
    };
    const follower = new Follower(hearsEdits ? this.path : undefined, {
      follow: () => this.follow(),
      needsRetry: () => [...this.known.values()].some(({ content }) => content.error),
      looked,
      cannotWatch: (problem) => {
        this.watchProblem = problem;
        this.revision++;
        looked();
      },
    });
    this.followers.add(follower);
    follower.retryIfNeeded();
    return () => {
      this.followers.delete(follower);
      follower.stop();
    };
  }

  private faultIn({ wiped, problem }: Content): Problem | undefined {
    return wiped === 'empty' && !this.isGuarded ? undefined : problem;
  }

  private *follow(): Steps<number> {
    for (;;) {
      const before = this.known;
      const found = yield* this.look();
      // Otherwise a read that ended meanwhile may know better.
      if (this.known === before) return this.take(found, true);
    }
  }

  /** What each file holds now. One that was there before and is gone counts as missing. It never throws. */
  private *look(): Steps<Map<string, Content>> {
    const { path: folder, known } = this;
    let names: string[] | undefined;
    let unlisted: Content | undefined;
    try {
      if (yield* isFolder(folder)) names = (yield* readdir(folder)).filter(this.takes);
      else if (this.isGuarded) unlisted = yield* awayAt(folder);
    } catch (error) {
      unlisted = { error, problem: readProblem(folder, error) };
    }
    if (unlisted) return new Map(Array.from(known, ([path, { content }]) => [path, content])).set(folder, unlisted);
    const found = new Map<string, Content>(Array.from(known.keys(), (path) => [path, {}]));
    for (const path of names?.map((name) => join(folder, name)) ?? [folder]) {
      if (names && (yield* isFolder(path))) continue;
      const content = yield* readContent(path, this.parserFor(path), known.get(path)?.content);
      const isMissing = !content.bytes && !content.problem;
      found.set(path, (this.isGuarded && isMissing ? yield* awayAt(path) : undefined) ?? content);
    }
    return found;
  }

  /** If it `isPatient`, files that look half saved stay as they were. Returns how soon to look at those again, or 0. */
  private take(found: Map<string, Content>, isPatient: boolean): number {
    const known = new Map<string, Known>();
    let soonest = 0;
    for (const path of [...found.keys()].sort()) {
      const content = found.get(path)!;
      const last = this.known.get(path) ?? { content: {}, good: undefined, grace: new Grace(this.missingMs) };
      const wait = isPatient ? last.grace.remaining(content, last.content) : 0;
      if (wait) {
        known.set(path, last);
        soonest = Math.min(soonest || wait, wait);
      } else if (content.bytes ?? content.problem) {
        known.set(path, { content, good: this.faultIn(content) ? last.good : content.document, grace: last.grace });
      }
    }
    if (!isSameFiles(known, this.known)) this.revision++;
    this.known = known;
    return soonest;
  }
}
