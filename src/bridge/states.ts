// A key's state crosses the bridge in brief where it can, and otherwise as operations on what the replica was last told.
import { valueOf, type Stack } from '../store/slot.js';
import type { StateChange } from './protocol.js';
import type { Json } from '../base/json-types.js';
import { equal, isCollection, isJsonObject, partAt } from '../base/json.js';
import { isRevision, revisedNames } from '../base/revisions.js';
import { diff } from '../store/changes/diff.js';
import { decodeOp, encodeOp } from './wire.js';
import { apply } from '../store/changes/ops.js';

type Maybe = Json | undefined;

export interface EncodedState {
  readonly key: string;
  readonly state: Stack;
  /** Its `StateChange` as JSON, if it can go in brief. That is the same whatever the replica was told before. */
  readonly brief: string | undefined;
}

export function encodeState(key: string, state: Stack): EncodedState {
  const { layers, winner, locked, denied, isCheckedInMain, needsRestart, merged, isPrivate } = state;
  const isBrief =
    winner === layers.length - 1 &&
    !(merged ?? isPrivate) &&
    layers.every(
      ({ name, value, own }, index) =>
        name === (index ? 'user' : 'default') && own === undefined && value !== undefined && !isCollection(value),
    );
  if (!isBrief) return { key, state, brief: undefined };
  const change: StateChange = [
    key,
    { locked: locked || undefined, denied, isCheckedInMain, needsRestart },
    layers.map(({ value }) => value!),
  ];
  return { key, state, brief: JSON.stringify(change) };
}

function valuesOf({ layers, merged }: Stack): Maybe[] {
  return [...layers.map(({ value }) => value), ...(merged ? [merged.value, merged.beneath] : [])];
}

function withValues(state: Stack, values: readonly Maybe[]): Stack {
  const { layers, merged } = state;
  return {
    ...state,
    layers: layers.map((layer, index) => ({ ...layer, value: values[index] })),
    ...(merged && { merged: { ...merged, value: values[layers.length], beneath: values[layers.length + 1] } }),
  };
}

/** Operations add entries at the end, so a map whose order has changed must go whole. */
function keepsOrder(before: Maybe, after: Maybe): boolean {
  if (before === after || !isJsonObject(before) || !isJsonObject(after)) return true;
  const names = (): string[] => Object.keys({ ...before, ...after }).filter((name) => Object.hasOwn(after, name));
  if (!isRevision(before, after) && !equal(Object.keys(after), names())) return false;
  return revisedNames(before, after).every((name) => keepsOrder(partAt(before, name), partAt(after, name)));
}

/** A `StateChange` as JSON, or undefined if there is none. */
export function changeBetween(
  before: EncodedState | undefined,
  { key, state, brief }: EncodedState,
): string | undefined {
  if (brief) return brief === before?.brief ? undefined : brief;
  const old = before?.state;
  const known = old ? valuesOf(old) : [];
  const isAlike = !!old && equal(withValues(old, []), withValues(state, []));
  // A layer that is new holds mostly what the setting had until now.
  const shown = old ? known.indexOf(valueOf(old)) : -1;
  const values = valuesOf(state).map((value, index) => {
    const same = known.indexOf(value);
    const likely = same >= 0 ? same : isAlike ? index : shown;
    const base = keepsOrder(known[likely], value) ? likely : -1;
    const ops = diff(known[base], value, {});
    known.push(value);
    return { base, ops: ops.map(encodeOp), isNews: ops.length > 0 || (base !== index && known[index] !== value) };
  });
  if (isAlike && !values.some(({ isNews }) => isNews)) return undefined;
  const change: StateChange = [key, withValues(state, []), undefined, values.map(({ base, ops }) => [base, ops])];
  return JSON.stringify(change);
}

export function stateAfter(before: Stack | undefined, [, head, brief, changes]: StateChange): Stack {
  if (brief) {
    const layers = brief.map((value, index) => ({ name: index ? 'user' : 'default', value }));
    return { layers, winner: brief.length - 1, locked: false, ...(head as Partial<Stack>) };
  }
  const known = before ? valuesOf(before) : [];
  for (const [base, ops] of changes) known.push(apply(known[base], ops.map(decodeOp)));
  return withValues(head, known.slice(-changes.length));
}
