import { ITEM } from './collections.js';
import { misfitsIn, typeOf, unmetShape, type Part, type Shape } from './description.js';
import { InvalidValueError, messageOf, reasonIn, requireSync, SettingsError } from '../base/errors.js';
import {
  equal,
  frozenCopy,
  isCollection,
  isList,
  isPlainObject,
  looseCopy,
  partAt,
  show,
  type Json,
  type JsonObject,
} from '../base/json.js';
import { BadParts, blameItems, checkParts, reasonOf, type Inside, type PartChecker, type PartFault } from './parts.js';
import { sharing } from '../base/revisions.js';
import { checkDeclarable, checkPartRules, checkRules, DATA_RULES, declarationError, type AllRules } from './rules.js';
import { holdsSetting, isSetting, type Preview, type Schema, type SchemaIssue } from './setting.js';
import { shapesOf } from './shapes.js';
import { runSchema } from './zod-schema.js';
import { wantedBy } from './misfits.js';
import { partAlong } from './paths.js';
import type { Reason } from '../base/reason.js';
import { reasonForIssue } from './schema-issues.js';
import { checkRecordRules } from './record-rules.js';
import { isCiphertext, withoutParts } from './secret-parts.js';

const NESTED_SETTING =
  'its default holds a setting(), whose rules would be lost there: make it a group, add each key by itself, or use listOf or mapOf';

/** The rules of one value: a setting's, or an item's or a field's inside one. `at` is that value's path, for messages. */
export class Checker implements PartChecker {
  /** For a part, `*` stands for any item. */
  readonly key: string;
  readonly rules: AllRules;
  readonly checkedShape: Shape;
  readonly shape: Shape;
  readonly likelyShape: Shape | undefined;
  readonly describedShape: Shape;
  readonly jsonSchema: JsonObject | undefined;
  /** Present when an item prototype gives the parts their own rules. */
  readonly inside: Inside<Checker> | undefined;
  /** The default as it was declared. */
  readonly given: Json | undefined;
  /** It is a secret, or has some inside. No message quotes such a value. */
  readonly holdsSecrets: boolean;
  /** A part's `validate` has been seen to read another key. */
  private readsOthers = false;

  constructor(key: string, value: unknown, rules: AllRules, group?: Record<string, unknown>) {
    this.key = key;
    this.rules = rules;
    checkRules(key, rules);
    const items = rules[ITEM];
    if (items) this.inside = { item: Checker.forPart(`${key}.*`, items.prototype) };
    else if (group) {
      const fields = Object.entries(group).map(
        ([name, part]) => [name, Checker.forPart(`${key}.${name}`, part)] as const,
      );
      this.inside = { fields: new Map(fields) };
    }
    this.holdsSecrets = this.some(({ secret }) => !!secret);
    try {
      if (holdsSetting(value)) throw new Error(NESTED_SETTING);
      this.given = value === undefined ? undefined : frozenCopy(key, value);
      const shapes = shapesOf(key, this.given, rules, this.describeInside());
      this.checkedShape = shapes.checkedShape;
      this.shape = shapes.shape;
      this.likelyShape = shapes.likelyShape;
      this.describedShape = shapes.describedShape;
      this.jsonSchema = shapes.jsonSchema;
      if (this.inside ?? rules.key ?? rules.heading) checkRecordRules(this.describedShape, rules, this.given);
    } catch (error) {
      throw declarationError(key, messageOf(error));
    }
  }

  private static forPart(key: string, prototype: unknown): Checker {
    checkDeclarable(key, prototype);
    if (isSetting(prototype)) {
      checkPartRules(key, prototype.value, prototype.rules);
      return new Checker(key, prototype.value, prototype.rules);
    }
    const isGroup = isPlainObject(prototype) && Object.keys(prototype).length > 0;
    return isGroup ? new Checker(key, {}, {}, prototype) : new Checker(key, prototype, {});
  }

  get hasLiveChoices(): boolean {
    return this.some(({ choices, suggestions }) => typeof choices === 'function' || typeof suggestions === 'function');
  }

  /** The rules of a part, if an item prototype gives it any. */
  checkerAlong([step, ...rest]: readonly (string | number)[]): Checker | undefined {
    if (step === undefined) return this;
    return (this.inside?.item ?? this.inside?.fields?.get(String(step)))?.checkerAlong(rest);
  }

