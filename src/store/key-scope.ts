import { groupsAround } from '../base/json.js';
import type { Slot } from './slot.js';
import { lettersOf, namesOf } from './spellings.js';
import { addToGroup } from '../base/grouping.js';

/** The letters of a name up to each step in it. `a.b[0]` and `A__B__0` both give `a`, `ab` and `ab0`. */
function startsOf(name: string): string[] {
  let letters = '';
  return name.split(/__|[.[]/).map((step) => (letters += lettersOf(step).replace(']', '')));
}

const wholeOf = (name: string): string => startsOf(name).at(-1)!;

/** A name is filed under its letters, and with a dot under each start of them, since it may lead into a value. */
function indexOf(names: readonly string[]): Map<string, number[]> {
  const index = new Map<string, number[]>();
  names.forEach((name, position) => {
    startsOf(name).forEach((start, at, { length }) => {
      const label = at < length - 1 ? `${start}.` : start;
      addToGroup(index, label, position);
    });
  });
  return index;
}

/**
 * Narrows a reading to one new key. The usual readers run, on the few entries whose names may mean it, so the result
 * is right about that key's value and about nothing else.
 */
export class KeyScope {
  readonly slot: Slot;
  private readonly labels: readonly string[];
  /** Shared by the scopes between two full readings, so that each source is indexed once. */
  private readonly memo: WeakMap<object, unknown>;

  constructor(slot: Slot, previous: KeyScope | undefined) {
    this.slot = slot;
    this.memo = previous?.memo ?? new WeakMap();
    this.labels = namesOf(slot.spec).flatMap((name) => {
      const whole = wholeOf(name);
      // The last two are for flags such as `--no-wrap`.
      return [...groupsAround(name).map(wholeOf), whole, `${whole}.`, `no${whole}`, `no${whole}.`];
    });
  }

  once<T>(owner: object, make: () => T): T {
    if (!this.memo.has(owner)) this.memo.set(owner, make());
    return this.memo.get(owner) as T;
  }

  /** The items of a group that may be the key, hold it or lead into its value, in their own order. */
  pick<Item>(items: readonly Item[], nameOf: (item: Item) => string, group = ''): readonly Item[] {
    const starts = group ? startsOf(group) : [];
    if (starts.some((start) => this.labels.includes(`${start}.`))) return items;
    const index = this.once(items, () => indexOf(items.map(nameOf)));
    const start = starts.at(-1) ?? '';
    const found = new Set<number>();
    for (const label of this.labels) {
      if (label.startsWith(start)) index.get(label.slice(start.length))?.forEach((position) => found.add(position));
    }
    return [...found].sort((a, b) => a - b).map((position) => items[position]!);
  }
}
