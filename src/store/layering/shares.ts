// `merge: true`, the other way round: the share that a level must hold for the combination to be a given value.
import { combinesByField, emptyShare, entriesOf, isRemoval, nameOfItem, takesNull, withoutEntries } from './combine.js';
import type { Json, JsonObject } from '../../base/json-types.js';
import type { Part } from '../../schema/description.js';
import { changedNames, withEntries } from '../../base/revisions.js';
import { equal, fingerprintOf, isCollection, isJsonObject, isList, partAt } from '../../base/json.js';
import { partOf } from '../../schema/paths.js';
import type { Spec } from '../../schema/spec.js';
import { withoutDefaults } from '../changes/defaults.js';
import type { Op } from '../changes/ops.js';
import { InvalidValueError } from '../../base/errors.js';

type List = readonly Json[];
type Maybe = Json | undefined;

/** One part of a value, in each of the forms that decide what a share says of it. */
export interface Sides {
  /** What the share says now. */
  readonly own: Maybe;
  /** What the weaker levels give. */
  readonly weaker: Maybe;
  /** The two together. */
  readonly before: Maybe;
  /** What they are to give. */
  readonly after: Maybe;
  /** The same without the fields that rules have filled in. */
  readonly given: Maybe;
}

const REMOVAL = Object.freeze({ $remove: true });

function mapSides({ own, weaker, before, after, given }: Sides, change: (side: Maybe) => Maybe): Sides {
  return {
    own: change(own),
    weaker: change(weaker),
    before: change(before),
    after: change(after),
    given: change(given),
  };
}

/** `own`, with what the changed entries or fields need. */
function shareOfEntries(sides: Sides, partFor: (name: string) => Part | undefined, removal: Json): JsonObject {
  const entries = changedNames(sides.before as JsonObject, sides.after as JsonObject).map(
    (name) =>
      [
        name,
        shareOfPart(
          partFor(name),
          mapSides(sides, (side) => partAt(side, name)),
          removal,
        ),
      ] as const,
  );
  return withEntries(isJsonObject(sides.own) && !('$remove' in sides.own) ? sides.own : {}, entries);
}

function shareOfPart(shape: Part | undefined, sides: Sides, removal: Json): Maybe {
  const { weaker, given, before = weaker } = sides;
  // A default needs stating only where it overrides something.
  const after = weaker === undefined ? given : sides.after;
  if (equal(after, weaker)) return undefined;
  if (after === undefined) return removal;
  const areObjects = isJsonObject(before) && isJsonObject(after) && isJsonObject(weaker ?? {}) && weaker !== null;
  if (!areObjects || !combinesByField(shape)) return given === undefined ? after : given;
  return shareOfEntries({ ...sides, before, after }, (name) => partOf(shape ?? {}, name), REMOVAL);
}

/** A share names each item that it changes, and each that is not where it would be otherwise. */
function shareOfKeyedItems(shape: Part, sides: Sides): List {
  const [own, after, key] = [sides.own as List, sides.after as List, shape.itemKey!];
  const nameOf = (item: Json): string => nameOfItem(shape, item);
  const removals = new Map(own.filter((part) => isRemoval(shape, own, part)).map((part) => [nameOf(part), part]));
  // An item beside the removal of its original replaces that one.
  const replaced = new Set(
    own.filter((part) => !isRemoval(shape, own, part) && removals.has(nameOf(part))).map(nameOf),
  );
  const weaker = withoutEntries(shape, sides.weaker!, replaced) as List;
  const byName = mapSides({ ...sides, weaker }, (side) => entriesOf(shape, side));
  const share = shareOfEntries(byName, () => shape.item, REMOVAL);

  const kept = weaker.map(nameOf).filter((name) => Object.hasOwn(byName.after as JsonObject, name));
  const isNew = (name: string): boolean => !Object.hasOwn(byName.weaker as JsonObject, name);
  const unmoved = [...kept, ...after.map(nameOf).filter(isNew)];
  const keyOf = (item: Maybe): JsonObject => Object.freeze({ [key]: partAt(item, key) ?? null });
  const items = after.flatMap((item, index): Json[] => {
    const name = nameOf(item);
    const fields = { ...keyOf(item), ...(partAt(share, name) as JsonObject | undefined) };
    const isNeeded = isNew(name) || unmoved[index] !== name || Object.keys(fields).length > 1;
    return isNeeded ? [Object.freeze(fields)] : [];
  });
  for (const name of kept) removals.delete(name);
  for (const item of weaker) {
    if (partAt(share, nameOf(item)) === REMOVAL) removals.set(nameOf(item), Object.freeze({ $remove: keyOf(item) }));
  }
  return [...items, ...removals.values()];
}

