import { html, type TemplateResult } from 'lit';
import { valueOf } from './controls/control.js';
import { icon } from './icons.js';
import type { Section } from './outline.js';
import type { FormStrings } from './strings.js';

export interface Filter {
  readonly query: string;
  readonly changedOnly: boolean;
  /** A top-level group, or undefined for all of them. */
  readonly group: string | undefined;
}

/** The list of groups is one tab stop, and the arrow keys move within it. */
function moveWithin(event: KeyboardEvent): void {
  const buttons = [...(event.currentTarget as Element).querySelectorAll('button')];
  const at = buttons.indexOf(event.target as HTMLButtonElement);
  const forward = getComputedStyle(event.target as Element).direction === 'rtl' ? -1 : 1;
  const moves: Record<string, number> = { ArrowDown: 1, ArrowUp: -1, ArrowRight: forward, ArrowLeft: -forward };
  const next = buttons[event.key === 'Home' ? 0 : event.key === 'End' ? buttons.length - 1 : at + moves[event.key]!];
  if (!next) return;
  event.preventDefault();
  next.focus();
  next.click();
}

export function renderSidebar(
  sections: readonly Section[],
  filter: Filter,
  strings: FormStrings,
  change: (filter: Partial<Filter>) => void,
): TemplateResult {
  const groups = new Map<string | undefined, string>([[undefined, strings.all]]);
  for (const { top, titles } of sections) groups.set(top, titles[0] ?? strings.general);
  const renderGroup = ([group, title]: [string | undefined, string]): TemplateResult =>
    html`<button
      type="button"
      aria-current=${group === filter.group}
      tabindex=${group === filter.group ? 0 : -1}
      @click=${() => change({ group })}
    >
      <bdi>${title}</bdi>
    </button>`;
  return html`<div class="find" role="search">
      <span class="search">
        ${icon('search')}
        <input
          type="search"
          aria-label=${strings.search}
          placeholder=${strings.search}
          spellcheck="false"
          @input=${(event: Event) => change({ query: valueOf(event), group: undefined })}
        />
      </span>
      <label class="filter">
        <input
          type="checkbox"
          @change=${(event: Event) => change({ changedOnly: (event.target as HTMLInputElement).checked, group: undefined })}
        />
        ${strings.changedOnly}
      </label>
    </div>
    <nav aria-label=${strings.groups} @keydown=${moveWithin}>${Array.from(groups, renderGroup)}</nav>`;
}
