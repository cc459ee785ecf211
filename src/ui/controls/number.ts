import { html, nothing } from 'lit';
import { live } from 'lit/directives/live.js';
import { typesOf, type Description } from '../../schema/description.js';
import { fill } from '../strings.js';
import { field, labelId, valueOf, type Context, type ControlView } from './control.js';
import { numberIn, numeralOf } from './numerals.js';

/** With more, a pixel is several steps, and a slider could not reach most values. */
const MOST_SLIDER_STEPS = 1000;

function stepOf({ step, range, integer }: Description): number {
  const span = (range?.[1] ?? Infinity) - (range?.[0] ?? -Infinity);
  return step ?? (integer || span > 10 || span === 0 ? 1 : 10 ** Math.floor(Math.log10(span / 20)));
}

/** The store would refuse the same values, but only these messages can be translated. */
function toValue(draft: string, { description, strings, lang }: Context): number {
  const value = numberIn(draft, lang);
  const [min = null, max = null] = description.range ?? [];
  const refuse = (message: string): never => {
    const shown = (each: number | null): string | null => (each === null ? null : numeralOf(each, lang));
    throw new Error(fill(message, { title: description.title, min: shown(min), max: shown(max), value: shown(value) }));
  };
  if (!Number.isFinite(value)) refuse(strings.notNumber);
  if (value < (min ?? value) || value > (max ?? value)) {
    refuse(min === null ? strings.notAtMost : max === null ? strings.notAtLeast : strings.notBetween);
  }
  if ((description.integer || typesOf(description).join() === 'integer') && !Number.isInteger(value))
    refuse(strings.notWhole);
  return value;
}

/** A text field in the role of a spin button: `type="number"` hides a refused text, and loses its caret when set. */
export const number: ControlView<string> = {
  holdsText: true,
  fits: (value) => typeof value === 'number',
  toDraft: (value, lang) => (typeof value === 'number' ? numeralOf(value, lang) : ''),
  isEmpty: (draft) => !draft.trim(),
  toValue,
  render(context) {
    const { id, draft, description, disabled, lang, edit } = context;
    const [min = null, max = null] = description.range ?? [];
    const step = stepOf(description);
    const value = numberIn(draft, lang);
    // By the range where there is one, or the field would move the slider while it is dragged.
    const isLong = (min !== null && max !== null ? [min, max] : [draft]).some((each) => String(each).length > 5);
    const hasSlider = min !== null && max !== null && (max - min) / step <= MOST_SLIDER_STEPS;
    const slideTo = (next: number): void => edit(numeralOf(next, lang), 'sliding');
    const spin = (event: KeyboardEvent): void => {
      const direction = event.key === 'ArrowUp' ? 1 : event.key === 'ArrowDown' ? -1 : 0;
      if (!direction) return;
      event.preventDefault();
      // Text that cannot be read is not zero. It is applied as it stands, for the sake of the refusal.
      if (draft.trim() && !Number.isFinite(value)) return edit(draft);
      const sum = (value || 0) + direction * step;
      const next = Number.isInteger(sum) ? sum : Number(sum.toPrecision(12));
      slideTo(Math.min(max ?? Infinity, Math.max(min ?? -Infinity, next)));
    };
    const slider = html`<input
      type="range"
      aria-labelledby=${labelId(id)}
      min=${min ?? 0}
      max=${max ?? 0}
      step=${step}
      ?disabled=${disabled}
      .value=${live(String(Number.isNaN(value) ? min : value))}
      @input=${(event: Event) => slideTo(Number(valueOf(event)))}
    />`;
    return html`${hasSlider ? slider : nothing}
      <span class="amount">
        <input
          type="text"
          role="spinbutton"
          inputmode="decimal"
          dir="ltr"
          class=${isLong ? 'long' : ''}
          autocomplete="off"
          aria-valuenow=${Number.isFinite(value) ? value : nothing}
          aria-valuetext=${description.unit && draft ? `${draft} ${description.unit}` : nothing}
          aria-valuemin=${min ?? nothing}
          aria-valuemax=${max ?? nothing}
          ?disabled=${disabled}
          ${field(draft, context)}
          @input=${(event: Event) => edit(valueOf(event), 'typing')}
          @keydown=${spin}
        />${description.unit ? html`<span class="unit" aria-hidden="true">${description.unit}</span>` : nothing}
      </span>`;
  },
};
