import { useCallback, useMemo, useSyncExternalStore } from 'react';
import type { Input, Known, Value } from '../schema/types.js';
import { handleFor, type Store } from './store.js';
import { TypedField, type FieldState } from './field.js';

/** Takes a value, or a function of the current one. Rejects with the reason if the value is refused. */
export type Setter<V, Written = V> = (next: Written | ((current: V) => Written)) => Promise<void>;

/** A setting or a group, as `useState` would give it. The component renders again only when that key changes. */
export function useSetting<D, K extends string>(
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

export type { FieldState };

export interface Field<V> extends FieldState<V> {
  /** To spread on an `<input>` for text or a number, a `<textarea>` or a `<select>`. */
  readonly input: {
    readonly value: string;
    readonly disabled: boolean;
    readonly 'aria-invalid': boolean;
    onChange(this: void, event: { readonly target: { readonly value: string } }): void;
    onBlur(this: void): void;
  };
  /** For a component that gives its text, and no event. */
  setText(this: void, text: string): void;
}

/** A setting for an input. Text that is refused stays in it, with the `error`, until it is mended. */
export function useField<D, K extends string>(store: Store<D>, key: Known<D, K>): Field<Value<D, K>> {
  const { get, subscribe, type, leave } = useMemo(() => new TypedField<Value<D, K>>(store, key), [store, key]);
  const state = useSyncExternalStore(subscribe, get, get);
  const input: Field<unknown>['input'] = {
    value: state.text,
    disabled: state.locked,
    'aria-invalid': !!state.error,
    onChange: ({ target }) => type(target.value),
    onBlur: leave,
  };
  return { ...state, input, setText: type };
}
