// Who in a window may see a write that main has yet to answer.
import { unmetShape, type Description, type Part } from '../schema/description.js';
import type { Json } from '../base/json-types.js';
import { equal, isCollection, isJsonObject, isList, newIndexes, partAt } from '../base/json.js';
import { revisedNames } from '../base/revisions.js';
import { partOf } from '../schema/paths.js';
import type { Write } from '../store/writes.js';
import { withDefaults } from '../store/changes/defaults.js';
import type { Stack } from './slot.js';
import { DESCRIBE, STACK, type SettingsView } from './api/view.js';
import type { WriteBase } from './writes.js';
import { apply, isReset, type Op } from './changes/ops.js';

/** Everybody, if main is sure to take it. Recipes, bindings and the form, if it may. Nobody, if it hardly can. */
export type Visibility = typeof ALL | typeof DRAFTS | typeof NOBODY;
export const ALL = 0;
export const DRAFTS = 1;
export const NOBODY = 2;

/** How far a value's description allows it. What it shares with `known` has been allowed. */
export function visibilityOfValue(shape: Part, value: Json, known: Json | undefined): Visibility {
  if (value === known || shape.secret) return ALL;
  // `adapt` may bring it into range, but a component must never be handed the wrong type.
  if (unmetShape({ type: shape.type }, value)) return NOBODY;
  let worst: Visibility = unmetShape(shape, value) ? DRAFTS : ALL;
  // Only an item prototype's description is sure to be enforced.
  if (!shape.strict || !isCollection(value)) return worst;
  const steps = isList(value)
    ? newIndexes(known, value).map(String)
    : [...revisedNames(isJsonObject(known) ? known : {}, value), ...Object.keys(shape.fields ?? {})];
  for (const step of steps) {
    const [part, given] = [partOf(shape, step), partAt(value, step)];
    if (given === undefined ? part?.required && shape.fields : !part) worst ||= DRAFTS;
    else if (given !== undefined)
      worst = Math.max(worst, visibilityOfValue(part!, given, partAt(known, step))) as Visibility;
  }
  return worst;
}

function visibilityOfWrite({ value }: Write, current: Json | undefined, state: Stack, shape: Part): Visibility {
  if (state.denied) return NOBODY;
  if (value === undefined) return DRAFTS;
  if (state.locked) return equal(value, current) ? DRAFTS : NOBODY;
  const visibility = visibilityOfValue(shape, withDefaults(shape, value, current), current);
  // With rules that only main can run, a value may fit after all.
  if (visibility) return state.isCheckedInMain ? visibility : NOBODY;
  const lacksRequired = visibilityOfValue(shape, value, current) !== ALL;
  return lacksRequired || (state.isCheckedInMain ?? state.merged ?? state.isPrivate) ? DRAFTS : ALL;
}

/** A write is all or nothing, so it fares as its worst part does. */
export function visibilityOfWrites(
  writes: Iterable<readonly [string, Write]>,
  store: Pick<SettingsView<unknown>, typeof STACK | typeof DESCRIBE>,
  base: WriteBase,
): Visibility {
  let worst: Visibility = ALL;
  for (const [key, write] of writes) {
    const own = visibilityOfWrite(write, base.valueOf(key), store[STACK](key), store[DESCRIBE](key) as Description);
    if (own > worst) worst = own;
  }
  return worst;
}

/** What main should make of these operations. `beneath` is what a reset uncovers. */
export function predicted(
  shape: Part,
  start: Json | undefined,
  beneath: Json | undefined,
  ops: readonly Op[],
): Json | undefined {
  const reset = ops.findLastIndex((op) => isReset([op]));
  const value = apply(reset < 0 ? start : beneath, ops.slice(reset + 1));
  return value && withDefaults(shape, value, start);
}
