// A setting, or a part of one, in the shared state. docs/sync.md has the format of its entries.
import { generateKeyBetween } from 'fractional-indexing';
import { frozenCopy } from '../../base/json.js';
import { quietly } from '../../fs/errno.js';
import type { Part } from '../../schema/description.js';
import { fieldOf, partOf } from '../../schema/paths.js';
import type { Catalog } from '../../store/catalog.js';
import { reachOf } from '../sharing.js';
import { kindOf, partsOf, type Named } from './named.js';
import { entriesAt, OFFER, type Audience, type Entries, type SharedState } from './shared-state.js';

/** The texts that are no JSON. `removed` is for a part of a default, which another machine may yet offer. */
const MARKS = { object: '{', list: '[', removed: '' };
/** What a step starts with. */
const [NAME, ITEM, POSITION] = ['.', '#', '@'];

/** What a place takes from the one that holds it. */
interface Outlook {
  readonly state: SharedState;
  readonly system: string;
  /** Each system has a value of its own here. */
  readonly isBySystem: boolean;
}

/**
 * The name that a setting is shared under. One that `aliases` has renamed keeps a former name, so that the releases from
 * before and after follow each other.
 */
export function sharedNameOf(state: SharedState, key: string, { slots }: Catalog): string {
  const names = [...(slots.get(key)?.spec.rules.aliases ?? []).filter((alias) => !slots.has(alias)), key];
  return names.find((name) => state.settings.has(name)) ?? names[0]!;
}

export class Place {
  readonly shape: Part;
  /** It is an item or a map's entry. Once that is removed, what another machine wrote into it meanwhile is ignored. */
  readonly isEntry: boolean;
  /** For a setting: what a first choice starts from. */
  readonly byDefault: Named | undefined;
  private readonly outlook: Outlook;
  private entries: Entries;

  private constructor(outlook: Outlook, entries: Entries, shape: Part, isEntry: boolean, byDefault?: Named) {
    this.outlook = outlook;
    this.entries = entries;
    this.shape = shape;
    this.isEntry = isEntry;
    this.byDefault = byDefault;
  }

  /** A setting, as the machines of one system see it. */
  static of(state: SharedState, system: string, key: string, shape: Part, byDefault?: Named): Place {
    const outlook = { state, system, isBySystem: reachOf(shape) === 'os' };
    return new Place(outlook, state.settings.get(key) ?? entriesAt([key]), shape, false, byDefault);
  }

  /** An item's place in its list. Items are in the order of these, and then of their names. */
  get position(): string | undefined {
    const text = this.inside(POSITION, {}, false).text;
    return text && quietly(() => (generateKeyBetween(text, null), text));
  }

  /** It has no entry of its own, so what `read` gives is pieced together. */
  get isImplied(): boolean {
    return this.text === undefined;
  }

  part(name: string, isItem: boolean): Place {
    if (isItem) return this.inside(ITEM + name, partOf(this.shape, '0') ?? {}, true);
    const field = fieldOf(this.shape, name);
    return this.inside(NAME + name, partOf(this.shape, name) ?? {}, !field, !!field && reachOf(field, true) === 'os');
  }

  read(): Named | undefined {
    const { text } = this;
    if (text === MARKS.object) return { fields: Object.fromEntries(this.partsWith(NAME)) };
    if (text === MARKS.list) return { items: this.partsWith(ITEM) };
    if (text) return quietly(() => ({ leaf: frozenCopy('a shared value', JSON.parse(text)) }));
    if (text === MARKS.removed || this.isEntry) return undefined;
    // One machine has reset it, and another has changed a part of it meanwhile.
    const [items, fields] = [this.partsWith(ITEM), this.partsWith(NAME)];
    if (items.length) {
      const names = new Set(items.map(([name]) => name));
      return { items: [...[...partsOf(this.byDefault)].filter(([name]) => !names.has(name)), ...items] };
    }
    return fields.length ? { fields: Object.fromEntries([...partsOf(this.byDefault), ...fields]) } : undefined;
  }

  /** Writes a leaf, or says that a list or an object is here. */
  write(named: Named, isOffer: boolean): void {
    this.put('leaf' in named ? JSON.stringify(named.leaf) : MARKS[kindOf(named) as 'object' | 'list'], isOffer);
  }

  moveTo(position: string, isOffer: boolean): void {
    this.inside(POSITION, {}, false).put(position, isOffer);
  }

  markRemoved(): void {
    this.put(MARKS.removed, false);
  }

  /** Deletes its own entry. An item or a map's entry takes those beneath it along, and so does any with `isWhole`. */
  erase(isWhole = this.isEntry): void {
    const { state, isBySystem } = this.outlook;
    const eraseIn = ({ path, texts, children }: Entries): void => {
      for (const each of texts.keys())
        if (!isBySystem || this.audiences.includes(each)) state.write(each, path, undefined);
      if (isWhole) children.forEach(eraseIn);
    };
    eraseIn(this.entries);
    if (isWhole) this.entries = entriesAt(this.entries.path);
  }

  /** Those that it is in, strongest first. Another release may have shared by system what this one does not. */
  private get audiences(): Audience[] {
    const { system } = this.outlook;
    return [system, OFFER + system, '', OFFER];
  }

  private get text(): string | undefined {
    const { texts } = this.entries;
    return texts.get(this.audiences.find((each) => texts.has(each)) ?? '');
  }

  private put(text: string, isOffer: boolean): void {
    const { path, texts } = this.entries;
    const { state, system, isBySystem } = this.outlook;
    // Other systems may still go by what is there for all.
    for (const each of this.audiences.slice(0, isBySystem ? 2 : 4))
      if (texts.has(each)) state.write(each, path, undefined);
    state.write((isOffer ? OFFER : '') + (isBySystem ? system : ''), path, text);
  }

  private inside(step: string, shape: Part, isEntry: boolean, isBySystem = false): Place {
    const entries = this.entries.children.get(step) ?? entriesAt([...this.entries.path, step]);
    return new Place(isBySystem ? { ...this.outlook, isBySystem } : this.outlook, entries, shape, isEntry);
  }

  private partsWith(sign: string): [string, Named][] {
    const found = [...this.entries.children.keys()].flatMap((step) => {
      const place = step.startsWith(sign) && this.part(step.slice(1), sign === ITEM);
      const named = place && place.read();
      const order = named && (sign !== ITEM || place.position);
      return order ? { name: step.slice(1), named, order: `${order} ${step}` } : [];
    });
    if (sign === ITEM) found.sort((a, b) => (a.order < b.order ? -1 : 1));
    return found.map(({ name, named }) => [name, named]);
  }
}
