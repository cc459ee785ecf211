import { LIVE, readingLayer, type Layer, type LiveLayer } from './matching/layer.js';
import type { Source, Upgrader } from './matching/source.js';
import { LastGoodCache, type CacheAddress } from './last-good-cache.js';
import { LastGood } from './last-good.js';

export interface WatchedLayerSpec {
  readonly name: string;
  readonly watchers: readonly { fetch(): void; watch: LiveLayer['watch'] }[];
  /** What the watchers have found. `upgrade` is given only when the layer is adopted. */
  readonly source: (upgrade?: Upgrader) => Source;
  /** Without it, nothing is kept on the disk. */
  readonly address?: CacheAddress;
  /** The app's option. By default a layer has a cache if it locks. */
  readonly cache?: string | boolean | undefined;
  /** By default it keeps each faulty key if it locks or has a `cache`. */
  readonly keepsKeys?: boolean;
}

/** A layer whose source can change, break or go out of reach. */
export function watchedLayer({ name, watchers, source, address, cache, keepsKeys }: WatchedLayerSpec): Layer {
  const live: LiveLayer = {
    current: () => source(),
    watch(changed, hearsEdits) {
      const stops = watchers.map((watcher) => watcher.watch(changed, hearsEdits));
      return () => stops.forEach((stop) => stop());
    },
    intakeFor(engine, level) {
      const file = address && LastGoodCache.at(cache ?? level.locks, address);
      return new LastGood(engine, level, keepsKeys ?? (level.locks || !!cache), file);
    },
  };
  const layer = readingLayer(name, (upgrade) => {
    for (const watcher of watchers) watcher.fetch();
    return source(upgrade);
  });
  return Object.assign(layer, { watch: (changed: () => void) => live.watch(changed, true), [LIVE]: live });
}
