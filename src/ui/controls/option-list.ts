import { html, nothing, type TemplateResult } from 'lit';
import type { Chosen } from './choice.js';
import { equal } from '../../base/json.js';
import { labelId, type ControlContext } from './control.js';

/** In `em`, as the style sheet has it. */
const OPTION_HEIGHT = 2;
const IN_VIEW = 8;

/** How far each key moves in the list. */
export const OPTION_STEPS: Readonly<Record<string, number>> = {
  ArrowDown: 1,
  ArrowUp: -1,
  PageDown: IN_VIEW,
  PageUp: -IN_VIEW,
};

export interface ListOption {
  readonly choice: Chosen;
  readonly caption: string;
  readonly folded: string;
}

/** What a combobox offers, while it is open. Only the options near those in view are drawn. */
export class OptionList {
  readonly all: readonly ListOption[];
  found: readonly ListOption[];
  /** An index into those, or -1. */
  active: number;
  /** The first option in view. */
  #top: number;

  constructor(choices: readonly Chosen[], captionOf: (choice: Chosen) => string, current: Chosen) {
    this.all = this.found = choices.map((choice) => {
      const caption = captionOf(choice);
      return { choice, caption, folded: fold(caption) };
    });
    this.active = choices.findIndex((choice) => equal(choice, current));
    this.#top = Math.max(0, this.active - IN_VIEW / 2);
  }

  /** The same text comes first, and then those that start with it. */
  filter(typed: string): void {
    const query = fold(typed);
    const words = query.split(' ');
    const rankOf = ({ folded }: ListOption): number => (folded === query ? 0 : folded.startsWith(query) ? 1 : 2);
    const found = this.all.filter(({ folded }) => words.every((word) => folded.includes(word)));
    [this.found, this.active, this.#top] = [query ? found.sort((a, b) => rankOf(a) - rankOf(b)) : this.all, -1, 0];
  }

  /** Whether the active option is just this text. */
  isSpeltOutBy(typed: string): boolean {
    return this.found[this.active]?.folded === fold(typed);
  }

  activate(input: Element, index: number): void {
    this.active = Math.max(0, Math.min(this.found.length - 1, index));
    const top = (this.#top = Math.max(this.active - IN_VIEW + 1, Math.min(this.#top, this.active)));
    requestAnimationFrame(() => {
      const list = input.parentElement!.querySelector('[role=listbox]');
      if (!list) return;
      list.scrollTop = (top * list.scrollHeight) / this.found.length;
      list.parentElement!.scrollIntoView?.({ block: 'nearest' });
    });
  }

  /** The id for `aria-activedescendant`. */
  activeId(id: string): string | typeof nothing {
    return this.found[this.active] ? `${id}:option:${this.active}` : nothing;
  }

  render(
    { id, draft, strings, redraw }: Pick<ControlContext<Chosen>, 'id' | 'draft' | 'strings' | 'redraw'>,
    pick: (option: ListOption) => void,
  ): TemplateResult {
    const { found, active } = this;
    const first = Math.max(0, this.#top - IN_VIEW);
    const drawn = found.slice(first, this.#top + 2 * IN_VIEW);
    const scrolled = ({ target }: Event): void => {
      const { scrollTop, scrollHeight } = target as Element;
      this.#top = Math.round((scrollTop / scrollHeight) * found.length);
      redraw();
    };
    const renderOption = (option: ListOption, index: number): TemplateResult =>
      html`<div
        role="option"
        id="${id}:option:${index}"
        class=${equal(option.choice, draft) ? 'current' : ''}
        aria-selected=${index === active}
        aria-posinset=${index + 1}
        aria-setsize=${found.length}
        @click=${() => pick(option)}
      >
        <bdi>${option.caption}</bdi>
      </div>`;
    // The CSP allows the style property, though not the attribute.
    const room = `padding-top:${first * OPTION_HEIGHT}em;height:${found.length * OPTION_HEIGHT}em`;
    return html`<div class="popup" @mousedown=${(event: Event) => event.preventDefault()}>
      <div
        role="listbox"
        id="${id}:options"
        tabindex="-1"
        aria-labelledby=${labelId(id)}
        ?hidden=${!found.length}
        @scroll=${scrolled}
      >
        <div .style=${room}>${drawn.map((option, at) => renderOption(option, first + at))}</div>
      </div>
      <p role="status">${found.length ? nothing : html`<bdi>${strings.noChoiceMatches}</bdi>`}</p>
    </div>`;
  }
}

function fold(text: string): string {
  return text
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .replaceAll('_', ' ')
    .toLowerCase()
    .trim();
}
