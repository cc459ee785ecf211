// A program that syncs folders cannot merge two settings files. It keeps one, and leaves the other's changes in a copy.
import { unwatchFile, watchFile } from 'node:fs';
import { dirname, join, parse } from 'node:path';
import { delayOf } from '../fs/delays.js';
import { readdir } from '../fs/io.js';
import { optionally, runLater, runNow, type IoTask } from '../fs/io-task.js';
import { setIdleTimeout } from '../fs/timers.js';
import type { Engine } from '../store/engine.js';
import type { Problem } from '../store/problems.js';

/** What Syncthing, Dropbox, Nextcloud, ownCloud and Seafile put before the extension. */
const CONFLICT_MARK = /^(\.sync-conflict-|_conflict-| \(.*conflict)/i;

const ADVICE =
  'copy what you want from it and delete it. To share settings, keep this folder out of that program and use syncSettings';

function* problemsBeside(path: string): IoTask<Problem[]> {
  const { dir, name, ext, base } = parse(path);
  const isCopy = (each: string): boolean =>
    each.startsWith(name) && each.endsWith(ext) && CONFLICT_MARK.test(each.slice(name.length));
  const copies = ((yield* optionally(readdir(dir))) ?? []).filter(isCopy).map((each) => join(dir, each));
  return copies.map((copy) => ({
    kind: 'conflicted-copy',
    message: `${copy} holds changes to ${base} that a program which syncs this folder could not merge: ${ADVICE}`,
    reason: { code: 'conflicted-copy' },
    path: copy,
  }));
}

/** Makes a problem of each conflicted copy beside a file. */
export class ConflictedCopies {
  private readonly engine: Engine;
  private readonly path: string;
  private readonly timer: NodeJS.Timeout | undefined;

  constructor(engine: Engine, path: string, watch: boolean) {
    this.engine = engine;
    this.path = path;
    this.look();
    if (!watch) return;
    watchFile(dirname(path), { persistent: false, interval: delayOf('poll') }, this.folderChanged);
    // That takes its first look in the background, and tells of nothing that came before it.
    this.timer = setIdleTimeout(this.folderChanged, delayOf('poll'));
  }

  /** The engine's next commit announces what it finds. */
  look(): void {
    this.engine.problems.replace(this, runNow(problemsBeside(this.path)));
  }

  stop(): void {
    clearTimeout(this.timer);
    unwatchFile(dirname(this.path), this.folderChanged);
  }

  private readonly folderChanged = (): void =>
    void runLater(problemsBeside(this.path)).then((problems) => this.engine.report(this, problems));
}
