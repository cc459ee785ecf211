// From a document to the data that migrations are given, and from their result back to edits.
import type { Catalog } from '../../store/catalog.js';
import type { PartPath } from '../../schema/paths.js';
import { equal, isJsonObject, type Json, type JsonObject } from '../../base/json.js';
import { objectOf, type Member } from '../../formats/member.js';
import { Plan } from '../../formats/plan.js';
import { asTyped } from './migration-spellings.js';

/** The members of one group by name. Both the group and a name in it may be written more than once. */
function byName(containers: readonly Member[]): Map<string, Member[]> {
  const named = new Map<string, Member[]>();
  for (const member of containers.flatMap(({ members }) => members!)) {
    named.set(member.name, [...(named.get(member.name) ?? []), member]);
  }
  return named;
}

/** The parts of a group that one name stands for, or none if it stands for a value. An empty YAML group reads as null. */
function groupParts(twins: readonly Member[]): Member[] {
  return twins.every(({ members, value }) => members ?? value === null) ? twins.filter(({ members }) => members) : [];
}

function valueIn(twins: readonly Member[], catalog: Catalog, path: PartPath): Json {
  const [parts, last] = [groupParts(twins), twins.at(-1)!];
  if (parts.length) {
    return objectOf(
      Array.from(byName(parts), ([name, own]) => ({ name, value: valueIn(own, catalog, [...path, name]) })),
    );
  }
  const items = last.items?.map((item, index) => valueIn([item], catalog, [...path, String(index)]));
  return items ?? asTyped(last, path, catalog);
}

/** A document's data as the store reads it: a group that is written twice is one, and text is as it was typed. */
export function savedData(root: Member, catalog: Catalog): JsonObject {
  return valueIn([root], catalog, []) as JsonObject;
}

function assignChanges(plan: Plan, containers: readonly Member[], before: JsonObject, after: JsonObject): void {
  const named = byName(containers);
  for (const [name, twins] of named) {
    const [old, value] = [before[name], Object.hasOwn(after, name) ? after[name] : undefined];
    if (equal(old, value)) continue;
    if (isJsonObject(old) && isJsonObject(value) && Object.keys(value).length && groupParts(twins).length) {
      assignChanges(plan, groupParts(twins), old, value);
      continue;
    }
    for (const member of twins) {
      if (value !== undefined && member === twins.at(-1)) plan.assign(member, value);
      else plan.removals.set(member, []);
    }
  }
  for (const [name, value] of Object.entries(after))
    if (!named.has(name)) plan.add(containers.at(-1)!, { name, value });
}

/** The edits that turn a document which holds `before` into one that holds `after`. */
export function planChanges(root: Member, before: JsonObject, after: JsonObject): Plan {
  const plan = new Plan();
  assignChanges(plan, [root], before, after);
  return plan;
}
