import { identify } from '../../store/changes/diff.js';
import { apply, RESET, startsWith, stepInto, type Op, type Step } from '../../store/changes/ops.js';
import { typesOf, type Part } from '../../schema/description.js';
import { fieldOf } from '../../schema/paths.js';
import type { SettingsError } from '../../base/errors.js';
import { equal, frozenCopy, isCollection, isList, partAt, type Json } from '../../base/json.js';
import { isSaved, NameError, notSent, type Input, type Unsaved } from './attempts.js';
import { Field } from './field.js';
import type { Action, Answer, Transaction } from './history.js';
import { NameField } from './name-field.js';
import { fieldsOf, holdsParts, itemOf, newItemOf, otherVariant, startOf } from './shapes.js';
import { idsOf, newId, withPlacesAsIds, type ItemId } from '../../base/item-ids.js';
import { withVariant } from './variants.js';
import { EDITOR } from '../../store/api/editor.js';

const setTo = (value: Json | undefined): Op => (value === undefined ? RESET : { kind: 'set', at: [], value });
const ifMissing = (value: Json): Op => ({ kind: 'set', at: [], value, only: 'ifMissing' });
const under = (steps: readonly Step[], ops: readonly Op[]): Op[] =>
  ops.map((op) => ({ ...op, at: [...steps, ...op.at] }));

const NO_ITEMS: Json = Object.freeze([]);
const NO_ENTRIES: Json = Object.freeze({});

/** A setting, or a part of its value. What is done at a part becomes operations on the way up to the setting. */
export abstract class ValueField extends Field {
  declare readonly parent: ValueField | undefined;
  /** Of its entries: the text that filters them, and how many more times Show More was pressed. */
  filter = '';
  pages = 1;
  protected unsaved: Unsaved | undefined;
  readonly #members = new Map<string, Member>();
  /** The entries that the user has acted on, by their ids or by the names that they were given. */
  readonly claims = new Map<Step, Entry>();
  #entries: readonly Entry[] = [];
  #listed: readonly [value: Json | undefined, revision: number] | undefined;

  abstract get declared(): Part;
  /** The steps from its setting's value. */
  abstract get at(): readonly Step[];
  /** The same as an app writes it, such as `servers.1.port`. */
  abstract get path(): string;
  /** Its value as the store has it, with this window's unanswered writes. */
  protected abstract get stored(): Json | undefined;
  /** Sends operations on its value, as operations on its parent's. */
  protected abstract passUp(ops: readonly Op[], transaction: Transaction): void;

  /** What is declared of it, with the fields that its value has. */
  get part(): Part {
    const { declared } = this;
    return declared.variants ? withVariant(declared, this.value) : declared;
  }

  get value(): Json | undefined {
    return this.isUnsaved ? this.unsaved!.value : this.stored;
  }

  get exists(): boolean {
    return this.parent!.exists;
  }

  get isLocked(): boolean {
    return this.form.locksOn(this.key).some((lock) => startsWith(this.at, lock));
  }

  /** A layer above holds it, or a part of it. */
  get holdsLock(): boolean {
    return this.isLocked || this.form.locksOn(this.key).some((lock) => startsWith(lock, this.at));
  }

  /** The store is not known to have it. */
  get isUnsaved(): boolean {
    return !!this.unsaved && !isSaved(this.unsaved);
  }

  override get isUnfinished(): boolean {
    return super.isUnfinished || (this.isUnsaved && this.unsaved!.answer.state === 'refused');
  }

  get isList(): boolean {
    const { value, part } = this;
    if (value) return isList(value);
    return part.control === 'list' || (part.control !== 'map' && !typesOf(part).includes('object'));
  }

