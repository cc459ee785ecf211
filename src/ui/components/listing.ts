import { html, nothing, type TemplateResult } from 'lit';
import { repeat } from 'lit/directives/repeat.js';
import type { Description } from '../../schema/description.js';
import type { Buttons } from './buttons.js';
import { renderDoc } from './doc.js';
import { isAdvanced, type Finder, type Found } from '../model/finder.js';
import type { Host } from '../host.js';
import { icon, unsavedMark } from './icons.js';
import { marked } from './marks.js';
import type { Item, Place } from '../model/outline.js';
import type { Row } from './row.js';
import { currentDescription, type RowState } from '../model/store.js';
import { translated } from '../translation.js';

export interface Listing {
  readonly host: Host;
  readonly finder: Finder;
  readonly buttons: Buttons;
  readonly found: Found;
  /** Whether its heading is to say that its changes wait for Apply. */
  isStaged(this: void, place: Place): boolean;
  stateOf(this: void, description: Description): RowState;
}

/** Draws the rows above the first one, and keeps that one where it is on the screen. */
async function showEarlier(finder: Finder, { currentTarget }: Event): Promise<void> {
  const scroller = (currentTarget as Element).closest('.scroller')!;
  const first = scroller.querySelector('.card > *') ?? scroller;
  const { top } = first.getBoundingClientRect();
  finder.showMore('start');
  await ((scroller.getRootNode() as ShadowRoot).host as Row).updateComplete;
  await Promise.all(Array.from(scroller.querySelectorAll<Row>('prefdict-row'), (row) => row.updateComplete));
  const moved = first.getBoundingClientRect().top - top;
  scroller.scrollTop += moved;
}

export function renderListing({ host, finder, buttons, found, isStaged, stateOf }: Listing): TemplateResult {
  const { strings, store, model, translate } = host;
  const { start, end } = finder.range;
  const pattern = finder.search?.pattern;
  const renderLine = (line: Item | 'fold', place: Place): TemplateResult => {
    if (line === 'fold') {
      const isOpen = finder.unfolded.has(place.id);
      const isMarked = !isOpen && place.items.some((item) => isAdvanced(item) && found.unfinished.has(item.id));
      return html`<button type="button" class="fold" aria-expanded=${isOpen} @click=${() => finder.toggleFold(place)}>
        ${icon('chevron')}${strings.advanced}${isMarked ? unsavedMark(strings) : nothing}
      </button>`;
    }
    const { id, description, button } = line;
    if (button) return buttons.render(id, button, host, pattern);
    // The description is read again, since a change of choices makes it differ from the outline's.
    const field = model.setting(translated(currentDescription(store, id), translate));
    return html`<prefdict-row
      data-key=${id}
      class=${id === finder.sought ? 'sought' : nothing}
      .host=${host}
      .field=${field}
      .description=${field.description}
      .value=${field.value}
      .revision=${model.revisionOf(id)}
      .locks=${model.locksOn(id)}
      .state=${stateOf(description)}
      .pattern=${pattern}
    ></prefdict-row>`;
  };
  const renderSection = (place: Place, lines: readonly (Item | 'fold')[]): TemplateResult =>
    html`<section>
      <h2 tabindex="-1"><bdi>${marked(place.heading, pattern)}</bdi></h2>
      ${place.doc && !pattern ? html`<p class="doc">${renderDoc(place.doc, host)}</p>` : nothing}
      ${isStaged(place) ? html`<p class="doc">${strings.waitsForApply}</p>` : nothing}
      <div class="card">
        ${repeat(
          lines,
          (line) => (line === 'fold' ? '' : line.id),
          (line) => renderLine(line, place),
        )}
      </div>
    </section>`;

  const drawn: [string, TemplateResult][] = [];
  let count = 0;
  for (const section of found.sections) {
    if (count > end) break;
    const all = finder.linesOf(section);
    const lines = all.slice(Math.max(0, start - count), end - count);
    if (lines.length) drawn.push([section.id, renderSection(section.place, lines)]);
    count += all.length;
  }
  const more = (isShown: boolean, show: (event: Event) => unknown): unknown =>
    isShown ? html`<button type="button" class="more" @click=${show}>${strings.showMore}</button>` : nothing;
  return html`${more(start > 0 && count > 0, (event) => showEarlier(finder, event))}
  ${repeat(
    drawn,
    ([id]) => id,
    ([, template]) => template,
  )}
  ${more(count > end, () => finder.showMore('end'))}`;
}
