// Gives each list item of a value its name: the one that it had, or a new one.
import { randomBytes } from 'node:crypto';
import { idsOf } from '../../base/item-ids.js';
import { fingerprintOf, isCollection, isList, type Json } from '../../base/json.js';
import { digestOf } from '../../fs/digest.js';
import type { Part } from '../../schema/description.js';
import { fieldOf, partOf } from '../../schema/paths.js';
import { withoutDefaults } from '../../store/changes/defaults.js';
import { isLeaf } from '../../store/changes/diff.js';
import { pairItems } from '../../store/changes/pairing.js';
import { nameOfItem } from '../../store/layering/combine.js';
import { namedList, namesById, partsOf, valueOf, type Named } from './named.js';

/** Where names may come from. */
export interface Known {
  /** A value whose items have the same ids in this process. */
  readonly lastSeen?: Named | undefined;
  /** The value before the changes that are being named. */
  readonly before?: Named | undefined;
  readonly shared?: Named | undefined;
  /** What a first choice starts from. */
  readonly byDefault?: Named | undefined;
  /** Other machines may come up with the very same new items, as they do from copies of one file. */
  readonly isByContent?: boolean | undefined;
  /** The value is `before` as this machine's rules have it, so it has no new items. */
  readonly isSameValue?: boolean | undefined;
}

type List = readonly Json[];

function namesFor(list: List, shape: Part, known: Known): string[] {
  const names = new Array<string | undefined>(list.length).fill(undefined);
  const taken = new Set<string>();
  const give = (index: number, name: string | undefined): void => {
    if (name !== undefined && names[index] === undefined && !taken.has(name)) taken.add((names[index] = name));
  };
  const isKeyed = shape.itemKey !== undefined || !!shape.unique;
  // With `merge`, an item and its removal are one entry, so that the two never stand side by side.
  const markOf = (item: Json): string => (shape.itemKey === undefined ? fingerprintOf(item) : nameOfItem(shape, item));
  const lastNames = namesById(isKeyed ? undefined : known.lastSeen);
  const remembered = idsOf(list).map((id) => lastNames.get(id));
  const sources = [known.before, known.shared, known.before ? undefined : known.byDefault].map(partsOf);
  remembered.forEach((name, index) => sources.some((source) => source.has(name!)) && give(index, name));

  const pairWith = (source: Map<string, Named>, isByEquality: boolean): void => {
    const open = [...names.keys()].filter((index) => names[index] === undefined);
    // An item that was seen here, and whose id is gone, has been removed. Only its very twin may take its name.
    const gone = new Set(isByEquality || known.isSameValue ? [] : lastNames.values());
    const free = open.length ? [...source].filter(([name]) => !taken.has(name) && !gone.has(name)) : [];
    const mark = (item: Json): Json => (isByEquality ? markOf(item) : item);
    const [theirs, ours] = [free.map(([, item]) => mark(valueOf(item))), open.map((index) => mark(list[index]!))];
    const others = (): Json[] => list.filter((_, index) => names[index] !== undefined);
    pairItems(theirs, ours, isByEquality ? {} : shape, !isByEquality && !!known.isSameValue, others).forEach(
      (from, at) => give(open[at]!, free[from ?? -1]?.[0]),
    );
  };
  for (const isByEquality of isKeyed ? [true] : [true, false])
    for (const source of sources) pairWith(source, isByEquality);

  remembered.forEach((name, index) => give(index, name));
  const counts = new Map<string, number>();
  list.forEach((item, index) => {
    while (names[index] === undefined) {
      const content = markOf(item);
      const count = counts.get(content) ?? 0;
      counts.set(content, count + 1);
      give(index, isKeyed || known.isByContent ? digestOf(`${count} ${content}`) : randomBytes(6).toString('hex'));
    }
  });
  return names as string[];
}

/** The fields of two kinds of a union must not mix, and neither must those of a removal's mark. */
function isOneValue(value: Json, shape: Part): boolean {
  return !isCollection(value) || isLeaf(shape) || !!shape.variants || Object.hasOwn(value, '$remove');
}

export function named(value: Json, shape: Part, known: Known): Named {
  if (isOneValue(value, shape)) return { leaf: value };
  const [lastSeen, before, shared, byDefault] = [known.lastSeen, known.before, known.shared, known.byDefault].map(
    partsOf,
  );
  const inside = (name: string, part: Json, inner: Part = {}, ownDefault?: Named): Named =>
    named(part, inner, {
      ...known,
      ...{ lastSeen: lastSeen!.get(name), before: before!.get(name), shared: shared!.get(name) },
      byDefault: byDefault!.get(name) ?? ownDefault,
    });
  if (isList(value)) {
    const items = namesFor(value, shape, known).map(
      (name, index) => [name, inside(name, value[index]!, partOf(shape, '0'))] as const,
    );
    return namedList(items, value);
  }
  const fields = Object.entries(value as object).map(([name, part]: [string, Json]) => [
    name,
    inside(name, part, partOf(shape, name), isCollection(part) ? defaultOfField(shape, name) : undefined),
  ]);
  return { fields: Object.fromEntries(fields) as Record<string, Named> };
}

/** Every machine names a default alike, so that two first choices which start from it do not double its items. */
export function namedDefault(value: Json | undefined, shape: Part): Named | undefined {
  return isCollection(value) ? named(withoutDefaults(shape, value), shape, { isByContent: true }) : undefined;
}

export function defaultOfField(shape: Part, name: string): Named | undefined {
  const field = fieldOf(shape, name);
  return field && namedDefault(field.default, field);
}
