import { html } from 'lit';
import { live } from 'lit/directives/live.js';
import type { Part } from '../../schema/description.js';
import { equal, type Json } from '../../base/json.js';
import { icon } from '../components/icons.js';
import { labelId, type Context, type ControlContext, type ControlView } from './control.js';
import { fill } from '../strings.js';

export const toggle: ControlView<boolean> = {
  fits: (value) => typeof value === 'boolean',
  toDraft: (value) => value === true,
  isEmpty: () => false,
  toValue: (draft) => draft,
  render: ({ id, draft, describedBy, disabled, edit }) =>
    html`<input
      type="checkbox"
      role="switch"
      class="switch"
      id=${id}
      aria-describedby=${describedBy}
      ?disabled=${disabled}
      .checked=${live(draft)}
      @change=${(event: Event) => edit((event.target as HTMLInputElement).checked)}
    />`,
};

function textOf(choice: Json): string {
  return typeof choice === 'string' ? choice : JSON.stringify(choice);
}

export function labelOf({ labels = {} }: Part, choice: Json): string {
  const text = textOf(choice);
  return Object.hasOwn(labels, text) ? labels[text]! : text;
}

export type Chosen = Json | undefined;

/** Past this many, a list is easier to search than to read. */
const MOST_IN_A_MENU = 15;

export function captionOf({ description, strings }: Context, choice: Chosen): string {
  const isBlank = choice === undefined || (choice === null && description.labels?.null === undefined);
  if (isBlank) return strings.notSet;
  const value = labelOf(description, choice);
  return description.choices!.some((each) => equal(each, choice)) ? value : fill(strings.unavailableChoice, { value });
}

export function offeredIn({ description, draft }: ControlContext<Chosen>): readonly Chosen[] {
  const offered = description.optional ? [undefined, ...description.choices!] : description.choices!;
  // Choices from a function may no longer hold the current value, and the control must still tell the truth.
  return offered.some((each) => equal(each, draft)) ? offered : [draft, ...offered];
}

export const asChoice: Omit<ControlView<Chosen>, 'render'> = {
  fits: (_value, { choices }) => choices !== undefined,
  toDraft: (value) => value,
  isEmpty: (draft) => draft === undefined,
  toValue: (draft) => draft!,
};

export const choice: ControlView<Chosen> = {
  ...asChoice,
  fits: (_value, { choices, control }) => !!choices && (control === 'choice' || choices.length <= MOST_IN_A_MENU),
  render(context) {
    const { id, draft, describedBy, disabled, invalid, edit } = context;
    const choices = offeredIn(context);
    return html`<span class="select">
      <select
        id=${id}
        aria-describedby=${describedBy}
        aria-invalid=${invalid}
        ?disabled=${disabled}
        @change=${(event: Event) => edit(choices[(event.target as HTMLSelectElement).selectedIndex])}
      >
        ${choices.map(
          (each) =>
            html`<option
              dir="auto"
              value=${each === undefined ? '' : textOf(each)}
              .selected=${live(equal(each, draft))}
            >
              ${captionOf(context, each)}
            </option>`,
        )}
      </select>
      ${icon('chevron')}
    </span>`;
  },
};

export const radio: ControlView<Chosen> = {
  ...asChoice,
  wide: true,
  render(context) {
    const { id, draft, describedBy, disabled, invalid, edit } = context;
    return html`<div
      class="radios"
      role="radiogroup"
      id=${id}
      aria-labelledby=${labelId(id)}
      aria-describedby=${describedBy}
      aria-invalid=${invalid}
    >
      ${offeredIn(context).map(
        (each) =>
          html`<label>
            <input
              type="radio"
              name=${id}
              ?disabled=${disabled}
              .checked=${live(equal(each, draft))}
              @change=${() => edit(each)}
            />
            <bdi>${captionOf(context, each)}</bdi>
          </label>`,
      )}
    </div>`;
  },
};
