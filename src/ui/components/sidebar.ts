import { html, nothing, type TemplateResult } from 'lit';
import { guard } from 'lit/directives/guard.js';
import { live } from 'lit/directives/live.js';
import { repeat } from 'lit/directives/repeat.js';
import { valueOf } from '../controls/control.js';
import type { Finder, Found } from '../model/finder.js';
import { icon, namedIcon, placeIcon, unsavedMark } from './icons.js';
import type { Place } from '../model/outline.js';
import { fill, type FormStrings } from '../strings.js';
import type { Host } from '../host.js';
import type { Recorder } from '../controls/recorder.js';
import { asShown } from '../controls/accelerator.js';

/** A section has nowhere to declare an icon, so at the top level its title may name one. */
function iconOf({ icon, name, parent }: Place): unknown {
  if (parent?.parent) return placeIcon(icon);
  return placeIcon(icon) ?? namedIcon(name.toLowerCase()) ?? namedIcon('list');
}

/** The list is one tab stop. Up and down move in it, and the other arrows unfold and fold. */
function renderTree(
  finder: Finder,
  { current, filled, marked }: Found,
  strings: Required<FormStrings>,
  isAway: boolean,
): TemplateResult {
  const { root } = finder.outline;
  const shown = isAway ? undefined : current;
  const hasBranches = (place: Place): boolean =>
    place !== root && [...place.children.values()].some((child) => filled.has(child));
  const isOpen = (place: Place): boolean => hasBranches(place) && finder.branches.has(place.id);

  const keyPressed = (event: KeyboardEvent): void => {
    const target = event.target as HTMLButtonElement;
    const buttons = [
      ...(event.currentTarget as Element).querySelectorAll<HTMLButtonElement>('li:not([hidden]) > button'),
    ];
    const at = buttons.indexOf(target);
    const [inward, outward] = getComputedStyle(target).direction === 'rtl' ? ['Left', 'Right'] : ['Right', 'Left'];
    const key = event.key.replace('Arrow', '');
    const parent = buttons.findIndex((button) => button.value === current.parent?.id);
    const moves: Record<string, number> = {
      Down: at + 1,
      Up: at - 1,
      Home: 0,
      End: buttons.length - 1,
      [inward]: at + 1,
      [outward]: parent,
    };
    if (!Object.hasOwn(moves, key) || event.altKey) return;
    event.preventDefault();
    if (hasBranches(current) && key === (isOpen(current) ? outward : inward)) return finder.toggleBranch(current);
    const next = buttons[moves[key]!];
    next?.focus();
    if (next) finder.refilter({ place: next.value });
  };
  const clicked = (place: Place, { target }: Event): void => {
    if (place === shown || !isOpen(place) || (target as Element).closest('.twist')) finder.toggleBranch(place);
    if (place !== shown) finder.refilter({ place: place.id });
  };
  const renderEntry = (place: Place): TemplateResult =>
    html`<button
        type="button"
        value=${place.id}
        aria-current=${place === shown}
        aria-expanded=${hasBranches(place) ? isOpen(place) : nothing}
        tabindex=${place === current ? 0 : -1}
        @click=${(event: Event) => clicked(place, event)}
      >
        ${iconOf(place)}<bdi>${place.title}</bdi>${place !== root && marked.has(place) ? unsavedMark(strings) : nothing}
        ${hasBranches(place) ? html`<span class="twist">${icon('chevron')}</span>` : nothing}
      </button>
      ${isOpen(place) ? renderList(place.children.values()) : nothing}`;
  // An entry with no match is hidden and not removed, which makes typing in the search cheaper.
  const renderList = (places: Iterable<Place>): TemplateResult =>
    html`<ul>
      ${repeat(
        places,
        ({ id }) => id,
        (place) =>
          html`<li ?hidden=${!filled.has(place)}>
            ${place.children.size ? renderEntry(place) : guard([place, place === current, isAway, marked.has(place)], () => renderEntry(place))}
          </li>`,
      )}
    </ul>`;
  const top = [root, ...root.children.values()];
  return html`<div class="tree" @keydown=${keyPressed}>${renderList(top)}</div>`;
}

/** Takes the tree's place in a narrow window. */
function renderMenu(
  finder: Finder,
  { current, filled, marked }: Found,
  strings: Required<FormStrings>,
): TemplateResult {
  const renderOption = (place: Place): TemplateResult =>
    html`<option
      value=${place.id}
      label=${place.parent && marked.has(place) ? fill(strings.placed, { place: place.heading, problem: strings.notStored }) : place.heading}
      ?hidden=${!filled.has(place)}
      .selected=${live(place === current)}
    ></option>`;
  return html`<span class="select">
    <select aria-label=${strings.groups} @change=${(event: Event) => finder.refilter({ place: valueOf(event) })}>
      ${finder.outline.places.map(renderOption)}
    </select>
    ${icon('chevron')}
  </span>`;
}

function renderKeySearch(finder: Finder, host: Host, recorder: Recorder): TemplateResult {
  const recorded = (accelerator: string): void => finder.refilter({ query: asShown(accelerator), place: '' });
  recorder.for({ host, recorded, redraw: () => host.model.changed([]) });
  return html`<button
    type="button"
    class="quiet by-key"
    aria-label=${host.strings.searchByKey}
    title=${host.strings.searchByKey}
    aria-pressed=${recorder.isOn}
    @click=${recorder.toggle}
    @keydown=${recorder.keyPressed}
    @keyup=${recorder.keyReleased}
    @blur=${recorder.stop}
  >
    ${namedIcon('keyboard')}
  </button>`;
}

/** `isAway` says that another page is shown in the place of the settings. */
export function renderSidebar(
  finder: Finder,
  found: Found,
  host: Host,
  recorder: Recorder,
  isAway: boolean,
): TemplateResult {
  const { strings } = host;
  const { query, changedOnly } = finder.filter;
  return html`<div class="find" role="search">
      <span class="search">
        ${icon('search')}${finder.hasShortcuts ? renderKeySearch(finder, host, recorder) : nothing}
        <input
          type="search"
          aria-label=${strings.search}
          placeholder=${recorder.isOn ? strings.recordShortcut : strings.search}
          spellcheck="false"
          .value=${live(query)}
          @input=${(event: Event) => finder.refilter({ query: valueOf(event), place: '' })}
        />
      </span>
      <label class="filter">
        <input
          type="checkbox"
          .checked=${live(changedOnly)}
          @change=${() => finder.refilter({ changedOnly: !changedOnly, place: '' })}
        />
        ${strings.changedOnly}
      </label>
    </div>
    <nav aria-label=${strings.groups}>
      ${renderTree(finder, found, strings, isAway)}${renderMenu(finder, found, strings)}
    </nav>`;
}
