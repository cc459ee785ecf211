import type { Catalog } from '../store/catalog.js';
import type { UserValues } from '../store/engine.js';
import { commentLines } from '../schema/facts.js';
import { joinKey, parentKey, type Json, type JsonObject } from '../base/json.js';
import type { Slot } from '../store/slot.js';
import { commentedLinesIn } from './comments.js';
import { parseDocument, revise, withSameData, type Document, type Revision } from './document.js';
import { dottingIn, hasOwnStyle, type Dotting } from './dotting.js';
import { walkMembers, type Visitor } from './entries.js';
import type { Format, Splice } from './format.js';
import type { Member } from './member.js';
import { Plan, type Addition } from './plan.js';
import { hashComment } from './text.js';
import { shapeWithControl } from './as-meant.js';
import { escapedTextsIn, pathsSpelledOut, type IsMeant } from './windows-paths.js';
import type { Spec } from '../schema/spec.js';

/** Tells whether a group may hold an entry for one of the choices. Under an alias, one may be anywhere. */
function groupsHolding(choices: UserValues): (group: string) => boolean {
  const groups = new Set<string>();
  for (const { spec } of choices.keys()) {
    if (spec.rules.aliases) return () => true;
    for (let group = parentKey(spec.key); group; group = parentKey(group)) groups.add(group);
  }
  return (group) => groups.has(group);
}

/** Turns the user's choices into edits: an entry changes where it is, however it is spelled, and gets no twin. */
class Planner {
  readonly plan = new Plan();
  /** The last member for each group. Its value may be no object, if the file is wrong. */
  private readonly groups = new Map<string, Member>();
  /** Groups whose name a setting's entry has taken, under an alias. */
  private readonly taken = new Set<string>();
  private readonly groupMembers = new Set<Member>();
  /** Undefined where the file has no style of its own. */
  private readonly dottings = new Map<Member, Dotting | undefined>();
  private readonly newGroups = new Map<string, Addition[]>();
  private readonly format: Format;
  private readonly document: Document;
  private readonly catalog: Catalog;
  private readonly commentFor: (slot: Slot) => readonly string[];

  constructor(format: Format, document: Document, catalog: Catalog, commentFor: (slot: Slot) => readonly string[]) {
    this.catalog = catalog;
    this.format = format;
    this.document = document;
    this.commentFor = commentFor;
    this.groups.set('', document.root);
  }

  edit(choices: UserValues, settling?: ReadonlySet<Slot>): void {
    const { catalog } = this;
    const missing = new Map(choices);
    const mayHold = groupsHolding(choices);
    const formerGroups = new Map<string, Member>();
    const visit: Visitor = (member, name, [key, rival]) => {
      if (key === undefined || rival !== undefined) return false;
      const slot = catalog.slots.get(key);
      if (!slot) {
        if (member.members || !this.groups.has(key)) this.groups.set(key, member);
        if (member.members) this.groupMembers.add(member);
        return mayHold(key);
      }
      if (name !== key) for (const each of catalog.keysSpelled(name)) this.taken.add(each);
      if (!choices.has(slot)) return false;
      const value = choices.get(slot);
      // Under an old name, some values would read back as a group.
      if (value === undefined || catalog.keysGiven(name, value)[0] !== key) {
        this.plan.removals.set(member, this.commentFor(slot));
      } else {
        if (typeof member.doubt === 'string' || settling?.has(slot)) this.plan.forceRewrite(member);
        this.plan.assign(member, value);
        if (value && typeof value === 'object') this.plan.settings.set(member, this.commentFor(slot));
        missing.delete(slot);
      }
      return false;
    };
    walkMembers(catalog, this.document.root, visit, '', (member, name) => {
      formerGroups.set(name, member);
      this.groupMembers.add(member);
    });
    for (const [slot, value] of missing) {
      if (value === undefined) continue;
      const former = formerGroups.get(slot.spec.key);
      if (former) this.replaceFormerGroup(former, slot.spec.key, value);
      else this.addSetting(slot, value);
    }
  }

  /** Removes the groups that the plan empties, innermost first, unless a person's comment would go with them. */
  prune(): void {
    const { removals, additions, replacements } = this.plan;
    const ours = new Set(hashComment([...removals.values()].flat()));
    for (const group of [...this.groupMembers].reverse()) {
      const members = group.members!;
      if (
        !members.length ||
        additions.has(group) ||
        replacements.has(group) ||
        !members.every((member) => removals.has(member))
      )
        continue;
      const lines = commentedLinesIn(this.format, this.document.text, group);
      if (lines.every((line) => ours.has(line.trim()))) removals.set(group, []);
    }
  }

  /** The setting needs the group's place, so what else the group holds moves out, under dotted names. */
  private replaceFormerGroup(group: Member, key: string, value: Json): void {
    for (const [name, part] of Object.entries(this.plan.valueAfter(group) as JsonObject)) {
      this.plan.add(this.document.root, { name: `${key}.${name}`, value: part });
    }
    this.plan.replacements.set(group, value);
  }

  private addSetting(slot: Slot, value: Json): void {
    const comment = this.commentFor(slot);
    this.place(slot.spec, slot.spec.key, (name) => ({ name, value, comment }));
  }

