import type { Description } from '../schema/description.js';
import type { Engine } from '../store/engine.js';
import { readersOf } from '../store/resolution.js';
import type { Outcome, Slot, Stack } from '../store/slot.js';
import { stackOf } from '../store/layer-stack.js';
import { encodeState, type EncodedState } from './states.js';

export interface EncodedDescription {
  readonly description: Description;
  /** The same as JSON. */
  readonly text: string;
}

const caches = new WeakMap<Slot, WireCache>();

/** What a replica with full access is told of one setting. It is worked out once, however many windows there are. */
export class WireCache {
  readonly hasLiveChoices: boolean;
  private readonly engine: Engine;
  private readonly slot: Slot;
  private readonly isPlain: boolean;
  private lastState: EncodedState | undefined;
  private lastDescription: EncodedDescription | undefined;
  /** What those two were made from. A commit gives each setting that it affects a new one. */
  private outcome: Outcome;

  private constructor(engine: Engine, slot: Slot) {
    this.engine = engine;
    this.slot = slot;
    this.outcome = slot.outcome;
    this.isPlain = slot.spec.isPlain;
    this.hasLiveChoices = slot.spec.hasLiveChoices;
  }

  static of(engine: Engine, slot: Slot): WireCache {
    let cache = caches.get(slot);
    if (!cache) caches.set(slot, (cache = new WireCache(engine, slot)));
    cache.forgetOutdated();
    return cache;
  }

  get state(): EncodedState {
    const { engine, slot } = this;
    // Another key's rule may have begun to read this one, which takes no commit of its own.
    const isGuarded = !this.isPlain || readersOf(engine, slot.spec.key).length > 0;
    if (this.lastState && isGuarded === !!this.lastState.state.isCheckedInMain) return this.lastState;
    const stack = stackOf(engine, slot);
    const state: Stack = isGuarded ? { ...stack, isCheckedInMain: true } : stack;
    return (this.lastState = encodeState(slot.spec.key, state));
  }

  get description(): EncodedDescription {
    if (this.lastDescription && !this.hasLiveChoices) return this.lastDescription;
    const description = this.slot.spec.describe(this.outcome.default);
    return (this.lastDescription = { description, text: JSON.stringify(description) });
  }

  private forgetOutdated(): void {
    const { outcome } = this.slot;
    if (outcome === this.outcome) return;
    if (outcome.default !== this.outcome.default) this.lastDescription = undefined;
    this.lastState = undefined;
    this.outcome = outcome;
  }
}
