import { html, nothing, type TemplateResult } from 'lit';
import { repeat } from 'lit/directives/repeat.js';
import { valueOf, type FieldView } from '../controls/control.js';
import { numeralOf } from '../controls/numerals.js';
import { contentsOf, fieldsOf, holdsParts, itemOf, summaryOf } from '../model/shapes.js';
import type { Entry } from '../model/value-field.js';
import { fill } from '../strings.js';
import { icon, unsavedMark } from './icons.js';
import { focusAdded, renderClear, renderGroup, type PartsContext } from './parts.js';
import type { Part } from '../../schema/description.js';
import { holdsShortcuts, isKeyList, isKeymap, keySearchFor } from '../model/keymap.js';
import { partAt } from '../../base/json.js';
import { titleOf } from '../../base/words.js';
import { asShown } from '../controls/accelerator.js';

const AT_A_TIME = 20;
const MOVES: Readonly<Record<string, number>> = { ArrowUp: -1, ArrowDown: 1, Home: -Infinity, End: Infinity };

/** A page has one pointer. */
let drag: { readonly entry: Entry; over?: Entry } | undefined;

/** Those of its fields begin with it. */
const idOf = ({ id }: PartsContext, { serial }: Entry): string => `${id}/${serial}:`;

const foldsOut = (part: Part): boolean => holdsParts(part) && !isKeyList(part);

/** An action that a keymap's default names is the app's. It has a title, and cannot be renamed or removed. */
function actionTitle({ description, host }: PartsContext, { step }: Entry): string | undefined {
  if (typeof step !== 'string' || !isKeymap(description) || partAt(description.default, step) === undefined)
    return undefined;
  return (partAt(description.labels, step) as string | undefined) ?? host.translate(titleOf(step.replaceAll('.', ' ')));
}

/** Tells the entries that a filter leaves. A keymap also goes by the form's search, if that names any of its entries. */
function filterOf(context: PartsContext): ((entry: Entry) => boolean) | undefined {
  const { field, description, host } = context;
  const item = itemOf(description);
  const testFor = (text: string): ((entry: Entry) => boolean) | undefined => {
    const [query, hasKey] = [text.trim().toLowerCase(), keySearchFor(text)];
    if (hasKey && holdsShortcuts(item)) return ({ value }) => hasKey(item, value);
    const textOf = (entry: Entry): string =>
      [field.isList ? '' : entry.step, actionTitle(context, entry), ...contentsOf(item, entry.value)].join(' ');
    return query ? (entry) => asShown(textOf(entry)).toLowerCase().includes(query) : undefined;
  };
  const searched = isKeymap(description) ? testFor(host.model.query) : undefined;
  return testFor(field.filter) ?? (searched && field.entries.some(searched) ? searched : undefined);
}

function move({ field, strings, description }: PartsContext, entry: Entry, by: number, { currentTarget }: Event): void {
  const { entries, end } = field;
  const from = entries.indexOf(entry);
  const to = Math.max(0, Math.min(from + by, end - 1));
  entry.isVisited = true;
  if (from >= 0 && to !== from) entry.moveBefore(entries[to > from ? to + 1 : to]);
  const status = (currentTarget as Element).closest('.entries')?.parentElement!.lastElementChild;
  const text = fill(strings.movedItem, { title: description.title, index: to + 1, count: entries.length });
  status?.replaceChildren(text);
}

function renderGrip(context: PartsContext, entry: Entry, label: string): TemplateResult {
  const canMove = !entry.holdsLock && !context.field.filter;
  const keyPressed = (event: KeyboardEvent): void => {
    if (!MOVES[event.key]) return;
    event.preventDefault();
    move(context, entry, MOVES[event.key]!, event);
  };
  const start = ({ dataTransfer, target }: DragEvent): void => {
    drag = { entry };
    dataTransfer!.effectAllowed = 'move';
    dataTransfer!.setDragImage((target as Element).parentElement!, 0, 0);
  };
  const end = (): void => {
    drag = undefined;
    entry.touch();
  };
  return html`<button
    type="button"
    class="quiet grip"
    draggable=${canMove}
    aria-label=${label}
    title=${context.strings.moveHelp}
    ?disabled=${!canMove}
    @keydown=${keyPressed}
    @dragstart=${start}
    @dragend=${end}
  >
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true"><path d="M4 5h8M4 8h8M4 11h8"></path></svg>
  </button>`;
}

function renderSummary({ strings, host, field }: PartsContext, entry: Entry, untitled: string): TemplateResult {
  const name = field.isList ? undefined : (entry.name.value as string);
  const [first, ...rest] = summaryOf(entry.part, entry.value, name, field.part.heading).map((each) =>
    typeof each === 'number' ? numeralOf(each, host.lang) : each,
  );
  const toggle = (): void => {
    entry.isOpen = !entry.isOpen;
    entry.touch();
  };
  const tag = html`<span class="tag">${strings.notStored}</span>`;
  return html`<button type="button" class="summary" aria-expanded=${entry.isOpen} @click=${toggle}>
    ${icon('chevron')}<bdi>${first ?? untitled}</bdi>
    <bdi class="doc">${rest.join(' · ')}</bdi>
    ${entry.isUnfinished ? tag : nothing}
    ${!entry.isOpen && host.model.unfinished.has(entry) ? unsavedMark(strings) : nothing}
  </button>`;
}

