import { useCallback, useMemo, useSyncExternalStore } from 'react';
import type { Input, Known, Path, Value } from '../schema/types.js';
import { handleFor, type Store } from './store.js';

/** Takes a value, or a function of the current one. Rejects with the reason if the value is refused. */
export type Setter<V, Written = V> = (next: Written | ((current: V) => Written)) => Promise<void>;

/** A setting or a group, as `useState` would give it. The component renders again only when that key changes. */
export function useSetting<D, K extends Path<D>>(
  store: Store<D>,
  key: Known<D, K>,
): [Value<D, K>, Setter<Value<D, K>, Input<D, K>>] {
  type V = Value<D, K>;
  const { get, set, subscribe } = useMemo(() => handleFor(store, key as K), [store, key]);
  const setter = useCallback<Setter<V, Input<D, K>>>(
    (next) => set(typeof next === 'function' ? (next as (current: V) => V)(get()) : (next as V)),
    [get, set],
  );
  return [useSyncExternalStore(subscribe, get, get), setter];
}
