import { html, nothing, type TemplateResult } from 'lit';
import { live } from 'lit/directives/live.js';
import { misfitsIn } from '../../schema/description.js';
import { equal, type Json } from '../../base/json.js';
import { labelOf } from '../controls/choice.js';
import { labelId } from '../controls/control.js';
import { icon } from '../icons.js';
import { renderClear, unlessEmptied, type PartsContext } from './writing.js';

const MOST_BOXES = 30;

const placeIn = (list: readonly Json[], value: Json): number => list.findIndex((each) => equal(each, value));

/** A list of a few choices is a set, unless it repeats one, or asks for `control: 'list'` because its order counts. */
export function isSetOfChoices({ description: { item, control }, draft }: PartsContext): boolean {
  if (!item?.choices || item.choices.length > MOST_BOXES || control === 'list') return false;
  return !misfitsIn({ unique: true }, (draft ?? []) as Json[]).length;
}

/** A list that is in the order of its choices stays so. Any other order is somebody's, and is kept. */
function withChoice(list: readonly Json[], choice: Json, choices: readonly Json[]): Json[] {
  const sorted = (items: readonly Json[]): Json[] =>
    items.toSorted((a, b) => placeIn(choices, a) - placeIn(choices, b));
  return equal(list, sorted(list)) ? sorted([...list, choice]) : [...list, choice];
}

export function renderCheckboxes(context: PartsContext): TemplateResult {
  const { id, draft, description, strings, describedBy, disabled, lockedEntries, write, fail } = context;
  const chosen = (draft ?? []) as Json[];
  const choices = description.item!.choices!;
  const renderBox = (choice: Json): TemplateResult => {
    const place = placeIn(chosen, choice);
    const locked = lockedEntries?.includes(String(place));
    const toggle = (event: Event): void => {
      const { checked } = event.target as HTMLInputElement;
      write((latest) => {
        const others = ((latest ?? []) as Json[]).filter((each) => !equal(each, choice));
        return checked ? withChoice(others, choice, choices) : unlessEmptied(description, others);
      }).catch(fail);
    };
    return html`<label title=${locked ? strings.lockedEntry : nothing}>
      <input type="checkbox" .checked=${live(place >= 0)} ?disabled=${disabled || locked} @change=${toggle} />
      <bdi>${labelOf({ ...description, ...description.item }, choice)}</bdi>${locked ? icon('lock') : nothing}
    </label>`;
  };
  // Choices from a function may no longer hold all that is chosen.
  const boxes = [...choices, ...chosen.filter((each) => placeIn(choices, each) < 0)];
  return html`<div class="parts" role="group" aria-labelledby=${labelId(id)} aria-describedby=${describedBy}>
    <div class="boxes">${boxes.map(renderBox)}</div>
    <div class="part-actions">${renderClear(context)}</div>
  </div>`;
}