function renderEntry(context: PartsContext, entry: Entry, place: number): TemplateResult {
  const { field, strings, host, disabled, description, draw } = context;
  const [{ isList }, { part, path: key }] = [field, entry];
  const about = { title: description.title, index: place + 1 };
  const folds = foldsOut(part);
  const id = idOf(context, entry);
  const action = actionTitle(context, entry);
  const title = action ?? fill(isList ? strings.item : strings.itemValue, about);
  const value: FieldView = { host, id, field: entry, description: { ...part, key, title } };
  const naming = { type: 'string', key, title: folds ? strings.name : fill(strings.itemName, about) } as const;
  const name = isList || action ? undefined : { host, id: `${id}name`, field: entry.name, description: naming };

  const lock = html`<span class="lock" role="img" aria-label=${strings.lockedEntry} title=${strings.lockedEntry}>
    ${icon('lock')}
  </span>`;
  // The next entry's button has moved under the pointer by the second click of a double click.
  const remove = html`<button
    type="button"
    class="quiet remove"
    ?hidden=${description.tuple ?? action}
    aria-label=${fill(strings.remove, about)}
    ?disabled=${disabled}
    @click=${({ detail }: MouseEvent) => detail > 1 || entry.remove()}
  >
    ${icon('remove')}
  </button>`;
  const keyPressed = (event: KeyboardEvent): void => {
    if (event.key !== 'Escape' || event.defaultPrevented || event.isComposing) return;
    // With no typing to take back, it gives up an unsaved line or name. A whole item is too much to lose to one key.
    if (!entry.isUnfinished || (folds && !entry.formerNames.length)) return;
    event.preventDefault();
    entry.abandon();
  };
  const distance = (): number => (drag?.entry.parent === field ? place - field.entries.indexOf(drag.entry) : 0);
  const draggedOver = (event: DragEvent): void => {
    if (drag?.entry.parent !== field) return;
    event.preventDefault();
    if (drag.over !== entry) entry.touch();
    drag.over = entry;
  };
  const body = (): TemplateResult =>
    html`<div class="entry-body">${name ? draw.labelled(name) : nothing}${draw.bare(value)}</div>`;
  const line = folds
    ? renderSummary(context, entry, fill(strings.untitledItem, about))
    : html`${action ? html`<bdi class="action" title=${entry.step}>${action}</bdi>` : nothing}${name ? draw.bare(name) : nothing}${draw.bare(value)}`;
  return html`<div
    class="entry"
    data-drop=${drag?.over === entry && distance() ? (distance() < 0 ? 'before' : 'after') : nothing}
    @focusin=${() => (entry.isVisited = true)}
    @keydown=${keyPressed}
    @dragover=${draggedOver}
    @drop=${(event: Event) => distance() && move(context, drag!.entry, distance(), event)}
  >
    <div class="entry-line">
      ${isList ? renderGrip(context, entry, fill(strings.moveItem, about)) : nothing} ${line}
      ${entry.holdsLock && !disabled ? lock : remove}
    </div>
    ${folds && entry.isOpen ? body() : nothing} ${name && !folds ? draw.error(name) : nothing} ${draw.error(value)}
  </div>`;
}

/** A list or a map: a line for each scalar, and a fold for each item that has parts of its own. */
export function renderEntries(context: PartsContext): TemplateResult {
  const { field, host, strings, description, disabled } = context;
  const { entries, isList, filter } = field;
  const { unfinished } = host.model;
  const item = itemOf(description);
  const [passes, limit] = [filterOf(context), field.pages * AT_A_TIME];
  let matches = 0;
  const shown = [...entries.entries()].filter(
    ([, entry]) => ((!passes || passes(entry)) && matches++ < limit) || entry.isVisited || unfinished.has(entry),
  );
  const filtered = (event: Event): void => {
    Object.assign(field, { filter: valueOf(event), pages: 1 }).touch();
    for (const entry of entries) entry.isVisited = false;
  };
  const add = (event: Event): void =>
    description.tuple ? field.create() : focusAdded(event, idOf(context, field.add()));
  const showMore = (): void => Object.assign(field, { pages: field.pages + 1 }).touch();

  const label = fill(strings.filterEntries, description);
  const search = html`<input
    type="search"
    aria-label=${label}
    placeholder=${label}
    .value=${filter}
    @input=${filtered}
  />`;
  const heads = html`<div class="heads" aria-hidden="true">
    <span>${strings.name}</span><span>${strings.value}</span>
  </div>`;
  const folds = foldsOut(item);
  const count = fill(strings.entriesShown, { shown: shown.length, count: entries.length });
  const more = html`<button type="button" @click=${showMore}>${strings.showMore}</button>`;
  return renderGroup(
    context,
    html`${filter || entries.length > AT_A_TIME ? search : nothing}
      ${shown.length && !isList && !folds && !isKeymap(description) ? heads : nothing}
      <div
        class=${folds ? 'entries folds' : isKeymap(description) ? 'entries keymap' : 'entries'}
        ?hidden=${!shown.length}
      >
        ${repeat(
          shown,
          ([, { serial }]) => serial,
          ([place, entry]) => renderEntry(context, entry, place),
        )}
      </div>
      <div class="part-actions">
        <button
          type="button"
          class="add"
          ?hidden=${description.tuple && entries.length > 0}
          ?disabled=${disabled}
          @click=${add}
        >
          ${icon('add')}${strings.add}
        </button>
        ${fieldsOf(description) ? nothing : renderClear(context)} ${matches > limit ? more : nothing}
        ${shown.length < entries.length ? html`<span class="doc">${count}</span>` : nothing}
      </div>
      <span class="unseen" aria-live="polite"></span>`,
  );
}
