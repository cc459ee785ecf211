import { types } from 'node:util';
import { ENGINE, type CheckedDict } from '../store/api/checked-dict.js';
import type { Engine } from '../store/engine.js';
import { SettingsError } from '../base/errors.js';
import type { Json } from '../base/json.js';
import type { Level, Slot } from '../store/slot.js';
import type { Patch } from '../schema/types.js';
import { shareOver } from '../store/layering/shares.js';
import { WriteBuilder } from '../store/writes.js';

export interface Override {
  restore(): void;
  [Symbol.dispose](): void;
}

/** With `merge`, a level holds only what sets its value apart from the one below. */
function shareOnTop({ spec, outcome }: Slot, wanted: Json): Json {
  return spec.rules.merge ? shareOver(spec, outcome.value!, wanted) : wanted;
}

/** Checks the values as strictly as `set` does, and puts them on top of every layer. Returns the way to take them off. */
function mount(engine: Engine, values: unknown): () => void {
  const { tree, slots } = engine.catalog;
  const level: Level = { name: 'override', locks: true, held: new Map() };
  for (const [key, { value }] of new WriteBuilder(engine.writeBase).set({ node: tree.root, steps: [] }, values)
    .writes) {
    const slot = slots.get(key)!;
    if (slot.spec.rules.readonly)
      throw new SettingsError('readonly', `${key} is read-only`, key, { reason: { code: 'readonly' } });
    if (value !== undefined) level.held.set(slot, { value: shareOnTop(slot, slot.spec.accept(value)), level });
  }
  engine.levels.push(level);
  for (const [candidate, { error }] of engine.resolve(level.held.keys()).refused) {
    if (candidate.level !== level) continue;
    engine.levels.pop();
    throw error;
  }
  engine.recompute(level.held.keys(), level.name);
  return () => {
    if (!engine.levels.includes(level)) return;
    engine.levels.splice(engine.levels.indexOf(level), 1);
    engine.recompute(level.held.keys(), level.name);
  };
}

/** For tests: holds values over everything else until it is restored or disposed. Nothing is saved. */
export function override<D extends object>(dict: CheckedDict<D>, values: NoInfer<Patch<D>>): Override;
/** For tests: holds values over everything else while `run` runs, and until its promise settles if it gives one. */
export function override<D extends object, R>(dict: CheckedDict<D>, values: NoInfer<Patch<D>>, run: () => R): R;
export function override(dict: CheckedDict, values: unknown, run?: () => unknown): unknown {
  const restore = mount(dict[ENGINE], values);
  // Electron 25 has no Symbol.dispose, and compilers then look for the registered one.
  if (!run) return { restore, [Symbol.dispose ?? Symbol.for('Symbol.dispose')]: restore };
  let result: unknown;
  try {
    result = run();
  } finally {
    if (!types.isPromise(result)) restore();
  }
  return types.isPromise(result) ? result.finally(restore) : result;
}
