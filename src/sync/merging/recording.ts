// Writes one machine's choices into the shared state. What is there already is never written again, so a second go is harmless.
import { generateNKeysBetween } from 'fractional-indexing';
import { equal } from '../../base/json.js';
import { longestRise } from '../../store/changes/diff.js';
import { kindOf, partsOf, type Named } from './named.js';
import { defaultOfField } from './naming.js';
import type { Place } from './place.js';

type Maybe = Named | undefined;
type Parts = ReadonlyMap<string, Named>;

/** Makes the place hold this leaf, or this kind of container. Returns the parts that it has already. */
function begin(place: Place, shared: Maybe, named: Named, isOffer: boolean): Parts {
  const isSameKind = kindOf(shared) === kindOf(named);
  if (isSameKind && !('leaf' in named)) return partsOf(shared);
  if (!isSameKind) {
    const position = shared && place.position;
    place.erase(true);
    if (position) place.moveTo(position, isOffer);
  }
  place.write(named, isOffer);
  return new Map();
}

/** Of a setting or a field, only the parts that this machine had go. It may have refused others. */
function recordRemoval(place: Place, before: Named): void {
  if (!place.isEntry)
    for (const [name, part] of partsOf(before)) recordRemoval(place.part(name, 'items' in before), part);
  place.erase();
}

/** Gives a position to each item that has none in `positions`, or that was moved. */
function recordOrder(place: Place, before: Parts, after: Parts, positions: ReadonlyMap<string, string>): void {
  const formerPlaces = new Map([...before.keys()].map((name, index) => [name, index]));
  const unmoved = longestRise([...after.keys()].flatMap((name) => formerPlaces.get(name) ?? []));
  let lower = null as string | null;
  let run: string[] = [];
  const placeRun = (upper: string | null): void => {
    generateNKeysBetween(lower, upper, run.length).forEach((key, at) => place.part(run[at]!, true).moveTo(key, false));
    [lower, run] = [upper, []];
  };
  for (const name of after.keys()) {
    const position = unmoved.has(formerPlaces.get(name) ?? -1) ? positions.get(name) : undefined;
    // Items that two machines added at once share a position, and nothing fits between them.
    if (position === undefined || (run.length && lower !== null && position <= lower)) run.push(name);
    else placeRun(position);
  }
  placeRun(null);
}

/** Offers positions after the last one to these items, and returns them. */
function offerPositions(place: Place, names: readonly string[], last?: string): Map<string, string> {
  const keys = generateNKeysBetween(last === undefined ? null : place.part(last, true).position, null, names.length);
  names.forEach((name, at) => place.part(name, true).moveTo(keys[at]!, true));
  return new Map(names.map((name, at) => [name, keys[at]!]));
}

/** Adds what the group lacks, and changes nothing that it has. What it has had `before` and lacks now, it has removed. */
export function recordOffer(place: Place, mine: Named, before?: Named): void {
  if (equal(mine, before)) return;
  const shared = place.read();
  if (shared && (kindOf(shared) !== kindOf(mine) || 'leaf' in mine)) return;
  const theirs = begin(place, shared, mine, true);
  const old = partsOf(shared || !place.isEntry ? before : undefined);
  const parts = [...partsOf(mine)].filter(([name, part]) => !equal(old.get(name), part));
  for (const [name, part] of parts) recordOffer(place.part(name, 'items' in mine), part, old.get(name));
  const added = parts.flatMap(([name]) => (theirs.has(name) ? [] : name));
  if ('items' in mine) offerPositions(place, added, [...theirs.keys()].at(-1));
}

/**
 * Makes the changes from `before` to `after`. A first choice is a change to `byDefault`, whose untouched parts are only
 * offered: another machine may make a first choice too, and change or remove those.
 */
export function recordEdit(place: Place, before: Maybe, after: Maybe, byDefault = place.byDefault): void {
  if (equal(before, after)) return;
  if (!after) return recordRemoval(place, before!);
  const shared = place.read();
  if (equal(shared, after)) return;
  if (!before && shared && byDefault) return recordEdit(place, byDefault, after, byDefault);
  const [isList, isFirst] = ['items' in after, !before && !shared];
  const isAnew = kindOf(before) !== kindOf(after) || (!shared && place.isEntry);
  const theirs = begin(place, shared, after, false);
  const [old, parts] = [partsOf(isAnew ? undefined : before), partsOf(after)];
  const defaults = partsOf(kindOf(byDefault) === kindOf(after) ? byDefault : undefined);
  const isImplied = !!shared && place.isImplied;
  if (isImplied) {
    place.write(after, false);
    for (const [name, part] of theirs) if (parts.has(name)) recordOffer(place.part(name, isList), part);
  }
  for (const [name, part] of isFirst ? defaults : old) {
    if (parts.has(name)) continue;
    recordRemoval(place.part(name, isList), part);
    if (defaults.has(name)) place.part(name, isList).markRemoved();
  }
  for (const [name, part] of parts) {
    const [inside, given] = [place.part(name, isList), defaults.get(name)];
    if (isFirst && equal(given, part)) recordOffer(inside, part);
    else recordEdit(inside, old.get(name), part, given ?? (isList ? undefined : defaultOfField(place.shape, name)));
  }
  if (isList && isImplied) return recordOrder(place, old, parts, new Map());
  const sharedOrder = [...theirs.keys()].filter((name) => parts.has(name));
  if (!isList || equal(sharedOrder, [...parts.keys()])) return;
  if (isFirst) return recordOrder(place, defaults, parts, offerPositions(place, [...defaults.keys()]));
  recordOrder(place, old, parts, new Map(sharedOrder.map((name) => [name, place.part(name, true).position!])));
}
