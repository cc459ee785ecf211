// An exported file is handed to other people, so it holds no password and none of the app's own state.
import type { Description, Part } from '../declaring/description.js';
import { partOf } from '../declaring/paths.js';
import { fingerprintOf, isCollection, isJsonObject, isList, partAt, type Json } from '../json.js';

function withoutPasswords(part: Part | undefined, value: Json): Json | undefined {
  if (part?.control === 'password') return undefined;
  if (!part || !isCollection(value)) return value;
  // With `merge`, a list names a removed item by its content.
  const inside = (step: string): Part | undefined => (step === '$remove' ? part : partOf(part, step));
  const kept = Object.entries(value)
    .map(([step, each]) => [step, withoutPasswords(inside(step), each)] as const)
    .filter((entry): entry is readonly [string, Json] => entry[1] !== undefined);
  if (!kept.length && Object.keys(value).length) return isList(value) ? undefined : part.fields && {};
  return isList(value) ? kept.map(([, each]) => each) : Object.fromEntries(kept);
}

/** What an export holds of the user's choice for a setting, if anything. */
export function exported(description: Description, value: Json): Json | undefined {
  const { secret, hidden, transient } = description;
  return secret || hidden || transient ? undefined : withoutPasswords(description, value);
}

/** An imported value with the passwords that its export left out, where the `current` value has that same item. */
export function withPasswords(part: Part | undefined, value: Json, current: Json | undefined): Json {
  if (!part || !isCollection(value) || !isCollection(current)) return value;
  const markOf = (shape: Part | undefined, each: Json): string => fingerprintOf(withoutPasswords(shape, each) ?? null);
  if (fingerprintOf(value) === markOf(part, current)) return current;
  if (isJsonObject(value)) {
    const entries = Object.entries(value);
    return Object.fromEntries(
      entries.map(([name, each]) => [name, withPasswords(partOf(part, name), each, partAt(current, name))]),
    );
  }
  const items = new Map(Object.values(current).map((item) => [markOf(partOf(part, '0'), item), item]));
  return value.map((item) => (isCollection(item) && items.get(fingerprintOf(item))) || item);
}
