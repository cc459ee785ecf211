// What a document gives each setting, for documents that the engine does not hold.
import { arbitrate } from '../../store/arbitration.js';
import type { Catalog } from '../../store/catalog.js';
import type { Engine } from '../../store/engine.js';
import type { Json } from '../../base/json.js';
import { acceptEntry } from '../../sources/matching/intake.js';
import { meansUnset } from '../../schema/description.js';
import { MatchedEntries } from '../../sources/matching/matched-entries.js';
import { Resolution } from '../../store/resolution.js';
import type { Level, Slot } from '../../store/slot.js';
import { allows } from '../../store/layer-stack.js';
import type { Document } from '../../formats/document.js';
import { meantBy, readEntries, walkMembers } from '../../formats/entries.js';
import type { Member } from '../../formats/member.js';
import { quietly } from '../../fs/errno.js';
import type { DroppedParts } from '../../store/changes/diff.js';

/** Each setting's entry, good or bad, or its entries if it is written more than once. */
export function entriesIn(document: Document | undefined, catalog: Catalog): Map<Slot, Member[]> {
  const entries = new Map<Slot, Member[]>();
  if (!document) return entries;
  walkMembers(catalog, document.root, (member, _name, [key, rival]) => {
    const slot = rival === undefined && catalog.slots.get(key ?? '');
    if (!slot) return true;
    if (!entries.has(slot)) entries.set(slot, []);
    entries.get(slot)!.push(member);
    return true;
  });
  return entries;
}

/** Each entry's value as it was written. */
export function writtenIn(document: Document | undefined, catalog: Catalog): Map<Slot, Json> {
  return new Map(Array.from(entriesIn(document, catalog), ([slot, twins]) => [slot, twins.at(-1)!.value]));
}

/** The same without the parts that are in doubt, which only the text can tell. */
export function meantIn(document: Document | undefined, catalog: Catalog): Map<Slot, Json> {
  const valueOf = (slot: Slot, twins: Member[]): Json =>
    (meantBy(twins, slot, document!.text).meant ?? twins.at(-1)!).value;
  return new Map(Array.from(entriesIn(document, catalog), ([slot, twins]) => [slot, valueOf(slot, twins)]));
}

export interface DocumentCheck {
  readonly usable: Map<Slot, Json>;
  readonly refused: Set<Slot>;
  /** The usable values that have bad items. */
  readonly withBadItems: Map<Slot, DroppedParts>;
  /** Those whose text, or a part of it, may not mean what it parses to. */
  readonly ambiguous: Set<Slot>;
}

/** Which of a document's values the store would use, and which it would refuse, if it opened on that document now. */
export function checkDocument(document: Document | undefined, engine: Engine): DocumentCheck {
  const { catalog } = engine;
  const reading = new MatchedEntries(catalog);
  if (document) readEntries(reading, document, '');
  const level: Level = { ...engine.user, held: new Map() };
  const withBadItems = new Map<Slot, DroppedParts>();
  const entries = reading.entries.filter(({ slot, value }) => !meansUnset(slot.spec.shape, value));
  for (const entry of entries) {
    const accepted = allows(level, entry.slot.spec.key) ? quietly(() => acceptEntry(entry, true)) : undefined;
    if (accepted) level.held.set(entry.slot, { value: accepted.value, level });
    if (accepted?.faults.some(({ unknown }) => !unknown)) withBadItems.set(entry.slot, accepted.dropped);
  }
  const levels = engine.levels.map((each) => (each === engine.user ? level : each));
  const resolution = new Resolution(
    { catalog, levels, readers: new Map(), conflictsWith: new Map() },
    catalog.slots.values(),
  );
  arbitrate(resolution);
  const usable = new Map<Slot, Json>();
  for (const [slot, candidate] of level.held) if (!resolution.refused.has(candidate)) usable.set(slot, candidate.value);
  const ambiguous = new Set(reading.problems.flatMap(({ key }) => (key ? catalog.slotsAt(key) : [])));
  const given = [...entries.map(({ slot }) => slot), ...ambiguous];
  return {
    usable,
    withBadItems,
    ambiguous,
    refused: new Set(given.filter((slot) => !usable.has(slot))),
  };
}
