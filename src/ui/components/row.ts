import { html, LitElement, nothing, type PropertyValues, type TemplateResult } from 'lit';
import type { Description } from '../../schema/description.js';
import { equal } from '../../base/json.js';
import { problemTexts } from './banner.js';
import { labelId } from '../controls/control.js';
import { renderDoc } from './doc.js';
import { isWide, renderControl, renderError } from './field.js';
import { keepingFocus } from './focus.js';
import type { Setting } from '../model/setting.js';
import type { Host } from '../host.js';
import { icon } from './icons.js';
import { marked } from './marks.js';
import type { RowState } from '../model/store.js';
import { fill } from '../strings.js';
import { renderPin } from './syncing.js';

/** Compared by content, so that a change to one setting draws one row. */
const BY_CONTENT = {
  attribute: false,
  hasChanged: (next: unknown, previous: unknown): boolean => !equal(next, previous),
};

/** One setting: its label, its control, and whatever must be said about it. */
export class Row extends LitElement {
  static override properties = {
    host: { attribute: false },
    field: { attribute: false },
    description: BY_CONTENT,
    state: BY_CONTENT,
    pattern: { attribute: false },
    // The field has these too. They are here to tell when it must be drawn again.
    value: { attribute: false },
    revision: { attribute: false },
    locks: BY_CONTENT,
  };

  declare host: Host;
  declare field: Setting;
  declare description: Description;
  declare state: RowState;
  /** What a search marks. */
  declare pattern: RegExp | undefined;
  #isRestarting = false;

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.host.model.applyTyping(this.field.key);
  }

  // It lives in the form's shadow root, and shares its styles and its ids.
  protected override createRenderRoot(): HTMLElement {
    return this;
  }

  protected override update(changed: PropertyValues): void {
    keepingFocus(this, () => super.update(changed));
  }

  protected override render(): TemplateResult {
    const { host, field, description, state } = this;
    const { strings, model } = host;
    const { syncScope } = state;
    const id = `setting:${encodeURIComponent(description.key)}`;
    const gone = state.problems?.find(({ reason }) => reason?.code === 'unavailable' && !reason.steps)?.reason;
    const unavailable = gone?.code === 'unavailable' && !state.isStaged ? gone.value : undefined;
    const view = { host, field, description, id, isSet: state.isSet, canBlank: state.own === false, unavailable };
    const canReset = (state.changed || !!gone || model.unfinished.has(field)) && !field.isLocked;
    const note = this.#note();
    const conditions = state.conditions?.join(' ');
    const problems = problemTexts(state.problems ?? [], this.host).map(
      (text) => html`<p class="message">${icon('warning')}${text}</p>`,
    );
    const isUnset = description.optional && !description.required && field.value === undefined;
    const describedBy = [
      description.doc && `${id}:doc`,
      isUnset && `${id}:unset`,
      conditions && `${id}:when`,
      note && `${id}:note`,
      problems.length && `${id}:problems`,
    ];
    const offersRestart = state.needsRestart && !state.locked && this.host.actions.restart;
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
    return html`<div class="row ${isWide(view) ? 'wide' : ''}" ?data-changed=${state.changed}>
      <div class="about">
        <div class="name">
          <label id=${labelId(id)} for=${id} title=${description.key} dir="auto"
            >${marked(description.title, this.pattern)}</label
          >
          ${state.changed ? html`<span class="dot" role="img" aria-label=${strings.changed}></span>` : nothing}
          ${isUnset ? html`<span class="tag" id="${id}:unset">${strings.notSet}</span>` : nothing}
          ${state.isStaged ? html`<span class="tag">${strings.notApplied}</span>` : nothing}
          ${description.restart ? html`<span class="tag">${strings.needsRestart}</span>` : nothing}
          ${syncScope === 'local' || syncScope === 'never' ? html`<span class="tag">${strings.localOnly}</span>` : nothing}
          ${description.required && state.source === 'default' ? html`<span class="tag">${strings.required}</span>` : nothing}
        </div>
        ${description.doc ? html`<p class="doc" id="${id}:doc">${renderDoc(description.doc, this.host, this.pattern)}</p>` : nothing}
      </div>
      ${renderControl(view, describedBy)}
      <div class="reset">
        ${canReset ? resetButton : nothing}
        ${syncScope ? renderPin(syncScope, description.title, host, (isLocal) => host.keepLocal(description.key, isLocal)) : nothing}
      </div>
      ${renderError(view)}
      ${problems.length ? html`<div class="row-problems" id="${id}:problems">${problems}</div>` : nothing}
      ${conditions ? html`<p class="message" id="${id}:when">${icon('info')}<bdi>${conditions}</bdi></p>` : nothing}
      <p class="message" role="status" id="${id}:note">${note ?? nothing}</p>
      ${offersRestart ? html`<button type="button" class="restart" @click=${this.#restart}>${strings.restartNow}</button>` : nothing}
    </div>`;
  }

  #note(): TemplateResult | undefined {
    const { locked, source, own, needsRestart, remark } = this.state;
    const { strings } = this.host;
    const say = (text: string, sign: 'info' | 'lock' = 'info'): TemplateResult => html`${icon(sign)}<bdi>${text}</bdi>`;
    if (!locked) {
      const text = [remark, needsRestart && strings.restart].filter(Boolean).join(' ');
      return text ? say(text) : undefined;
    }
    if (own === false && !this.description.readonly) return say(fill(strings.notAllowed, this.description));
    const holder = source === 'env' ? strings.sourceEnv : source === 'argv' ? strings.sourceArgv : source;
    const isHeld = source !== 'default' && source !== 'user' && own === undefined;
    return say(isHeld ? fill(strings.lockedBy, { source: holder }) : strings.readonly, 'lock');
  }

  readonly #reset = (): void => {
    // The button is about to go, and the focus must not go with it.
    this.querySelector<HTMLElement>('.control :is(input, select, textarea, button):enabled')?.focus();
    this.field.reset();
  };

  readonly #restart = async (): Promise<void> => {
    // A double click would start the app twice.
    if (this.#isRestarting) return;
    this.#isRestarting = true;
    try {
      await this.host.actions.restart!();
    } catch (error) {
      this.field.fail(error);
    }
    this.#isRestarting = false;
  };
}
