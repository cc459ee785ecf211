// The validator's errors in our words. Its own quote the value, which may be a secret.
import type { OutputUnit, Schema } from '@cfworker/json-schema';
import { unmetShape } from '../../../schema/description.js';
import { wantedBy } from '../../../schema/misfits.js';
import { partAt, type Json } from '../../../base/json.js';
import type { Reason } from '../../../base/reason.js';
import { PLAIN_KEYWORDS, unescaped, type Demands } from './reading.js';

export interface Issue {
  readonly message: string;
  readonly path: readonly string[];
  readonly reason?: Reason | undefined;
}

/** A schema as the validator got it. One that stands for a format has its `name`, and one for a pattern its `source`. */
type Checked = Demands & { readonly name?: string; readonly source?: string };
type Wording = (schema: Checked, value: Json, error: OutputUnit) => Issue;

const issue = (message: string, reason?: Reason): Issue => ({ message, path: [], reason });

/** For the keywords that a setting has as rules of its own, so that both say the same. */
const asPlainRule: Wording = ({ type, enum: choices, minimum = null, maximum = null, uniqueItems: unique }, value) => {
  const unmet = choices?.length !== 0 && unmetShape({ type, choices, range: [minimum, maximum], unique }, value);
  if (!unmet) return issue('it is not allowed');
  return { message: `it must be ${wantedBy(unmet)}`, path: unmet.steps ?? [], reason: unmet };
};

function asCount(name: 'Length' | 'Items' | 'Properties', unit: string, of?: 'text' | 'list'): Record<string, Wording> {
  const wording: Wording = ({ [`min${name}` as const]: min, [`max${name}` as const]: max }, _value, { keyword }) => {
    const reason = of && { code: 'length' as const, of, ...(min && { min }), ...(max !== undefined && { max }) };
    const limit = keyword.startsWith('min') ? `at least ${min}` : `at most ${max}`;
    return issue(`the number of ${unit} must be ${limit}`, reason);
  };
  return { [`min${name}`]: wording, [`max${name}`]: wording };
}

/** A keyword that is not here only leads to others, as `items` does. */
const WORDINGS: Readonly<Record<string, Wording>> = {
  ...Object.fromEntries(PLAIN_KEYWORDS.map((name) => [name, asPlainRule])),
  ...asCount('Length', 'characters', 'text'),
  ...asCount('Items', 'items', 'list'),
  ...asCount('Properties', 'entries'),
  exclusiveMinimum: ({ exclusiveMinimum: min }) =>
    issue(`it must be more than ${min}`, { code: 'range', min, exclusive: true }),
  exclusiveMaximum: ({ exclusiveMaximum: max }) =>
    issue(`it must be less than ${max}`, { code: 'range', max, exclusive: true }),
  multipleOf: ({ multipleOf }) => issue(`it must be a multiple of ${multipleOf}`),
  format: ({ name, source }) =>
    issue(name ? `it must be a valid ${name}` : `it must match ${source}`, {
      code: 'format',
      ...((name === 'url' || name === 'email') && { format: name }),
    }),
  anyOf: () => issue('it has none of the allowed forms'),
  oneOf: () => issue('it must have exactly one of the allowed forms'),
  required: (_schema, _value, error) => ({ message: 'it must be set', path: [nameIn(error)] }),
  propertyNames: (_schema, _value, error) => ({ message: 'that name is not allowed', path: [nameIn(error)] }),
};

/** Only an error's text tells which name is missing or not allowed. */
const nameIn = ({ error }: OutputUnit): string => error.slice(error.indexOf('"') + 1, error.lastIndexOf('"'));

const stepsOf = (pointer: string): string[] =>
  pointer
    .split('/')
    .slice(1)
    .map((step) => unescaped(decodeURIComponent(step)));

export function issuesFrom(errors: readonly OutputUnit[], root: Schema, value: Json): Issue[] {
  const worded = new Set<string>();
  return errors.flatMap((error) => {
    const { keyword, keywordLocation, instanceLocation } = error;
    // Why each option of an `anyOf` failed is of no use.
    if (!WORDINGS[keyword] || [...worded].some((outer) => keywordLocation.startsWith(`${outer}/`))) return [];
    worded.add(keywordLocation);
    const schema = stepsOf(keywordLocation)
      .slice(0, -1)
      .reduce<Schema>((outer, step) => outer[step] as Schema, root);
    const path = stepsOf(instanceLocation);
    const found = WORDINGS[keyword](schema as Checked, path.reduce<Json | undefined>(partAt, value)!, error);
    return { ...found, path: [...path, ...found.path] };
  });
}
