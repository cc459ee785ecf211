import { callListener, type SettingsError } from '../base/errors.js';
import type { Observation } from '../store/api/observation.js';
import type { SubscribeOptions } from '../schema/types.js';
import { PART, type Handle } from '../store/api/handle.js';
import { typesOf, type Part } from '../schema/description.js';
import { handleFor, type Store } from './store.js';
import type { AnyPrototype } from '../schema/key-types.js';
import { equal } from '../base/json.js';

/** All that an input needs. */
export interface FieldState<V> {
  /** The setting's value, which is always valid. */
  readonly value: V;
  /** What the input is to show: the text as it was typed, or else the value. */
  readonly text: string;
  /** Why that text is not stored. */
  readonly error: SettingsError | undefined;
  readonly choices: Observation<V>['choices'];
  readonly locked: boolean;
}

interface Observable {
  observe(key: string, listener: (now: Observation<never>) => void, options?: SubscribeOptions): () => void;
  [PART](key: string): Part;
}

function textOf(value: unknown): string {
  return typeof value === 'string' ? value : (value ?? null) === null ? '' : JSON.stringify(value);
}

/** Text that is no value goes as it is, for the store to say what it wants. */
function valueIn(text: string, part: Part): unknown {
  const [types, choice] = [typesOf(part), part.choices?.find((each) => textOf(each) === text)];
  if (choice !== undefined) return choice;
  if (!text && (part.optional || types.includes('null'))) return part.optional ? undefined : null;
  if (types.includes('string')) return text;
  try {
    return /^\s*[-+]?[\d.]+\s*$/.test(text) && Number.isFinite(Number(text)) ? Number(text) : JSON.parse(text);
  } catch {
    return text;
  }
}

/** One input's text. Each key press is tried, and text that is refused stays, so that `1` can grow into `16`. */
export class TypedField<V> {
  private readonly store: Observable;
  private readonly key: string;
  private readonly handle: Handle<V>;
  private readonly listeners = new Set<() => void>();
  private observation!: Observation<V>;
  private typed: { readonly text: string; error?: SettingsError } | undefined;
  /** The value from before the typing, until the field is left. */
  private start: { readonly value: V } | undefined;
  private isLeft = false;
  private unanswered = 0;
  private current: FieldState<V> | undefined;
  private stopObserving: (() => void) | undefined;

  constructor(store: object, key: string) {
    this.store = store as Observable;
    this.key = key;
    this.handle = handleFor(store as Store<AnyPrototype>, key) as Handle<V>;
    this.observe()();
  }

  /** The same object until something in it changes. */
  readonly get = (): FieldState<V> => this.current!;

  readonly subscribe = (listener: () => void): (() => void) => {
    this.stopObserving ??= this.observe();
    this.listeners.add(listener);
    return () => {
      this.listeners.delete(listener);
      if (this.listeners.size) return;
      this.stopObserving?.();
      this.stopObserving = undefined;
    };
  };

  /** A number field of Vue or Svelte gives a number, or null while it is empty. */
  readonly type = (given: string | number | null): void => {
    const typed: TypedField<V>['typed'] = (this.typed = { text: String(given ?? '') });
    this.start ??= { value: this.observation.value };
    this.isLeft = false;
    this.write(valueIn(typed.text, this.store[PART](this.key)) as V, (error) => (typed.error = error));
  };

  /** Shows the value as it is stored. If the text was refused it stays, and the `10` on the way to `100` is taken back. */
  readonly leave = (): void => {
    this.isLeft = true;
    this.settle();
  };

  private write(value: V, refused?: (error: SettingsError) => void): void {
    this.unanswered++;
    void this.handle
      .set(value)
      .catch((error: SettingsError) => refused?.(error))
      .then(() => {
        this.unanswered--;
        this.settle();
      });
    this.publish();
  }

  private settle(): void {
    const { start } = this;
    if (this.isLeft && !this.unanswered) {
      this.start = undefined;
      if (!this.typed?.error) this.typed = undefined;
      else if (start && !equal(start.value, this.observation.value)) this.write(start.value);
    }
    this.publish();
  }

  private observe(): () => void {
    const heard = (now: Observation<V>): void => {
      const isOthers = !this.unanswered && !equal(now.value, this.observation?.value);
      if (isOthers || now.locked) this.typed = this.start = undefined;
      this.observation = now;
      this.publish();
    };
    return this.store.observe(this.key, heard, { immediate: true });
  }

  private publish(): void {
    const { value, choices, locked } = this.observation;
    const state = { value, text: this.typed?.text ?? textOf(value), error: this.typed?.error, choices, locked };
    if (equal(state, this.current)) return;
    this.current = state;
    for (const listener of [...this.listeners]) callListener(listener);
  }
}
