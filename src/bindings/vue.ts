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
import type { Known, Value } from '../schema/types.js';
import { handleFor, logRefusal, type OnRefused, type Store } from './store.js';
import { TypedField, type FieldState } from './field.js';

/** A server never unmounts a component, so nothing would end a subscription. */
function isOnServer(): boolean {
  return !!getCurrentInstance() && !!inject(ssrContextKey, null);
}

/** A setting or a group as a writable ref, for `v-model`. It may be given reactive objects: the store copies them. */
export function useSetting<D, K extends string>(
  store: Store<D>,
  key: Known<D, K>,
  onRefused: OnRefused = logRefusal,
): Ref<Value<D, K>> {
  const { get, set, subscribe } = handleFor(store, key as K);
  if (isOnServer()) return customRef(() => ({ get, set: (value) => void set(value).catch(onRefused) }));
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

export type { FieldState };

/** A setting for `v-model="size.text"`. Text that is refused stays, with the `error`, until it is mended. */
export function useField<D, K extends string>(
  store: Store<D>,
  key: Known<D, K>,
): Omit<FieldState<Value<D, K>>, 'text'> & { text: string; leave(this: void): void } {
  const { get, subscribe, type, leave } = new TypedField<Value<D, K>>(store, key);
  const state = shallowRef(get());
  const unsubscribe = isOnServer() ? undefined : subscribe(() => (state.value = get()));
  if (unsubscribe && getCurrentScope()) onScopeDispose(unsubscribe);
  return {
    get text() {
      return state.value.text;
    },
    set text(text) {
      type(text);
    },
    get value() {
      return state.value.value;
    },
    get error() {
      return state.value.error;
    },
    get choices() {
      return state.value.choices;
    },
    get locked() {
      return state.value.locked;
    },
    leave,
  };
}
