import { html, nothing } from 'lit';
import { equal } from '../../base/json.js';
import { icon } from '../components/icons.js';
import { fill } from '../strings.js';
import type { ControlContext, ControlView } from './control.js';

export function renderClear<Draft>(context: ControlContext<Draft>, cleared: Draft, isBlank: boolean): unknown {
  const { strings, description, disabled, edit, focus } = context;
  if (isBlank || disabled) return nothing;
  const label = fill(strings.clear, description);
  const clear = (): void => {
    edit(cleared);
    // The button is about to go, and the focus must not go with it.
    focus(':is(input, select, textarea, button):enabled');
  };
  return html`<button type="button" class="quiet clear" aria-label=${label} title=${label} @click=${clear}>
    ${icon('remove')}
  </button>`;
}

interface Draft {
  readonly content: unknown;
  /** There is no value, which a switch, for one, could not tell from its content. */
  readonly blank?: 'unset' | 'null';
}

/** A control for a value that may also be unset or null. Clearing it unsets an optional one, and makes any other null. */
export function clearable(control: ControlView<unknown>): ControlView<Draft> {
  const isEmpty = ({ content, blank }: Draft): boolean => !!blank || control.isEmpty(content);
  const toDraft: ControlView<Draft>['toDraft'] = (value, lang) => ({
    content: control.toDraft(value ?? undefined, lang),
    ...((value ?? undefined) === undefined && { blank: value === null ? 'null' : 'unset' }),
  });
  return {
    ...control,
    toDraft,
    isEmpty,
    toValue: (draft, context) => (isEmpty(draft) ? null : control.toValue(draft.content, context)),
    render(context) {
      const { id, draft, description, strings, describedBy, edit } = context;
      const cleared = toDraft(description.optional ? undefined : null, context.lang);
      const wrap = (content: unknown): Draft =>
        equal(content, cleared.content) && control.isEmpty(content) ? cleared : { content };
      // The row says so itself of a value that is unset.
      const isNull = draft.blank === 'null';
      return html`${control.render({
        ...context,
        draft: draft.content,
        describedBy: isNull ? `${id}:null ${describedBy}` : describedBy,
        edit: (content, manner) => edit(wrap(content), manner),
      })}${renderClear(context, cleared, !!draft.blank)}${isNull ? html`<span class="tag null" id="${id}:null">${strings.notSet}</span>` : nothing}`;
    },
  };
}
