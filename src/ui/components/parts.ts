// What the controls for lists, maps and objects share.
import { html, nothing, type TemplateResult } from 'lit';
import { typesOf } from '../../schema/description.js';
import type { Json } from '../../base/json.js';
import { labelId, type ControlContext } from '../controls/control.js';
import type { ValueField } from '../model/value-field.js';
import { fill } from '../strings.js';

export type PartsContext = ControlContext<Json | undefined> & { readonly field: ValueField };

export function renderGroup({ id, describedBy }: PartsContext, content: TemplateResult, kind = ''): TemplateResult {
  return html`<div class="parts ${kind}" role="group" aria-labelledby=${labelId(id)} aria-describedby=${describedBy}>
    ${content}
  </div>`;
}

export function renderClear({ field, description, draft, strings, focus }: PartsContext): unknown {
  if (!draft || description.required || !(typesOf(description).includes('null') || description.optional))
    return nothing;
  const clear = (): void => {
    field.unset();
    focus('.add, input');
  };
  const label = fill(strings.clearCollectionOf, description);
  return html`<button type="button" aria-label=${label} ?disabled=${field.holdsLock} @click=${clear}>
    ${strings.clearCollection}
  </button>`;
}

/** Focuses the first control whose id starts with this one, once the click has been drawn. */
export function focusAdded({ currentTarget }: Event, id: string): void {
  const row = (currentTarget as Element).closest('.row')!;
  const controls = (): HTMLElement[] => [...row.querySelectorAll<HTMLElement>('input, select, textarea, button')];
  setTimeout(() =>
    controls()
      .find((control) => control.id.startsWith(id))
      ?.focus(),
  );
}
