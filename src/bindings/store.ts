import { DRAFT, type Drafting, type Handle } from '../store/api/handle.js';
import type { Value } from '../schema/types.js';

/** A renderer's replica, a CheckedDict, or a scope or a stage of one. */
export interface Store<D> {
  readonly '~prototype'?: D;
  get(key: never): unknown;
  update(change: never): unknown;
  subscribe(key: never, listener: never): () => void;
}

/** Hears why a value was refused, where the write is an assignment and cannot return a promise. */
export type OnRefused = (error: Error) => void;

export const logRefusal: OnRefused = (error) => console.error('prefdict: a value was refused', error);

export function handleFor<D, K extends string>(store: Store<D>, key: K): Handle<Value<D, K>> {
  const draft = (store as Drafting)[DRAFT]?.(key);
  if (draft) return draft as Handle<Value<D, K>>;
  return {
    get: () => store.get(key as never) as Value<D, K>,
    // Not `set`, which for a group would pin every setting in it as the user's choice.
    set: async (value) => void (await store.update({ [key]: value } as never)),
    subscribe: (listener) => store.subscribe(key as never, listener as never),
  };
}
