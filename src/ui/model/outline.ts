import type { Description, GroupDescription, Presentation } from '../../schema/description.js';
import { parentKey } from '../../base/json.js';
import type { FormButton } from '../actions.js';
import type { Host } from '../host.js';

/** A row, untranslated. A setting's `id` is its key. */
export type Item = { readonly id: string; readonly place: Place } & (
  | { readonly description: Description; readonly button?: undefined }
  | { readonly description?: undefined; readonly button: FormButton }
);

/** An entry of the sidebar. A group and a section with the same titles are one place. */
export interface Place {
  /** Made of its untranslated titles, so that it outlasts a new outline. */
  readonly id: string;
  /** Its untranslated title. */
  readonly name: string;
  readonly title: string;
  /** Its title after those of the places that it is in. */
  readonly heading: string;
  readonly parent: Place | undefined;
  readonly children: Map<string, Place>;
  readonly items: Item[];
  doc?: string | undefined;
  icon?: string | undefined;
}

/** Rows under one heading. */
export interface Section {
  readonly id: string;
  readonly place: Place;
  readonly items: readonly Item[];
}

export interface Outline {
  /** Holds every other place, and no row. */
  readonly root: Place;
  /** In the order declared, each before those inside it. */
  readonly places: readonly Place[];
  readonly groups: ReadonlyMap<string, Place>;
}

const GENERAL = 'General';

function titlesIn(section: Presentation['section']): string[] {
  return [section].flat().flatMap((title) => (title ? String(title) : []));
}

export function outlineOf(
  { store, strings, translate, side }: Pick<Host, 'store' | 'strings' | 'translate' | 'side'>,
  buttons: readonly FormButton[],
  order: readonly string[] = [],
): Outline {
  const newPlace = (parent: Place | undefined, name: string, title: string): Place => {
    const heading = parent?.parent ? `${parent.heading} / ${title}` : title;
    const id = parent ? `${parent.id}/${encodeURIComponent(name)}` : '';
    return { id, name, title, heading, parent, children: new Map(), items: [] };
  };
  const root = newPlace(undefined, '', strings.all);
  const placeIn = (parent: Place, name: string): Place => {
    if (!parent.children.has(name)) {
      const title = translate(name);
      parent.children.set(name, newPlace(parent, name, title === GENERAL ? strings.general : title));
    }
    return parent.children.get(name)!;
  };
  const groups = new Map<string, Place>();
  const placeOfGroup = (key: string): Place => {
    if (!key) return root;
    if (!groups.has(key)) {
      const { title, doc, icon, section } = store.describe(key) as GroupDescription;
      const titles = titlesIn(section);
      const parent = titles.length ? titles.reduce(placeIn, root) : placeOfGroup(parentKey(key));
      const place = titles.at(-1) === title ? parent : placeIn(parent, title);
      place.doc ??= doc && translate(doc);
      place.icon ??= icon;
      groups.set(key, place);
    }
    return groups.get(key)!;
  };
  let general: Place | undefined;
  const placeOf = ({ section }: Presentation, group: string): Place => {
    const place = section?.length ? titlesIn(section).reduce(placeIn, root) : placeOfGroup(group);
    return place === root ? (general = placeIn(root, GENERAL)) : place;
  };

  for (const description of store.describe()) {
    if (description.hidden || side?.omits(description.key)) continue;
    const place = placeOf(description, parentKey(description.key));
    place.items.push({ id: description.key, place, description });
  }
  for (const button of buttons) {
    const place = placeOf(button, '');
    // No key starts with a dot.
    let id = `.${place.id}/${encodeURIComponent(button.title)}/${encodeURIComponent(button.label)}`;
    while (place.items.some((item) => item.id === id)) id += '/';
    place.items.push({ id, place, button });
  }
  // Those that the app has put in order come first, and then the rows that were given no place.
  const rankOf = (place: Place): number =>
    order.includes(place.name) ? order.indexOf(place.name) : order.length + Number(place !== general);
  const within = (place: Place): Place[] => {
    const children = [...place.children.values()].sort((a, b) => rankOf(a) - rankOf(b));
    place.children.clear();
    for (const child of children) place.children.set(child.name, child);
    return [place, ...children.flatMap(within)];
  };
  return { root, places: within(root), groups };
}

/** A place, and those that it is in. */
export function lineOf(place: Place | undefined): Place[] {
  return place ? [place, ...lineOf(place.parent)] : [];
}

/** The keys of the settings in the sections or groups with these names, and in those inside them. */
export function keysUnder(names: readonly string[], { places, groups }: Outline): Set<string> {
  const named = places.filter(({ name }) => names.includes(name));
  const chosen = new Set([...named, ...names.flatMap((name) => groups.get(name) ?? [])]);
  const inside = places.filter((place) => lineOf(place).some((each) => chosen.has(each)));
  return new Set(inside.flatMap(({ items }) => items.map(({ id }) => id)));
}

export function narrow(sections: readonly Section[], keep: (item: Item) => boolean): Section[] {
  return sections
    .map((section) => ({ ...section, items: section.items.filter(keep) }))
    .filter(({ items }) => items.length);
}
