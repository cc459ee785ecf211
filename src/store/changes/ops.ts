// A change says what was meant, once, where that is known. `apply` is the only way in which two writers' changes meet.
import { equal, isJsonObject, isList, partAt, type Json, type JsonObject } from '../../base/json.js';
import { withEntries } from '../../base/revisions.js';
import { addToGroup } from '../../base/grouping.js';
import { idsOf, withIds, type ItemId } from '../../base/item-ids.js';

/** The name of a field or an entry, or the id of a list's item. */
export type Step = string | ItemId;

/** One change to a setting's value. `at` leads to the part that it is about, and is empty for the whole. */
export type Op = { readonly at: readonly Step[] } & (
  | {
      readonly kind: 'set';
      readonly value: Json;
      /** `ifMissing` makes a container for the next operation. `ifChanged` restates a value that its writer saw. */
      readonly only?: 'ifMissing' | 'ifChanged' | undefined;
    }
  | { readonly kind: 'remove' }
  | {
      /** `at` ends with the new item's id. */
      readonly kind: 'insert';
      readonly value: Json;
      /** Null is the end of the list. */
      readonly before: ItemId | null;
      /** The item that it follows, or null. With it, an equal item that another writer has put there counts as this one. */
      readonly after?: ItemId | null | undefined;
    }
  | { readonly kind: 'move'; readonly before: ItemId | null }
);

/** Drops the user's choice for a setting. */
export const RESET: Op = { kind: 'remove', at: [] };

/** By the key of a setting. They are made all or not at all. */
export type OpsByKey = ReadonlyMap<string, readonly Op[]>;

export function isReset(ops: readonly Op[]): boolean {
  return ops.at(-1)?.kind === 'remove' && !ops.at(-1)!.at.length;
}

/** Makes an empty one of this list or object, unless there is one already. */
export function makingEmpty(like: Json, at: readonly Step[]): Op {
  return { kind: 'set', at, value: Object.freeze(isList(like) ? [] : {}), only: 'ifMissing' };
}

export function startsWith(path: readonly Step[], start: readonly Step[]): boolean {
  return start.every((step, depth) => step === path[depth]);
}

/** Whether it leaves nothing of the part that is `depth` steps in. */
export function replaces(op: Op, depth = 0): boolean {
  return op.at.length === depth && (op.kind === 'remove' || (op.kind === 'set' && !op.only));
}

export function stepInto(value: Json | undefined, step: Step): Json | undefined {
  if (typeof step === 'string') return isList(value) ? undefined : partAt(value, step);
  return isList(value) ? value[idsOf(value).indexOf(step)] : undefined;
}

export function valueAt(value: Json | undefined, at: readonly Step[]): Json | undefined {
  return at.reduce(stepInto, value);
}

function applyToEntries(object: JsonObject, ops: readonly Op[], depth: number): JsonObject {
  const byName = new Map<string, Op[]>();
  for (const op of ops) if (typeof op.at[depth] === 'string') addToGroup(byName, op.at[depth], op);
  return withEntries(
    object,
    Array.from(byName, ([name, own]) => [name, applyAt(partAt(object, name), own, depth + 1)]),
  );
}

/** A copy of a list, while its items are added, removed and moved. */
class ListDraft {
  readonly items: Json[];
  readonly ids: ItemId[];

  constructor(list: readonly Json[]) {
    this.items = [...list];
    this.ids = [...idsOf(list)];
  }

  remove(id: ItemId): Json | undefined {
    const index = this.ids.indexOf(id);
    if (index < 0) return undefined;
    this.ids.splice(index, 1);
    return this.items.splice(index, 1)[0];
  }

  move(id: ItemId, before: ItemId | null): void {
    // With its new neighbour gone, an item stays where it is.
    if (before !== null && (before === id || !this.ids.includes(before))) return;
    const item = this.remove(id);
    if (item !== undefined) this.put(id, item, before === null ? this.ids.length : this.ids.indexOf(before));
  }

  insert(id: ItemId, { value, before, after }: Op & { kind: 'insert' }): void {
    const { ids, items } = this;
    if (ids.includes(id)) return;
    const start = after === null ? 0 : (after !== undefined && ids.indexOf(after) + 1) || undefined;
    const next = before === null ? ids.length : ids.indexOf(before);
    const end = next < 0 ? (start ?? ids.length) : next;
    for (let index = start ?? end; index < end; index++) if (equal(items[index], value)) return void (ids[index] = id);
    this.put(id, value, end);
  }

  private put(id: ItemId, item: Json, index: number): void {
    this.ids.splice(index, 0, id);
    this.items.splice(index, 0, item);
  }
}

function applyToItems(list: readonly Json[], ops: readonly Op[], depth: number): readonly Json[] {
  let draft: ListDraft | undefined;
  const byItem = new Map<ItemId, Op[]>();
  for (const op of ops) {
    const id = op.at[depth];
    if (typeof id !== 'number') continue;
    if (op.at.length > depth + 1 || op.kind === 'set') {
      addToGroup(byItem, id, op);
      continue;
    }
    draft ??= new ListDraft(list);
    if (op.kind === 'move') draft.move(id, op.before);
    else if (op.kind === 'remove') draft.remove(id);
    else {
      if (byItem.has(id) && !draft.ids.includes(id)) byItem.delete(id);
      draft.insert(id, op);
    }
  }
  const { items, ids } = draft ?? { items: [...list], ids: idsOf(list) };
  for (const [id, own] of byItem) {
    const index = ids.indexOf(id);
    if (index >= 0) items[index] = applyAt(items[index], own, depth + 1)!;
  }
  return withIds(items, ids);
}

/** Every operation leads to `value`, which is `depth` steps in, or on into it. */
function applyAt(value: Json | undefined, ops: readonly Op[], depth: number): Json | undefined {
  let inside: Op[] = [];
  for (const op of ops) {
    if (op.at.length > depth) inside.push(op);
    else if (op.kind === 'remove') [value, inside] = [undefined, []];
    else if (op.kind === 'set' && (op.only !== 'ifMissing' || (value ?? null) === null))
      [value, inside] = [op.value, []];
  }
  if (!inside.length) return value;
  if (isList(value)) return applyToItems(value, inside, depth);
  return isJsonObject(value) ? applyToEntries(value, inside, depth) : value;
}

/**
 * `value` after these operations, with each list or object that they touch copied once. One whose item or entry is gone
 * does nothing, and so does a second insert of the same item.
 */
export function apply(value: Json | undefined, ops: readonly Op[]): Json | undefined {
  return applyAt(value, ops, 0);
}
