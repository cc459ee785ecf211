// What the user has put in a field, and the store may not have. Each record is immutable apart from its answer, so undo
// can put an earlier one back, and the same records mean the same whenever the answers come.
import type { Json } from '../../base/json.js';
import type { FormStrings } from '../strings.js';
import type { Answer } from './history.js';

/** What a control holds, which need not be a value: `1.` on the way to `1.5`. */
export interface Input {
  readonly content: unknown;
  /** Text stays when it is refused, to be mended. Any other control must tell the truth. */
  readonly isText: boolean;
  /** Undefined unsets the value. Throws the reason if the content is no value. */
  read(): Json | undefined;
}

export interface Attempt {
  readonly answer: Answer;
  /** The unsaved parts that it was made inside, as they stood before it. */
  readonly holders: readonly Unsaved[];
}

/** The last thing that was done at a field. */
export interface Edit extends Attempt {
  readonly input?: Input;
}

/** A new item, entry or object, or a renamed entry. It goes whole with each edit, until the store has taken it once. */
export interface Unsaved extends Attempt {
  /** Undefined for a line that is still blank. */
  readonly value: Json | undefined;
  /** The names that the store may still have it under. */
  readonly formerNames: readonly string[];
  /** It takes the place of a value that the store has, as another variant of a union does. */
  readonly replaces?: boolean | undefined;
  readonly previous?: Unsaved | undefined;
  /** Adding a blank line and filling it in are one step for undo. */
  readonly gesture?: object;
}

export function notSent(value: Json | undefined, formerNames: readonly string[] = []): Unsaved {
  return { value, formerNames, answer: { state: 'refused' }, holders: [] };
}

/** It is in the store, or in the value of an unsaved part around it, which then bears the refusal. */
export function isKept({ answer, holders }: Attempt): boolean {
  return answer.state === 'taken' || (answer.state === 'refused' && !holders.every(isSaved));
}

export function isSaved(unsaved: Unsaved): boolean {
  for (let each: Unsaved | undefined = unsaved; each; each = each.previous) if (isKept(each)) return true;
  return false;
}

/** The form's own refusal of an entry's name. It is worded when it is shown. */
export class NameError extends Error {
  readonly sentence: keyof FormStrings;
  override readonly name: string;

  constructor(name: string) {
    super();
    this.name = name;
    this.sentence = name ? 'duplicateName' : 'needsName';
  }
}
