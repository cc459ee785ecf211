import { DRAFT, PART, type Drafting, type Handle } from './handle.js';
import type { Inspection } from './inspection.js';
import { isWithin, joinKey, type Json } from '../../base/json.js';
import type { Tree, TreeNode } from '../tree.js';
import { requireListener, SettingsError } from '../../base/errors.js';
import type * as T from '../../schema/types.js';
import type { Part } from '../../schema/description.js';
import type { ObservationAt } from './observation.js';

/** The store behind a scope, with its keys seen as plain strings. A write gives `Done`. */
interface Owner<Done> extends Drafting {
  get(key: string): unknown;
  has(key: string): boolean;
  set(key: string, value: unknown): Done;
  updateAt(group: TreeNode, change: unknown): Done;
  reset(key: string): Done;
  inspect(key: string): unknown;
  subscribe(key: string, listener: unknown, options?: unknown): () => void;
  observe(key: string, listener: unknown, options?: unknown): () => void;
  [PART](key: string): Part;
}

/** One group of a store, with keys that start inside the group. In a renderer, its writes return promises. */
export class Scope<D, Done = void> {
  /** Exists only for the compiler, so that a binding can tell which prototype a store has. */
  declare readonly '~prototype'?: D;
  private readonly owner: Owner<Done>;
  private readonly tree: Tree;
  private readonly group: TreeNode;

  /** @internal */
  constructor(owner: object, tree: Tree, key: string) {
    this.owner = owner as Owner<Done>;
    this.tree = tree;
    this.group = tree.find(key);
    if (!this.group.children) throw new SettingsError('unknown-key', `${key} is a setting, not a group`, key);
  }

  get<K extends string>(key: T.Known<D, K>): T.Value<D, K> {
    return this.owner.get(this.whole(key)) as T.Value<D, K>;
  }

  get snapshot(): T.Values<D> {
    return this.owner.get(this.group.key) as T.Values<D>;
  }

  has(key: string): boolean {
    return this.owner.has(this.whole(key));
  }

  /** Several settings are changed with `update`. */
  set<V, None extends []>(values: (T.UseUpdateToSetSeveralKeys & V) | T.KeysToOffer<D, V>, ...none: None): Done;
  set<K extends string>(key: T.Known<D, K>, value: T.Input<D, K>): Done;
  set(key: string, value: unknown): Done {
    return this.owner.set(this.whole(key), value);
  }

  update<K extends string = never>(change: T.Patch<D> | T.PathPatch<D, K> | ((draft: T.Draft<D>) => unknown)): Done {
    return this.owner.updateAt(this.group, change);
  }

  /** With no key, resets this group and nothing else. */
  reset<K extends string>(key?: T.Resettable<D, K>): Done {
    return this.owner.reset(key === undefined ? this.group.key : this.whole(key));
  }

  inspect<K extends string>(key: T.KnownSetting<D, K>): Inspection<T.Inspected<D, K>> {
    return this.owner.inspect(this.whole(key)) as Inspection<T.Inspected<D, K>>;
  }

  /** Its events hold only the changes in this group, by their keys within it. */
  subscribe<L>(
    listener: (L & ((event: T.ChangeEvent) => void)) | T.KeysToOffer<D, L>,
    ...options: T.UnlessKey<L, [options?: T.SubscribeOptions]>
  ): () => void;
  subscribe<K extends string>(
    key: T.Known<D, K>,
    listener: (value: T.Value<D, K>, previous: T.Value<D, K>, event: T.ChangeEvent) => void,
    options?: T.SubscribeOptions,
  ): () => void;
  subscribe(first: unknown, second?: unknown, third?: unknown): () => void {
    const everything = typeof first === 'function';
    const listener = (everything ? first : second) as (...heard: unknown[]) => void;
    requireListener(listener);
    const group = this.group.key;
    const relay = (value: Json, previous: Json, { changes, source }: T.ChangeEvent): void => {
      const inside = changes.filter(({ key }) => isWithin(key, group));
      const event = {
        changes: inside.map((change) => ({ ...change, key: change.key.slice(group.length + 1) })),
        source,
      };
      if (everything) listener(event);
      else listener(value, previous, event);
    };
    return this.owner.subscribe(everything ? group : this.whole(first as string), relay, everything ? second : third);
  }

  observe<K extends string>(
    key: T.Known<D, K, T.SecretPath<D>>,
    listener: (now: ObservationAt<D, K>) => void,
    options?: T.SubscribeOptions,
  ): () => void {
    return this.owner.observe(this.whole(key), listener, options);
  }

  scope<K extends string>(key: T.KnownGroup<D, K>): Scope<T.Inside<D, K>, Done> {
    return new Scope(this.owner, this.tree, this.whole(key));
  }

  toJSON(): T.Values<D> {
    return this.snapshot;
  }

  /** @internal */
  [DRAFT](key: string): Handle | undefined {
    return this.owner[DRAFT]?.(this.whole(key));
  }

  /** @internal */
  [PART](key: string): Part {
    return this.owner[PART](this.whole(key));
  }

  private whole(key: string): string {
    return joinKey(this.group.key, key);
  }
}
