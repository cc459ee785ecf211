import { html, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { guard } from 'lit/directives/guard.js';
import { repeat } from 'lit/directives/repeat.js';
import { typesOf } from '../../schema/description.js';
import { isWithin } from '../../base/json.js';
import { valueOf, type Write } from '../controls/control.js';
import { numeralOf } from '../controls/numerals.js';
import { Field } from '../field.js';
import { icon } from '../icons.js';
import { fill } from '../strings.js';
import { claimUndo } from '../undo.js';
import { Editor } from './editor.js';
import { renderBare, renderLabelled } from './labelled.js';
import { Roster, type Entry } from './roster.js';
import { contentsOf, fieldsOf, holdsParts, itemOf, startOf, summaryOf } from './shapes.js';
import { renderClear } from './writing.js';

const AT_A_TIME = 20;
const MOVES: Readonly<Record<string, number>> = { ArrowUp: -1, ArrowDown: 1, Home: -Infinity, End: Infinity };

/** A list or a map: a line for each scalar, and a fold for each item that has parts of its own. */
export class EntriesEditor extends Editor {
  static override properties = { ...Editor.properties, ordered: { type: Boolean } };

  /** It is a list. */
  declare ordered: boolean | undefined;
  readonly #roster = new Roster(() => this.#redraw());
  #limit = AT_A_TIME;
  #filter = '';
  /** Those that the user has been in. They stay drawn, wherever they are moved. */
  readonly #visited = new Set<Entry>();
  /** Count changes, of all entries and of one, so that a key press draws one line. */
  #revision = 0;
  readonly #revisions = new WeakMap<Entry, object>();
  #dragged: Entry | undefined;
  #dropTarget: Entry | undefined;
  #announcement = '';

  protected get fields(): Field[] {
    return [...this.#visited].flatMap(({ fields = [] }) => fields);
  }

  /** Has the entry that a path leads into drawn, however far down it is. Returns whether that is new. */
  seek(path: string): boolean {
    const { key } = this.context.description;
    const entry = this.#roster.stored.find(({ step }) => isWithin(path, `${key}.${step}`));
    if (!entry || this.#visited.has(entry)) return false;
    this.#visited.add(entry);
    this.#redraw();
    return true;
  }

  protected dropDrafts(): void {
    this.#roster.held = [];
  }

  /** Moving an element takes the focus from it. That is not the user leaving a field, so no field may hear of it. */
  protected override update(changed: PropertyValues): void {
    const focused = this.querySelector<HTMLElement>(':focus') ?? undefined;
    const place = this.#lines().findIndex((line) => line.contains(focused ?? null));
    const hush = (event: Event): void => event.stopPropagation();
    this.addEventListener('focusout', hush, true);
    super.update(changed);
    this.removeEventListener('focusout', hush, true);
    if (!focused || focused.matches(':focus')) return;
    const heir = this.#lines()[place]?.querySelector<HTMLElement>('.remove:enabled');
    (focused.isConnected ? focused : (heir ?? this.querySelector<HTMLElement>(':scope > * > * > .add')))?.focus();
  }

  protected override render(): TemplateResult {
    const [context, roster, filter] = [this.context, this.#roster, this.#filter];
    const { strings, description, disabled } = context;
    roster.follow(context, !!this.ordered);
    const all = [...roster.stored, ...roster.held];
    let matches = 0;
    const shown = [...all.entries()].filter(([, entry]) => {
      const isDrawn = this.#passesFilter(entry) && matches++ < this.#limit;
      return isDrawn || entry.step === undefined || this.#visited.has(entry);
    });
    const search = html`<input
      type="search"
      aria-label=${fill(strings.filterEntries, description)}
      placeholder=${fill(strings.filterEntries, description)}
      @input=${this.#filtered}
    />`;
    const heads = html`<div class="heads" aria-hidden="true">
      <span>${strings.name}</span><span>${strings.value}</span>
    </div>`;
    const folds = holdsParts(itemOf(description));
    const count = fill(strings.entriesShown, { shown: shown.length, count: all.length });
    const more = html`<button type="button" @click=${this.#showMore}>${strings.showMore}</button>`;
    return this.renderGroup(
      html`${filter || all.length > AT_A_TIME ? search : nothing}
        ${shown.length && !this.ordered && !folds ? heads : nothing}
        <div class=${folds ? 'entries folds' : 'entries'} ?hidden=${!shown.length}>
          ${repeat(
            shown,
            ([, { id }]) => id,
            ([index, entry]) =>
              guard([context, this.#revision, this.#revisions.get(entry)], () => this.#renderEntry(entry, index)),
          )}
        </div>
        <div class="part-actions">
          <button
            type="button"
            class="add"
            ?hidden=${description.tuple && all.length > 0}
            ?disabled=${disabled}
            @click=${this.#add}
          >
            ${icon('add')}${strings.add}
          </button>
          ${fieldsOf(description) ? nothing : renderClear(context)} ${matches > this.#limit ? more : nothing}
          ${shown.length < all.length ? html`<span class="doc">${count}</span>` : nothing}
        </div>
        <span class="unseen" aria-live="polite">${this.#announcement}</span>`,
    );
  }

  #renderEntry(entry: Entry, index: number): TemplateResult {
    const [roster, ordered] = [this.#roster, this.ordered];
    const { strings, host, disabled, lockedEntries, fail } = this.context;
    const touch = (): void => {
      this.#revisions.set(entry, {});
      this.requestUpdate();
    };
    const [valueField, nameField] = (entry.fields ??= [new Field(touch), new Field(touch)]);
    const about = { title: this.context.description.title, index: index + 1 };
    const [id, step, isNew] = [this.#idOf(entry), roster.stepOf(entry), entry.step === undefined];
    const locked = !isNew && lockedEntries?.includes(step);
    const item = { ...itemOf(this.context.description), optional: false };
    const folds = holdsParts(item);
    const title = fill(ordered ? strings.item : strings.itemValue, about);
    const description = this.describe(item, step, title);
    const refusal = isNew ? entry.refusal : undefined;
    const fault = refusal && { key: [description.key, ...refusal.steps].join('.'), error: refusal.error };
    const isNameless = isNew && !ordered && !step;
    // A line of a list that is left blank is no item.
    const write: Write = (change, gesture) =>
      roster.write(entry, ordered && change === '' ? undefined : change, gesture);
    this.follow(valueField, {
      id,
      description,
      value: entry.value,
      write,
      locked,
      fault: isNameless ? undefined : fault,
    });

    const nameId = `${id}name`;
    const naming = this.describe({ type: 'string' }, step, folds ? strings.name : fill(strings.itemName, about));
    const rename: Write = (name) => roster.rename(entry, name as string);
    const nameFault = isNameless ? fault : undefined;
    this.follow(nameField, { id: nameId, description: naming, value: step, write: rename, locked, fault: nameFault });

    const isOpen = isNew || !!entry.isOpen;
    const toggle = (): void => {
      entry.isOpen = !isOpen;
      touch();
    };
    const renderFold = (): TemplateResult => {
      const [first, ...rest] = summaryOf(item, entry.value, ordered ? undefined : step).map((each) =>
        typeof each === 'number' ? numeralOf(each, host.lang) : each,
      );
      return html`<button
        type="button"
        class="summary"
        data-path=${description.key}
        aria-expanded=${isOpen}
        @click=${toggle}
      >
        ${icon('chevron')}<bdi>${first ?? fill(strings.untitledItem, about)}</bdi>
        <bdi class="doc">${rest.join(' · ')}</bdi>
        ${isNew ? html`<span class="tag">${strings.notStored}</span>` : nothing}
      </button>`;
    };
    const name = ordered
      ? nothing
      : folds
        ? renderLabelled(nameField, nameId, naming, host)
        : renderBare(nameField, nameId, naming.title);
    const value = folds && !isOpen ? nothing : renderBare(valueField, id, title);
    const lock = html`<span class="lock" role="img" aria-label=${strings.lockedEntry} title=${strings.lockedEntry}>
      ${icon('lock')}
    </span>`;
    const remove = html`<button
      type="button"
      class="quiet remove"
      ?hidden=${this.context.description.tuple}
      aria-label=${fill(strings.remove, about)}
      ?disabled=${disabled}
      @click=${() => roster.write(entry, undefined).catch(fail)}
    >
      ${icon('remove')}
    </button>`;
    const undo = (event: KeyboardEvent | InputEvent): void => {
      if (entry.step === undefined && !entry.sending && claimUndo(event)) roster.forget(entry);
    };
    const drop = this.#dropTarget === entry ? (index < Number(this.#dragged?.step) ? 'before' : 'after') : nothing;
    return html`<div
      class="entry"
      data-drop=${drop}
      @focusin=${() => this.#visited.add(entry)}
      @keydown=${(event: KeyboardEvent) => {
        if (isNew && !folds) this.#escaped(event, entry);
        undo(event);
      }}
      @beforeinput=${undo}
      @dragover=${(event: DragEvent) => this.#draggedOver(event, entry)}
      @drop=${() => this.#dragged && this.#move(this.#dragged, index - Number(this.#dragged.step))}
    >
      <div class="entry-line">
        ${ordered ? this.#renderGrip(entry, about, !!locked || isNew) : nothing}
        ${folds ? renderFold() : html`${name}${value}`} ${locked ? lock : remove}
      </div>
      ${folds && isOpen ? html`<div class="entry-body">${name}${value}</div>` : nothing}
      ${folds ? nothing : nameField.renderError()} ${valueField.renderError()}
    </div>`;
  }

  #renderGrip(entry: Entry, about: object, isFixed: boolean): TemplateResult {
    const { strings, disabled } = this.context;
    const canMove = !(isFixed || disabled || this.#filter);
    const keyPressed = (event: KeyboardEvent): void => {
      if (!MOVES[event.key]) return;
      event.preventDefault();
      this.#move(entry, MOVES[event.key]!);
    };
    const start = ({ dataTransfer, target }: DragEvent): void => {
      this.#dragged = entry;
      dataTransfer!.effectAllowed = 'move';
      dataTransfer!.setDragImage((target as Element).parentElement!, 0, 0);
    };
    const end = (): void => {
      this.#dragged = this.#dropTarget = undefined;
      this.#redraw();
    };
    return html`<button
      type="button"
      class="quiet grip"
      draggable=${canMove}
      aria-label=${fill(strings.moveItem, about)}
      title=${strings.moveHelp}
      ?disabled=${!canMove}
      @keydown=${keyPressed}
      @dragstart=${start}
      @dragend=${end}
    >
      <svg class="icon" viewBox="0 0 16 16" aria-hidden="true"><path d="M4 5h8M4 8h8M4 11h8"></path></svg>
    </button>`;
  }

  #redraw(): void {
    this.#revision++;
    this.requestUpdate();
  }

  #lines(): Element[] {
    return [...this.querySelectorAll(':scope > * > * > .entry')];
  }

  /** Those of its fields begin with it. */
  #idOf({ id }: Entry): string {
    return `${this.context.id}/${id}:`;
  }

  #passesFilter({ step, value }: Entry): boolean {
    if (!this.#filter) return true;
    const contents = contentsOf(itemOf(this.context.description), value);
    return [this.ordered ? '' : step, ...contents].join(' ').toLowerCase().includes(this.#filter);
  }

  #move(entry: Entry, by: number): void {
    const { strings, description, fail } = this.context;
    this.#visited.add(entry);
    this.#roster.move(entry, by).then((to) => {
      const count = this.#roster.stored.length;
      this.#announcement = fill(strings.movedItem, { title: description.title, index: to + 1, count });
      this.#redraw();
    }, fail);
  }

  #draggedOver(event: DragEvent, entry: Entry): void {
    if (!this.#dragged) return;
    event.preventDefault();
    const target = entry === this.#dragged ? undefined : entry;
    if (target !== this.#dropTarget) this.#redraw();
    this.#dropTarget = target;
  }

  /** Escape in a new line that has no typing to take back takes the line away. */
  #escaped(event: KeyboardEvent, entry: Entry): void {
    if (event.key !== 'Escape' || event.defaultPrevented || event.isComposing) return;
    event.preventDefault();
    this.#roster.forget(entry);
  }

  readonly #add = (): void => {
    const { description, write, fail } = this.context;
    if (description.tuple) return void write(startOf(description)).catch(fail);
    const item = itemOf(description);
    const startsBlank = this.ordered && !holdsParts(item) && !typesOf(item).includes('boolean');
    const entry = this.#roster.hold(startsBlank ? undefined : startOf(item));
    this.#visited.add(entry);
    if (this.ordered && !startsBlank) void this.#roster.write(entry, entry.value);
    this.#redraw();
    this.focusLater(this.#idOf(entry));
  };

  readonly #filtered = (event: Event): void => {
    this.#filter = valueOf(event).trim().toLowerCase();
    this.#limit = AT_A_TIME;
    this.#visited.clear();
    this.#redraw();
  };

  readonly #showMore = (): void => {
    this.#limit += AT_A_TIME;
    this.#redraw();
  };
}
