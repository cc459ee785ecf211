import { isWithin, parentKey } from '../base/json.js';
import { lineOf, type Item, type Outline, type Place } from './outline.js';
import type { EntriesEditor } from './parts/entries.js';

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

function focusIn(scope: Element, selector: string): boolean {
  return Array.from(scope.querySelectorAll<HTMLElement>(selector)).some((element) => {
    element.focus({ preventScroll: true });
    return scope.contains((scope.getRootNode() as ShadowRoot).activeElement);
  });
}

/** Scrolls to the marked row and focuses its control, or that of the part nearest to `at`. With no row, the heading. */
export function reveal(root: ParentNode, at: At): void {
  root.querySelector('nav [aria-current=true]')?.scrollIntoView?.({ block: 'nearest' });
  const row = root.querySelector<HTMLElement>('.sought');
  if (!row) return root.querySelector<HTMLElement>('section h2')?.focus();
  const folds = [...row.querySelectorAll<HTMLElement>('[aria-expanded=false][data-path]')];
  const fold = folds.find(({ dataset }) => isWithin(String(at), dataset.path!));
  fold?.click();
  const editors = [...row.querySelectorAll<EntriesEditor>('prefdict-entries')];
  if (fold || editors.some((editor) => editor.seek(String(at)))) return void setTimeout(() => reveal(root, at));
  const controls = [...row.querySelectorAll<HTMLElement>('.control')];
  let part: HTMLElement | undefined;
  for (let path = String(at); path && !part; path = parentKey(path)) {
    part = controls.find(({ dataset }) => dataset.path === path || dataset.path?.startsWith(`${path}.`));
  }
  part ??= row;
  const isFocused = ['[type=radio]:checked', '[id]', '*'].some((selector) => focusIn(part, selector));
  // A locked control takes no focus.
  if (!isFocused) Object.assign(row, { tabIndex: -1 }).focus({ preventScroll: true });
  const target = part === controls[0] ? row : part;
  target.scrollIntoView?.({ block: target.offsetHeight > innerHeight / 2 ? 'start' : 'center' });
}
