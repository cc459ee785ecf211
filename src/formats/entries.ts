import type { Catalog } from '../store/catalog.js';
import type { KeyScope } from '../store/key-scope.js';
import { equal, joinKey } from '../base/json.js';
import { convert } from '../sources/matching/convert.js';
import { MISREADINGS } from '../sources/matching/misreadings.js';
import type { PartPath } from '../schema/paths.js';
import { problemAt, type Place, type Problem } from '../store/problems.js';
import type { MatchedEntry, PathEntry, MatchedEntries } from '../sources/matching/matched-entries.js';
import type { Slot } from '../store/slot.js';
import { pathsSpelled } from '../sources/matching/value-paths.js';
import { withoutAmbiguous, type Ambiguity, type Meant } from './as-meant.js';
import type { Document } from './document.js';
import { memberAt, type Member } from './member.js';
import { positionsIn } from './text.js';

export interface PlacedDocument extends Document {
  /** Shared by the parts of one text, so that its lines are counted once. */
  readonly positionOf?: ReturnType<typeof positionsIn>;
}

/** Returns whether to go inside the member. `keys` are the declared keys that its name may mean. */
export type Visitor = (member: Member, name: string, keys: readonly string[]) => boolean;

/**
 * Visits the members of a file however their names are spelled, and goes inside those that are groups.
 * A group whose name is now a setting's has no key of its own, so it goes to `visitFormer`, and is always entered.
 */
export function walkMembers(
  catalog: Catalog,
  container: Member,
  visit: Visitor,
  group = '',
  visitFormer?: (member: Member, name: string) => void,
  scope?: KeyScope,
): void {
  for (const member of scope?.pick(container.members!, ({ name }) => name, group) ?? container.members!) {
    const name = joinKey(group, member.name);
    if (name === '$schema' || name === '$version') continue;
    if (member.members && catalog.isFormerGroup(name, member.value)) {
      visitFormer?.(member, name);
      walkMembers(catalog, member, visit, name, visitFormer, scope);
      continue;
    }
    const keys = catalog.keysGiven(name, member.value);
    const isGroup = keys.length === 1 && !catalog.slots.has(keys[0]!);
    if (visit(member, name, keys) && isGroup && member.members)
      walkMembers(catalog, member, visit, keys[0], visitFormer, scope);
  }
}

export function placesIn(text: string, path: string, positionOf = positionsIn(text)): (offset: number) => Place {
  return (offset) => {
    const { line, column } = positionOf(offset);
    return { label: `${path}:${line}:${column}`, path, line, column };
  };
}

function problemFor(
  { spec, node }: Slot,
  { member, steps, reason, twin }: Ambiguity,
  placeOf: (at: number) => Place,
): Problem {
  const place = placeOf(member.start);
  const { key } = spec;
  // The names inside a secret may be part of it.
  const inside = node && steps.length ? { steps } : {};
  const name = [key, ...(inside.steps ?? [])].join('.');
  if (!twin) {
    const [code, words] = MISREADINGS[reason!];
    return problemAt(place, 'ambiguous', `${name} ${words}`, { code, ...inside }, key);
  }
  const what = node && steps.length ? `${member.name} in ${key}` : key;
  const lines = `on lines ${placeOf(twin.start).line} and ${place.line}`;
  return problemAt(
    place,
    'ambiguous',
    `${what} is given twice with different values, ${lines}`,
    { code: 'given-twice', ...inside },
    key,
  );
}

function meanTheSame({ spec }: Slot, a: Member, b: Member): boolean {
  try {
    return equal(convert(spec, a.value, false, a.spelling), convert(spec, b.value, false, b.spelling));
  } catch {
    return false;
  }
}

/** What the entries for one setting mean together. */
export function meantBy(twins: readonly Member[], slot: Slot, text: string): Meant {
  const member = twins.at(-1)!;
  const twin = twins.find((each) => each !== member && !meanTheSame(slot, each, member));
  return twin ? { meant: undefined, doubts: [{ member, steps: [], twin }] } : withoutAmbiguous(member, slot.spec, text);
}

/**
 * Adds a document's entries to a reading. A key that is given two different values counts as not given.
 * Only the file of a `layer` may give paths into values: a save could not keep those in step with the value.
 */
export function readEntries(
  matched: MatchedEntries,
  document: PlacedDocument,
  path: string,
  layer?: Pick<MatchedEntry, 'source' | 'untyped'>,
): MatchedEntries {
  const { text, root, positionOf = matched.scope?.once(document, () => positionsIn(text)) } = document;
  const placeOf = placesIn(text, path, positionOf);
  const found = new Map<Slot, { written: Member; meant: Member | undefined }>();
  const paths: PathEntry[] = [];
  const entryFor = (slot: Slot, member: Member): MatchedEntry => ({
    slot,
    value: member.value,
    spelling: member.spelling,
    place: (steps = []) => placeOf(memberAt(member, steps).start),
    source: layer?.source,
    untyped: layer?.untyped,
  });
  const usable = (slot: Slot, member: Member, steps?: PartPath): Member | undefined => {
    // A line format has its own rules for quotes and backslashes.
    const { meant, doubts } = withoutAmbiguous(member, slot.spec, layer?.untyped ? '' : text, steps);
    if (!doubts.length) return meant;
    for (const doubt of doubts) matched.problems.push(problemFor(slot, doubt, placeOf));
    return slot.node && meant;
  };
  const visit: Visitor = (member, name, keys) => {
    const place = (): Place => placeOf(member.start);
    const inside = keys.length ? undefined : pathsSpelled(matched.catalog, name);
    if (inside?.[0]) {
      if (!layer) matched.unknown.push({ name, place, inside: inside[0].slot });
      else if (matched.pathFor(name, place, inside)) {
        const meant = usable(inside[0].slot, member, inside[0].steps);
        if (meant) paths.push({ ...entryFor(inside[0].slot, meant), ...inside[0] });
      }
      return false;
    }
    const key = matched.keyFor(name, place, keys);
    if (key === undefined) return false;
    const slot = matched.catalog.slots.get(key);
    if (!slot) {
      // An empty YAML group reads as null.
      if (!member.members && member.value !== null) matched.addMisplacedValue(key, placeOf(member.start));
      return true;
    }
    if (matched.catalog.isEmptyFormerGroup(name, key, member.value)) return false;
    const earlier = found.get(slot);
    if (earlier && !earlier.meant) return false;
    const twin = earlier?.written;
    const isClash = twin && !meanTheSame(slot, twin, member);
    if (isClash) matched.problems.push(problemFor(slot, { member, steps: [], twin }, placeOf));
    found.set(slot, { written: member, meant: isClash ? undefined : usable(slot, member) });
    return false;
  };
  walkMembers(matched.catalog, root, visit, '', undefined, matched.scope);
  found.forEach(({ meant }, slot) => meant && matched.entries.push(entryFor(slot, meant)));
  matched.addPaths(paths);
  return matched;
}