  /** One of an object's declared fields. */
  member(name: string): Member {
    if (!this.#members.has(name)) this.#members.set(name, new Member(this, name));
    return this.#members.get(name)!;
  }

  /** A list's items, or a map's entries. Each stays the same object while it is changed, moved or renamed. */
  get entries(): readonly Entry[] {
    const now = [this.value, this.form.revisionOf(this.key)] as const;
    if (now[0] !== this.#listed?.[0] || now[1] !== this.#listed?.[1]) this.#entries = this.#list(now[0]);
    this.#listed = now;
    return this.#entries;
  }

  /** Adds an item or an entry. One that needs a name or some text is sent once it has that. */
  add(): Entry {
    const [item, { isList }] = [itemOf(this.part), this];
    const entry = new Entry(this, isList ? newId() : undefined);
    const isBlank = isList && !holdsParts(item) && !typesOf(item).includes('boolean');
    const value = isBlank ? undefined : frozenCopy(this.key, newItemOf(this.part));
    const gesture = isBlank || !isList ? {} : undefined;
    entry.isOpen = entry.isVisited = true;
    this.act((transaction) => {
      this.arrange(this.entries.toSpliced(this.end, 0, entry), transaction);
      entry.begin({ ...notSent(value), ...(gesture && { gesture }) }, transaction);
      if (!gesture) entry.send([], transaction);
    }, gesture);
    return entry;
  }

  /** Makes an object or a tuple that is not set. */
  create(): void {
    const value = frozenCopy(this.key, startOf({ ...this.part, ...(this.part.fields && { default: undefined }) }));
    this.act((transaction) => {
      this.begin(notSent(value), transaction);
      this.send([], transaction);
    });
  }

  /** Makes a union's value the variant that this choice stands for. */
  changeVariant(choice: Json, transaction: Transaction): void {
    const { declared, stored } = this;
    const isBack = equal(partAt(stored, declared.variants!.by), choice);
    const value = isBack ? stored : frozenCopy(this.key, otherVariant(declared, this.value, choice));
    const formerNames = this.isUnsaved ? this.unsaved!.formerNames : [];
    this.form.clearWithin(this, transaction);
    this.begin({ ...notSent(value, formerNames), replaces: true }, transaction);
    this.send([], transaction);
  }

  /** Takes a list, a map or an object away. One that was to replace another only gives way to that. */
  unset(): void {
    const value = typesOf(this.part).includes('null') ? null : undefined;
    this.act((transaction) => {
      const uncovers = this.isUnsaved && this.unsaved!.replaces;
      this.form.clearWithin(this, transaction);
      if (!uncovers) this.change([setTo(value)], transaction);
    });
  }

  /** For a list that is a set, of choices or of shortcuts. One that is in the order of its choices stays so. */
  choose(choice: Json, isChosen: boolean): void {
    const id = newId();
    const rankOf = (item: Json): number => this.part.item?.choices?.findIndex((each) => equal(each, item)) ?? 0;
    this.act((transaction) => {
      const list = (this.value ?? NO_ITEMS) as readonly Json[];
      const idsWhere = (test: (item: Json) => boolean): ItemId[] => idsOf(list).filter((_, at) => test(list[at]!));
      if (!isChosen)
        return this.removeSteps(
          idsWhere((item) => equal(item, choice)),
          list.length === 1,
          transaction,
        );
      const isSorted = list.every((item, index) => !index || rankOf(list[index - 1]!) <= rankOf(item));
      const later = idsWhere((item) => isSorted && rankOf(item) > rankOf(choice)).reverse();
      // With `after`, the same choice from another writer counts as this one.
      const insert: Op = { kind: 'insert', at: [id], value: choice, before: null, after: null };
      const moves = later.map((before): Op => ({ kind: 'move', at: [id], before }));
      this.change([...this.making, insert, ...moves], transaction);
    });
  }

  /** Unfolds the entries that a path leads into, and has them drawn however far down they are. */
  reveal([step, ...rest]: readonly string[]): void {
    if (step === undefined || !isCollection(this.value)) return;
    if (fieldOf({ fields: fieldsOf(this.part) }, step)) return this.member(step).reveal(rest);
    const entry = this.entries.find(({ path }) => path === `${this.path}.${step}`);
    if (entry) entry.isOpen = entry.isVisited = true;
    entry?.reveal(rest);
    this.touch();
  }

  override clear(transaction: Pick<Transaction, 'onUndo'>): void {
    super.clear(transaction);
    this.unsaved = undefined;
  }

  // The rest is for the parts of one value to call on each other.

  /** Where the entries end that may be put in order. Those that a layer above adds come last. */
  get end(): number {
    return this.entries.findLastIndex((entry) => !(this.isList && entry.isLocked)) + 1;
  }

  /** Makes it if the store lacks it. An entry that somebody has removed stays removed. */
  get making(): Op[] {
    return this instanceof Entry && this.value ? [] : [ifMissing(this.isList ? NO_ITEMS : NO_ENTRIES)];
  }

  /** Its own and those around it. */
  get holders(): Unsaved[] {
    return [...(this.isUnsaved ? [this.unsaved!] : []), ...(this.parent?.holders ?? [])];
  }

  /** The field that is to say why the nearest unsaved part is refused, and that refusal. */
  get blamed(): readonly [Field, Answer] | undefined {
    const { answer } = this.unsaved ?? {};
    if (!this.isUnsaved || answer!.error === undefined) return this.parent?.blamed;
    const { key, reason } = answer!.error as Partial<SettingsError>;
    const steps = (reason?.key ?? key) === this.key ? (reason?.steps ?? []) : [];
    // Main counts the items that it has, so an index tells nothing.
    const isInside = this.at.every((step, depth) => typeof step === 'number' || step === steps[depth]);
    return [this.fieldAlong(isInside ? steps.slice(this.at.length) : []), answer!];
  }

  /** The entries that follow one, as they were last listed or arranged. */
  after(entry: Entry): readonly Entry[] {
    return this.#entries.slice(this.#entries.indexOf(entry) + 1);
  }

  begin(unsaved: Unsaved, transaction: Transaction): void {
    this.remember(transaction);
    this.unsaved = unsaved;
  }

  arrange(entries: readonly Entry[], transaction: Transaction): void {
    this.remember(transaction);
    this.#entries = entries;
  }

  /** As with any other control, emptying an optional one unsets it. */
  removeSteps(steps: readonly Step[], empties: boolean, transaction: Transaction): void {
    const unsets = empties && this.part.optional && !fieldsOf(this.part);
    this.change(unsets ? [RESET] : steps.map((step) => ({ kind: 'remove', at: [step] })), transaction);
  }

  /** Sends operations on its value, and shows here if they are refused. */
  change(ops: readonly Op[], transaction: Transaction, input?: Input): void {
    const { holders } = this;
    this.send(ops, transaction);
    this.edit = { answer: transaction.answer, holders, ...(input && { input }) };
  }

  send(ops: readonly Op[], transaction: Transaction): void {
    this.remember(transaction);
    this.edit = undefined;
    if (!this.isUnsaved) return this.passUp(ops, transaction);
    const previous = this.unsaved!;
    const value = apply(previous.value, ops);
    const holders = this.canBeSent ? (this.parent?.holders ?? []) : [];
    const { formerNames, replaces } = previous;
    this.unsaved = { value, formerNames, replaces, previous, answer: transaction.answer, holders };
    if (this.canBeSent) this.passUpWhole(value!, replaces ? [setTo(value)] : ops, transaction);
    else Object.assign(transaction.answer, { state: 'refused', error: new NameError('') });
  }

  /** What would put the refused or unanswered things at this field into its setting's value. */
  get openOps(): Op[] {
    const { input } = this.openEdit ?? {};
    const whole = this.isUnsaved && this.canBeSent ? this.unsaved!.value : undefined;
    const ops = whole === undefined ? [] : under(this.at.slice(0, -1), this.creating(whole));
    try {
      return input ? [...ops, ...under(this.at, [this.setting(input.read())])] : ops;
    } catch {
      return ops;
    }
  }

  protected get canBeSent(): boolean {
    return true;
  }

  protected get blame(): Answer | undefined {
    const [field, answer] = this.blamed ?? [];
    return field === this ? answer : undefined;
  }

  /** Operations on its parent that make it, unless main has taken it already. */
  protected creating(value: Json): Op[] {
    return under(this.at.slice(-1), [ifMissing(value)]);
  }

  protected passUpWhole(value: Json, ops: readonly Op[], transaction: Transaction): void {
    this.passUp([ifMissing(value), ...ops], transaction);
  }

  /** The innermost field that is drawn on the way along these steps. */
  protected fieldAlong([step, ...rest]: readonly string[]): Field {
    const part = step === undefined ? undefined : fieldOf({ fields: fieldsOf(this.part) }, step);
    return part && !part.hidden && this.part.control !== 'json' ? this.member(step!).fieldAlong(rest) : this;
  }

  protected store(value: Json | undefined, input: Input, transaction: Transaction): void {
    this.change([this.setting(value)], transaction, input);
  }

  protected override act(action: Action, gesture?: object): void {
    super.act(action, gesture ?? this.holders.find((holder) => holder.gesture)?.gesture);
  }

  override remember(transaction: Pick<Transaction, 'onUndo'>): void {
    super.remember(transaction);
    const [unsaved, entries] = [this.unsaved, this.#entries];
    transaction.onUndo(() => ([this.unsaved, this.#entries] = [unsaved, entries]));
  }

  /** Under a schema, a part that is not described may be anything. */
  protected inner(part: Part): Part {
    return this.parent!.part.schema ? { schema: {}, ...part } : part;
  }

  private setting(value: Json | undefined): Op {
    return setTo(value === undefined ? value : identify(this.value, frozenCopy(this.path, value), this.part));
  }

  #list(value: Json | undefined): Entry[] {
    const [old, fields] = [this.#entries, fieldsOf(this.part)];
    const byStep = new Map(old.map((entry) => [entry.step, entry]));
    const steps = isList(value) ? idsOf(value) : Object.keys(value ?? {}).filter((name) => !fieldOf({ fields }, name));
    const stored = steps.flatMap((step: Step, index) => {
      const claimant = this.claims.get(step);
      if (claimant?.formerNames.includes(step as string)) return [];
      const entry = claimant?.step === step ? claimant : (byStep.get(step) ?? new Entry(this, step));
      entry.index = index;
      return entry;
    });
    const isStored = new Set(stored);
    // A map keeps the order in which it is shown, since the store puts a renamed entry last.
    if (!this.isList)
      return [...new Set([...old.filter((entry) => isStored.has(entry) || entry.isUnsaved), ...stored])];
    // An item that the store lacks stays ahead of the one that followed it.
    let next: Entry | undefined;
    for (const entry of old.toReversed()) {
      if (!isStored.has(entry) && !entry.isUnsaved) continue;
      if (!isStored.has(entry)) {
        entry.index = next?.index ?? steps.length;
        stored.splice(next ? stored.indexOf(next) : stored.length, 0, entry);
      }
      next = entry;
    }
    return stored;
  }
}

/** A declared field of an object. */
export class Member extends ValueField {
  declare readonly parent: ValueField;
  readonly name: string;

  constructor(parent: ValueField, name: string) {
    super(parent.form, parent.key, parent);
    this.name = name;
  }

  get declared(): Part {
    return this.inner(fieldOf(this.parent.part, this.name) ?? {});
  }

  get at(): readonly Step[] {
    return [...this.parent.at, this.name];
  }

  get path(): string {
    return `${this.parent.path}.${this.name}`;
  }

  override get exists(): boolean {
    return super.exists && isCollection(this.parent.value);
  }

  override enter(input: Input, isSliding?: boolean): void {
    if (!this.declared.secret) return super.enter(input, isSliding);
    const [editor, place, text] = [this.form.store[EDITOR], { key: this.key, at: this.at }, input.content as string];
    // Main cannot put it in an item that it does not have, so that item carries its mark.
    const carry = async (): Promise<void> => {
      const mark = await editor.seal(place, text, new Map());
      super.enter({ content: '', isText: false, read: () => mark });
    };
    this.sendSecret(this.holders.length ? carry : () => editor.setSecret(place, text), input);
  }

  protected override store(value: Json | undefined, input: Input, transaction: Transaction): void {
    if (this.parent.declared.variants?.by === this.name) this.parent.changeVariant(value!, transaction);
    else super.store(value, input, transaction);
  }

  protected get stored(): Json | undefined {
    const value = partAt(this.parent.value, this.name);
    return value === undefined && !this.declared.required ? withPlacesAsIds(this.declared.default) : value;
  }

  protected passUp(ops: readonly Op[], transaction: Transaction): void {
    const { part, stored, parent, name } = this;
    const isByDefault = partAt(parent.value, name) === undefined && isCollection(stored);
    // Its own fields are left out, so that they go on following their defaults.
    const making = isByDefault ? [ifMissing(part.strict && part.fields ? NO_ENTRIES : stored)] : [];
    parent.send(under([name], [...making, ...ops]), transaction);
  }
}

/** An item of a list, or an entry of a map. */
export class Entry extends ValueField {
  static #count = 0;
  declare readonly parent: ValueField;
  /** Tells it from every other in the page. */
  readonly serial = ++Entry.#count;
  /** An item's id, or an entry's name. A new entry has none yet. */
  step: Step | undefined;
  /** Where the store has an item, or would put it. */
  index = 0;
  isOpen = false;
  /** The user has been in it, so it stays drawn wherever it is moved. */
  isVisited = false;
  #name: NameField | undefined;

  constructor(parent: ValueField, step: Step | undefined) {
    super(parent.form, parent.key, parent);
    this.step = step;
  }

  get declared(): Part {
    return this.inner({ ...itemOf(this.parent.part), optional: false });
  }

  get at(): readonly Step[] {
    return [...this.parent.at, this.step ?? ''];
  }

  get path(): string {
    return `${this.parent.path}.${typeof this.step === 'number' ? this.index : (this.step ?? '')}`;
  }

  override get exists(): boolean {
    return super.exists && (this.isUnsaved || this.stored !== undefined);
  }

  /** The field for the name of a map's entry. */
  get name(): Field {
    return (this.#name ??= new NameField(this));
  }

  get formerNames(): readonly string[] {
    return this.isUnsaved ? this.unsaved!.formerNames.filter((name) => this.parent.claims.get(name) === this) : [];
  }

  remove(): void {
    if (!this.holdsLock) this.act((transaction) => this.#remove(transaction));
  }

  /** Gives up an entry that is not saved: a new one goes, and a renamed one is as the store has it again. */
  abandon(): void {
    const name = this.formerNames.find((each) => partAt(this.parent.value, each) !== undefined);
    if (name === undefined) return this.remove();
    this.act((transaction) => {
      this.form.clearWithin(this, transaction);
      this.step = name;
    });
  }

  /** Puts it ahead of another item, or with none last. */
  moveBefore(next: Entry | undefined): void {
    const { parent } = this;
    this.act((transaction) => {
      const others = parent.entries.filter((entry) => entry !== this);
      const place = others.findIndex(({ step }) => step === next?.step);
      const entries = others.toSpliced(Math.min(place < 0 ? Infinity : place, parent.end - 1), 0, this);
      parent.arrange(entries, transaction);
      if (!this.isUnsaved) parent.change(this.#placing(), transaction);
      else if (this.value !== undefined) this.send([], transaction);
    });
  }

  /** An entry is renamed as it is shown, with whatever is refused in it. */
  rename(name: string, transaction: Transaction): void {
    const { parent, step, form } = this;
    const isTaken = parent.entries.some((entry) => entry.step === name && entry.step !== step);
    if (!name || isTaken || fieldOf({ fields: fieldsOf(parent.part) }, name)) throw new NameError(name);
    const inside = [...form.edited]
      .filter((field) => field instanceof ValueField)
      .filter((field) => field.lineage.includes(this) && field.exists && field.openOps.length)
      .sort((a, b) => a.at.length - b.at.length);
    const { at } = this;
    const ops = inside.flatMap(({ openOps }) => openOps).filter((op) => startsWith(op.at, at));
    const value = apply(
      this.value,
      ops.map((op) => ({ ...op, at: op.at.slice(at.length) })),
    )!;
    const formerNames = [...this.formerNames, step].filter((each) => each !== undefined && each !== name) as string[];
    for (const field of inside) field.clear(transaction);
    this.begin(notSent(value, formerNames), transaction);
    this.step = name;
    this.send([setTo(value)], transaction);
  }

  protected override get canBeSent(): boolean {
    return this.step !== undefined;
  }

  protected get stored(): Json | undefined {
    const { step, index } = this;
    const { value } = this.parent;
    if (isList(value) && idsOf(value)[index] === step) return value[index];
    return step === undefined ? undefined : stepInto(value, step);
  }

  protected override creating(value: Json): Op[] {
    if (typeof this.step === 'number')
      return [{ kind: 'insert', at: [this.step], value, before: null }, ...this.#placing()];
    return [...this.formerNames.map((name): Op => ({ kind: 'remove', at: [name] })), ...super.creating(value)];
  }

  protected passUp(ops: readonly Op[], transaction: Transaction): void {
    this.parent.send(under([this.step!], ops), transaction);
  }

  protected override passUpWhole(value: Json, ops: readonly Op[], transaction: Transaction): void {
    const { parent, step } = this;
    parent.send([...parent.making, ...this.creating(value), ...under([step!], ops)], transaction);
  }

  protected override fieldAlong(steps: readonly string[]): Field {
    const field = super.fieldAlong(steps);
    return this.step === undefined || (field === this && this.formerNames.length > 0) ? this.name : field;
  }

  protected override store(value: Json | undefined, input: Input, transaction: Transaction): void {
    // A line of a list that is left blank is no item.
    if (value === '' && typeof this.step === 'number') this.#remove(transaction);
    else super.store(value, input, transaction);
  }

  override remember(transaction: Pick<Transaction, 'onUndo'>): void {
    super.remember(transaction);
    const { step, parent } = this;
    const claimant = step === undefined ? undefined : parent.claims.get(step);
    if (step !== undefined) parent.claims.set(step, this);
    transaction.onUndo(() => {
      this.step = step;
      if (claimant) parent.claims.set(step!, claimant);
    });
  }

  #remove(transaction: Transaction): void {
    const { parent, step } = this;
    const steps = [...this.formerNames, ...(step === undefined ? [] : [step])];
    const empties = parent.entries.length === 1;
    this.remember(transaction);
    parent.remember(transaction);
    this.form.clearWithin(this, transaction);
    if (steps.length) parent.removeSteps(steps, empties, transaction);
  }

  /** A move whose neighbour main lacks does nothing. So it names each that follows, from the first that main is sure to have. */
  #placing(): Op[] {
    const following = this.parent.after(this);
    const sure = following.findIndex((entry) => !entry.isUnsaved && !entry.isLocked);
    const neighbours =
      sure < 0 ? [...following.map(({ step }) => step), null] : following.slice(0, sure + 1).map(({ step }) => step);
    return neighbours.reverse().map((before) => ({ kind: 'move', at: [this.step!], before: before as ItemId | null }));
  }
}
