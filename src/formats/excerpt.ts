import { dottedLabels, Index, labelsLeadingTo, wantedInside } from '../sources/matching/name-index.js';
import type { Document } from './document.js';
import { objectOf, type Member } from './member.js';
import { positionsIn } from './text.js';

export interface Excerpt extends Document {
  /** Shared by the excerpts of a document, so that its lines are counted once. */
  readonly positionOf?: ReturnType<typeof positionsIn>;
}

const indexes = new WeakMap<Member, Index<Member>>();
const positions = new WeakMap<Document, ReturnType<typeof positionsIn>>();

function pruned(group: Member, wanted: readonly string[]): Member {
  let index = indexes.get(group);
  if (!index) indexes.set(group, (index = new Index(group.members!, ({ name }) => dottedLabels(name))));
  const members = index.find(labelsLeadingTo(wanted)).map((member) => {
    const inside = member.members ? wantedInside(wanted, member.name) : [];
    return inside.length ? pruned(member, inside) : member;
  });
  const { name, start, valueStart, end } = group;
  return { name, start, valueStart, end, members, value: objectOf(members) };
}

/** A document with only the members that may mean one of the wanted names, and the groups that hold them. */
export function excerptOf(document: Document, wanted: readonly string[]): Excerpt {
  const { text, root } = document;
  if (!positions.has(document)) positions.set(document, positionsIn(text));
  return { text, root: pruned(root, wanted), positionOf: positions.get(document)! };
}
