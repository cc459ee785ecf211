import { html, nothing, type TemplateResult } from 'lit';
import type { Description } from '../schema/description.js';
import { equal, type Json } from '../base/json.js';
import type { ControlContext, Fault, Manner, Write } from './controls/control.js';
import { canShow, controlFor, type AnyControl } from './controls/index.js';
import type { Host } from './host.js';
import { icon } from './icons.js';
import { shortcutLetterOf } from './keys.js';
import { afterPress } from './pressing.js';
import { claimUndo } from './undo.js';
import { wordError } from './wording.js';

/** One value to show and edit: a setting's, or a part's inside a list or a map. */
export interface Subject {
  readonly host: Host;
  /** For a part, `key` is its path. */
  readonly description: Description;
  readonly value: Json | undefined;
  readonly locked: boolean;
  readonly lockedEntries?: readonly string[] | undefined;
  /** Some layer holds a value. All that may be known of a secret. */
  readonly isSet: boolean;
  /** The id for the element that its label points at. */
  readonly id: string;
  readonly write: Write;
  readonly fault?: Fault | undefined;
}

interface Refusal {
  readonly error: unknown;
}

/** Those with text that is typed and not yet applied. */
const unapplied = new Set<Field>();

/** Applies what is typed and not yet applied, for when a page or a form is about to go. */
export function applyTyping(host: Host): void {
  for (const field of unapplied) if (field.isOn(host)) field.apply();
}

/**
 * A control, and what the user has put in it. Text is applied on Enter or on leaving it, so that half of it is never
 * stored. All else is applied at once.
 */
export class Field {
  #subject: Subject | undefined;
  #control: AnyControl | undefined;
  /** Shown in place of the store's value: while it is typed, while main has yet to answer, and when it was refused. */
  #draft: { readonly content: unknown } | undefined;
  #refusal: Refusal | undefined;
  #discards = 0;
  #isComposing = false;
  /** Stands for a drag, or a run of arrow keys, until the field is left. */
  #gesture: object | undefined;
  #element: Element | undefined;
  readonly #redraw: () => void;

  constructor(redraw: () => void) {
    this.#redraw = redraw;
  }

  /** It takes a line of its own, under the label. */
  get isWide(): boolean {
    return this.#control?.wide === true;
  }

  get hasError(): boolean {
    return this.#complaint !== undefined;
  }

