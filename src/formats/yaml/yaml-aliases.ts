// Writes out the aliases and the merges that an edit would change, as the values that they stand for.
import { equal, isJsonObject, partAt, type Json, type JsonObject } from '../../base/json.js';
import { commaAfter } from '../brace-style.js';
import type { Splice } from '../format.js';
import type { Plan } from '../plan.js';
import { applySplices, lineBreakOf, lineStart, removal } from '../text.js';
import { isEmptied } from './yaml-groups.js';
import { entriesAsWritten, hasOwnText, type Anchor, type YamlMember } from './yaml-read.js';
import { BRACES, inline, keyWithColon } from './yaml-write.js';

/** Goes through the members in the order that a plan leaves them in, since an anchor must come before its alias. */
class Untangler {
  readonly splices: Splice[] = [];
  /** The members so far whose keys will stay, and what those whose values keep their anchors will hold, by `owner`. */
  private readonly keys = new Set<number>();
  private readonly values = new Map<number, Json>();
  private readonly text: string;
  private readonly plan: Plan;

  constructor(text: string, plan: Plan) {
    this.text = text;
    this.plan = plan;
  }

  visit(member: YamlMember): void {
    const { plan, splices } = this;
    const { alias, keyAlias } = member.links ?? {};
    if (keyAlias && this.valueAt(keyAlias.anchor, member.name) !== member.name)
      splices.push({ start: keyAlias.start, end: keyAlias.end, text: inline(member.name) });
    this.keys.add(member.afterColon);
    if (plan.replacements.has(member) && !isEmptied(member, plan)) return;
    const after = plan.valueAfter(member);
    if (!alias) this.visitParts(member);
    else if (!equal(after, member.value) || !equal(this.valueAt(alias, member.value), member.value))
      splices.push({ start: member.valueStart, end: member.end, text: writtenOut(member) });
    this.values.set(member.afterColon, after);
  }

  /** What an anchor that holds `before` will hold, or undefined if it will be gone. */
  private valueAt({ owner, isOnKey }: Anchor, before: Json): Json | undefined {
    return isOnKey ? (this.keys.has(owner) ? before : undefined) : this.values.get(owner);
  }

  private visitParts(member: YamlMember): void {
    const { plan } = this;
    const steps = plan.lists.get(member);
    const items = steps?.flatMap(({ item }) => (item as YamlMember | undefined) ?? []) ?? member.items;
    for (const item of items ?? []) this.visit(item);
    for (const entry of entriesAsWritten(member).filter((each) => !plan.removals.has(each))) {
      if (!member.links?.merges?.includes(entry)) this.visit(entry);
      else if (this.isSpoiled(entry, member)) this.writeOut(entry, member);
      // The aliases that it merges may change where the map overrides them.
      else for (const source of sourcesOf(entry)) if (!source.links?.alias) this.visit(source);
    }
  }

  /** Whether a merge would leave its map with other entries than the plan wants. */
  private isSpoiled(merge: YamlMember, map: YamlMember): boolean {
    const { plan } = this;
    const isChanged = (member: YamlMember): boolean => !equal(plan.valueAfter(member), member.value);
    if (map.flow && map.members!.some((member) => !hasOwnText(member) && isChanged(member))) return true;
    const wanted = plan.valueAfter(map);
    const written = map.members!.filter((each) => !plan.removals.has(each) && (hasOwnText(each) || isChanged(each)));
    const overridden = new Set([...written, ...(plan.additions.get(map) ?? [])].map(({ name }) => name));
    return sourcesOf(merge).some(({ value, links }) => {
      const after = links?.alias ? this.valueAt(links.alias, value) : value;
      if (after === undefined || ![after].flat().every(isJsonObject)) return true;
      const [was, will] = [mergedFrom(value), mergedFrom(after)];
      const differs = (name: string): boolean =>
        partAt(wanted, name) === undefined ? Object.hasOwn(will, name) : !equal(partAt(was, name), partAt(will, name));
      return Object.keys({ ...was, ...will }).some((name) => !overridden.has(name) && differs(name));
    });
  }

  private writeOut(merge: YamlMember, map: YamlMember): void {
    const { text } = this;
    const { start, end } = merge;
    const brought = map.members!.filter((member) => member.start === start).reverse();
    const newLine = map.flow ? '' : lineBreakOf(text) + ' '.repeat(start - lineStart(text, start));
    const entries = brought.flatMap((member) => entriesWrittenOut(member, newLine));
    if (entries.length) this.splices.push({ start, end, text: entries.join(newLine || ', ') });
    else if (map.flow) this.splices.push(removal(text, start, (commaAfter(text, merge, BRACES) ?? end - 1) + 1));
    else this.splices.push(map.members!.length ? removal(text, start, end) : { start, end, text: '{}' });
  }
}

/** What is in doubt where an alias leads must not become a sound value on the way. */
function writtenOut(member: YamlMember): string {
  const { value, doubt, tag, members, items } = (member.origin as YamlMember | undefined) ?? member;
  if (doubt && members) return `{${members.flatMap((each) => entriesWrittenOut(each)).join(', ')}}`;
  if (doubt && items) return `[${items.map(writtenOut).join(', ')}]`;
  return doubt === 'tagged' ? `${tag!} ${inline(value)}` : inline(value);
}

function entriesWrittenOut(member: YamlMember, newLine?: string): string[] {
  const all = member.twin ? [member.twin as YamlMember, member] : [member];
  return all.map((each) => `${keyWithColon(each.name, newLine)} ${writtenOut(each)}`);
}

function sourcesOf(merge: YamlMember): readonly YamlMember[] {
  return merge.items ?? [merge];
}

/** The entries of a map, or of a list of maps in which the earlier ones win. */
function mergedFrom(value: Json): JsonObject {
  return Object.fromEntries(([value].flat() as JsonObject[]).reverse().flatMap((each) => Object.entries(each)));
}

export function untangle(text: string, root: YamlMember, plan: Plan): string {
  const untangler = new Untangler(text, plan);
  untangler.visit(root);
  return applySplices(text, untangler.splices);
}
