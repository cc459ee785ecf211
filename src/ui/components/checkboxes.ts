import { html, nothing, type TemplateResult } from 'lit';
import { live } from 'lit/directives/live.js';
import { misfitsIn } from '../../schema/description.js';
import { equal, type Json } from '../../base/json.js';
import { labelOf } from '../controls/choice.js';
import { icon } from './icons.js';
import { renderClear, renderGroup, type PartsContext } from './parts.js';

const MOST_BOXES = 30;

/** A list of a few choices is a set, unless it repeats one, or asks for `control: 'list'` because its order counts. */
export function isSetOfChoices({ description: { item, control }, draft }: PartsContext): boolean {
  if (!item?.choices || item.choices.length > MOST_BOXES || control === 'list') return false;
  return !misfitsIn({ unique: true }, (draft ?? []) as Json[]).length;
}

export function renderCheckboxes(context: PartsContext): TemplateResult {
  const { field, draft, description, strings, disabled } = context;
  const choices = description.item!.choices!;
  const renderBox = (choice: Json): TemplateResult => {
    const entry = field.entries.find(({ value }) => equal(value, choice));
    const locked = !disabled && entry?.isLocked;
    const toggle = ({ target }: Event): void => field.choose(choice, (target as HTMLInputElement).checked);
    return html`<label title=${locked ? strings.lockedEntry : nothing}>
      <input type="checkbox" .checked=${live(!!entry)} ?disabled=${disabled || locked} @change=${toggle} />
      <bdi>${labelOf({ ...description, ...description.item }, choice)}</bdi>${locked ? icon('lock') : nothing}
    </label>`;
  };
  // Choices from a function may no longer hold all that is chosen.
  const others = ((draft ?? []) as Json[]).filter((each) => !choices.some((choice) => equal(choice, each)));
  return renderGroup(
    context,
    html`<div class="boxes">${[...choices, ...others].map(renderBox)}</div>
      <div class="part-actions">${renderClear(context)}</div>`,
  );
}
