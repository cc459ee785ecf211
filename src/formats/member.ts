import { setOwn, type Json, type JsonObject } from '../base/json.js';
import type { Misreading } from '../sources/matching/misreadings.js';

/** One `name: value` of a file, one item of a list, or the root. A name that is written twice gives two members. */
export interface Member {
  /** Empty for an item. */
  readonly name: string;
  /** Where the name starts, or the item. */
  readonly start: number;
  readonly valueStart: number;
  readonly end: number;
  readonly value: Json;
  /** Present when the value is an object. */
  readonly members?: readonly Member[] | undefined;
  /** Present when the value is a list, unless an alias stands for it. */
  readonly items?: readonly Member[] | undefined;
  /** How an unquoted number or boolean was written, in formats where it may have been meant as text. */
  readonly spelling?: string | undefined;
  /** Why its parser doubts that the value is what was meant. A list or an object has `true` if a part is in doubt. */
  readonly doubt?: Misreading | true | undefined;
  /** Its name is written in curly quotes alone, which are then part of it. */
  readonly hasCurlyName?: boolean;
  /** An earlier entry of its name with another value, in the map that an alias or a merge brings it from. */
  readonly twin?: Member | undefined;
  /** Where the value is written, if an alias or a merge brings it here. */
  readonly origin?: Member | undefined;
}

export function objectOf(members: readonly { name: string; value: Json }[]): JsonObject {
  const object: Record<string, Json> = {};
  for (const { name, value } of members) setOwn(object, name, value);
  return object;
}

/** The `doubt` of a list or an object: whether it has a name twice, or a part that is in doubt. */
export function doubtIn({ value, members, items }: Pick<Member, 'value' | 'members' | 'items'>): true | undefined {
  if (members && members.length > Object.keys(value as JsonObject).length) return true;
  return (members ?? items)?.some(({ doubt }) => doubt) ? true : undefined;
}

/** Each bad entry of a map asks for its place, so the names are indexed once. */
const indexes = new WeakMap<readonly Member[], Map<string, Member>>();

function memberNamed(members: readonly Member[], name: string): Member | undefined {
  if (!indexes.has(members)) indexes.set(members, new Map(members.map((member) => [member.name, member])));
  return indexes.get(members)!.get(name);
}

/** The deepest member along a path of entry names and list indexes. Of two with one name, the last gives the value. */
export function memberAt(member: Member, path: readonly string[]): Member {
  for (const step of path) {
    const part = member.members && memberNamed(member.members, step);
    const next = part ?? (/^\d+$/.test(step) ? member.items?.[Number(step)] : undefined);
    if (!next) break;
    member = next;
  }
  return member;
}
