import { equal, isJsonObject, type Json, type JsonObject } from '../core/json.js';
import { objectOf, type Member } from './format.js';

/** A new entry: a value, or a group of further entries. */
export type Addition =
  | { readonly name: string; readonly value: Json; readonly comment?: readonly string[] }
  | { readonly name: string; readonly children: Addition[] };

export function valueOfAddition(addition: Addition): Json {
  if ('value' in addition) return addition.value;
  return objectOf(addition.children.map((child) => ({ name: child.name, value: valueOfAddition(child) })));
}

/** What a save changes, in terms that no format owns. */
export class Plan {
  readonly replacements = new Map<Member, Json>();
  /** With the comment that we would have written above each, which goes with it if it is still there. */
  readonly removals = new Map<Member, readonly string[]>();
  /** By the object that takes them. */
  readonly additions = new Map<Member, Addition[]>();

  get isEmpty(): boolean {
    return !this.replacements.size && !this.removals.size && !this.additions.size;
  }

  add(container: Member, addition: Addition): void {
    const list = this.additions.get(container);
    if (list) list.push(addition);
    else this.additions.set(container, [addition]);
  }

  /** Makes a member hold `value`. In an object, only the entries that differ are touched. */
  assign(member: Member, value: Json): void {
    const { members } = member;
    if (members && isJsonObject(value) && (Object.keys(value).length || !members.length))
      this.assignEach(member, value);
    else if (!equal(member.value, value)) this.replacements.set(member, value);
  }

  assignEach(container: Member, object: JsonObject): void {
    const names = new Set<string>();
    for (const member of container.members!) {
      names.add(member.name);
      if (Object.hasOwn(object, member.name)) this.assign(member, object[member.name]!);
      else this.removals.set(member, []);
    }
    for (const [name, value] of Object.entries(object)) if (!names.has(name)) this.add(container, { name, value });
  }

  /** The data that a member will hold once the plan is carried out: its present value itself, if untouched. */
  valueAfter(member: Member): Json {
    const replacement = this.replacements.get(member);
    if (replacement !== undefined || !member.members) return replacement === undefined ? member.value : replacement;
    const added = this.additions.get(member)?.map((each) => ({ name: each.name, value: valueOfAddition(each) })) ?? [];
    const kept = member.members.filter((child) => !this.removals.has(child));
    const values = kept.map((child) => this.valueAfter(child));
    const same = kept.length === member.members.length && kept.every((child, i) => Object.is(child.value, values[i]));
    if (same && !added.length) return member.value;
    return objectOf([...kept.map(({ name }, i) => ({ name, value: values[i]! })), ...added]);
  }
}
