// Guesses which items of a new list are which items of the old one, in linear time.
import { keyOfItem, type Part } from '../../schema/description.js';
import { fieldOf } from '../../schema/paths.js';
import { equal, fingerprintOf, isCollection, isJsonObject, type Json } from '../../base/json.js';
import { withDefaults } from './defaults.js';
import { addToGroup } from '../../base/grouping.js';

/** The texts that somebody gave an item's fields, by which it may be known after it has changed. */
function textsOf(shape: Part, item: Json): string[] {
  return Object.entries(isJsonObject(item) ? item : {}).flatMap(([name, part]) => {
    const field = fieldOf(shape, name) ?? {};
    const isTelling = typeof part === 'string' && part !== '' && part !== field.default && !field.choices;
    return (isTelling ? [part] : textsOf(field, part)).map((text) => `${name}\n${text}`);
  });
}

/** Weaker signs than those: any part but a switch. */
function partsOf(item: Json): string[] {
  const parts = isCollection(item) ? Object.values(item) : [];
  return parts.filter((part) => part !== null && typeof part !== 'boolean').map(fingerprintOf);
}

/** Where each key is, or -1 if it is in several places. */
function placesOf(keys: readonly (readonly string[])[]): Map<string, number> {
  const places = new Map<string, number>();
  keys.forEach((own, index) => own.forEach((key) => places.set(key, places.has(key) ? -1 : index)));
  return places;
}

class Pairing {
  readonly sources: (number | undefined)[];
  private readonly isTaken: boolean[];

  constructor(oldLength: number, newLength: number) {
    this.sources = new Array<undefined>(newLength).fill(undefined);
    this.isTaken = new Array<boolean>(oldLength).fill(false);
  }

  /** Does nothing if either item is paired already, or does not exist. */
  pair(from: number, to: number): void {
    if (this.isTaken[from] !== false || this.sources[to] !== undefined) return;
    this.isTaken[from] = true;
    this.sources[to] = from;
  }

  /** Pairs the neighbours of pairs, and of both ends, for as long as they fit. */
  spread(fits: (from: number, to: number) => boolean): void {
    const { sources, isTaken } = this;
    const follow = (to: number, neighbour: number | undefined, step: number): void => {
      if (neighbour === undefined || sources[to] !== undefined || isTaken[neighbour + step] !== false) return;
      if (fits(neighbour + step, to)) this.pair(neighbour + step, to);
    };
    const last = sources.length - 1;
    for (let to = 0; to <= last; to++) follow(to, to ? sources[to - 1] : -1, 1);
    for (let to = last; to >= 0; to--) follow(to, to < last ? sources[to + 1] : isTaken.length, -1);
  }

  /** Pairs the items that share the most keys which no other item has. */
  byUniqueKeys(oldKeys: readonly string[][], newKeys: readonly string[][]): void {
    const [oldPlaces, newPlaces] = [placesOf(oldKeys), placesOf(newKeys)];
    newKeys.forEach((keys, to) => {
      const votes = new Map<number, number>();
      for (const key of keys) {
        const from = oldPlaces.get(key) ?? -1;
        if (newPlaces.get(key) === to) votes.set(from, (votes.get(from) ?? 0) + 1);
      }
      for (const [from] of [...votes].sort((a, b) => b[1] - a[1])) this.pair(from, to);
    });
  }

  /** Pairs what is left of the items with equal marks: one that is alone with its mark, then first with first. */
  byMarks(oldMark: (from: number) => string, newMark: (to: number) => string): void {
    if (this.isDone) return;
    const oldMarks = this.isTaken.map((isTaken, from) => (isTaken ? [] : [oldMark(from)]));
    const newMarks = this.sources.map((from, to) => (from === undefined ? [newMark(to)] : []));
    this.byUniqueKeys(oldMarks, newMarks);
    this.spread((from, to) => oldMarks[from]![0] === newMarks[to]![0]);
    if (oldMarks.length === newMarks.length)
      newMarks.forEach(([mark], to) => mark === oldMarks[to]![0] && this.pair(to, to));
    const free = new Map<string | undefined, number[]>();
    for (let from = oldMarks.length - 1; from >= 0; from--) {
      const [mark] = oldMarks[from]!;
      if (!this.isTaken[from]) addToGroup(free, mark, from);
    }
    newMarks.forEach(([mark], to) => {
      if (this.sources[to] === undefined) this.pair(free.get(mark)?.pop() ?? -1, to);
    });
  }

  get isDone(): boolean {
    return !this.sources.includes(undefined) || !this.isTaken.includes(false);
  }
}

/**
 * For each item of `after`, its index in `before`, or undefined if it is new. An item is known by its key, or else by
 * being equal, or by a text that no other item shares.
 *
 * `isSameList` says that `after` is `before` in another form, as a rule or a file has it. Its items are then expected
 * to be there, and the last ones are paired by their place. `others` gives the items that both lists have besides these.
 */
export function pairItems(
  before: readonly Json[],
  after: readonly Json[],
  shape: Part,
  isSameList: boolean,
  others = (): readonly Json[] => [],
): (number | undefined)[] {
  const { item = {}, itemKey } = shape;
  const pairing = new Pairing(before.length, after.length);
  const byMarks = (markOf: (each: Json) => string): void =>
    pairing.byMarks(
      (from) => markOf(before[from]!),
      (to) => markOf(after[to]!),
    );
  const byKeys = (keysOf: (each: Json) => string[]): void => {
    if (pairing.isDone) return;
    const shared = new Set(others().flatMap(keysOf));
    const ownKeysOf = (each: Json): string[] => keysOf(each).filter((key) => !shared.has(key));
    pairing.byUniqueKeys(before.map(ownKeysOf), after.map(ownKeysOf));
  };

  if (isSameList && before.length === 1 && after.length === 1) return [0];
  pairing.spread((from, to) => equal(before[from], after[to]));
  if (itemKey) byMarks((each) => keyOfItem(shape, each));
  if (itemKey && !isSameList) return pairing.sources;
  byMarks((each) => fingerprintOf(withDefaults(item, each)));
  byKeys((each) => textsOf(item, each));
  if (!isSameList) return pairing.sources;
  byKeys(partsOf);
  pairing.spread(() => true);
  return pairing.sources;
}
