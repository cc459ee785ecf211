import type { Namespace } from 'etcd3';
import type { Layer } from '../../sources/matching/layer.js';
import { requireOptionNames } from '../../base/option-names.js';
import { followerOf } from './key-follower.js';
import { keyLayer } from './layer.js';

/** An `Etcd3` from the `etcd3` package, or one of its namespaces. */
export interface EtcdClient {
  readonly prefix: Uint8Array;
  readonly kv: object;
  readonly watchClient: object;
}

export interface EtcdLayerOptions {
  /** The file for the last good values. In `above` it is by default in the user's cache folder, named after the key. */
  readonly cache?: string | undefined;
  /** About how often it checks that its watch is alive, and the longest wait between retries. By default 15,000 ms. */
  readonly heartbeat?: number | undefined;
}

const DAY_MS = 86_400_000;

/** The settings document in one etcd key, in JSON, YAML or TOML. The client stays the app's to close. */
export function etcdLayer(client: EtcdClient, key: string, options: EtcdLayerOptions = {}): Layer {
  requireOptionNames('etcdLayer', options, ['cache', 'heartbeat']);
  const { cache, heartbeat = 15_000 } = options;
  if (!client?.kv || !client.watchClient || !client.prefix)
    throw new TypeError('etcdLayer needs a client from the etcd3 package');
  if (!key || typeof key !== 'string') throw new TypeError('etcdLayer needs the key that holds the document');
  if (cache !== undefined && (!cache || typeof cache !== 'string'))
    throw new TypeError('cache must be the path of a file');
  if (typeof heartbeat !== 'number' || !(heartbeat >= 100 && heartbeat <= DAY_MS))
    throw new TypeError(`heartbeat must be between 100 and ${DAY_MS} milliseconds`);
  return keyLayer(followerOf(client as Namespace, key, heartbeat), cache);
}
