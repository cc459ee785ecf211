import {
  computed,
  customRef,
  getCurrentInstance,
  getCurrentScope,
  inject,
  onScopeDispose,
  shallowRef,
  ssrContextKey,
  type Ref,
} from 'vue';
import type { Known, Path, Value } from '../schema/types.js';
import { handleFor, logRefusal, type OnRefused, type Store } from './store.js';

/** A setting or a group as a writable ref, for `v-model`. It may be given reactive objects: the store copies them. */
export function useSetting<D, K extends Path<D>>(
  store: Store<D>,
  key: Known<D, K>,
  onRefused: OnRefused = logRefusal,
): Ref<Value<D, K>> {
  const { get, set, subscribe } = handleFor(store, key as K);
  // A server never unmounts a component, so nothing would end a subscription.
  if (getCurrentInstance() && inject(ssrContextKey, null))
    return customRef(() => ({ get, set: (value) => void set(value).catch(onRefused) }));
  const current: Ref<unknown> = shallowRef(get());
  const refresh = (): void => void (current.value = get());
  const unsubscribe = subscribe(refresh);
  if (getCurrentScope()) onScopeDispose(unsubscribe);
  return computed({
    get: () => current.value as Value<D, K>,
    set(value) {
      set(value).catch(onRefused);
      // A write made inside a listener is announced only later, and the next one must build on it.
      refresh();
    },
  });
}
