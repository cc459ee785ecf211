import { Checker } from './checker.js';
import { typesOf, type Description } from './description.js';
import { InvalidValueError, messageOf } from '../base/errors.js';
import { equal, frozenCopy, type Json } from '../base/json.js';
import { withKeysRead } from '../base/keys-read.js';
import { sharing } from '../base/revisions.js';
import { declarationError, type AllRules } from './rules.js';
import type { Preview } from './setting.js';
import { titleOf } from '../base/words.js';

export const READS: unique symbol = Symbol('reads');

/** A preview that notes which keys a rule reads. */
export interface TrackedPreview extends Preview {
  readonly [READS]: ReadonlySet<string>;
}

/** One declared setting: its default, and the rules that need no other key's value. */
export class Spec extends Checker {
  /** Undefined for an optional setting. */
  readonly default: Json | undefined;
  /** What `computed` gave, if it read no other key. It is then a factory, and is asked only once. */
  madeDefault: Json | undefined;
  /** Some of its checks need other keys, or every layer's part, so a `Resolution` must call `validate`. */
  readonly validates: boolean;

  /** The names that lead to it in the defaults, where one may hold dots. */
  readonly names: readonly string[];

  constructor(key: string, value: unknown, rules: AllRules, names: readonly string[] = key.split('.')) {
    super(key, value, rules);
    this.names = names;
    this.validates = !!(rules.validate ?? (this.hasValidatingPart || (rules.merge && rules.schema)));
    try {
      if (rules.secret && typeof this.given !== 'string') throw new Error('a secret must be a string');
      if (rules.merge) this.requireCombinable();
      const isPlaceholder = this.given === undefined || this.hasPlaceholderDefault;
      this.default = isPlaceholder ? this.given : this.accept(this.given);
    } catch (error) {
      throw declarationError(key, messageOf(error));
    }
  }

  /** An empty secret means "not set", so its rules do not apply to it. */
  get hasPlaceholderDefault(): boolean {
    return this.rules.secret === true && this.given === '';
  }

  /** Whether the description alone is enough to check a value. */
  get isPlain(): boolean {
    return (
      !this.some(({ schema, validate, adapt, secret }) => !!(schema ?? validate ?? adapt ?? secret)) &&
      !this.hasLiveChoices
    );
  }

  /** Adapts and checks a value, and returns the frozen copy to store. Items that are those of `previous` have passed. */
  accept(given: unknown, previous?: Json): Json {
    return this.acceptFrozen(sharing(previous, frozenCopy(this.key, given, previous)), previous);
  }

  /** The same for a value that is a frozen copy already. It is returned as it is, unless a rule changes it. */
  acceptFrozen(value: Json, previous?: Json): Json {
    return this.rules.secret ? this.checkSecret(value) : this.check(value, previous, this.key);
  }

  /** The same for a value that will be saved. */
  acceptChoice(given: unknown): Json {
    const value = this.accept(given);
    this.requireStable(value, given);
    return value;
  }

  /** The rules run again on what is read back, and must then leave `value` as it is. They made it of `given`. */
  requireStable(value: Json, given: unknown, previous?: Json): void {
    if (!this.transforms || equal(value, given) || equal(this.acceptFrozen(value, previous), value)) return;
    const step = 'make it leave its own result alone, or convert the value where the app reads it';
    const message = `${this.key} would change again at each start, since its schema or adapt rule transforms it: ${step}`;
    throw new InvalidValueError(this.key, message, { code: 'invalid' });
  }

  /** Runs the checks that `accept` cannot, and returns their refusal if there is one. */
  validate(value: Json | undefined, dict: TrackedPreview): InvalidValueError | undefined {
    if (value === undefined) return undefined;
    const error = this.rules.secret ? this.refusalOfSecret(value, dict) : this.verdictOn(value, dict, this.key);
    return error && withKeysRead(error, [this.key, ...dict[READS]]);
  }

  describe(currentDefault: Json | undefined): Description {
    const { secret, computed, title } = this.rules;
    const shape = this.currentDescription();
    // The values that a secret may have would give it away.
    const isTelling = secret && shape.choices;
    return {
      key: this.key,
      title: title ?? titleOf(this.key),
      ...(isTelling ? { type: 'string' } : shape),
      ...(!secret && currentDefault !== undefined && { default: currentDefault }),
      ...(this.jsonSchema && !isTelling && { schema: this.jsonSchema }),
      ...(computed && { computed: true }),
      ...this.dataRules,
    };
  }

  /** Whether a rule of the app's may change a value. */
  get transforms(): boolean {
    return this.some(({ schema, adapt }) => !!(schema ?? adapt));
  }

  private refusalOfSecret(plain: Json, dict: Preview): InvalidValueError | undefined {
    try {
      return void this.checkSecret(plain, dict);
    } catch (error) {
      return error as InvalidValueError;
    }
  }

  private requireCombinable(): void {
    const { fields, item } = this.describedShape;
    const types = typesOf(this.likelyShape ?? this.shape).join();
    if ((types !== 'array' && types !== 'object') || (fields && !item) || this.rules.choices) {
      throw new Error('merge is for a list or a map');
    }
    if (types === 'array' && !this.rules.key && typesOf(item ?? {}).includes('object'))
      throw new Error("a list of objects with merge needs key, the field that tells its items apart, as in key: 'id'");
    if (this.given === undefined) throw new Error('merge needs a default, though that may be empty');
  }
}
