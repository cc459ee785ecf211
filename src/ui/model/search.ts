import { TREE } from '../../store/api/view.js';
import type { Part } from '../../schema/description.js';
import type { Json } from '../../base/json.js';
import { wordsIn } from '../../base/words.js';
import { asShown } from '../controls/accelerator.js';
import type { Host } from '../host.js';
import { fold, patternOf, slipsOf, WORD_START, wordsOf } from './matching.js';
import type { Item, Place, Section } from './outline.js';
import { contentsOf, hasPassword, partsOf } from './shapes.js';
import { translated } from '../translation.js';
import { keySearchFor } from './keymap.js';

/** What a search looks through, folded. */
interface Entry {
  /** The title and the key with nothing between their words. A query that is one of them comes first. */
  readonly names: readonly string[];
  /** The most telling first: the title, the key and the keywords, the labels and the place, and the docs. */
  readonly texts: readonly string[];
  value?: Json | undefined;
  valueText: string;
}

const WEIGHTS = [8, 6, 4, 2, 2];
const WHOLE_NAME = 1000;

const entries = new WeakMap<Item, Entry>();

/** The names, numbers and strings in a value. */
function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).join('\n');
  if (typeof value === 'string' || typeof value === 'number') return String(value);
  return value && typeof value === 'object' ? textOf(Object.entries(value)) : '';
}

function newEntry({ description, button, place }: Item, { translate }: Host): Entry {
  const own = translated<Part>(description ?? button, translate);
  const all = partsOf(own);
  const key = description?.key ?? '';
  const names = [own.title!, key].map((name) => fold(name).replace(/[\s.]/g, ''));
  const texts = [
    [own.title, button && translate(button.label)],
    [names[1], wordsIn(key), own.keywords],
    [place.heading, all.map((part) => [part.title, part.keywords, part.choices, Object.values(part.labels ?? {})])],
    all.map(({ doc, unit }) => [doc?.replace(/\]\(https:\S+\)/g, ''), unit]),
  ];
  return { names, texts: texts.map((text) => fold(textOf(text))), valueText: '' };
}

/** Made at first use, so that opening does not wait for it. */
function entryOf(item: Item, host: Host): Entry {
  let entry = entries.get(item);
  if (!entry) entries.set(item, (entry = newEntry(item, host)));
  // A secret has no node, and nor has a button or a key that was just removed.
  const value = host.store[TREE].nodes.get(item.id)?.value;
  if (value === entry.value) return entry;
  const part = item.description!;
  const text = textOf(hasPassword(part) ? contentsOf(part, value) : value);
  return Object.assign(entry, { value, valueText: fold(asShown(text)) });
}

/** One query. A row keeps its first score, so that an edit neither moves it nor makes it vanish. */
export class Search {
  /** Finds what to mark. */
  readonly pattern: RegExp;
  readonly #words: readonly (readonly [anywhere: RegExp, atStart: RegExp])[];
  readonly #name: string;
  readonly #hasKey: ReturnType<typeof keySearchFor>;
  readonly #scores = new Map<string, number>();

  constructor(query: string, items: readonly Item[], host: Host) {
    const words = wordsOf(query);
    const patterns = words.map((word) => {
      const exact = new RegExp(patternOf(word));
      const slips = slipsOf(word);
      const has = ({ texts, valueText }: Entry): boolean => [...texts, valueText].some((text) => exact.test(text));
      // A word that is found as it is was no slip.
      return slips && !items.some((item) => has(entryOf(item, host))) ? slips : exact.source;
    });
    this.#name = words.join('');
    this.#hasKey = keySearchFor(query);
    this.#words = patterns.map((pattern) => [new RegExp(pattern), new RegExp(WORD_START + pattern)]);
    this.pattern = new RegExp(patterns.join('|'), 'g');
  }

  /** The rows that match, best first. Neighbours from one place share a heading. */
  rank(items: readonly Item[], host: Host): Section[] {
    const scored: [number, Item][] = [];
    for (const item of items) {
      const score = this.#scores.get(item.id) ?? this.#scoreOf(item, host);
      this.#scores.set(item.id, score);
      if (score) scored.push([score, item]);
    }
    const sections: (Section & { items: Item[] })[] = [];
    // Sections are named by their place, so that the next key press keeps the rows that it has too.
    const runs = new Map<Place, number>();
    for (const [, item] of scored.sort(([a], [b]) => b - a)) {
      const { place } = item;
      if (sections.at(-1)?.place !== place) {
        runs.set(place, (runs.get(place) ?? 0) + 1);
        sections.push({ id: `${place.id} ${runs.get(place)}`, place, items: [] });
      }
      sections.at(-1)!.items.push(item);
    }
    return sections;
  }

  #scoreOf(item: Item, host: Host): number {
    const entry = entryOf(item, host);
    return this.#hasKey
      ? Number(!!item.description && this.#hasKey(item.description, entry.value))
      : this.#score(entry);
  }

  #score({ names, texts, valueText }: Entry): number {
    let total = names.includes(this.#name) ? WHOLE_NAME : 0;
    for (const [anywhere, atStart] of this.#words) {
      let best = 0;
      for (let at = 0; best < WEIGHTS[at]!; at++) {
        const text = texts[at] ?? valueText;
        if (anywhere.test(text)) best = Math.max(best, WEIGHTS[at]! / (atStart.test(text) ? 1 : 5));
      }
      if (!best) return 0;
      total += best;
    }
    return total;
  }
}
