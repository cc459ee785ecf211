import { EDITOR, TREE } from '../../store/api/view.js';
import { RESET, type Op, type Step } from '../../store/changes/ops.js';
import type { Description, Part } from '../../schema/description.js';
import type { Json } from '../../base/json.js';
import type { Input } from './attempts.js';
import type { FieldOwner } from './field.js';
import type { Transaction } from './history.js';
import { ValueField } from './value-field.js';

/** A row's own field, where operations leave the form. */
export class Setting extends ValueField {
  description: Description;
  /** A key that is removed and added again has another. A secret has none. */
  readonly #node: object | undefined;

  constructor(form: FieldOwner, description: Description) {
    super(form, description.key);
    this.description = description;
    this.#node = form.store[TREE].nodes.get(this.key);
  }

  get part(): Part {
    return this.description;
  }

  get at(): readonly Step[] {
    return [];
  }

  get path(): string {
    return this.key;
  }

  override get exists(): boolean {
    const { nodes, secrets } = this.form.store[TREE];
    return this.#node ? nodes.get(this.key) === this.#node : secrets.has(this.key);
  }

  reset(): void {
    if (this.description.secret) return this.#setSecret(undefined);
    this.act((transaction) => {
      this.form.clearWithin(this, transaction);
      this.change([RESET], transaction);
    });
  }

  override enter(input: Input, isSliding?: boolean): void {
    if (this.description.secret) this.#setSecret(input);
    else super.enter(input, isSliding);
  }

  protected get stored(): Json | undefined {
    return this.#node && this.exists ? this.form.store[EDITOR].base.valueOf(this.key) : undefined;
  }

  protected passUp(ops: readonly Op[], transaction: Transaction): void {
    // A value that is given whole is a choice, even if it is in effect already.
    const isWhole = ops.length === 1 && ops[0]!.kind === 'set' && !ops[0]!.at.length && ops[0]!.value !== null;
    if (ops.length) transaction.send(new Map([[this.key, ops]]), !isWhole);
  }

  #setSecret(input: Input | undefined): void {
    const { key, form } = this;
    const value = input?.read() as string | undefined;
    const write = (): unknown =>
      value === undefined
        ? form.store.reset(key)
        : (form.store.setSecret ?? form.store.set).call(form.store, key, value);
    this.discard();
    form.edited.add(this);
    const answer = form.history.sendForGood(key, write, value !== undefined);
    const edit = (this.edit = { answer, holders: [], ...(input && { input }) });
    // Its text is not to linger in the page.
    void form.history.answered.then(() => answer.state === 'taken' && delete edit.input);
  }
}
