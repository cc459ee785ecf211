import { html, LitElement, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { keyed } from 'lit/directives/keyed.js';
import type { Description } from '../../schema/description.js';
import { equal, type Json } from '../../base/json.js';
import { TREE } from '../../store/api/view.js';
import type { FormActions, FormButton } from '../actions.js';
import { renderBanner } from './banner.js';
import { Buttons } from './buttons.js';
import { exportSettings, importSettings, repairFile, resetAll } from './commands.js';
import type { At } from '../model/destination.js';
import { renderDialog, type Ask, type Question } from './dialog.js';
import { renderListing } from './listing.js';
import { outlineOf, unmetConditions } from '../model/outline.js';
import { keepingFocus, reveal } from './focus.js';
import { shortcutLetterOf } from '../keys.js';
import { Finder } from '../model/finder.js';
import { FormModel } from '../model/form-model.js';
import type { Host, Side } from '../host.js';
import { languageOf, watchLanguage } from './language.js';
import { notePress } from './pressing.js';
import { renderSidebar } from './sidebar.js';
import { problemsByKey, stateOf, type LooseStore, type RowState } from '../model/store.js';
import { completed, fill, type FormStrings } from '../strings.js';
import { styles } from '../styles/index.js';
import { forgiving } from '../translation.js';
import { Undo } from './undo.js';
import { wordCondition, wordError } from '../wording.js';

const LEAVING = ['beforeunload', 'pagehide'];
/** Assigning the same value again counts. */
const ALWAYS = { attribute: false, hasChanged: (): boolean => true };

export class Form extends LitElement {
  static override styles = styles;
  static override properties = {
    store: { attribute: false },
    strings: { attribute: false },
    actions: { attribute: false },
    buttons: { attribute: false },
    at: ALWAYS,
    translator: ALWAYS,
  };

  declare store: LooseStore | undefined;
  declare strings: FormStrings | undefined;
  declare actions: FormActions | undefined;
  declare buttons: readonly FormButton[] | undefined;
  declare at: At | undefined;
  /** For the settings window, which sets it before the first drawing. */
  declare side: Side | undefined;
  finder!: Finder;
  declare private translator: Host['translate'] | undefined;
  #host: Host | undefined;
  /** Where to go once there is a store. */
  #pendingAt: At | undefined;
  /** What the outline was made from. A key that is added again has a new node, and one that is described anew a new shape. */
  #outlined: readonly unknown[] = [];
  #valuesAtOpen = new Map<string, Json | undefined>();
  #question: (Question & { answer(this: void, confirmed: boolean): void }) | undefined;
  #announcement = '';
  #stopObserving: (() => void) | undefined;
  #stopWatchingLanguage: (() => void) | undefined;
  readonly #undo = new Undo(() => this.#redraw());
  readonly #buttonRows = new Buttons(() => this.#redraw());
  /** Presses a Show More button that scrolls into view. Without it, the user does. */
  readonly #nearEnd =
    globalThis.IntersectionObserver &&
    new IntersectionObserver((entries) => {
      for (const { isIntersecting, target } of entries)
        if (isIntersecting && target.isConnected) (target as HTMLElement).click();
    });

  /** Every element has this property, as a boolean, and that use of it stays. */
  override get translate(): boolean {
    return Reflect.get(HTMLElement.prototype, 'translate', this);
  }

  override set translate(value: boolean | Host['translate'] | undefined) {
    if (typeof value === 'boolean') this.setAttribute('translate', value ? 'yes' : 'no');
    else this.translator = value;
  }

  override connectedCallback(): void {
    super.connectedCallback();
    // A window that is closed has no `pagehide` early enough for main to hear, and a page in a browser may have only that.
    for (const type of LEAVING) addEventListener(type, this.#applyTyping);
    this.#stopWatchingLanguage = watchLanguage(this, this.#redraw);
    this.requestUpdate();
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    for (const type of LEAVING) removeEventListener(type, this.#applyTyping);
    this.#stopObserving?.();
    this.#stopWatchingLanguage?.();
    this.#nearEnd?.disconnect();
  }

  /** Focuses the search field. */
  override focus(): void {
    this.renderRoot.querySelector<HTMLElement>('[type=search]')?.focus();
  }

  protected override willUpdate(changed: PropertyValues): void {
    const { store } = this;
    this.#stopObserving?.();
    if (changed.has('at')) this.#pendingAt = this.at;
    if (!store) return;
    const { observers, settings, secrets } = store[TREE];
    if (this.isConnected) observers.add(this.#redraw);
    this.#stopObserving = () => observers.delete(this.#redraw);
    // Out of the page it has no ancestors to ask, and may yet apply what was typed there.
    const lang = this.isConnected || !this.#host ? languageOf(this) : this.#host.lang;
    const isReassigned = changed.size > Number(changed.has('at')) || lang !== this.#host?.lang;
    if (isReassigned) {
      const strings = completed(this.strings);
      const model = this.#host?.store === store ? this.#host.model : new FormModel(store, this.#redraw);
      if (lang !== this.#host?.lang) model.discardText();
      const translate = forgiving(this.translator);
      this.#host = { store, model, strings, lang, actions: this.actions ?? {}, translate, side: this.side };
    }
    this.#host!.model.follow();
    if (changed.has('store')) {
      this.#valuesAtOpen = new Map();
      this.finder = new Finder(this.#listChanged);
    }
    const declared = [...settings, ...settings.map(({ shape }) => shape), ...secrets];
    const isSame =
      declared.length === this.#outlined.length && declared.every((each, at) => each === this.#outlined[at]);
    if (isReassigned || !isSame) {
      this.#outlined = declared;
      this.#outline(this.#host!);
    }
    const at = this.#pendingAt;
    this.#pendingAt = undefined;
    // The rows draw themselves after the form does.
    if (at && this.finder.goTo(at)) setTimeout(() => reveal(this.renderRoot, at));
  }

  protected override update(changed: PropertyValues): void {
    keepingFocus(this.renderRoot as ShadowRoot, () => super.update(changed));
  }

  protected override render(): unknown {
    return this.store ? keyed(this.store, this.#renderForm(this.#host!)) : nothing;
  }

  protected override updated(): void {
    const dialog = this.renderRoot.querySelector('dialog');
    if (dialog && !dialog.open) {
      // jsdom's dialog has no methods.
      dialog.showModal?.();
      dialog.open = true;
    }
    this.#nearEnd?.disconnect();
    for (const more of this.renderRoot.querySelectorAll('.page > .more')) this.#nearEnd?.observe(more);
  }

  #outline(host: Host): void {
    const outline = outlineOf(host, this.buttons ?? []);
    this.finder.follow(host, outline);
    for (const { id, description } of outline.places.flatMap(({ items }) => items)) {
      if (description?.restart && !this.#valuesAtOpen.has(id))
        this.#valuesAtOpen.set(id, stateOf(host.store, description).value);
    }
  }

  #renderForm(host: Host): TemplateResult {
    const { strings, store, actions } = host;
    const { finder } = this;
    const { query, changedOnly } = finder.filter;
    const found = finder.find();
    const { sections } = found;
    const count = sections.reduce((sum, { items }) => sum + items.length, 0);
    const openFile =
      actions.openFile &&
      ((path?: string): void => this.#command(strings.failed, async () => (await actions.openFile!(path), false))());
    const repair = actions.repairFile && this.#command(strings.failed, repairFile);
    const problems = problemsByKey(store);
    const listing = renderListing({
      ...{ host, finder, found, buttons: this.#buttonRows },
      stateOf: (description) => ({ ...this.#stateOf(host, description), problems: problems.get(description.key) }),
    });

    const undo = (event: KeyboardEvent | InputEvent): void => this.#undo.handle(event, host);
    const keyPressed = (event: KeyboardEvent): void => {
      if (shortcutLetterOf(event) !== 'f' || event.shiftKey || event.defaultPrevented) return undo(event);
      event.preventDefault();
      this.focus();
    };
    const linkFailed = ({ detail }: CustomEvent<unknown>): void => this.#showFailure(strings.failed, detail);
    // It takes the focus from a click on nothing in particular, so that undo still works.
    return html`<slot name="sides"></slot>
      <div
        class="layout"
        tabindex="-1"
        @mousedown=${notePress}
        @keydown=${keyPressed}
        @beforeinput=${undo}
        @link-failed=${linkFailed}
      >
        <h1 class="unseen">${strings.title}</h1>
        ${renderSidebar(finder, found, strings)}
        <div class="content">
          ${renderBanner(store.problems, host, openFile, repair)}
          <div class="scroller">
            <div class="page">
              ${count ? nothing : html`<p class="empty">${changedOnly && !query ? strings.noneChanged : strings.noMatches}</p>`}
              ${listing}
            </div>
          </div>
          ${this.#undo.render(host)}
        </div>
        <div class="commands">
          ${openFile ? html`<button type="button" @click=${() => openFile()}>${strings.openFile}</button>` : nothing}
          <button type="button" @click=${this.#command(strings.importFailed, importSettings)}>${strings.import}</button>
          <button type="button" @click=${this.#command(strings.failed, exportSettings, strings.exported)}>
            ${strings.export}
          </button>
          <button type="button" @click=${this.#command(strings.failed, resetAll)}>${strings.resetAll}</button>
        </div>
        <p class="unseen" role="status">
          ${this.#announcement || (finder.isFiltered ? fill(strings.matches, { count }) : '')}
        </p>
        ${this.#question ? keyed(this.#question, renderDialog(this.#question, strings, this.#question.answer)) : nothing}
      </div>`;
  }

  #stateOf(host: Host, description: Description): RowState {
    const state = host.model.stateOf(description);
    const conditions = unmetConditions(host.store, description).map(([key, wanted]) =>
      wordCondition(key, wanted, host),
    );
    return {
      ...state,
      conditions,
      remark: this.side?.remarkOn(description.key),
      awaitsRestart: description.restart && !equal(state.value, this.#valuesAtOpen.get(description.key)),
    };
  }

  readonly #listChanged = (isRefiltered: boolean): void => {
    if (isRefiltered) {
      this.#announcement = '';
      const scroller = this.renderRoot.querySelector('.scroller');
      if (scroller) scroller.scrollTop = 0;
    }
    this.#redraw();
  };

  readonly #applyTyping = (): void => this.#host?.model.applyTyping();

  /** A click handler that runs a command, and shows its failure under `failureTitle`. */
  #command(failureTitle: string, run: (host: Host, ask: Ask) => Promise<boolean>, success?: string): () => void {
    const done = (didSomething: boolean): void => {
      if (!didSomething) return;
      if (success) this.#announcement = success;
      this.finder.seenChanged.clear();
      this.#redraw();
    };
    return () =>
      void run(this.#host!, this.#ask).then(done, (error: unknown) => this.#showFailure(failureTitle, error));
  }

  #showFailure(title: string, error: unknown): void {
    void this.#ask({ title, body: html`<p role="alert"><bdi>${wordError(error, this.#host!)}</bdi></p>` });
  }

  readonly #ask: Ask = (question) =>
    new Promise((resolve) => {
      const answer = (confirmed: boolean): void => {
        this.#question = undefined;
        this.#redraw();
        resolve(confirmed);
      };
      this.#question = { ...question, answer };
      this.#redraw();
    });

  readonly #redraw = (): void => this.requestUpdate();
}
