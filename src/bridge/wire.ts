// Values and operations as they cross the bridge. A list goes as `[ids, ...items]`, and its ids as runs: `[first, count, …]`.
import { SettingsError } from '../base/errors.js';
import type { Json } from '../base/json-types.js';
import { isJsonObject, isList } from '../base/json.js';
import type { Op, OpsByKey } from '../store/changes/ops.js';
import { idsOf, withIds, type ItemId } from '../base/item-ids.js';
import type { WireEdits } from './protocol.js';

function runsOf(ids: readonly ItemId[]): number[] {
  const runs: number[] = [];
  ids.forEach((id, index) => (id - 1 === ids[index - 1] ? runs[runs.length - 1]!++ : runs.push(id, 1)));
  return runs;
}

function malformed(): never {
  throw new SettingsError('forbidden', 'The message is malformed');
}

function idsIn(runs: Json | undefined, length: number): ItemId[] {
  const ids: ItemId[] = [];
  if (!isList(runs) || !runs.every(Number.isSafeInteger)) malformed();
  for (let run = 0; run < runs.length; run += 2) {
    const [first, count] = [runs[run] as number, runs[run + 1] as number];
    for (let each = 0; each < count && ids.length <= length; each++) ids.push(first + each);
  }
  return ids.length === length && new Set(ids).size === length ? ids : malformed();
}

function encodeValue(value: Json): Json {
  if (isList(value)) return [runsOf(idsOf(value)), ...value.map(encodeValue)];
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, encodeValue(part)]));
}

function decodeValue(value: Json): Json {
  if (isList(value)) return withIds(value.slice(1).map(decodeValue), idsIn(value[0], value.length - 1));
  if (!isJsonObject(value)) return value;
  return Object.freeze(Object.fromEntries(Object.entries(value).map(([name, part]) => [name, decodeValue(part)])));
}

export function encodeOp(op: Op): Op {
  return 'value' in op ? { ...op, value: encodeValue(op.value) } : op;
}

export function decodeOp(op: Op): Op {
  return 'value' in op ? { ...op, value: decodeValue(op.value) } : op;
}

export function encodeEdits(edits: OpsByKey): WireEdits {
  return Array.from(edits, ([key, ops]) => [key, ops.map(encodeOp)]);
}

export function decodeEdits(edits: WireEdits): OpsByKey {
  return new Map(edits.map(([key, ops]) => [key, ops.map(decodeOp)]));
}
