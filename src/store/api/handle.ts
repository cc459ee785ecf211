/** One key of a store, which is all that a binding needs. */
export interface Handle<V = unknown> {
  get(this: void): V;
  /** Tells how it went in a promise, whether the store answers at once or later. */
  set(this: void, value: V): Promise<void>;
  subscribe(this: void, listener: () => void): () => void;
}

/** Gives what is declared of a setting, or of a part of one. */
export const PART: unique symbol = Symbol.for('prefdict.part');

export const DRAFT: unique symbol = Symbol.for('prefdict.draft');

/** A store that answers later gives a handle on a key as its unanswered writes would leave it. */
export interface Drafting {
  [DRAFT]?(key: string): Handle | undefined;
}
