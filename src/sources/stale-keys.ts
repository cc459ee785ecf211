// conf never removes a key, so its file may hold a setting under the names of several releases.
import { isPlainObject, joinKey, partAt, type Json } from '../base/json.js';
import type { MatchedEntries } from './matching/matched-entries.js';
import { problemAt, type Place } from '../store/problems.js';
import { objectOf, type Member } from '../formats/member.js';

export type Data = Record<string, unknown>;

/** Whether the data has a dotted key as conf keeps it: nested, and under exactly those names. */
export function hasNested(data: Data | Json, key: string): boolean {
  return key.split('.').reduce<Json | undefined>(partAt, data as Json) !== undefined;
}

/** Leaves out, with a problem, each former name of a key that the data has under today's name too. */
export function withoutStale(data: Data, reading: MatchedEntries, place: Place): Data {
  const { catalog, problems } = reading;
  const current = (group: Data, prefix: string): Data => {
    const entries = Object.entries(group).flatMap(([part, value]): [string, unknown][] => {
      const name = joinKey(prefix, part);
      const [key = name, rival] = catalog.keysGiven(name, value);
      if (key !== name && rival === undefined && hasNested(data, key)) {
        const message = `${name} is passed over, since ${key} is there too`;
        problems.push(problemAt(place, 'unknown-key', message, { code: 'unknown-key', suggestion: key }, name));
        return [];
      }
      if (value === null && catalog.isGroup(key)) return (reading.addMisplacedValue(key, place), []);
      return [[part, isPlainObject(value) && !catalog.slots.has(key) ? current(value, name) : value]];
    });
    return Object.fromEntries(entries);
  };
  return current(data, '');
}

/** A group with only the members that `data` has. */
export function narrowed(group: Member, data: unknown): Member {
  if (!group.members || !isPlainObject(data) || data === group.value) return group;
  const members = group.members.flatMap((member) =>
    Object.hasOwn(data, member.name) ? narrowed(member, data[member.name]) : [],
  );
  return { ...group, members, value: objectOf(members) };
}