  /** Runs every rule of a secret on its text, and returns what they make of that. */
  checkSecret(plain: unknown, dict?: Preview): string {
    const check = (each: Json): Json => {
      const value = this.check(each, undefined, this.key);
      const error = dict && this.ownVerdictOn(value, dict, this.key);
      if (error) throw error;
      return value;
    };
    try {
      return check(frozenCopy(this.key, plain)) as string;
    } catch (error) {
      throw this.withoutSecret(error, plain as Json, check);
    }
  }

  /** The shape, with choices that come from a function asked for now. */
  currentShape(shape: Shape = this.shape): Shape {
    const { choices } = this.rules;
    return typeof choices === 'function'
      ? { ...shape, choices: requireSync(choices(), 'its choices function') }
      : shape;
  }

  /** A part's default need not pass. An item that lacks the field is then a bad one. */
  checkPart(given: Json | undefined, previous: Json | undefined, at: string): Json | undefined {
    if (this.rules.secret) {
      if ((given ?? '') === '') return undefined;
      return isCiphertext(given) ? given : this.checkSecret(given);
    }
    if (given === undefined && this.rules.required)
      throw new InvalidValueError(at, `${at} must be set`, { code: 'required' });
    const stated = given === undefined ? this.given : given;
    if (stated === undefined) return undefined;
    const value = this.check(stated, previous, at);
    // Other keys are out of reach here, so a rule that wants them is left to the setting's `validate`.
    let isLeft = false;
    const leave = (): never => {
      isLeft = this.readsOthers = true;
      throw new Error('other keys are read later');
    };
    const dict = Object.defineProperty({ get: leave, has: leave }, 'snapshot', { get: leave }) as unknown as Preview;
    const error = this.rules.validate && this.ownVerdictOn(value, dict, at);
    if (error && !isLeft) throw error;
    return value;
  }

  protected get hasValidatingPart(): boolean {
    return !!this.inside && this.parts.some((part) => part.some(({ validate }) => !!validate));
  }

  protected get dataRules(): object {
    const data: Record<string, unknown> = {};
    for (const name of Object.keys(this.rules)) {
      const rule = this.rules[name as keyof AllRules];
      if (DATA_RULES.has(name) && rule !== undefined) data[name] = rule;
    }
    return data;
  }

  /** Whether its own rules or those of any part are such. */
  protected some(test: (rules: AllRules, checker: Checker) => boolean): boolean {
    return test(this.rules, this) || (!!this.inside && this.parts.some((part) => part.some(test)));
  }

  protected currentDescription(): Part {
    const shape = this.inside ? { ...this.describedShape, ...this.describeInside(true) } : this.describedShape;
    const { suggestions: given } = this.rules;
    try {
      const suggestions = typeof given === 'function' ? requireSync(given(), 'its suggestions function') : given;
      return { ...this.currentShape(shape), ...(suggestions && { suggestions: [...suggestions] }) };
    } catch {
      // One failing `choices` function must not hide every setting. A write reports its error.
      return shape;
    }
  }

  protected check(value: Json, previous: Json | undefined, at: string): Json {
    const { adapt } = this.rules;
    if (!adapt) return this.checkAdapted(value, previous, at);
    const adaptAndCheck = (each: Json): Json => {
      const filled = this.inside && attempt(() => checkParts(this.key, this.inside!, each, previous, at));
      const adapted = sharing(filled ?? previous, this.adapt(filled ?? each, adapt, at));
      return this.checkAdapted(adapted, filled ?? previous, at);
    };
    try {
      return adaptAndCheck(value);
    } catch (error) {
      throw isCollection(value) ? blameItems(this.key, error, value, adaptAndCheck) : error;
    }
  }

  /** Its own `validate` rule, and what `check` had to leave. */
  protected verdictOn(value: Json, dict: Preview, at: string): InvalidValueError | undefined {
    const { item, fields } = this.inside ?? {};
    if (isCollection(value) && this.parts.some((part) => part.some((_, each) => each.readsOthers))) {
      for (const [step, part] of Object.entries(value)) {
        const checker = item ?? fields!.get(step);
        const error = !checker?.rules.secret && checker?.verdictOn(part, dict, `${at}.${step}`);
        if (!error) continue;
        const reason = error.reason && { ...error.reason, steps: [step, ...(error.reason.steps ?? [])] };
        return new InvalidValueError(this.key, error.message, reason);
      }
    }
    const { merge, schema } = this.rules;
    const [issue] = (merge && schema && runSchema(schema, value).issues) || [];
    if (!issue) return this.ownVerdictOn(value, dict, at);
    return this.refusal(value, issue.message, at, reasonOf(this.faultFor(issue, value)));
  }

