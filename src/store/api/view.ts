import { callListener, requireListener } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import { listen, readNode, readTarget, type NodeListener, type Tree } from '../tree.js';
import type { ChangeEvent, Key, Known, Path, SettingKey, SubscribeOptions, Value, Values } from '../../schema/types.js';
import type { WriteBase, Writes } from '../writes.js';

/** @internal Asks for a copy of the user's choices, which the next change replaces. */
export const KEEP_CHOICES: unique symbol = Symbol.for('prefdict.keepChoices');

/** @internal */
export const EDITOR: unique symbol = Symbol.for('prefdict.editor');

/** @internal For a writer that makes its own operations, as the form does. */
export interface Editor {
  /** In a replica, its values have the writes that main has yet to answer. */
  readonly base: WriteBase;
  /** A store throws its refusal, and a replica rejects with it. */
  write(writes: Writes, onlyChanges: boolean): void | Promise<void>;
}

/** @internal */
export const TREE: unique symbol = Symbol.for('prefdict.tree');

/** Reading and subscribing: what a CheckedDict and a renderer's replica have in common. */
export abstract class SettingsView<D> {
  /** Exists only for the compiler, so that a binding can tell which prototype a store has. */
  declare readonly '~prototype'?: D;
  /** @internal */
  readonly [TREE]: Tree;

  /** @internal */
  constructor(tree: Tree) {
    this[TREE] = tree;
  }

  // The overload for keys lets a subclass override this for keys alone.
  /** A setting or a group. Deeply frozen, and the same object until something in it changes. */
  get<K extends Key<D>>(key: K): Value<D, K>;
  /** A setting, a group, or a part of a value. Deeply frozen, and the same object until something in it changes. */
  get<K extends Path<D>>(key: Known<D, K>): Value<D, K>;
  get(key: string): unknown {
    const node = this[TREE].nodes.get(key);
    return node ? readNode(node) : readTarget(this[TREE].locate(key));
  }

  /** The whole tree. Deeply frozen, and the same object until something in it changes. */
  get snapshot(): Values<D> {
    return readNode(this[TREE].root) as Values<D>;
  }

  /** Whether the key is declared, or the path leads to something that is there. */
  has(key: string): boolean {
    return this[TREE].has(key);
  }

  get size(): number {
    return this[TREE].settings.length;
  }

  *keys(): IterableIterator<SettingKey<D>> {
    for (const node of this[TREE].settings) yield node.key as SettingKey<D>;
  }

  *values(): IterableIterator<Json> {
    for (const node of this[TREE].settings) yield node.value as Json;
  }

  *entries(): IterableIterator<[SettingKey<D>, Json]> {
    for (const node of this[TREE].settings) yield [node.key as SettingKey<D>, node.value as Json];
  }

  [Symbol.iterator](): IterableIterator<[SettingKey<D>, Json]> {
    return this.entries();
  }

  toJSON(): Values<D> {
    return this.snapshot;
  }

  /** Hears every change. Returns the function that unsubscribes. */
  subscribe(listener: (event: ChangeEvent) => void, options?: SubscribeOptions): () => void;
  /** Hears changes to one setting, group or part of a value. Returns the function that unsubscribes. */
  subscribe<K extends Path<D>>(
    key: Known<D, K>,
    listener: (value: Value<D, K>, previous: Value<D, K>, event: ChangeEvent) => void,
    options?: SubscribeOptions,
  ): () => void;
  subscribe(first: unknown, second?: unknown, third?: SubscribeOptions): () => void {
    const everything = typeof first === 'function';
    const target = everything ? { node: this[TREE].root, steps: [] } : this[TREE].locate(first as string);
    const { signal, immediate } = (everything ? (second as SubscribeOptions | undefined) : third) ?? {};
    if (!everything) requireListener(second);
    const listener: NodeListener = everything
      ? (_value, _previous, event) => (first as (event: ChangeEvent) => void)(event)
      : (second as NodeListener);
    if (signal?.aborted) return () => undefined;
    const stop = listen(target, listener);
    const unsubscribe = (): void => {
      stop();
      signal?.removeEventListener('abort', unsubscribe);
    };
    signal?.addEventListener('abort', unsubscribe);
    if (immediate) callListener(listener, readTarget(target), readTarget(target), { changes: [], source: 'immediate' });
    return unsubscribe;
  }
}
