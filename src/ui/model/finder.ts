import { destinationOf, type At } from './destination.js';
import type { Host } from '../host.js';
import { wordsOf } from './matching.js';
import { lineOf, narrow, type Item, type Outline, type Place, type Section } from './outline.js';
import { Search } from './search.js';
import { holdsShortcuts } from './keymap.js';
import { unmetConditions } from './conditions.js';

const ROWS_AT_A_TIME = 20;
/** Fewer, so that no frame holds up the next key press. More follow in each frame while there is room. */
const RESULTS_AT_A_TIME = 4;

export interface Filter {
  readonly query: string;
  readonly changedOnly: boolean;
  /** The id of a place, which is '' for all of them. */
  readonly place: string;
}

export interface Found {
  readonly sections: readonly Section[];
  readonly current: Place;
  /** The places that have a row to show, in them or further in. */
  readonly filled: ReadonlySet<Place>;
  /** The keys of the rows that hold a refused value or an unfinished item, and the places that those are in. */
  readonly unfinished: ReadonlySet<string>;
  readonly marked: ReadonlySet<Place>;
}

const UNFILTERED: Filter = { query: '', changedOnly: false, place: '' };

/** Which rows the user is looking at. */
export class Finder {
  outline!: Outline;
  filter = UNFILTERED;
  search: Search | undefined;
  /** The id of the row that `at` went to. */
  sought: string | undefined;
  /** The lines to draw. The rest come as the user scrolls, so that any number of settings opens at once. */
  range = { start: 0, end: ROWS_AT_A_TIME };
  /** The places that show their inner places in the sidebar. */
  readonly branches = new Set<string>();
  /** The places that show their advanced rows. */
  readonly unfolded = new Set<string>();
  /** A row stays in "changed only" until the filter is touched, so that it does not vanish while it is being edited. */
  readonly seenChanged = new Set<string>();
  #host!: Host;
  #items: readonly Item[] = [];
  #hasShortcuts: boolean | undefined;
  #sections: readonly Section[] | undefined;
  /** Told whether the list is another one, or only looks different. */
  readonly #changed: (isRefiltered: boolean) => void;

  constructor(changed: (isRefiltered: boolean) => void) {
    this.#changed = changed;
  }

  get isFiltered(): boolean {
    return this.filter.changedOnly || !!this.search;
  }

  get #step(): number {
    return this.search ? RESULTS_AT_A_TIME : ROWS_AT_A_TIME;
  }

  get hasShortcuts(): boolean {
    return (this.#hasShortcuts ??= this.#items.some(({ description }) => description && holdsShortcuts(description)));
  }

  follow(host: Host, outline: Outline): void {
    const items = outline.places.flatMap((place) => place.items);
    [this.#host, this.outline, this.#items, this.#sections] = [host, outline, items, undefined];
    this.#hasShortcuts = undefined;
  }

  find(): Found {
    const { outline, filter, seenChanged } = this;
    const host = this.#host;
    this.#sections ??=
      this.search?.rank(this.#items, host) ??
      outline.places.map((place) => ({ id: place.id, place, items: place.items }));
    const unfinished = new Set(Array.from(host.model.unfinished, ({ key }) => key));
    const matching = narrow(this.#sections, ({ id, description, button }) => {
      // A filter looks through every setting, and the row says why it is not shown otherwise.
      if ((button ?? !this.isFiltered) && unmetConditions(host.store, description ?? button).length) return false;
      if (!filter.changedOnly) return true;
      if (description && (unfinished.has(id) || host.model.stateOf(description).changed)) seenChanged.add(id);
      return seenChanged.has(id);
    });
    const filled = new Set([outline.root, ...matching.flatMap(({ place }) => lineOf(place))]);
    // A place in which nothing matches gives way to all of them.
    const current = [...filled].find(({ id }) => id === filter.place) ?? outline.root;
    const marked = new Set(narrow(matching, ({ id }) => unfinished.has(id)).flatMap(({ place }) => lineOf(place)));
    const sections = matching.filter(({ place }) => lineOf(place).includes(current));
    return { sections, current, filled, unfinished, marked };
  }

  refilter(change: Partial<Filter>): void {
    const { query, place } = (this.filter = { ...this.filter, ...change });
    if ('query' in change) {
      this.#host.model.query = query;
      this.search = wordsOf(query).length ? new Search(query, this.#items, this.#host) : undefined;
      this.#sections = undefined;
    }
    const parent = this.outline.places.find(({ id }) => id === place)?.parent;
    for (const { id } of lineOf(parent)) this.branches.add(id);
    this.range = { start: 0, end: this.#step };
    this.sought = undefined;
    this.seenChanged.clear();
    this.#changed(true);
  }

  /** Returns whether there is such a place. */
  goTo(at: At): boolean {
    const { place, item } = destinationOf(at, this.outline) ?? {};
    if (!place) return false;
    this.refilter({ ...UNFILTERED, place: place.id });
    this.sought = item?.id;
    if (item?.description && typeof at === 'string' && at.startsWith(`${item.id}.`))
      this.#host.model.setting(item.description).reveal(at.slice(item.id.length + 1).split('.'));
    if (!item) this.branches.add(place.id);
    if ((item ? [item] : place.items).every(isAdvanced)) this.unfolded.add(place.id);
    const { sections, current } = this.find();
    const lines = current === place ? this.linesOf(sections[0]) : [];
    const line = lines.indexOf(item!);
    this.range = { start: Math.max(0, line - ROWS_AT_A_TIME), end: Math.max(0, line) + ROWS_AT_A_TIME };
    return true;
  }

  /** A section's rows as they are shown. `fold` is the button above its advanced ones, which a filter does without. */
  linesOf(section: Section | undefined): readonly (Item | 'fold')[] {
    const { items = [], place } = section ?? {};
    const advanced = this.isFiltered ? [] : items.filter(isAdvanced);
    if (!advanced.length) return items;
    return [...items.filter((item) => !isAdvanced(item)), 'fold', ...(this.unfolded.has(place!.id) ? advanced : [])];
  }

  showMore(edge: 'start' | 'end'): void {
    this.range[edge] = Math.max(0, this.range[edge] + (edge === 'end' ? this.#step : -this.#step));
    this.#changed(false);
  }

  toggleBranch(place: Place): void {
    this.#toggle(this.branches, place);
  }

  toggleFold(place: Place): void {
    this.#toggle(this.unfolded, place);
  }

  #toggle(set: Set<string>, { id }: Place): void {
    if (!set.delete(id)) set.add(id);
    this.#changed(false);
  }
}

export function isAdvanced({ description, button }: Item): boolean {
  return (description ?? button).advanced === true;
}
