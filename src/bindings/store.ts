import type { Key, Value } from '../core/types.js';

/** A renderer's replica, a CheckedDict, or a scope of one. */
export interface Store<D> {
  readonly '~prototype'?: D;
  get(key: never): unknown;
  set(key: never, value: never): unknown;
  subscribe(key: never, listener: never): () => void;
}

/** One key of a store, which is all that a binding needs. */
export interface Handle<V> {
  get(this: void): V;
  /** Tells how it went in a promise, whether the store answers at once or later. */
  set(this: void, value: V): Promise<void>;
  subscribe(this: void, listener: (value: V) => void): () => void;
}

export function handleFor<D, K extends Key<D>>(store: Store<D>, key: K): Handle<Value<D, K>> {
  return {
    get: () => store.get(key as never) as Value<D, K>,
    set: async (value) => void (await store.set(key as never, value as never)),
    subscribe: (listener) => store.subscribe(key as never, ((value: Value<D, K>) => listener(value)) as never),
  };
}
