import type { Json } from '../../base/json.js';
import type { Input, Unsaved } from './attempts.js';
import { Field } from './field.js';
import type { Action, Answer, Transaction } from './history.js';

interface Entry extends Field {
  readonly step: string | number | undefined;
  readonly holdsLock: boolean;
  readonly holders: readonly Unsaved[];
  readonly blamed: readonly [Field, Answer] | undefined;
  rename(name: string, transaction: Transaction): void;
}

/** The name of a map's entry. */
export class NameField extends Field {
  declare readonly parent: Entry;

  constructor(entry: Entry) {
    super(entry.form, entry.key, entry);
  }

  get value(): Json {
    return this.parent.step ?? '';
  }

  get isLocked(): boolean {
    return this.parent.holdsLock;
  }

  get exists(): boolean {
    return this.parent.exists;
  }

  protected get blame(): Answer | undefined {
    const [field, answer] = this.parent.blamed ?? [];
    return field === this ? answer : undefined;
  }

  protected store(name: Json | undefined, _input: Input, transaction: Transaction): void {
    this.parent.rename(name as string, transaction);
    this.clear(transaction);
  }

  protected override act(action: Action): void {
    super.act(action, this.parent.holders[0]?.gesture);
  }
}
