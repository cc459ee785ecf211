import { html, LitElement, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { keyed } from 'lit/directives/keyed.js';
import type { Description } from '../../schema/description.js';
import { isList } from '../../base/json.js';
import { TREE } from '../../store/api/view.js';
import type { FormActions, FormButton, FormCommands } from '../actions.js';
import { renderBanner } from './banner.js';
import { Buttons } from './buttons.js';
import { exportSettings, repairFile, resetAll } from './commands.js';
import type { At } from '../model/destination.js';
import { renderDialog, type Ask, type Question } from './dialog.js';
import { renderListing } from './listing.js';
import { keysUnder, outlineOf, type Section } from '../model/outline.js';
import { keepingFocus, reveal } from './focus.js';
import { shortcutLetterOf } from '../keys.js';
import { Finder } from '../model/finder.js';
import { FormModel } from '../model/form-model.js';
import type { FormSync, Host, Screen, Side } from '../host.js';
import { languageOf, watchLanguage } from './language.js';
import { notePress } from './pressing.js';
import { renderSidebar } from './sidebar.js';
import { problemsByKey, type LooseStore, type RowState } from '../model/store.js';
import { completed, fill, type FormStrings } from '../strings.js';
import { styles } from '../styles/index.js';
import { forgiving } from '../translation.js';
import { handleUndo } from './undo.js';
import { wordCondition, wordError } from '../wording.js';
import { Notice } from './notice.js';
import { Recorder } from '../controls/recorder.js';
import { applyStaged, renderApplyBar, settleStaged } from './staging.js';
import { importSettings } from './importing.js';
import { disablingConditions, isUnmet, unmetConditions } from '../model/conditions.js';
import { conditionsInside } from '../../schema/conditions.js';
import { renderSyncBar } from './syncing.js';
import { restoreVersion, VersionsPage } from './versions.js';

const LEAVING = ['beforeunload', 'pagehide'];
/** Assigning the same value again counts. */
const ALWAYS = { attribute: false, hasChanged: (): boolean => true };

type Command = (host: Host, screen: Screen) => Promise<boolean>;

export class Form extends LitElement {
  static override styles = styles;
  static override properties = {
    store: { attribute: false },
    strings: { attribute: false },
    actions: { attribute: false },
    buttons: { attribute: false },
    sections: { attribute: false },
    commands: { attribute: false },
    staged: { attribute: false },
    sync: { attribute: false },
    at: ALWAYS,
    translator: ALWAYS,
  };

  declare store: LooseStore | undefined;
  declare strings: FormStrings | undefined;
  declare actions: FormActions | undefined;
  declare buttons: readonly FormButton[] | undefined;
  declare sections: readonly string[] | undefined;
  declare commands: FormCommands | undefined;
  declare staged: boolean | readonly string[] | undefined;
  declare at: At | undefined;
  /** For the settings window, which sets it before the first drawing. */
  declare side: Side | undefined;
  /** Also for the settings window, while the store is synced. */
  declare sync: FormSync | undefined;
  finder!: Finder;
  declare private translator: Host['translate'] | undefined;
  #host: Host | undefined;
  /** Where to go once there is a store. */
  #pendingAt: At | undefined;
  /** What the outline was made from. A key that is added again has a new node, and one that is described anew a new shape. */
  #outlined: readonly unknown[] = [];
  /** The keys in the sections that `staged` names. */
  #stagedKeys = new Set<string>();
  #question: (Question & { answer(this: void, confirmed: boolean): void }) | undefined;
  #stopObserving: (() => void) | undefined;
  #stopWatchingLanguage: (() => void) | undefined;
  readonly #notice = new Notice(() => this.#redraw());
  readonly #versions = new VersionsPage(() => this.#redraw());
  readonly #keySearch = new Recorder();
  readonly #screen: Screen = {
    ask: (question) => this.#ask(question),
    notice: (text) => this.#notice.show(text),
    goTo: (key) => (this.at = key),
  };
  readonly #buttonRows = new Buttons(() => this.#redraw(), this.#screen.ask);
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
    for (const type of LEAVING) addEventListener(type, this.#leaving);
    this.#stopWatchingLanguage = watchLanguage(this, this.#redraw);
    this.requestUpdate();
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    for (const type of LEAVING) removeEventListener(type, this.#leaving);
    this.#stopObserving?.();
    this.#stopWatchingLanguage?.();
    this.#nearEnd?.disconnect();
  }

  /** Focuses the search field. */
  override focus(): void {
    this.renderRoot.querySelector<HTMLElement>('[type=search]')?.focus();
  }

  get hasStagedChanges(): boolean {
    return this.#host?.model.hasStagedChanges ?? false;
  }

  async settle(): Promise<boolean> {
    return !this.#host || this.#command(this.#host.strings.applyFailed, settleStaged);
  }

  protected override willUpdate(changed: PropertyValues): void {
    const { store } = this;
    this.#stopObserving?.();
    if (changed.has('at')) this.#pendingAt = this.at;
    if (!store) return;
    const isStaged = (key: string): boolean => this.staged === true || this.#stagedKeys.has(key);
    const isAnother = changed.has('store') || !this.staged !== !this.#host?.model.stage;
    const model = isAnother
      ? new FormModel(store, this.#redraw, this.staged ? isStaged : undefined)
      : this.#host!.model;
    const { observers, settings, secrets } = model.store[TREE];
    if (this.isConnected) observers.add(this.#redraw);
    this.#stopObserving = () => observers.delete(this.#redraw);
    // Out of the page it has no ancestors to ask, and may yet apply what was typed there.
    const lang = this.isConnected || !this.#host ? languageOf(this) : this.#host.lang;
    const isReassigned =
      [...changed.keys()].some((name) => name !== 'at' && name !== 'sync') || lang !== this.#host?.lang;
    if (isReassigned) {
      const strings = completed(this.strings);
      if (lang !== this.#host?.lang) model.discardText();
      const translate = forgiving(this.translator);
      this.#host = {
        store: model.store,
        model,
        strings,
        lang,
        actions: this.actions ?? {},
        translate,
        side: this.side,
        keepLocal: (key, isLocal) =>
          void this.#command(strings.failed, async () => (await this.sync?.keepLocal(key, isLocal), false)),
      };
    }
    model.follow();
    if (isAnother) this.#versions.close();
    this.#versions.follow(this.#host!);
    if (isAnother) this.finder = new Finder(this.#listChanged);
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
    return this.store ? keyed(this.#host!.model, this.#renderForm(this.#host!)) : nothing;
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
    const outline = outlineOf(host, this.buttons ?? [], this.sections);
    this.finder.follow(host, outline);
    this.#stagedKeys = keysUnder(isList(this.staged) ? this.staged : [], outline);
  }

  #renderForm(host: Host): TemplateResult {
    const { strings, store, actions } = host;
    const { finder } = this;
    const { query, changedOnly } = finder.filter;
    const found = finder.find();
    const { sections } = found;
    const count = sections.reduce((sum, { items }) => sum + items.length, 0);
    const command = (failureTitle: string, run: Command) => (): void => void this.#command(failureTitle, run);
    const { commands = {} } = this;
    const openFile =
      commands.openFile === false || !actions.openFile
        ? undefined
        : (path?: string): void => command(strings.failed, async () => (await actions.openFile!(path), false))();
    const repair = actions.repairFile && command(strings.failed, repairFile);
    const button = (label: string, run: (() => void) | false | undefined): TemplateResult[] =>
      run ? [html`<button type="button" @click=${() => run()}>${label}</button>`] : [];
    const buttons = [
      ...button(strings.openFile, openFile),
      ...button(strings.import, commands.import !== false && command(strings.importFailed, importSettings)),
      ...button(strings.export, commands.export !== false && command(strings.failed, exportSettings)),
      ...button(
        strings.history,
        commands.history !== false &&
          actions.history &&
          actions.restore &&
          (() => void this.#turnPage(this.#versions.open)),
      ),
      ...button(
        strings.resetAll,
        commands.resetAll !== false && command(strings.failed, (...parts) => resetAll(...parts, !!this.sync)),
      ),
    ];
    const isStaged = ({ items }: Pick<Section, 'items'>): boolean => items.some(({ id }) => this.#stagedKeys.has(id));
    const showsStaged = !this.#versions.isOpen && (this.staged === true || sections.some(isStaged));
    const offersApply = showsStaged || this.hasStagedChanges;
    const problems = problemsByKey(store);
    const listing = (): TemplateResult =>
      html`${count ? nothing : html`<p class="empty">${changedOnly && !query ? strings.noneChanged : strings.noMatches}</p>`}
      ${renderListing({
        ...{ host, finder, found, isStaged, buttons: this.#buttonRows },
        stateOf: (description) => ({ ...this.#stateOf(host, description), problems: problems.get(description.key) }),
      })}`;
    const restore = (id: string, only?: string[]): void =>
      void this.#turnPage((...parts) => restoreVersion(id, only, ...parts));
    const back = (): void => void this.#turnPage(() => Promise.resolve((this.#versions.close(), true)));

    const undo = (event: KeyboardEvent | InputEvent): void => handleUndo(event, host, this.#notice);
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
        ${renderSidebar(finder, found, host, this.#keySearch, this.#versions.isOpen)}
        <div class="content">
          ${renderSyncBar(this.sync, host)} ${renderBanner(store.problems, host, openFile, repair)}
          <div class="scroller">
            <div class="page">
              ${this.#versions.isOpen ? this.#versions.render(host, !!this.sync, restore, back) : listing()}
            </div>
          </div>
          ${this.#notice.render(host)}
          ${offersApply ? renderApplyBar(host, command(strings.applyFailed, applyStaged)) : nothing}
        </div>
        <div class="commands" ?hidden=${!buttons.length}>${buttons}</div>
        <p class="unseen" role="status">${finder.isFiltered ? fill(strings.matches, { count }) : ''}</p>
        ${this.#question ? keyed(this.#question, renderDialog(this.#question, strings, this.#question.answer)) : nothing}
      </div>`;
  }

  #stateOf(host: Host, description: Description): RowState {
    const { store, model } = host;
    const conditions = [
      ...unmetConditions(store, description).map((each) => wordCondition('onlyWhen', ...each, host)),
      ...disablingConditions(store, description).map((each) => wordCondition('disabledWhen', ...each, host)),
    ];
    const unmetInside = conditionsInside(description).map((each) => isUnmet(store, each));
    const [remark, syncScope] = [this.side?.remarkOn(description.key), this.sync?.scopeOf(description.key)];
    return { ...model.stateOf(description), conditions, unmetInside, remark, syncScope };
  }

  readonly #listChanged = (isRefiltered: boolean): void => {
    if (isRefiltered) {
      this.#versions.close();
      const scroller = this.renderRoot.querySelector('.scroller');
      if (scroller) scroller.scrollTop = 0;
    }
    this.#redraw();
  };

  readonly #leaving = (event: Event): void => {
    this.#host?.model.applyTyping();
    // The settings window has several forms, and asks for them all.
    if (event.type !== 'beforeunload' || !this.hasStagedChanges || this.side) return;
    event.preventDefault();
    void this.settle();
  };

  /** Runs a command, and shows its failure under `failureTitle`. */
  async #command(failureTitle: string, run: Command): Promise<boolean> {
    try {
      if (!(await run(this.#host!, this.#screen))) return false;
      this.finder.seenChanged.clear();
      this.#redraw();
      return true;
    } catch (error) {
      this.#showFailure(failureTitle, error);
      return false;
    }
  }

  /** Runs a command that replaces what the page shows, and then takes the focus to its top. */
  async #turnPage(run: Command): Promise<void> {
    if (!(await this.#command(this.#host!.strings.failed, run))) return;
    await this.updateComplete;
    this.renderRoot.querySelector('.scroller')!.scrollTop = 0;
    this.renderRoot.querySelector<HTMLElement>('.page h2')?.focus();
  }

  #showFailure(title: string, error: unknown): void {
    void this.#ask({ title, body: html`<p role="alert"><bdi>${wordError(error, this.#host!)}</bdi></p>` });
  }

  readonly #ask: Ask = (question) =>
    new Promise((resolve) => {
      const answer = (confirmed: boolean): void => {
        if (this.#question?.answer === answer) this.#question = undefined;
        this.#redraw();
        resolve(confirmed);
      };
      this.#question?.answer(false);
      this.#question = { ...question, answer };
      this.#redraw();
    });

  readonly #redraw = (): void => this.requestUpdate();
}
