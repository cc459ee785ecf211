import { STACK, TREE } from '../../store/api/view.js';
import { RESET, type OpsByKey, type Step } from '../../store/changes/ops.js';
import type { Description } from '../../schema/description.js';
import { equal } from '../../base/json.js';
import { isOwn } from '../../store/slot.js';
import type { Input } from './attempts.js';
import type { Field, FieldOwner } from './field.js';
import { History, type Answer, type Transaction } from './history.js';
import { lockedParts, stateOf, type LooseStore, type RowState } from './store.js';
import { Setting } from './setting.js';
import { EDITOR } from '../../store/api/editor.js';
import { Stage } from '../../store/api/stage.js';
import { disablingConditions } from './conditions.js';

/** All that a form holds besides its store: typed text, refused values, unfinished items and undo. It has no DOM. */
export class FormModel implements FieldOwner {
  readonly store: LooseStore;
  /** The same as `store`, if some sections wait for Apply. */
  readonly stage: Stage<object, unknown> | undefined;
  readonly history: History;
  /** What the form is searched for, which narrows a keymap too. */
  query = '';
  /** Text that is typed and not yet applied. */
  readonly typing = new Map<Field, Input>();
  /** The fields that the user has acted on. No other holds anything. */
  readonly edited = new Set<Field>();
  readonly #settings = new Map<string, Setting>();
  readonly #revisions = new Map<string, number>();
  readonly #redraw: () => void;

  constructor(applied: LooseStore, redraw: () => void, isStaged?: (key: string) => boolean) {
    this.stage = isStaged && new Stage(applied as never, isStaged);
    const store = (this.store = (this.stage as LooseStore | undefined) ?? applied);
    this.#redraw = redraw;
    this.history = new History(store, (keys) => this.changed(keys));
  }

  /** A setting's field. It goes by the latest description that it was asked for with. */
  setting(description: Description): Setting {
    const { key } = description;
    if (!this.#settings.get(key)?.exists) this.#settings.set(key, new Setting(this, description));
    return Object.assign(this.#settings.get(key)!, { description });
  }

  /** With this window's unanswered writes, so that Reset is there as soon as a value is. */
  stateOf(description: Description): RowState {
    const { key, secret } = description;
    const state = { ...stateOf(this.store, description), isStaged: this.stage?.hasChange(key) };
    const isChosen = this.history.willBeChosen(key);
    if (isChosen === undefined || secret) return state;
    const { base } = this.store[EDITOR];
    return { ...state, changed: isChosen && (state.changed || !equal(base.valueOf(key), base.beneath(key))) };
  }

  /** The fields that hold a refused value or an unfinished item, and all that those are inside. */
  get unfinished(): Set<Field> {
    return new Set([...this.edited].flatMap((field) => (field.isUnfinished && field.exists ? field.lineage : [])));
  }

  /** The parts of a setting that cannot be changed. An empty path is the whole. */
  locksOn(key: string): readonly (readonly Step[])[] {
    const { nodes, secrets } = this.store[TREE];
    if (!nodes.has(key) && !secrets.has(key)) return [[]];
    const isDisabled = disablingConditions(this.store, this.#settings.get(key)?.description ?? {}).length > 0;
    return isDisabled || this.store[STACK](key).locked ? [[]] : lockedParts(this.store, key);
  }

  /** Goes up whenever the form's own part of a setting's row changes. */
  revisionOf(key: string): number {
    return this.#revisions.get(key) ?? 0;
  }

  changed(keys: Iterable<string>): void {
    for (const key of keys) this.#revisions.set(key, this.revisionOf(key) + 1);
    this.#redraw();
  }

  /** For when a row, a form or a page is about to go. */
  applyTyping(key?: string): void {
    for (const field of [...this.typing.keys()]) if (key === undefined || field.key === key) field.apply();
  }

  /** Text that was typed in one language may be another number in the next. */
  discardText(): void {
    for (const field of [...this.typing.keys(), ...this.edited]) field.discard();
  }

  /** Call it when the store has changed. Typing goes with its item, and gives way to a lock. */
  follow(): void {
    for (const field of this.typing.keys()) if (!field.exists || field.isLocked) field.discard();
  }

  clearWithin(outer: Field | undefined, transaction: Transaction): void {
    for (const field of new Set([...this.typing.keys(), ...this.edited]))
      if (!outer || field.lineage.includes(outer)) field.clear(transaction);
  }

  /** Whether Apply has anything to do, or Cancel anything to drop. */
  get hasStagedChanges(): boolean {
    const { stage } = this;
    return (
      !!stage && (stage.isDirty || [...this.typing.keys(), ...this.unfinished].some(({ key }) => stage.isStaged(key)))
    );
  }

  /** Applies nothing while a staged row holds something that was refused, and then resolves to that row's key. */
  async applyStaged(): Promise<string | undefined> {
    this.applyTyping();
    await this.history.answered;
    const unfinished = [...this.unfinished].find(({ key }) => this.stage!.isStaged(key));
    if (!unfinished) await this.stage!.apply();
    return unfinished?.key;
  }

  discardStaged(): void {
    const stage = this.stage!;
    const fields = [...this.typing.keys(), ...this.edited].filter(({ key }) => stage.isStaged(key));
    for (const field of fields) field.clear({ onUndo: () => undefined });
    this.history.forget((key) => stage.isStaged(key));
    stage.discard();
  }

  /** The settings for which the user has a choice, or will have. Hidden ones are the app's own state. */
  get chosen(): Description[] {
    const isChosen = (key: string): boolean =>
      this.history.willBeChosen(key) !== undefined || this.store.inspect(key).layers.some(isOwn);
    return this.store.describe().filter(({ key, hidden }) => !hidden && isChosen(key));
  }

  resetAll(): Answer {
    let { chosen } = this;
    return this.#replace('resetAll', () => {
      const edits = new Map(chosen.map(({ key }) => [key, [RESET]]));
      // Redo spares a secret that was stored since.
      chosen = chosen.filter(({ secret }) => !secret);
      return edits;
    });
  }

  import(edits: OpsByKey): Answer {
    return this.#replace('import', () => edits);
  }

  #replace(label: 'resetAll' | 'import', edits: () => OpsByKey): Answer {
    let answer!: Answer;
    this.store[EDITOR].keepChoices(label === 'import' ? label : 'reset');
    this.history.run(label, (transaction) => {
      ({ answer } = transaction);
      this.clearWithin(undefined, transaction);
      transaction.send(edits(), false);
    });
    return answer;
  }
}
