// An exported file is handed to other people, so it holds no password and none of the app's own state.
import type { Description, Part } from '../schema/description.js';
import { partOf } from '../schema/paths.js';
import { fingerprintOf, isCollection, isList, partAt, type Json } from '../base/json.js';

/** `goes` picks among the passwords. A list or a map of nothing else goes whole, or importing it would empty that. */
function withoutPasswords(
  part: Part | undefined,
  value: Json,
  goes = (_part: Part, _value: Json) => true,
): Json | undefined {
  if (part?.control === 'password' && goes(part, value)) return undefined;
  if (!part || !isCollection(value)) return value;
  // With `merge`, a list names a removed item by its content.
  const inside = (step: string): Part | undefined => (step === '$remove' ? part : partOf(part, step));
  const kept = Object.entries(value)
    .map(([step, each]) => [step, withoutPasswords(inside(step), each, goes)] as const)
    .filter((entry): entry is readonly [string, Json] => entry[1] !== undefined);
  if (!kept.length && Object.keys(value).length && !part.fields) return undefined;
  return isList(value) ? kept.map(([, each]) => each) : Object.fromEntries(kept);
}

/** What an export holds of the user's choice for a setting, if anything. */
export function exported(description: Description, value: Json): Json | undefined {
  const { secret, hidden, transient } = description;
  return secret || hidden || transient ? undefined : withoutPasswords(description, value);
}

/** An imported value, with the `current` one's passwords in each item that differs from that only by lacking them. */
export function withPasswords(part: Part | undefined, value: Json, current: Json | undefined): Json {
  if (!part || !isCollection(value) || !isCollection(current)) return value;
  const candidates = (shape: Part | undefined, all: readonly Json[]): ((imported: Json) => Json | undefined) => {
    const byMark = new Map(all.map((each) => [fingerprintOf(withoutPasswords(shape, each) ?? each), each]));
    const isLacking = (password: Part, given: Json): boolean => given === password.default;
    return (imported) => byMark.get(fingerprintOf(withoutPasswords(shape, imported, isLacking) ?? imported));
  };
  if (isList(value)) {
    const currentFor = candidates(partOf(part, '0'), Object.values(current));
    return value.map((item) => currentFor(item) ?? item);
  }
  const entries = Object.entries(value).map(
    ([name, each]) => [name, withPasswords(partOf(part, name), each, partAt(current, name))] as const,
  );
  return candidates(part, [current])(value) ?? Object.fromEntries(entries);
}