  /** Adds an entry to the group of `key`. It is written with a dotted name if the file does so, or if it must. */
  private place(spec: Spec, key: string, entry: (name: string) => Addition, group = parentKey(key)): void {
    const addition = (): Addition => entry(group ? key.slice(group.length + 1) : key);
    const member = this.groups.get(group);
    if (member?.members) return this.plan.add(member, addition());
    let children = this.newGroups.get(group);
    if (!children) {
      const dotting = this.dottingAround(group) ?? this.declaredDotting(spec, group);
      const isDottedName = dotting === 'names' || this.hasDottedEntry(group);
      const isBlocked = this.taken.has(group) || (member ? member.value !== null : isDottedName);
      if (isBlocked) return this.place(spec, key, entry, parentKey(group));
      const created: Addition[] = (children = []);
      this.newGroups.set(group, created);
      if (member) {
        // The new group has the null one's name and parent, so that a format can write it in the same place.
        const parent = [...this.groupMembers].find(({ members }) => members!.includes(member)) ?? this.document.root;
        this.plan.removals.set(member, []);
        this.plan.add(parent, { name: member.name, children: created });
      } else {
        this.place(spec, group, (name) => ({ name, children: created, isDotted: dotting === 'paths' }));
      }
    }
    children.push(addition());
  }

  /** The nearest group around this one that the file has. */
  private outerOf(group: string): string {
    let outer = parentKey(group);
    while (!this.groups.get(outer)?.members) outer = parentKey(outer);
    return outer;
  }

  private dottingAround(group: string): Dotting | undefined {
    const key = this.outerOf(group);
    const { format, groupMembers, catalog } = this;
    const outer = this.groups.get(key)!;
    if (!this.dottings.has(outer)) {
      const isAsDeclared = (name: string): boolean => {
        const [slot] = catalog.isGroup(joinKey(key, name)) ? catalog.slotsAt(joinKey(key, name)) : [];
        const names = (slot ?? catalog.slots.get(joinKey(key, name)))?.spec.names ?? [];
        return names.some((each, at) => each === name && names.slice(0, at).join('.') === key);
      };
      const isStyled = hasOwnStyle(format, outer, groupMembers, isAsDeclared) || (key && this.dottingAround(key));
      this.dottings.set(outer, isStyled ? dottingIn(format, outer, groupMembers) : undefined);
    }
    return this.dottings.get(outer);
  }

  private declaredDotting({ names }: Spec, group: string): Dotting {
    if (names.some((_, at) => names.slice(0, at).join('.') === group)) return 'none';
    return this.format.isDottedGroup ? 'paths' : 'names';
  }

  private hasDottedEntry(group: string): boolean {
    const outer = this.outerOf(group);
    const prefix = `${outer ? group.slice(outer.length + 1) : group}.`;
    return this.groups.get(outer)!.members!.some(({ name }) => name.startsWith(prefix));
  }
}

/** Makes the entries of these settings read back as they are meant, though they look like mistyped paths. */
export function withPathsSpelledOut(
  format: Format,
  document: Document,
  catalog: Catalog,
  slots: { has(slot: Slot): boolean },
  isMeant: IsMeant,
): Document {
  const splices: Splice[][] = [];
  walkMembers(catalog, document.root, (member, _name, [key = '']) => {
    const slot = catalog.slots.get(key);
    if (slot && slots.has(slot))
      splices.push(pathsSpelledOut(document.text, member, shapeWithControl(slot.spec), isMeant));
    return true;
  });
  return withSameData(format, document, splices.flat());
}

/** For choices that carry parts in doubt along. Such a part stays as it is written if its value does. */
interface Doubts {
  /** The choices without those parts. */
  readonly meant: Iterable<Json | undefined>;
  /** Where those parts start in the text. */
  readonly staying?: readonly number[];
  /** The settings whose parts in doubt are written anew. */
  readonly settling?: ReadonlySet<Slot>;
}

/** Writes choices into a document, or into a new one. `header` holds entries that go before any other new ones. */
export function writeChoices(
  format: Format,
  document: Document | undefined,
  catalog: Catalog,
  choices: UserValues,
  header: readonly Addition[],
  { meant, staying = [], settling }: Doubts = { meant: choices.values() },
): Revision {
  // JSON has a schema to explain its entries instead.
  const commentFor = ({ spec }: Slot): string[] =>
    format.name === 'json' ? [] : commentLines(spec.describe(spec.default));
  const revision = revise(format, document ?? parseDocument(format, format.blank), (each) => {
    const planner = new Planner(format, each, catalog, commentFor);
    planner.plan.staying = staying;
    for (const entry of header) planner.plan.add(each.root, entry);
    planner.edit(choices, settling);
    if (planner.plan.removals.size) planner.prune();
    return planner.plan;
  });
  const escaped = new Set([...meant].flatMap(escapedTextsIn));
  if (!escaped.size) return revision;
  const isMeant: IsMeant = (text) => escaped.has(text);
  return { ...revision, document: withPathsSpelledOut(format, revision.document, catalog, choices, isMeant) };
}
