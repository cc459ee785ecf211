import { html, nothing } from 'lit';
import { typesOf, type Description } from '../../schema/description.js';
import type { Json } from '../../base/json.js';
import type { ControlContext, Write } from '../controls/control.js';
import { fill } from '../strings.js';

export type Maybe = Json | undefined;
export type PartsContext = ControlContext<Maybe>;

export function applied(change: Parameters<Write>[0], latest: Maybe): Maybe {
  return typeof change === 'function' ? change(latest) : change;
}

/** As with any other control, emptying an optional one unsets it. */
export function unlessEmptied({ optional }: Description, collection: Json): Maybe {
  return optional && !Object.keys(collection as object).length ? undefined : collection;
}

export function renderClear(context: PartsContext): unknown {
  const { description, draft, strings, disabled, write, fail, focus } = context;
  const isNullable = typesOf(description).includes('null');
  if (!draft || description.required || !(isNullable || description.optional)) return nothing;
  const clear = (): void => void write(isNullable ? null : undefined).then(() => focus('.add, input'), fail);
  const label = fill(strings.clearCollectionOf, description);
  return html`<button type="button" aria-label=${label} ?disabled=${disabled} @click=${clear}>
    ${strings.clearCollection}
  </button>`;
}
