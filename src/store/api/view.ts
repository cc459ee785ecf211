import { callListener, requireListener } from '../../base/errors.js';
import { equal, type Json } from '../../base/json.js';
import { listen, readNode, readTarget, type NodeListener, type Tree } from '../tree.js';
import type {
  ChangeEvent,
  Known,
  SecretPath,
  SettingKey,
  SubscribeOptions,
  Value,
  Values,
} from '../../schema/types.js';
import type { Problem } from '../problems.js';
import { EDITOR, type Editor } from './editor.js';
import type { Stack } from '../slot.js';
import type { Description, Part } from '../../schema/description.js';
import { inspectionOf, type Inspection } from './inspection.js';
import { shapeOfSecrets } from '../secret-marks.js';
import { observed, type ObservationAt, type Observed } from './observation.js';
import { PART } from './handle.js';
import { partAlong } from '../../schema/paths.js';
import type {
  Described,
  Inspected,
  KeysToOffer,
  KnownKey,
  KnownSetting,
  UnlessKey,
} from '../../schema/argument-types.js';

/** @internal */
export const STACK: unique symbol = Symbol.for('prefdict.stack');

/** @internal */
export const DESCRIBE: unique symbol = Symbol.for('prefdict.describe');

/** @internal */
export const TREE: unique symbol = Symbol.for('prefdict.tree');

/** Reading and subscribing: what a CheckedDict, a renderer's replica and a stage have in common. */
export abstract class SettingsView<D> {
  /** Exists only for the compiler, so that a binding can tell which prototype a store has. */
  declare readonly '~prototype'?: D;
  /** @internal */
  readonly [TREE]: Tree;

  /** @internal */
  constructor(tree: Tree) {
    this[TREE] = tree;
  }

  /** What is wrong now. An entry goes when its cause does. */
  abstract get problems(): readonly Problem[];

  /** @internal */
  abstract get [EDITOR](): Editor;

  /** @internal */
  abstract [STACK](key: string): Stack;

  /** @internal */
  abstract [DESCRIBE](key?: string): unknown;

  /** A setting, a group, or a part of a value. Deeply frozen, and the same object until something in it changes. */
  get<K extends string>(key: Known<D, K>): Value<D, K>;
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

  /** Rules and docs as plain data: of every setting, of one, or of a group. */
  describe(): Description[];
  describe<K extends string>(key: KnownKey<D, K>): Described<D, K>;
  describe(key?: string): unknown {
    return this[DESCRIBE](key);
  }

  /** Which layer a setting's value comes from, and what each layer holds. Secrets are left out. */
  inspect<K extends string>(key: KnownSetting<D, K>): Inspection<Inspected<D, K>>;
  inspect(key: string): Inspection<unknown> {
    return inspectionOf(this[STACK](key), shapeOfSecrets(this[TREE].nodes.get(key)));
  }

  /**
   * Hears when a value, its lock, its choices or its problem changes, and when a secret is stored or removed. Returns the
   * function that unsubscribes.
   */
  observe<K extends string>(
    key: Known<D, K, SecretPath<D>>,
    listener: (now: ObservationAt<D, K>) => void,
    options?: SubscribeOptions,
  ): () => void;
  observe(key: string, listener: (now: never) => void, { signal, immediate }: SubscribeOptions = {}): () => void {
    const tree = this[TREE];
    const address = tree.address(key);
    requireListener(listener, 'observe');
    if (signal?.aborted) return () => undefined;
    const look = (): Observed => {
      const [stack, description] = [this[STACK](address.key), this[DESCRIBE](address.key) as Description];
      return observed(address, { tree, stack, description, problems: this.problems });
    };
    let last = look();
    const observer = (): void => {
      // A key that is removed is heard again if it returns.
      const now = tree.isSetting(address.key) ? look() : last;
      if (!equal(now, last)) listener((last = now).observation as never);
    };
    tree.observers.add(observer);
    const unsubscribe = until(signal, () => tree.observers.delete(observer));
    if (immediate) callListener(listener, last.observation as never);
    return unsubscribe;
  }

  /** @internal */
  [PART](path: string): Part {
    const { key, steps } = this[TREE].address(path);
    return partAlong(this[DESCRIBE](key) as Description, steps)!;
  }

  /** Hears every change. Returns the function that unsubscribes. */
  subscribe<L>(
    listener: (L & ((event: ChangeEvent) => void)) | KeysToOffer<D, L>,
    ...options: UnlessKey<L, [options?: SubscribeOptions]>
  ): () => void;
  /** Hears changes to one setting, group or part of a value. Returns the function that unsubscribes. */
  subscribe<K extends string>(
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
    const unsubscribe = until(signal, listen(target, listener));
    if (immediate) callListener(listener, readTarget(target), readTarget(target), { changes: [], source: 'immediate' });
    return unsubscribe;
  }
}

/** Returns the function that stops, which an aborted signal calls too. */
function until(signal: AbortSignal | undefined, stop: () => unknown): () => void {
  const unsubscribe = (): void => {
    stop();
    signal?.removeEventListener('abort', unsubscribe);
  };
  signal?.addEventListener('abort', unsubscribe);
  return unsubscribe;
}
