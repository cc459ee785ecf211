import { html, LitElement, nothing, type TemplateResult } from 'lit';
import type { Description } from '../schema/description.js';
import { DRAFT, type Drafting } from '../store/api/handle.js';
import { equal, type Json } from '../base/json.js';
import { problemTexts } from './banner.js';
import { labelId, type Write } from './controls/control.js';
import { renderDoc } from './doc.js';
import { Field } from './field.js';
import type { Host } from './host.js';
import { icon } from './icons.js';
import { marked } from './matching.js';
import type { RowState } from './store.js';
import { fill } from './strings.js';

/** Compared by content, so that a change to one setting draws one row. */
const BY_CONTENT = {
  attribute: false,
  hasChanged: (next: unknown, previous: unknown): boolean => !equal(next, previous),
};

/** One setting: its label, its control, and whatever must be said about it. */
export class Row extends LitElement {
  static override properties = {
    host: { attribute: false },
    description: BY_CONTENT,
    state: BY_CONTENT,
    pattern: { attribute: false },
  };

  declare host: Host;
  declare description: Description;
  declare state: RowState;
  /** What a search marks. */
  declare pattern: RegExp | undefined;
  #isRestarting = false;
  readonly #field = new Field(() => this.requestUpdate());

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#field.apply();
  }

  // It lives in the form's shadow root, and shares its styles and its ids.
  protected override createRenderRoot(): HTMLElement {
    return this;
  }

  protected override willUpdate(): void {
    const { description, host } = this;
    const [write, id] = [this.#write, this.#fieldId];
    const { value, locked, lockedEntries, source } = this.state;
    this.#field.follow({ host, description, value, locked, lockedEntries, isSet: source !== 'default', id, write });
  }

  protected override render(): TemplateResult {
    const { description, state } = this;
    const { strings } = this.host;
    const id = this.#fieldId;
    const note = this.#note();
    const problems = problemTexts(state.problems ?? [], this.host).map(
      (text) => html`<p class="message">${icon('warning')}${text}</p>`,
    );
    const isUnset = description.optional && !description.required && state.value === undefined;
    const describedBy = [
      description.doc && `${id}:doc`,
      isUnset && `${id}:unset`,
      note && `${id}:note`,
      problems.length && `${id}:problems`,
    ];
    const offersRestart = state.awaitsRestart && !state.locked && this.host.actions.restart;
    const reset = fill(strings.reset, description);
    const resetButton = html`<button
      type="button"
      class="quiet"
      aria-label=${reset}
      title=${reset}
      @click=${this.#reset}
    >
      ${icon('reset')}
    </button>`;
    return html`<div class="row ${this.#field.isWide ? 'wide' : ''}" ?data-changed=${state.changed}>
      <div class="about">
        <div class="name">
          <label id=${labelId(id)} for=${id} title=${description.key} dir="auto"
            >${marked(description.title, this.pattern)}</label
          >
          ${state.changed ? html`<span class="dot" role="img" aria-label=${strings.changed}></span>` : nothing}
          ${isUnset ? html`<span class="tag" id="${id}:unset">${strings.notSet}</span>` : nothing}
          ${description.restart ? html`<span class="tag">${strings.needsRestart}</span>` : nothing}
          ${description.required && state.source === 'default' ? html`<span class="tag">${strings.required}</span>` : nothing}
        </div>
        ${description.doc ? html`<p class="doc" id="${id}:doc">${renderDoc(description.doc, this.host, this.pattern)}</p>` : nothing}
      </div>
      ${this.#field.renderControl(describedBy)}
      <div class="reset">${state.changed && !state.locked ? resetButton : nothing}</div>
      ${this.#field.renderError()}
      ${problems.length ? html`<div class="row-problems" id="${id}:problems">${problems}</div>` : nothing}
      <p class="message" role="status" id="${id}:note">${note ?? nothing}</p>
      ${offersRestart ? html`<button type="button" class="restart" @click=${this.#restart}>${strings.restartNow}</button>` : nothing}
    </div>`;
  }

  #note(): TemplateResult | undefined {
    const { locked, source, own, awaitsRestart, remark } = this.state;
    const { strings } = this.host;
    const say = (text: string, sign: 'info' | 'lock' = 'info'): TemplateResult => html`${icon(sign)}<bdi>${text}</bdi>`;
    if (!locked) {
      const text = [remark, awaitsRestart && strings.restart].filter(Boolean).join(' ');
      return text ? say(text) : undefined;
    }
    if (own === false && !this.description.readonly) return say(fill(strings.notAllowed, this.description));
    const holder = source === 'env' ? strings.sourceEnv : source === 'argv' ? strings.sourceArgv : source;
    const isHeld = source !== 'default' && source !== 'user' && own === undefined;
    return say(isHeld ? fill(strings.lockedBy, { source: holder }) : strings.readonly, 'lock');
  }

  get #fieldId(): string {
    return `setting:${encodeURIComponent(this.description.key)}`;
  }

  readonly #write: Write = (change, gesture) => {
    const { key, secret } = this.description;
    const { store, history } = this.host;
    const write = (): unknown => {
      const latest = (): Json | undefined =>
        ((store as Drafting)[DRAFT]?.(key) ?? { get: () => store.get(key) }).get() as Json;
      const value = typeof change === 'function' ? change(latest()) : change;
      if (value === undefined) return store.reset(key);
      return secret && store.setSecret ? store.setSecret(key, value as string) : store.set(key, value);
    };
    return history.record({ key }, [key], write, gesture);
  };

  readonly #reset = async (): Promise<void> => {
    // The button is about to go, and the focus must not go with it.
    this.#focusLater('.control :is(input, select, textarea, button)');
    this.#field.discard();
    try {
      await this.#write(undefined);
    } catch (error) {
      this.#field.fail(error);
    }
  };

  readonly #restart = async (): Promise<void> => {
    // A double click would start the app twice.
    if (this.#isRestarting) return;
    this.#isRestarting = true;
    try {
      await this.host.actions.restart!();
    } catch (error) {
      this.#field.fail(error);
    }
    this.#isRestarting = false;
  };

  #focusLater(selector: string): void {
    void this.updateComplete.then(() => this.querySelector<HTMLElement>(selector)?.focus());
  }
}
