import { parentKey } from '../../base/json.js';
import { lineOf, type Item, type Outline, type Place } from './outline.js';

export type At = string | readonly string[];

export interface Destination {
  readonly place: Place;
  readonly item?: Item;
}

/** What `at` names. A key goes before a section's title, and an outer section before an inner one. */
export function destinationOf(at: At, { root, places, groups }: Outline): Destination | undefined {
  if (typeof at !== 'string') {
    const place = at.reduce<Place | undefined>((parent, name) => parent?.children.get(name), root);
    return place && { place };
  }
  const items = places.flatMap((place) => place.items);
  let item: Item | undefined;
  for (let key = at; key && !item; key = parentKey(key)) item = items.find(({ id }) => id === key);
  // Each of a group's settings may have a section of its own.
  if (!groups.has(at)) item ??= items.find(({ id, button }) => !button && id.startsWith(`${at}.`));
  if (item) return { place: item.place, item };
  const named = places.filter(({ name }) => name === at).sort((a, b) => lineOf(a).length - lineOf(b).length);
  const place = groups.get(at) ?? named[0];
  return place && { place };
}
