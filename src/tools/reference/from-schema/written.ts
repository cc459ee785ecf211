// Apps declare a key with no default as `{ lastFile: undefined }`, which a copy as JSON would lose.
import { frozenCopy, isPlainObject, type Json, type JsonObject } from '../../../base/json.js';

/** By the copy of each object. */
const names = new WeakMap<object, string[]>();

function noteNames(original: unknown, copy: Json | undefined): void {
  if (typeof copy !== 'object' || !copy) return;
  if (isPlainObject(original)) names.set(copy, Object.keys(original));
  for (const [name, part] of Object.entries(copy)) noteNames((original as Record<string, unknown>)[name], part);
}

export function copyAsWritten(label: string, original: object): Json {
  const copy = frozenCopy(label, original);
  noteNames(original, copy);
  return copy;
}

/** The names that an object had before it was copied, also those whose value was undefined. */
export function writtenNames(copy: JsonObject): string[] {
  return names.get(copy) ?? Object.keys(copy);
}
