import { InvalidValueError } from './errors.js';
import type { Json, JsonObject } from './json-types.js';

export type { Json, JsonObject };

/** Levels of nesting allowed in a file, and so in a key and its value together. */
export const MAX_DEPTH = 64;

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  // Not compared with Object.prototype, because an iframe or a vm context has its own.
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function isJsonObject(value: Json | undefined): value is JsonObject {
  return isPlainObject(value);
}

export function isList(value: unknown): value is readonly Json[] {
  return Array.isArray(value);
}

export type Collection = readonly Json[] | JsonObject;

export function isCollection(value: unknown): value is Collection {
  return typeof value === 'object' && value !== null;
}

export function isIndex(step: string): boolean {
  return /^(0|[1-9]\d*)$/.test(step);
}

/** An entry by its name, or an item by its index. Nothing inherited counts, nor a list's `length`. */
export function partAt(value: Json | undefined, step: string): Json | undefined {
  const has = isCollection(value) && Object.hasOwn(value, step) && !(isList(value) && step === 'length');
  return has ? (value as JsonObject)[step] : undefined;
}

/** Like assignment, except that `__proto__` is a key like any other. */
export function setOwn(target: Record<string, unknown>, name: string, value: unknown): void {
  if (name !== '__proto__') target[name] = value;
  else Object.defineProperty(target, name, { value, enumerable: true, writable: true, configurable: true });
}

export function joinKey(group: string, name: string): string {
  return group ? `${group}.${name}` : name;
}

/** The group that holds `key`. The root group is ''. */
export function parentKey(key: string): string {
  return key.slice(0, Math.max(0, key.lastIndexOf('.')));
}

/** The part of `key` that names it within its group. */
export function nameInGroup(key: string): string {
  return key.slice(key.lastIndexOf('.') + 1);
}

/** The groups that could hold a name, innermost first. No key has more than `MAX_DEPTH` parts, however long the name is. */
export function groupsAround(name: string): string[] {
  const parts = name.split('.', MAX_DEPTH + 1).slice(0, -1);
  return parts.map((_, index) => parts.slice(0, parts.length - index).join('.'));
}

export function isWithin(key: string, group: string): boolean {
  return !group || key === group || key.startsWith(`${group}.`);
}

/** How many items at the start and at the end of two lists are the very same. Most changes leave nearly all so. */
export function sharedEnds(before: readonly unknown[], after: readonly unknown[]): [head: number, tail: number] {
  // V8 copies a frozen list and reads the copy several times faster than it reads the list.
  const [old, now, most] = [[...before], [...after], Math.min(before.length, after.length)];
  let [head, tail] = [0, 0];
  while (head < most && old[head] === now[head]) head++;
  while (head + tail < most && old[old.length - 1 - tail] === now[now.length - 1 - tail]) tail++;
  return [head, tail];
}

/** The indexes in `after` of the items that are not `before`'s very own. */
export function newIndexes(before: Json | undefined, after: readonly unknown[]): number[] {
  const old = isList(before) ? before : [];
  const [head, tail] = sharedEnds(old, after);
  const moved = new Set<unknown>(old.slice(head, old.length - tail));
  const indexes: number[] = [];
  for (let index = head; index < after.length - tail; index++) if (!moved.has(after[index])) indexes.push(index);
  return indexes;
}

/** A frozen copy of a list, with `change` made to the items at these indexes. If that changes none, the list itself. */
export function withItems(
  list: readonly Json[],
  indexes: readonly number[],
  change: (item: Json, index: number) => Json,
): readonly Json[] {
  let items: Json[] | undefined;
  for (const index of indexes) {
    const item = change(list[index]!, index);
    if (item !== list[index]) (items ??= [...list])[index] = item;
  }
  return items ? Object.freeze(items) : list;
}

/**
 * A deeply frozen copy. An `undefined` property is absent, and all else that JSON would lose or change is refused.
 * What it shares with `known`, which is such a copy, is not copied again.
 */
