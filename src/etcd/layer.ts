import { readingLayer, type Layer } from '../core/outside/layer.js';
import type { Fill } from '../core/outside/source.js';
import { problemAt, type Place, type Problem } from '../core/values/problems.js';
import { KeyCache } from './cache.js';
import { fillOf, parseKey } from './document.js';
import type { KeyFollower } from './key-follower.js';

const ETCD: unique symbol = Symbol('etcd');

/** The form would offer to open whatever a `path` names. */
function withoutPath({ path: _, ...problem }: Problem, origin: string): Problem {
  return { ...problem, ...(problem.reason && { reason: { ...problem.reason, origin } }) };
}

/** A fill whose places are in the layer, and in no file. */
function placedIn(label: string, fill: Fill): Fill {
  const moved = ({ label: _, path: _path, ...position }: Place): Place => ({ label, ...position });
  return (reading, wanted) => {
    fill(reading, wanted);
    const { entries, unknown, problems } = reading;
    entries.forEach((each, at) => (entries[at] = { ...each, place: (steps) => moved(each.place(steps)) }));
    unknown.forEach((each, at) => (unknown[at] = { ...each, place: () => moved(each.place()) }));
    problems.forEach((each, at) => (problems[at] = withoutPath(each, label)));
  };
}

/** What stands behind an `etcdLayer`, for all the stores that have it. */
export class EtcdSource {
  readonly name: string;
  readonly follower: KeyFollower;
  private readonly cache: KeyCache | undefined;
  /** The bytes last seen, and what is wrong with them. */
  private seen: { readonly bytes: Buffer; readonly problem: Problem | undefined } | undefined;
  /** The last document that parsed. Until there is one, the cache applies. */
  private good: { readonly fill: Fill | undefined } | undefined;
  /** For each store that does not watch, the way to have it ask etcd again. */
  private readonly reloads = new Set<() => void>();
  private isTelling = false;
  private stores = 0;

  constructor(follower: KeyFollower, cache: string | undefined) {
    this.name = `etcd:${follower.remote.name}`;
    this.follower = follower;
    this.cache = cache === undefined ? undefined : new KeyCache(cache, this.name);
  }

  static behind(layer: Layer): EtcdSource | undefined {
    return (layer as { [ETCD]?: EtcdSource })[ETCD];
  }

  asLayer(): Layer {
    return Object.assign(readingLayer(this.name, this.look.bind(this), this.watch.bind(this)), { [ETCD]: this });
  }

  private look(): Fill {
    const { name, cache, follower } = this;
    if (!this.isTelling) for (const reload of this.reloads) reload();
    this.catchUp();
    const { good } = this;
    const fill = good ? (cache ? cache.keeping(good.fill) : good.fill) : cache?.load();
    const { trouble } = follower;
    const outage = trouble && problemAt({ label: name }, 'read', trouble.message, trouble.reason);
    const problems = [outage, this.seen?.problem, cache?.problem].filter((each) => each !== undefined);
    return placedIn(name, (reading, wanted) => {
      reading.problems.push(...problems);
      fill?.(reading, wanted);
    });
  }

  private catchUp(): void {
    const bytes = this.follower.held?.bytes;
    if (!bytes || bytes === this.seen?.bytes) return;
    const { document, problem } = parseKey(bytes, this.name);
    this.seen = { bytes, problem };
    if (!problem) this.good = { fill: document && fillOf(document, this.name) };
  }

  private watch(changed: () => void, hearsEdits: boolean): () => void {
    const tell = (): void => {
      this.isTelling = true;
      try {
        changed();
      } finally {
        this.isTelling = false;
      }
    };
    const reload = (): void => void this.follower.listen(tell, false);
    const release = this.cache?.claim();
    const stop = this.follower.listen(tell, hearsEdits);
    if (!hearsEdits) this.reloads.add(reload);
    let isStopped = false;
    this.stores++;
    return () => {
      if (isStopped) return;
      isStopped = true;
      this.reloads.delete(reload);
      stop();
      release?.();
      // By the time that another store opens, another process may have left a newer document in the cache.
      if (!--this.stores && this.cache) this.good = this.seen = undefined;
    };
  }
}
