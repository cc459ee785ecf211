// What a document gives each setting, for documents that the engine does not hold.
import { arbitrate } from '../../core/values/arbitration.js';
import type { Catalog } from '../../core/values/catalog.js';
import type { Engine } from '../../core/values/engine.js';
import type { Json } from '../../core/json.js';
import { acceptEntry } from '../../core/outside/intake.js';
import { meansUnset } from '../../core/declaring/description.js';
import { Reading } from '../../core/outside/reading.js';
import { Resolution } from '../../core/values/resolution.js';
import type { Level, Slot } from '../../core/values/slot.js';
import { allows } from '../../core/values/standing.js';
import type { Document } from '../../formats/document.js';
import { meantBy, readEntries, walkMembers } from '../../formats/entries.js';
import type { Member } from '../../formats/member.js';
import { quietly } from '../system/errno.js';
import type { DroppedParts } from '../../core/changes/diff.js';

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

export interface Verdict {
  readonly usable: Map<Slot, Json>;
  readonly refused: Set<Slot>;
  /** The usable values that have bad items. */
  readonly spoilt: Map<Slot, DroppedParts>;
  /** Those whose text, or a part of it, may not mean what it parses to. */
  readonly doubted: Set<Slot>;
}

/** Which of a document's values the store would use, and which it would refuse, if it opened on that document now. */
export function judge(document: Document | undefined, engine: Engine): Verdict {
  const { catalog } = engine;
  const reading = new Reading(catalog);
  if (document) readEntries(reading, document, '');
  const level: Level = { ...engine.user, held: new Map() };
  const spoilt = new Map<Slot, DroppedParts>();
  const entries = reading.entries.filter(({ slot, value }) => !meansUnset(slot.spec.shape, value));
  for (const entry of entries) {
    const accepted = allows(level, entry.slot.spec.key) ? quietly(() => acceptEntry(entry, true)) : undefined;
    if (accepted) level.held.set(entry.slot, { value: accepted.value, level });
    if (accepted?.faults.some(({ unknown }) => !unknown)) spoilt.set(entry.slot, accepted.cuts);
  }
  const levels = engine.levels.map((each) => (each === engine.user ? level : each));
  const resolution = new Resolution({ catalog, levels, readers: new Map(), rivals: new Map() }, catalog.slots.values());
  arbitrate(resolution);
  const usable = new Map<Slot, Json>();
  for (const [slot, candidate] of level.held) if (!resolution.refused.has(candidate)) usable.set(slot, candidate.value);
  const doubted = new Set(reading.problems.flatMap(({ key }) => (key ? catalog.slotsAt(key) : [])));
  const given = [...entries.map(({ slot }) => slot), ...doubted];
  return { usable, spoilt, doubted, refused: new Set(given.filter((slot) => !usable.has(slot))) };
}