export function frozenCopy(key: string, value: unknown, known?: Json): Json {
  return copyAt(key, key, value, known);
}

/** `parents` are the lists and objects that `item` is inside. */
function copyAt(key: string, path: string, item: unknown, known: Json | undefined, parents?: unknown[]): Json {
  if (known !== undefined && item === known) return known;
  if (item === null || typeof item === 'string' || typeof item === 'boolean') return item;
  // Adding 0 turns -0 into 0, as a round trip through a file would.
  if (typeof item === 'number') return Number.isFinite(item) ? item + 0 : refuse(key, path, String(item));
  if (typeof item !== 'object') return refuse(key, path, item === undefined ? 'undefined' : `a ${typeof item}`);
  parents ??= [];
  if (parents.includes(item)) refuse(key, path, 'a cycle');
  if (parents.push(item) + key.split('.').length > MAX_DEPTH) {
    throw new InvalidValueError(key, `${key} is nested more than ${MAX_DEPTH} levels deep`, { code: 'too-large' });
  }
  let result: Json;
  if (Array.isArray(item)) {
    const items = [...(item as Json[])];
    for (const index of newIndexes(known, items))
      items[index] = copyAt(key, `${path}[${index}]`, items[index], undefined, parents);
    result = items;
  } else if (isPlainObject(item)) {
    const given = Object.entries(item).filter(([, part]) => part !== undefined);
    result = Object.fromEntries(
      given.map(([name, part]) => [name, copyAt(key, `${path}.${name}`, part, partAt(known, name), parents)]),
    );
  } else {
    return refuse(key, path, `an instance of ${item.constructor?.name}`);
  }
  parents.pop();
  return Object.freeze(result);
}

/** A deep copy that can be changed. jsdom has no `structuredClone`, and Jest's makes objects of another realm. */
export function looseCopy<T>(value: T, copied?: (copy: object, from: JsonObject) => void): T {
  if (Array.isArray(value)) return value.map((item: unknown) => looseCopy(item, copied)) as T;
  if (!isPlainObject(value)) return value;
  const copy = Object.fromEntries(Object.entries(value).map(([name, part]) => [name, looseCopy(part, copied)]));
  copied?.(copy, value as JsonObject);
  return copy as T;
}

function refuse(key: string, path: string, what: string): never {
  throw new InvalidValueError(key, `${path} must be JSON data, not ${what}`);
}

/** Deep equality of data. The order of an object's keys does not count. */
export function equal(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return Object.is(a, b);
  if (Array.isArray(a))
    return Array.isArray(b) && a.length === b.length && a.findIndex((item, index) => !equal(item, b[index])) < 0;
  // A Date has no keys either, and must not pass for `{}`.
  if (!isPlainObject(a) || !isPlainObject(b)) return false;
  const names = Object.keys(a);
  if (names.length !== Object.keys(b).length) return false;
  for (const name of names) if (!Object.hasOwn(b, name) || !equal(a[name], b[name])) return false;
  return true;
}

/** The same for equal values, whatever the order of their keys. */
export function fingerprintOf(value: Json): string {
  if (isList(value)) return `[${value.map(fingerprintOf).join()}]`;
  if (!isJsonObject(value)) return JSON.stringify(value);
  const names = Object.keys(value).sort();
  return `{${names.map((name) => JSON.stringify(name) + fingerprintOf(value[name]!)).join()}}`;
}

/** Whether `part` is `whole`, or one of the objects inside it. */
export function holds(whole: unknown, part: object): boolean {
  return whole === part || (isPlainObject(whole) && Object.values(whole).some((item) => holds(item, part)));
}

/** A value as it is quoted in a message. */
export function show(value: Json): string {
  const text = JSON.stringify(value);
  return text.length > 60 ? `${text.slice(0, 59)}…` : text;
}
