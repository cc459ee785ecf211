import { html, nothing, type TemplateResult } from 'lit';
import { equal } from '../../base/json.js';
import { icon } from '../components/icons.js';
import { shortcutLetterOf } from '../keys.js';
import { asChoice, captionOf, offeredIn, type Chosen } from './choice.js';
import { renderClear } from './clearable.js';
import { field, labelId, valueOf, type ControlContext, type ControlView } from './control.js';

/** In `em`, as the style sheet has it. */
const OPTION_HEIGHT = 2;
const IN_VIEW = 8;
const STEPS: Readonly<Record<string, number>> = { ArrowDown: 1, ArrowUp: -1, PageDown: IN_VIEW, PageUp: -IN_VIEW };

interface Option {
  readonly choice: Chosen;
  readonly caption: string;
  readonly folded: string;
}

/** The list while it is open. */
interface Search {
  readonly all: readonly Option[];
  found: readonly Option[];
  /** Undefined until something is typed. */
  query?: string;
  active: number;
  /** The first option in view. Only those near it are drawn. */
  top: number;
}

function fold(text: string): string {
  return text
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .replaceAll('_', ' ')
    .toLowerCase()
    .trim();
}

/** The same text first, and then those that start with it. */
function find(all: readonly Option[], query: string): Option[] {
  const words = query.split(' ');
  const rankOf = ({ folded }: Option): number => (folded === query ? 0 : folded.startsWith(query) ? 1 : 2);
  return all.filter(({ folded }) => words.every((word) => folded.includes(word))).sort((a, b) => rankOf(a) - rankOf(b));
}

function searchIn(context: ControlContext<Chosen>): Search {
  const all = offeredIn(context).map((choice) => {
    const caption = captionOf(context, choice);
    return { choice, caption, folded: fold(caption) };
  });
  return { all, found: all, active: all.findIndex(({ choice }) => equal(choice, context.draft)), top: 0 };
}

/** A combobox, for more choices than a menu can show. */
export function picker(): ControlView<Chosen> {
  let search: Search | undefined;
  let context: ControlContext<Chosen>;

  function close(picked?: Option): void {
    search = undefined;
    removeEventListener('beforeunload', settle);
    if (picked && !equal(picked.choice, context.draft)) context.edit(picked.choice);
    context.redraw();
  }

  function activate(input: Element, index: number): void {
    const active = (search!.active = Math.max(0, Math.min(search!.found.length - 1, index)));
    const top = (search!.top = Math.max(active - IN_VIEW + 1, Math.min(search!.top, active)));
    context.redraw();
    requestAnimationFrame(() => {
      const list = input.parentElement!.querySelector('[role=listbox]');
      if (!list || !search) return;
      list.scrollTop = (top * list.scrollHeight) / search.found.length;
      list.parentElement!.scrollIntoView?.({ block: 'nearest' });
    });
  }

  function open({ target }: Event): void {
    if (search) return;
    search = searchIn(context);
    search.top = Math.max(0, search.active - IN_VIEW / 2);
    (target as HTMLInputElement).select();
    activate(target as Element, search.active);
  }

  function aboutToType(event: InputEvent): void {
    // While there is typed text, undo is the text field's own.
    if (search?.query) event.stopPropagation();
    else if (event.inputType === 'insertText') (event.target as HTMLInputElement).select();
  }

  function typed(event: Event): void {
    addEventListener('beforeunload', settle);
    search ??= searchIn(context);
    search.query = valueOf(event);
    const query = fold(search.query);
    search.found = query ? find(search.all, query) : search.all;
    const fallback = canClear() ? null : context.draft;
    // An emptied field stands for no value, or where there must be one for the present one.
    activate(
      event.target as Element,
      query ? 0 : search.all.findIndex(({ choice }) => equal(choice ?? null, fallback)),
    );
  }

  function keyPressed(event: KeyboardEvent): void {
    const { key, target, isComposing } = event;
    const step = STEPS[key];
    if (isComposing) return;
    // While there is typed text, undo is the text field's own.
    if (search?.query && /^[yz]$/.test(shortcutLetterOf(event) ?? '')) event.stopPropagation();
    if (step && search) activate(target as Element, search.active + step);
    else if (step) open(event);
    else if (search && key === 'Escape') close();
    else if (search && key === 'Enter') {
      if (search.found.length) close(search.found[search.active]);
    } else return;
    event.preventDefault();
  }

  function left({ target }: FocusEvent): void {
    // Going to another window is not leaving the field.
    if (((target as Node).getRootNode() as Document).activeElement !== target) settle();
  }

  function settle(): void {
    if (!search) return;
    const { query, found, active } = search;
    const isSpeltOut = query === '' || (query !== undefined && found[active]?.folded === fold(query));
    close(isSpeltOut ? found[active] : undefined);
  }

  const canClear = (): boolean => context.description.optional === true || context.description.choices!.includes(null);

  function renderList({ found, active, top }: Search): TemplateResult {
    const { id, draft, strings, redraw } = context;
    const first = Math.max(0, top - IN_VIEW);
    const drawn = found.slice(first, top + 2 * IN_VIEW);
    const scrolled = ({ target }: Event): void => {
      const { scrollTop, scrollHeight } = target as Element;
      if (search) search.top = Math.round((scrollTop / scrollHeight) * found.length);
      redraw();
    };
    const renderOption = (option: Option, index: number): TemplateResult =>
      html`<div
        role="option"
        id="${id}:option:${index}"
        class=${equal(option.choice, draft) ? 'current' : ''}
        aria-selected=${index === active}
        aria-posinset=${index + 1}
        aria-setsize=${found.length}
        @click=${() => close(option)}
      >
        <bdi>${option.caption}</bdi>
      </div>`;
    // The CSP allows the style property, though not the attribute.
    const room = `padding-top:${first * OPTION_HEIGHT}em;height:${found.length * OPTION_HEIGHT}em`;
    return html`<div class="popup" @mousedown=${(event: Event) => event.preventDefault()}>
      <div
        role="listbox"
        id="${id}:options"
        tabindex="-1"
        aria-labelledby=${labelId(id)}
        ?hidden=${!found.length}
        @scroll=${scrolled}
      >
        <div .style=${room}>${drawn.map((option, at) => renderOption(option, first + at))}</div>
      </div>
      <p role="status">${found.length ? nothing : html`<bdi>${strings.noChoiceMatches}</bdi>`}</p>
    </div>`;
  }

  return {
    ...asChoice,
    render(latest) {
      const { id, draft, description, disabled } = (context = latest);
      if (disabled) search = undefined;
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
            aria-expanded=${!!search?.found.length}
            aria-controls=${search ? `${id}:options` : nothing}
            aria-activedescendant=${search?.found.length ? `${id}:option:${search.active}` : nothing}
            ?disabled=${disabled}
            ${field(search?.query ?? (isBlank ? '' : caption), context)}
            @click=${open}
            @input=${typed}
            @beforeinput=${aboutToType}
            @keydown=${keyPressed}
            @blur=${left}
          />${icon('chevron')}${search ? renderList(search) : nothing}
        </div>
        ${canClear() ? renderClear(context, description.optional ? undefined : null, isBlank) : nothing}`;
    },
  };
}