  protected refusal(value: Json, why: string, at: string, reason: Reason = { code: 'invalid' }): InvalidValueError {
    const { secret } = this.rules;
    const discreet = (text: string): string =>
      secret && typeof value === 'string' && value ? text.replaceAll(value, '…') : text;
    const message = `${at} cannot be ${this.holdsSecrets ? 'that value' : show(value)}`;
    const told = reason.code === 'rule' ? { ...reason, text: discreet(reason.text) } : this.tellable(reason);
    return new InvalidValueError(this.key, why ? `${message}: ${discreet(why)}` : message, told);
  }

  /**
   * A reason may hold the secret cut short, escaped or encoded, which no search would find. So it is kept only if a
   * decoy, which has none of the secret's characters in place, is refused in the same words.
   */
  private withoutSecret(error: unknown, secret: Json, check: (decoy: Json) => unknown): InvalidValueError {
    const decoy = typeof secret === 'string' ? secret.replace(/\S/g, (char) => (/x/i.test(char) ? 'q' : 'x')) : null;
    let twin: unknown;
    try {
      twin = check(decoy);
    } catch (thrown) {
      twin = thrown;
    }
    const isSame = twin instanceof Error && twin.message === messageOf(error);
    const reason = equal(reasonIn(twin), reasonIn(error)) ? reasonIn(error) : undefined;
    return isSame
      ? new InvalidValueError(this.key, messageOf(error), reason)
      : this.refusal(secret, '', this.key, reason);
  }

  /** Without the value of a secret, or those that it may have. */
  private tellable<R extends Reason>(reason: R): R {
    if (!this.rules.secret) return reason;
    const { value: _value, choices: _choices, ...rest } = reason as Reason & { value?: unknown; choices?: unknown };
    return rest as R;
  }

  private faultFor(issue: SchemaIssue, input: Json): PartFault {
    const steps = Array.from(issue.path ?? [], (step) => String(typeof step === 'object' ? step.key : step));
    const value = steps.reduce<Json | undefined>(partAt, input);
    const told = reasonForIssue(this.rules.schema!, issue, value);
    // The description knows both ends of a range, every choice, and each type of a union.
    const isOfShape = value !== undefined && (!told || ['type', 'range', 'whole', 'choices'].includes(told.code));
    const unmet = isOfShape ? unmetShape(partAlong(this.shape, steps) ?? {}, value) : undefined;
    const hasValue = (told?.code === 'range' || told?.code === 'whole') && typeof value === 'number';
    return { steps, message: issue.message, reason: unmet ?? (hasValue ? { ...told, value } : told) };
  }

  private get parts(): Checker[] {
    const { item, fields } = this.inside ?? {};
    return item ? [item] : [...(fields?.values() ?? [])];
  }

  private describeInside(isCurrent = false): Shape | undefined {
    if (!this.inside) return undefined;
    const { item, fields = new Map<string, Checker>() } = this.inside;
    // The values that a secret may have would give it away.
    const describe = (part: Checker): Part =>
      part.rules.secret
        ? { type: 'string', optional: true, ...part.dataRules }
        : {
            ...(isCurrent ? part.currentDescription() : part.describedShape),
            ...(part.given !== undefined && { default: part.filledDefault() }),
            ...(isList(part.jsonSchema?.anyOf) && !part.describedShape.type && { schema: part.jsonSchema }),
            ...part.dataRules,
          };
    if (item) return { item: describe(item), strict: true };
    return { fields: Object.fromEntries(Array.from(fields, ([name, field]) => [name, describe(field)])), strict: true };
  }

  private filledDefault(): Json | undefined {
    const { fields } = this.inside ?? {};
    if (this.rules.secret) return undefined;
    if (!fields) return this.given && (attempt(() => this.check(this.given!, undefined, this.key)) ?? this.given);
    return frozenCopy(this.key, Object.fromEntries(Array.from(fields, ([name, each]) => [name, each.filledDefault()])));
  }

