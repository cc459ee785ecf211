import { html, nothing } from 'lit';
import { valueOf, field, type ControlView } from './control.js';
import { OPTION_STEPS, OptionList, type ListOption } from './option-list.js';
import { text } from './text.js';
import { icon } from '../components/icons.js';

/** A text field with a list of `suggestions`. Chromium's own `<datalist>` cannot be scrolled in Electron. */
export function suggesting(): ControlView<string> {
  let list: OptionList | undefined;
  return {
    ...text,
    fits: (value, description) => !!description.suggestions && text.fits(value, description),
    render(context) {
      const { id, draft, description, disabled, edit, redraw } = context;
      const opened = (): OptionList => (list ??= new OptionList(description.suggestions!, String, draft));
      const close = (picked?: ListOption): void => {
        list = undefined;
        if (picked) edit(picked.caption);
        redraw();
      };
      const clicked = ({ target }: Event): void => {
        if (opened().active >= 0) list!.activate(target as Element, list!.active);
        redraw();
      };
      const typed = (event: Event): void => {
        opened().filter(valueOf(event));
        edit(valueOf(event), 'typing');
      };
      const keyPressed = (event: KeyboardEvent): void => {
        const { key, target, isComposing } = event;
        if (isComposing) return;
        const step = OPTION_STEPS[key];
        if (step) {
          const isOpen = !!list;
          opened().activate(target as Element, list!.active + (isOpen ? step : 0));
          event.preventDefault();
          redraw();
        } else if (list && (key === 'Enter' || key === 'Escape')) {
          const picked = key === 'Enter' ? list.found[list.active] : undefined;
          // With nothing picked, Enter goes on to apply the text as it is.
          if (picked ?? (key === 'Escape' && list.found.length)) event.preventDefault();
          close(picked);
        }
      };
      const shown = !disabled && list?.found.length ? list : undefined;
      return html`<div class="select picker">
        <input
          type="text"
          role="combobox"
          autocomplete="off"
          spellcheck="false"
          aria-autocomplete="list"
          aria-expanded=${!!shown}
          aria-controls=${shown ? `${id}:options` : nothing}
          aria-activedescendant=${shown?.activeId(id) ?? nothing}
          ?disabled=${disabled}
          ${field(draft, context)}
          @click=${clicked}
          @input=${typed}
          @keydown=${keyPressed}
          @blur=${() => close()}
        />${icon('chevron')}${shown?.render(context, close) ?? nothing}
      </div>`;
    },
  };
}
