import type { Step } from '../../store/changes/ops.js';
import { equal, type Json } from '../../base/json.js';
import { isKept, type Edit, type Input } from './attempts.js';
import type { Action, Answer, History, Transaction } from './history.js';
import type { LooseStore } from './store.js';

/** What a field needs of the form's model. */
export interface FieldOwner {
  readonly store: LooseStore;
  readonly history: History;
  readonly typing: Map<Field, Input>;
  readonly edited: Set<Field>;
  locksOn(key: string): readonly (readonly Step[])[];
  revisionOf(key: string): number;
  changed(keys: Iterable<string>): void;
  clearWithin(outer: Field, transaction: Transaction): void;
}

/**
 * One control's place in the form, and what the user has put in it. Text is applied on Enter or on leaving it, so that
 * half of it is never stored. All else is applied at once.
 */
export abstract class Field {
  readonly form: FieldOwner;
  /** Its setting's. */
  readonly key: string;
  readonly parent: Field | undefined;
  /** An input method is still making the typed text. */
  isComposing = false;
  protected edit: Edit | undefined;
  /** The same object for all of its steps. */
  protected readonly label: { readonly key: string };
  /** Stands for a drag, or a run of arrow keys, until the field is left. */
  #gesture: object | undefined;

  constructor(form: FieldOwner, key: string, parent?: Field) {
    this.form = form;
    this.key = key;
    this.parent = parent;
    this.label = { key };
  }

  abstract get value(): Json | undefined;
  abstract get isLocked(): boolean;
  /** False once its item, its entry or its setting has gone. */
  abstract get exists(): boolean;
  /** Why an unsaved part around it is refused, if this is the field to say so. */
  protected abstract get blame(): Answer | undefined;
  protected abstract store(value: Json | undefined, input: Input, transaction: Transaction): void;

  /** What to show in place of the value: text being typed, an edit that main has yet to answer, or refused text. */
  get input(): Input | undefined {
    const { input, answer } = this.openEdit ?? {};
    return this.form.typing.get(this) ?? (answer?.state === 'waiting' || input?.isText ? input : undefined);
  }

  get isTyping(): boolean {
    return this.form.typing.has(this);
  }

  get refusal(): Answer | undefined {
    if (this.isTyping || this.isLocked) return undefined;
    const answer = this.openEdit?.answer;
    return answer?.state === 'refused' ? answer : this.blame;
  }

  /** It holds something of the user's that is not in the store, and not on its way there. */
  get isUnfinished(): boolean {
    const { input, answer } = this.openEdit ?? {};
    return !!input && answer!.state === 'refused';
  }

  /** Itself, and the fields that it is inside. */
  get lineage(): Field[] {
    return [this, ...(this.parent?.lineage ?? [])];
  }

  protected get openEdit(): Edit | undefined {
    return this.edit && !isKept(this.edit) && !this.isLocked ? this.edit : undefined;
  }

  /** `shown` gives what its control holds. Text that is typed back to that is no edit. */
  type(input: Input, shown: () => unknown): void {
    this.form.typing.delete(this);
    this.#gesture = undefined;
    if (!equal(input.content, shown())) this.form.typing.set(this, input);
    this.touch();
  }

  /** Applies what is typed. */
  apply(): void {
    const typed = this.form.typing.get(this);
    if (typed && !this.isComposing) this.enter(typed);
  }

  /** For Enter, which also tries refused text again, since what refused it may have changed. Returns whether it sent. */
  submit(): boolean {
    const input = this.isTyping || this.openEdit?.answer.state === 'refused' ? this.input : undefined;
    this.leave();
    if (input && !this.isComposing) this.enter(input);
    return !!input;
  }

  /** Applies an input at once. Those of one slide are undone together. */
  enter(input: Input, isSliding = false): void {
    this.form.typing.delete(this);
    this.#gesture = isSliding ? (this.#gesture ?? {}) : undefined;
    const action: Action = (transaction) => {
      try {
        this.store(input.read(), input, transaction);
      } catch (error) {
        this.remember(transaction);
        this.edit = { input, answer: Object.assign(transaction.answer, { state: 'refused', error }), holders: [] };
      }
    };
    this.act(action, this.#gesture);
  }

  /** Ends a slide. */
  leave(): void {
    this.#gesture = undefined;
  }

  /** Goes back to the value from before the typing, the refusal or the slide. Returns whether there was any. */
  escape(): boolean {
    const [gesture, isRefused] = [this.#gesture, this.openEdit?.answer.state === 'refused'];
    if (!(this.isTyping || isRefused || gesture)) return false;
    if (isRefused) this.form.history.forgetRefused(this.label);
    const answer = gesture && this.form.history.cancel(gesture);
    this.discard();
    if (answer) this.edit = { answer, holders: [] };
    this.touch();
    return true;
  }

  /** Forgets what its control holds. */
  discard(): void {
    this.form.typing.delete(this);
    this.edit = this.#gesture = undefined;
  }

  /** Shows why something failed that is no write. */
  fail(error: unknown): void {
    this.discard();
    this.edit = { answer: { state: 'refused', error }, holders: [] };
    this.touch();
  }

  /** Has its row drawn again. */
  touch(): void {
    this.form.changed([this.key]);
  }

  /** Forgets all that the user has put in it, until undo. */
  clear(transaction: Pick<Transaction, 'onUndo'>): void {
    this.remember(transaction);
    this.discard();
  }

  /** For a write of a secret, which undo does not take back. */
  protected sendSecret(write: () => unknown, input: Input | undefined): void {
    const { key, form } = this;
    this.discard();
    form.edited.add(this);
    const answer = form.history.sendForGood(key, write, !!input);
    const edit = (this.edit = { answer, holders: [], ...(input && { input }) });
    // Its text is not to linger in the page.
    void form.history.answered.then(() => answer.state === 'taken' && delete edit.input);
  }

  protected act(action: Action, gesture?: object): void {
    if (this.exists && !this.isLocked) this.form.history.run(this.label, action, gesture);
    this.touch();
  }

  /** Call it before an action changes the field. */
  protected remember(transaction: Pick<Transaction, 'onUndo'>): void {
    const { edit } = this;
    this.form.edited.add(this);
    transaction.onUndo(() => {
      this.edit = edit;
      this.touch();
    });
    this.touch();
  }
}
