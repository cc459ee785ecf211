import { equal, isJsonObject, isList, partAt, type Json, type JsonObject } from '../base/json.js';
import { objectOf, type Member } from './member.js';
import { pairItems } from '../store/changes/pairing.js';

/** A new entry: a value, which may be written `like` a neighbour's, or a group of further entries. */
export type Addition =
  | {
      readonly name: string;
      readonly value: Json;
      readonly comment?: readonly string[];
      readonly like?: Member | undefined;
    }
  | { readonly name: string; readonly children: Addition[]; readonly isDotted?: boolean };

export function valueOfAddition(addition: Addition): Json {
  if ('value' in addition) return addition.value;
  return objectOf(addition.children.map((child) => ({ name: child.name, value: valueOfAddition(child) })));
}

/**
 * One item of a list as it will be. One that was there before, `item`, takes the `place` of an old item, which is its
 * own unless the order changes. A new one is written `like` its neighbour.
 */
export type Step = { readonly value: Json } & (
  | { readonly item: Member; readonly place: Member; readonly like?: undefined }
  | { readonly item?: undefined; readonly place?: undefined; readonly like: Member }
);

export function itemsDropped(list: Member, steps: readonly Step[]): Member[] {
  const kept = new Set(steps.map(({ item }) => item));
  return list.items!.filter((item) => !kept.has(item));
}

function kindOf(value: Json): string {
  return isList(value) ? 'list' : value === null ? 'null' : typeof value;
}

/** The last member for each kind of value: a table is no model for a string, nor a string for a table. */
function lastOfEachKind(members: readonly Member[]): Map<string, Member> {
  return new Map(members.map((member) => [kindOf(member.value), member]));
}

/** What a save changes, in terms that no format owns. */
export class Plan {
  readonly replacements = new Map<Member, Json>();
  /** With the comment that we would have written above each, which goes with it if it is still there. */
  readonly removals = new Map<Member, readonly string[]>();
  /** By the object that takes them. */
  readonly additions = new Map<Member, Addition[]>();
  /** The lists that change item by item. A replacement of the same list comes first. */
  readonly lists = new Map<Member, readonly Step[]>();
  /** The neighbours to write replacements like, for members whose own value is of another kind. */
  readonly models = new Map<Member, Member>();
  /** The settings that take a list or a map, each with the comment that we would have written above it. */
  readonly settings = new Map<Member, readonly string[]>();
  /** Where the parts in doubt that must stay are. One may parse to the same value as an item that goes. */
  staying: readonly number[] = [];
  private readonly unsettled = new Set<Member>();

  get isEmpty(): boolean {
    return !this.replacements.size && !this.removals.size && !this.additions.size && !this.lists.size;
  }

  /** Tells, by its place alone, that a member holds nothing which is planned so far. It spares a small edit a walk through a large file. */
  get isOutOfReach(): (member: Member) => boolean {
    let [first, last] = [Infinity, -1];
    for (const planned of [this.replacements, this.removals, this.additions, this.lists]) {
      for (const { start } of planned.keys()) [first, last] = [Math.min(first, start), Math.max(last, start)];
    }
    return ({ start, end }) => end < first || start > last;
  }

  add(container: Member, addition: Addition): void {
    const list = this.additions.get(container);
    if (list) list.push(addition);
    else this.additions.set(container, [addition]);
  }

  /** Makes `assign` write the parts of a member that are in doubt, even with the value that they parse to. */
  forceRewrite(member: Member): void {
    if (!member.doubt) return;
    this.unsettled.add(member);
    for (const part of member.members ?? member.items ?? []) this.forceRewrite(part);
  }

  private holds(member: Member, value: Json): boolean {
    return equal(member.value, value) && !this.unsettled.has(member);
  }

  /** Makes a member hold `value`. Only the entries and the items that differ are touched. */
  assign(member: Member, value: Json): void {
    const { members } = member;
    if (members && isJsonObject(value) && (Object.keys(value).length || !members.length))
      this.assignEach(member, value);
    else if (this.holds(member, value)) return;
    else if (isList(value) && value.length && member.items) this.assignItems(member, member.items, value);
    else this.replacements.set(member, value);
  }

  private assignAmong(neighbours: ReadonlyMap<string, Member>, member: Member, value: Json): void {
    const model = kindOf(member.value) !== kindOf(value) && neighbours.get(kindOf(value));
    if (model) this.models.set(member, model);
    this.assign(member, value);
  }

  private assignItems(list: Member, items: readonly Member[], values: readonly Json[]): void {
    const sources = pairItems(list.value as readonly Json[], values, {}, true);
    const mustStay = ({ start, end }: Member): boolean => this.staying.some((at) => start <= at && at < end);
    for (const [from, item] of this.staying.length ? items.entries() : []) {
      if (!mustStay(item) || sources.includes(from)) continue;
      const to = sources.findIndex(
        (other) => other !== undefined && !mustStay(items[other]!) && equal(items[other]!.value, item.value),
      );
      if (to >= 0) sources[to] = from;
    }
    const places = sources.filter((from) => from !== undefined).sort((a, b) => b - a);
    const neighbours = lastOfEachKind([...items].reverse());
    let previous = items[places.at(-1) ?? 0] ?? list;
    const steps = values.map((value, index): Step => {
      const item = items[sources[index] ?? -1];
      if (!item) return { value, like: neighbours.get(kindOf(value)) ?? previous };
      if (!this.holds(item, value)) this.assignAmong(neighbours, item, value);
      neighbours.set(kindOf(item.value), (previous = item));
      return { value, item, place: items[places.pop()!]! };
    });
    this.lists.set(list, steps);
  }

  /** The lists that change inside a member, without those inside them. */
  listsIn(member: Member): Member[] {
    return this.lists.has(member) ? [member] : (member.members?.flatMap((child) => this.listsIn(child)) ?? []);
  }

  assignEach(container: Member, object: JsonObject): void {
    const names = new Set<string>();
    const neighbours = lastOfEachKind(container.members!);
    for (const member of container.members!) {
      names.add(member.name);
      if (!Object.hasOwn(object, member.name)) this.removals.set(member, []);
      // Of a name that is written twice only the last shows in the value, and the first must not be made like it.
      else if (this.unsettled.has(container) || !equal(object[member.name], partAt(container.value, member.name)))
        this.assignAmong(neighbours, member, object[member.name]!);
    }
    for (const [name, value] of Object.entries(object))
      if (!names.has(name)) this.add(container, { name, value, like: neighbours.get(kindOf(value)) });
  }

  /** The data that a member will hold once the plan is carried out: its present value itself, if untouched. */
  valueAfter(member: Member): Json {
    const replacement = this.replacements.get(member);
    if (replacement !== undefined) return replacement;
    if (!member.members) return this.lists.get(member)?.map(({ value }) => value) ?? member.value;
    const added = this.additions.get(member)?.map((each) => ({ name: each.name, value: valueOfAddition(each) })) ?? [];
    const kept = member.members.filter((child) => !this.removals.has(child));
    const values = kept.map((child) => this.valueAfter(child));
    const same = kept.length === member.members.length && kept.every((child, i) => Object.is(child.value, values[i]));
    if (same && !added.length) return member.value;
    return objectOf([...kept.map(({ name }, i) => ({ name, value: values[i]! })), ...added]);
  }
}