  get #complaint(): Refusal | undefined {
    const { fault, description } = this.#subject ?? {};
    return this.#refusal ?? (fault?.key === description?.key && !this.#draft ? fault : undefined);
  }

  isOn({ history }: Host): boolean {
    return this.#subject?.host.history === history;
  }

  /** Call it before each drawing. */
  follow(subject: Subject): void {
    const { description, value, locked, host } = subject;
    // The control is kept while it fits, so that it is not swapped under the user's hands.
    const fits = this.#control && canShow(this.#control, description, value);
    if (!fits) this.#control = controlFor(description, value);
    // Typing that is not applied was begun after the undo or the reset that has now been answered.
    const isOutdated = this.#subject?.host.generation !== host.generation && !unapplied.has(this);
    // Text that was typed in one language may be another number in the next.
    if (!fits || locked || isOutdated || this.#subject?.host.lang !== host.lang) this.#clear();
    this.#subject = subject;
  }

  /** `describedBy` are the ids of what is said about it. Its own error's is added. */
  renderControl(describedBy: readonly unknown[] = []): TemplateResult {
    const ids = [...describedBy, this.hasError && `${this.#subject!.id}:error`].filter(Boolean).join(' ');
    return html`<div
      class="control"
      data-path=${this.#subject!.description.key}
      @keydown=${this.#keyPressed}
      @beforeinput=${(event: InputEvent) => (unapplied.has(this) ? event.stopPropagation() : this.#undoRefused(event))}
      @focusin=${this.#entered}
      @focusout=${this.#left}
      @compositionstart=${() => (this.#isComposing = true)}
      @compositionend=${() => (this.#isComposing = false)}
    >
      ${this.#control!.render(this.#contextFor(ids))}
    </div>`;
  }

  renderError(): unknown {
    if (!this.#complaint) return nothing;
    const { id, host, description } = this.#subject!;
    const text = wordError(this.#complaint.error, host, description);
    return html`<p class="message error" role="alert" id="${id}:error">${icon('warning')}<bdi>${text}</bdi></p>`;
  }

  /** Applies what is typed, unless an input method is still making it. */
  apply(): void {
    if (unapplied.has(this) && !this.#isComposing) void this.#write(this.#draft!.content);
  }

  /** Goes back to the store's value. */
  discard(): void {
    this.#discards++;
    this.#clear();
    this.#redraw();
  }

  /** The same, with the reason that something failed. */
  fail(error: unknown): void {
    this.#clear();
    this.#refusal = { error };
    this.#redraw();
  }

  #clear(): void {
    unapplied.delete(this);
    this.#draft = this.#refusal = this.#gesture = undefined;
  }

  #storedDraft(): unknown {
    return this.#control!.toDraft(this.#subject!.value, this.#subject!.host.lang);
  }

  #contextFor(describedBy: string): ControlContext<unknown> {
    const { id, description, host, locked, lockedEntries, isSet, write, fault } = this.#subject!;
    return {
      ...{
        id,
        describedBy,
        description,
        host,
        strings: host.strings,
        lang: host.lang,
        actions: host.actions,
        isSet,
        lockedEntries,
        fault,
      },
      generation: host.generation + this.#discards,
      write: (change, gesture) => {
        if (this.#refusal) this.#redraw();
        this.#refusal = undefined;
        return write(change, gesture);
      },
      draft: this.#draft ? this.#draft.content : this.#storedDraft(),
      disabled: locked,
      invalid: this.hasError,
      edit: (content, manner) => this.#edit(content, manner),
      hold: (content) => this.#show(content),
      fail: (error) => this.fail(error),
      redraw: this.#redraw,
      // Drawing takes a microtask.
      focus: (selector) => void setTimeout(() => this.#element?.querySelector<HTMLElement>(selector)?.focus()),
    };
  }

  #show(content: unknown): void {
    this.#draft = equal(content, this.#storedDraft()) ? undefined : { content };
    this.#redraw();
  }

  #edit(content: unknown, manner: Manner | undefined): void {
    if (manner !== 'typing')
      return void this.#write(content, manner === 'sliding' ? (this.#gesture ??= {}) : undefined);
    const { host, description } = this.#subject!;
    this.#clear();
    this.#show(content);
    // Text that equals the stored value is an edit too, if a write is about to change that. A secret's is always blank.
    if (host.history.awaits(description.key) && !description.secret) this.#draft = { content };
    if (this.#draft) unapplied.add(this);
  }

  async #write(content: unknown, gesture?: object): Promise<void> {
    const { description, host, write } = this.#subject!;
    const control = this.#control!;
    const draft = (this.#draft = { content });
    unapplied.delete(this);
    this.#gesture = gesture;
    this.#redraw();
    let refusal: Refusal | undefined;
    try {
      const unsets = description.optional === true && control.isEmpty(content);
      const { strings, lang } = host;
      await write(unsets ? undefined : control.toValue(content, { description, strings, lang }), gesture);
    } catch (error) {
      refusal = { error };
    }
    if (this.#draft !== draft) return;
    // Refused text stays, to be mended. Any other control must tell the truth.
    if (!refusal || !control.holdsText) this.#draft = undefined;
    this.#refusal = refusal;
    this.#redraw();
  }

  /** Refused text is the last thing that the user did, though the history has no note of it. */
  #undoRefused(event: KeyboardEvent | InputEvent): void {
    if (this.#draft && this.#refusal && claimUndo(event)) this.discard();
  }

  readonly #entered = ({ currentTarget }: FocusEvent): void => {
    this.#element = currentTarget as Element;
  };

  readonly #left = ({ target, currentTarget, relatedTarget }: FocusEvent): void => {
    // Going to another window is not leaving the field: it keeps the page's focus.
    if (((target as Node).getRootNode() as Document).activeElement === target) return;
    if (!(currentTarget as Node).contains(relatedTarget as Node | null)) this.#gesture = undefined;
    afterPress(() => this.apply());
  };

  readonly #keyPressed = (event: KeyboardEvent): void => {
    const { key, target, defaultPrevented, isComposing, ctrlKey, metaKey } = event;
    if (defaultPrevented || isComposing) return;
    // While there is typed text, undo is the text field's own.
    if (unapplied.has(this) && /^[yz]$/.test(shortcutLetterOf(event) ?? '')) return event.stopPropagation();
    this.#undoRefused(event);
    if (key === 'Enter' && (!(target instanceof HTMLTextAreaElement) || ctrlKey || metaKey)) {
      // What refused it may have changed since.
      if (this.#draft && this.#refusal) unapplied.add(this);
      // Applying may move the focus to a button, which the same key would go on to press.
      if (unapplied.has(this)) event.preventDefault();
      this.#gesture = undefined;
      this.apply();
    }
    if (key !== 'Escape' || !(this.#draft ?? this.#refusal ?? this.#gesture)) return;
    // Or a dialog that holds the form would close too.
    event.preventDefault();
    const gesture = this.#gesture;
    this.discard();
    if (gesture) this.#subject!.host.history.cancel(gesture).catch((error: unknown) => this.fail(error));
  };
}
