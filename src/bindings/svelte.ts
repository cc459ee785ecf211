import type { Known, Thawed, Value } from '../schema/types.js';
import { callListener } from '../base/errors.js';
import { equal, looseCopy } from '../base/json.js';
import { handleFor, logRefusal, type OnRefused, type Store } from './store.js';
import { TypedField, type FieldState } from './field.js';

/** Svelte's store contract. */
export interface Writable<V> {
  subscribe(this: void, run: (value: V) => void): () => void;
  set(this: void, value: V): void;
  update(this: void, updater: (value: V) => V): void;
}

/** A setting or a group as a writable store, for `bind:value={$size}`. */
export function settingStore<D, K extends string>(
  store: Store<D>,
  key: Known<D, K>,
  onRefused: OnRefused = logRefusal,
): Writable<Thawed<Value<D, K>>> {
  type V = Thawed<Value<D, K>>;
  const handle = handleFor(store, key as K);
  // A copy, because `$editor.fontSize = 16` changes the value in place before it sets it.
  const get = (): V => looseCopy(handle.get()) as V;
  const subscribers = new Set<() => void>();
  let isRefreshing = false;
  const set = (value: V): void => {
    const before = handle.get();
    handle.set(value as Value<D, K>).catch(onRefused);
    // A value that was refused or adapted away causes no event, yet a subscriber's copy may still hold it.
    if (isRefreshing || handle.get() !== before || equal(value, before)) return;
    isRefreshing = true;
    for (const refresh of subscribers) callListener(refresh);
    isRefreshing = false;
  };
  return {
    subscribe(run) {
      const refresh = (): void => run(get());
      const unsubscribe = handle.subscribe(refresh);
      subscribers.add(refresh);
      refresh();
      return () => {
        subscribers.delete(refresh);
        unsubscribe();
      };
    },
    set,
    update: (updater) => set(updater(get())),
  };
}

export type { FieldState };

type Bindable<V> = Omit<FieldState<V>, 'text'> & { text: string };

/** A setting for `bind:value={$size.text}`. Text that is refused stays, with the `error`, until it is mended. */
export function fieldStore<D, K extends string>(
  store: Store<D>,
  key: Known<D, K>,
): Writable<Bindable<Value<D, K>>> & { leave(this: void): void } {
  const { get, subscribe, type, leave } = new TypedField<Value<D, K>>(store, key as string);
  return {
    subscribe(run) {
      // A copy, since a binding changes it in place.
      const refresh = (): void => run({ ...get() });
      const unsubscribe = subscribe(refresh);
      refresh();
      return unsubscribe;
    },
    set: ({ text }) => type(text),
    update: (updater) => type(updater({ ...get() }).text),
    leave,
  };
}
