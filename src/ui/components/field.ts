import { html, nothing, type TemplateResult } from 'lit';
import { labelId, type ControlContext, type FieldView, type Manner } from '../controls/control.js';
import { canShow, controlFor, type AnyControl } from '../controls/index.js';
import { shortcutLetterOf } from '../keys.js';
import type { Input } from '../model/attempts.js';
import type { Field } from '../model/field.js';
import { wordError } from '../wording.js';
import { renderDoc } from './doc.js';
import { icon } from './icons.js';
import { afterPress } from './pressing.js';
import { withVariant } from '../model/variants.js';

const controls = new WeakMap<Field, AnyControl>();
/** The element of each field that the user has been in. */
const elements = new WeakMap<Field, Element>();

/** A control is kept while it fits, so that it is not swapped under the user's hands. */
function controlOf({ field, description: declared }: FieldView): AnyControl {
  const [control, { value }] = [controls.get(field), field];
  const description = withVariant(declared, value);
  if (control && canShow(control, description, value)) return control;
  // Another control could not show what this one holds.
  if (control) field.discard();
  return controls.set(field, controlFor(description, value)).get(field)!;
}

/** It takes a line of its own, under the label. */
export function isWide(view: FieldView): boolean {
  return controlOf(view).wide === true;
}

function contextOf(view: FieldView, control: AnyControl, describedBy: string): ControlContext<unknown> {
  const { host, field, id, isSet = !!field.value, canBlank = !!view.description.secret } = view;
  const description = withVariant(view.description, field.value);
  const { strings, lang, actions } = host;
  const shown = (): unknown =>
    (field.input ?? { content: control.toDraft(view.unavailable ?? field.value, lang) }).content;
  const edit = (content: unknown, manner?: Manner): void => {
    const unsets = description.optional === true && control.isEmpty(content);
    const read: Input['read'] = () => (unsets ? undefined : control.toValue(content, { description, strings, lang }));
    const input = { content, isText: !!control.holdsText, read };
    if (manner === 'typing') field.type(input, shown);
    else field.enter(input, manner === 'sliding');
  };
  return {
    ...{ id, describedBy, description, host, field, strings, lang, actions, isSet, canBlank, edit },
    draw: { labelled: renderLabelled, bare: renderBare, error: renderError },
    draft: shown(),
    disabled: field.isLocked,
    invalid: !!field.refusal,
    fail: (error) => field.fail(error),
    redraw: () => field.touch(),
    // Drawing takes a microtask.
    focus: (selector) => void setTimeout(() => elements.get(field)?.querySelector<HTMLElement>(selector)?.focus()),
  };
}

function left(field: Field, { target, currentTarget, relatedTarget }: FocusEvent): void {
  // Going to another window is not leaving the field: it keeps the page's focus.
  if (((target as Node).getRootNode() as Document).activeElement === target) return;
  if (!(currentTarget as Node).contains(relatedTarget as Node | null)) field.leave();
  afterPress(() => field.apply());
}

function keyPressed(field: Field, event: KeyboardEvent): void {
  const { key, target, defaultPrevented, isComposing, ctrlKey, metaKey } = event;
  if (defaultPrevented || isComposing) return;
  // While there is typed text, undo is the text field's own.
  if (field.isTyping && /^[yz]$/.test(shortcutLetterOf(event) ?? '')) return event.stopPropagation();
  const isEnter = key === 'Enter' && (!(target instanceof HTMLTextAreaElement) || ctrlKey || metaKey);
  // Or Enter would go on to press a button that takes the focus, and Escape to close a dialog that holds the form.
  if (isEnter ? field.submit() : key === 'Escape' && field.escape()) event.preventDefault();
}

/** `describedBy` are the ids of what is said about it. Its own error's is added. */
export function renderControl(view: FieldView, describedBy: readonly unknown[] = []): TemplateResult {
  const { field, id, description } = view;
  const control = controlOf(view);
  const ids = [...describedBy, field.refusal && `${id}:error`].filter(Boolean).join(' ');
  const compose = ({ type }: Event): void => void (field.isComposing = type === 'compositionstart');
  return html`<div
    class="control"
    data-path=${description.key}
    @keydown=${(event: KeyboardEvent) => keyPressed(field, event)}
    @beforeinput=${(event: InputEvent) => field.isTyping && event.stopPropagation()}
    @focusin=${({ currentTarget }: Event) => elements.set(field, currentTarget as Element)}
    @focusout=${(event: FocusEvent) => left(field, event)}
    @compositionstart=${compose}
    @compositionend=${compose}
  >
    ${control.render(contextOf(view, control, ids))}
  </div>`;
}

export function renderError({ field: { refusal }, id, host, description }: FieldView): unknown {
  if (!refusal) return nothing;
  const text = wordError(refusal.error, host, description);
  return html`<p class="message error" role="alert" id="${id}:error">${icon('warning')}<bdi>${text}</bdi></p>`;
}

/** A field with its title beside it. */
function renderLabelled(view: FieldView, tag?: string): TemplateResult {
  const { id, host } = view;
  const { title, doc } = view.description;
  return html`<div class="part" ?data-wide=${isWide(view)}>
    <div class="part-about">
      <label id=${labelId(id)} for=${id} dir="auto">${title}</label>
      ${tag ? html`<span class="tag" id="${id}:tag">${tag}</span>` : nothing}
      ${doc ? html`<p class="doc" id="${id}:doc">${renderDoc(doc, host)}</p>` : nothing}
    </div>
    ${renderControl(view, [tag && `${id}:tag`, doc && `${id}:doc`])} ${renderError(view)}
  </div>`;
}

/** A field whose title is only heard. */
function renderBare(view: FieldView): TemplateResult {
  const { id, description } = view;
  return html`<label class="unseen" id=${labelId(id)} for=${id}>${description.title}</label>${renderControl(view)}`;
}
