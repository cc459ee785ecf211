import { TREE } from '../../store/api/view.js';
import { RESET, type Op, type Step } from '../../store/changes/ops.js';
import type { Description, Part } from '../../schema/description.js';
import type { Json } from '../../base/json.js';
import type { Input } from './attempts.js';
import type { FieldOwner } from './field.js';
import type { Transaction } from './history.js';
import { ValueField } from './value-field.js';
import { EDITOR } from '../../store/api/editor.js';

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

  get declared(): Part {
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
    if (this.description.secret) return this.sendSecret(() => this.form.store.reset(this.key), undefined);
    this.act((transaction) => {
      this.form.clearWithin(this, transaction);
      this.change([RESET], transaction);
    });
  }

  override enter(input: Input, isSliding?: boolean): void {
    if (!this.description.secret) return super.enter(input, isSliding);
    this.sendSecret(() => this.form.store[EDITOR].setSecret({ key: this.key, at: [] }, input.read() as string), input);
  }

  protected get stored(): Json | undefined {
    return this.#node && this.exists ? this.form.store[EDITOR].base.valueOf(this.key) : undefined;
  }

  protected passUp(ops: readonly Op[], transaction: Transaction): void {
    // A value that is given whole is a choice, even if it is in effect already.
    const isWhole = ops.length === 1 && ops[0]!.kind === 'set' && !ops[0]!.at.length && ops[0]!.value !== null;
    if (ops.length) transaction.send(new Map([[this.key, ops]]), !isWhole);
  }
}
