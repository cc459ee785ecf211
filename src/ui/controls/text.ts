import { html, nothing, type TemplateResult } from 'lit';
import { renderClear } from './clearable.js';
import { live } from 'lit/directives/live.js';
import type { Json } from '../../base/json.js';
import { fill } from '../strings.js';
import { field, labelId, valueOf, type ControlContext, type ControlView } from './control.js';
import { kindsOf } from './kinds.js';
import { number } from './number.js';
import { numberIn, numeralOf, plainNumeral } from './numerals.js';

const asText: Omit<ControlView<string>, 'render'> = {
  holdsText: true,
  fits: (value) => typeof value === 'string',
  toDraft: (value) => (value ?? '') as string,
  isEmpty: (draft) => !draft,
  toValue: (draft) => draft,
};

function line(context: ControlContext<string>, style = ''): TemplateResult {
  return html`<input
    type="text"
    class=${style}
    dir="auto"
    autocomplete="off"
    spellcheck="false"
    ?disabled=${context.disabled}
    ${field(context.draft, context)}
    @input=${(event: Event) => context.edit(valueOf(event), 'typing')}
  />`;
}

function area(context: ControlContext<string>, style = ''): TemplateResult {
  return html`<textarea
    class=${style}
    dir=${style ? 'ltr' : 'auto'}
    spellcheck="false"
    rows=${Math.min(12, Math.max(3, context.draft.split('\n', 12).length))}
    ?disabled=${context.disabled}
    ${field(context.draft, context)}
    @input=${(event: Event) => context.edit(valueOf(event), 'typing')}
  ></textarea>`;
}

export const text: ControlView<string> = {
  ...asText,
  // A one-line field would drop the line breaks.
  fits: (value) => typeof value === 'string' && !/[\r\n]/.test(value),
  render: (context) => line(context),
};

/** For a value that may be of several plain types. */
export const mixed: ControlView<string> = {
  ...asText,
  fits: (value, description) => typeof value !== 'object' && text.fits(String(value), description),
  toDraft: (value = '', lang) => (typeof value === 'number' ? numeralOf(value, lang) : `${value as string | boolean}`),
  toValue(draft, context) {
    const kinds = kindsOf(context.description);
    const word = draft.trim();
    if (kinds.includes('boolean') && /^(true|false)$/.test(word)) return word === 'true';
    // As a number, `007` or a long id would lose digits.
    const numeral = plainNumeral(word, context.lang) ?? '';
    const isNumber = Number.isFinite(numberIn(word, context.lang)) && !/^0\d|^[+-]?\d{16}/.test(numeral);
    return kinds.includes('number') && (isNumber || !kinds.includes('string')) ? number.toValue(word, context) : draft;
  },
  render: (context) => line(context),
};

export const multiline: ControlView<string> = { ...asText, wide: true, render: (context) => area(context) };

export const color: ControlView<string> = {
  ...asText,
  render(context) {
    const { draft, strings, description, disabled, edit } = context;
    const hex = draft
      .replace(/^#(\w)(\w)(\w)$/, '#$1$1$2$2$3$3')
      .slice(0, 7)
      .toLowerCase();
    return html`<input
        type="color"
        aria-label=${fill(strings.pickColor, description)}
        ?disabled=${disabled}
        .value=${live(/^#[\da-f]{6}$/.test(hex) ? hex : '#000000')}
        @input=${(event: Event) => edit(valueOf(event), 'sliding')}
      />${line(context, 'code short')}`;
  },
};

export const path: ControlView<string> = {
  ...asText,
  wide: true,
  render(context) {
    const { id, actions, strings, description, disabled, edit, fail } = context;
    const browse = (): void => void actions.pickPath!(description.key).then((picked) => picked && edit(picked), fail);
    const button = html`<button type="button" aria-describedby=${labelId(id)} ?disabled=${disabled} @click=${browse}>
      ${strings.browse}
    </button>`;
    return html`${line(context)}${actions.pickPath ? button : nothing}`;
  },
};

export const json: ControlView<string> = {
  wide: true,
  holdsText: true,
  fits: () => true,
  toDraft: (value) => (value === undefined ? '' : JSON.stringify(value, null, 2)),
  isEmpty: (draft) => !draft.trim(),
  toValue(draft, { strings, description }) {
    try {
      return JSON.parse(draft) as Json;
    } catch (error) {
      throw new Error(fill(strings.notJson, { title: description.title, reason: strings.jsonAdvice }), {
        cause: error,
      });
    }
  },
  render: (context) => area(context, 'code'),
};

/** A secret's is write-only. */
export const password: ControlView<string> = {
  ...asText,
  fits: () => true,
  toDraft: (value) => (typeof value === 'string' ? value : ''),
  render: (context) =>
    html`<input
        type="password"
        autocomplete="new-password"
        placeholder=${context.isSet ? context.strings.secretSet : context.strings.secretUnset}
        ?disabled=${context.disabled}
        ${field(context.draft, context)}
        @input=${(event: Event) => context.edit(valueOf(event), 'typing')}
      />${renderClear(context, '', !(context.isSet && context.canBlank))}`,
};
