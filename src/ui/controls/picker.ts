import { html, nothing } from 'lit';
import { equal } from '../../base/json.js';
import { icon } from '../components/icons.js';
import { shortcutLetterOf } from '../keys.js';
import { asChoice, captionOf, offeredIn, type Chosen } from './choice.js';
import { renderClear } from './clearable.js';
import { field, valueOf, type ControlContext, type ControlView } from './control.js';
import { OPTION_STEPS, OptionList, type ListOption } from './option-list.js';

/** A combobox, for more choices than a menu can show. */
export function picker(): ControlView<Chosen> {
  let list: OptionList | undefined;
  /** Undefined until something is typed. */
  let query: string | undefined;
  let context: ControlContext<Chosen>;

  const newList = (): OptionList =>
    new OptionList(offeredIn(context), (choice) => captionOf(context, choice), context.draft);

  function close(picked?: ListOption): void {
    list = query = undefined;
    removeEventListener('beforeunload', settle);
    if (picked && !equal(picked.choice, context.draft)) context.edit(picked.choice);
    context.redraw();
  }

  function activate(input: Element, index: number): void {
    list!.activate(input, index);
    context.redraw();
  }

  function open({ target }: Event): void {
    if (list) return;
    list = newList();
    (target as HTMLInputElement).select();
    activate(target as Element, list.active);
  }

  function aboutToType(event: InputEvent): void {
    // While there is typed text, undo is the text field's own.
    if (query) event.stopPropagation();
    else if (event.inputType === 'insertText') (event.target as HTMLInputElement).select();
  }

  function typed(event: Event): void {
    addEventListener('beforeunload', settle);
    query = valueOf(event);
    (list ??= newList()).filter(query);
    const fallback = canClear() ? null : context.draft;
    // An emptied field stands for no value, or where there must be one for the present one.
    activate(
      event.target as Element,
      query.trim() ? 0 : list.all.findIndex(({ choice }) => equal(choice ?? null, fallback)),
    );
  }

  function keyPressed(event: KeyboardEvent): void {
    const { key, target, isComposing } = event;
    const step = OPTION_STEPS[key];
    if (isComposing) return;
    // While there is typed text, undo is the text field's own.
    if (query && /^[yz]$/.test(shortcutLetterOf(event) ?? '')) event.stopPropagation();
    if (step && list) activate(target as Element, list.active + step);
    else if (step) open(event);
    else if (list && key === 'Escape') close();
    else if (list && key === 'Enter') {
      if (list.found.length) close(list.found[list.active]);
    } else return;
    event.preventDefault();
  }

  function left({ target }: FocusEvent): void {
    // Going to another window is not leaving the field.
    if (((target as Node).getRootNode() as Document).activeElement !== target) settle();
  }

  function settle(): void {
    if (!list) return;
    const isSpeltOut = query === '' || (query !== undefined && list.isSpeltOutBy(query));
    close(isSpeltOut ? list.found[list.active] : undefined);
  }

  const canClear = (): boolean => context.description.optional === true || context.description.choices!.includes(null);

  return {
    ...asChoice,
    render(latest) {
      const { id, draft, description, disabled } = (context = latest);
      if (disabled) list = query = undefined;
      const isBlank = (draft ?? null) === null;
      const caption = captionOf(context, draft);
      return html`<div class="select picker">
          <input
            type="text"
            role="combobox"
            autocomplete="off"
            spellcheck="false"
            placeholder=${caption}
            aria-autocomplete="list"
            aria-expanded=${!!list?.found.length}
            aria-controls=${list ? `${id}:options` : nothing}
            aria-activedescendant=${list?.activeId(id) ?? nothing}
            ?disabled=${disabled}
            ${field(query ?? (isBlank ? '' : caption), context)}
            @click=${open}
            @input=${typed}
            @beforeinput=${aboutToType}
            @keydown=${keyPressed}
            @blur=${left}
          />${icon('chevron')}${list?.render(context, close) ?? nothing}
        </div>
        ${canClear() ? renderClear(context, description.optional ? undefined : null, isBlank) : nothing}`;
    },
  };
}