/** With no key, a level's items come after the weaker ones. So from the first that is out of turn, all are its own. */
function leastShare(weaker: List, items: List): Json[] {
  const [marks, weakerMarks] = [items.map(fingerprintOf), weaker.map(fingerprintOf)];
  let length = 0;
  for (const mark of weakerMarks) if (mark === marks[length]) length++;
  for (;;) {
    let at = 0;
    const gone = new Map(
      weakerMarks.flatMap((mark, from) => (at < length && mark === marks[at] && ++at ? [] : [[mark, from]])),
    );
    // A removal takes every equal item, so a twin that should stay must be the level's own too.
    const twin = marks.findIndex((mark) => gone.has(mark));
    if (twin >= 0 && twin < length) length = twin;
    else
      return [
        ...items.slice(length),
        ...Array.from(gone.values(), (from) => Object.freeze({ $remove: weaker[from]! })),
      ];
  }
}

function shareOfItems(shape: Part, sides: Sides): List {
  const [own, least] = [sides.own as List, leastShare(sides.weaker as List, sides.after as List)];
  const [weaker, after, stated] = [sides.weaker, sides.after, least].map((side) => entriesOf(shape, side));
  // A share may hold more than shows now: a removal of an item that no level has, or an item that a weaker one has too.
  const unseen = own.filter((part) => {
    const name = nameOfItem(shape, part);
    if (isRemoval(shape, own, part)) return !Object.hasOwn(weaker!, name);
    return shape.unique === true && Object.hasOwn(after!, name) && !Object.hasOwn(stated!, name);
  });
  const isItem = (part: Json): boolean => !isRemoval(shape, own, part);
  return [...unseen.filter(isItem), ...least, ...unseen.filter((part) => !isItem(part))];
}

/** In a share, such a value would read back as a removal. */
export function requireNoRemovalMark({ key }: Spec, ops: readonly Op[]): void {
  const isMarked = (value: Json): boolean =>
    isCollection(value) && (Object.hasOwn(value, '$remove') || Object.values(value).some(isMarked));
  if (ops.some((op) => op.at.includes('$remove') || ('value' in op && isMarked(op.value))))
    throw new InvalidValueError(key, `${key} cannot hold the name $remove, which with merge marks a removal`, {
      code: 'invalid',
    });
}

/** What a level must hold in place of `own`. It says nothing of what the weaker levels give rightly. */
export function shareFor(shape: Part, sides: Sides): Json {
  if (isList(sides.after))
    return Object.freeze(shape.itemKey ? shareOfKeyedItems(shape, sides) : shareOfItems(shape, sides));
  return shareOfEntries(sides, (name) => partOf(shape, name), takesNull(shape) ? REMOVAL : null);
}

/** The same for a level that holds nothing yet. */
export function shareOver(spec: Spec, weaker: Json, after: Json): Json {
  const { describedShape: shape } = spec;
  return shareFor(shape, {
    own: emptyShare(spec),
    weaker,
    before: weaker,
    after,
    given: withoutDefaults(shape, after),
  });
}