  private checkAdapted(value: Json, previous: Json | undefined, at: string): Json {
    try {
      if (this.inside) value = checkParts(this.key, this.inside, value, previous, at);
      if (this.rules.schema) value = sharing(value, this.parse(value, this.rules.schema, at));
      this.requireShape(this.currentShape(this.checkedShape), value, at);
    } catch (error) {
      throw error instanceof InvalidValueError ? error : this.refusal(value, messageOf(error), at);
    }
    return value;
  }

  private ownVerdictOn(value: Json, dict: Preview, at: string): InvalidValueError | undefined {
    const { validate } = this.rules;
    if (!validate) return undefined;
    let verdict: unknown;
    try {
      const open = this.inside && this.holdsSecrets ? withoutParts(this.describedShape, value)! : value;
      verdict = requireSync(validate(open, dict), 'its validate rule');
    } catch (error) {
      return this.refusal(value, messageOf(error), at, thrownReason(error));
    }
    if (verdict === true) return undefined;
    const text = typeof verdict === 'string' ? verdict : '';
    return this.refusal(value, text, at, text ? { code: 'rule', text } : undefined);
  }

  private adapt(value: Json, adapt: (value: Json) => Json, at: string): Json {
    try {
      // A copy that is not frozen, so that `list.sort()` works.
      const adapted = adapt(looseCopy(value));
      return frozenCopy(this.key, requireSync(adapted, 'its adapt rule'));
    } catch (error) {
      // "must be a string" says more than "value.trim is not a function".
      this.requireShape({ type: this.shape.type }, value, at);
      throw error instanceof InvalidValueError ? error : this.refusal(value, messageOf(error), at, thrownReason(error));
    }
  }

  private parse(value: Json, schema: Schema, at: string): Json {
    const run = (input: Json): Json => {
      const result = runSchema(schema, input);
      if (!result.issues) return frozenCopy(this.key, result.value);
      const issues = Array.from(result.issues, (issue) => this.faultFor(issue, input));
      const inParts = issues.filter(({ steps }) => steps.length);
      // One layer's share need not pass as a whole. `verdictOn` sees the combination.
      if (this.rules.merge && !inParts.length && typeOf(input) === typeOf(this.given!)) return input;
      const [first = { message: '', steps: [] }] = issues;
      const { message, steps } = first;
      // Our wording beats zod's stock messages, which in zod mini say only "Invalid input". A custom one is kept.
      if (/^(Invalid (input|option)|Too (big|small))/.test(message)) this.requireShape(this.shape, input, at);
      const refusal = this.refusal(
        value,
        steps.length ? `${steps.join('.')}: ${message}` : message,
        at,
        reasonOf(first),
      );
      const faults = inParts.map((each) => ({ ...each, message: `${[at, ...each.steps].join('.')}: ${each.message}` }));
      throw faults.length ? new BadParts(this.key, faults, refusal.message, refusal.reason) : refusal;
    };
    const output = run(value);
    // The output is what gets saved, so it must pass again when the file is read.
    if (!equal(output, value)) run(output);
    return output;
  }

  private requireShape(shape: Shape, value: Json, at: string): void {
    const unmet = unmetShape(shape, value);
    if (!unmet) return;
    const reason = this.tellable(unmet);
    const faults = (isList(value) ? misfitsIn(shape, value) : []).map(({ steps, ...misfit }) => {
      const item = show(steps.reduce<Json | undefined>(partAt, value) ?? null);
      const fault = misfit.code === 'repeated' ? `repeats ${item}` : `must be ${wantedBy(misfit)}, not ${item}`;
      return { steps, message: `${[at, ...steps].join('.')} ${fault}`, reason: misfit };
    });
    const wanted = `${at} must be ${wantedBy(reason)}${this.holdsSecrets ? '' : `, not ${show(value)}`}`;
    const message = shape.itemKey && reason.code === 'repeated' ? faults[0]!.message : wanted;
    throw faults.length
      ? new BadParts(this.key, faults, message, reason)
      : new InvalidValueError(this.key, message, reason);
  }
}

/** An error of any other class is the engine's or a library's, and is not in the app's words. */
function thrownReason(error: unknown): Reason | undefined {
  const isOwn = typeof error === 'string' || (error instanceof Error && error.name === 'Error' && !('code' in error));
  return isOwn ? { code: 'rule', text: messageOf(error) } : undefined;
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof SettingsError) return undefined;
    throw error;
  }
}
