import { rangePhrase, TYPE_PHRASES, typesOf, type Description, type Part } from './description.js';

export const MERGE_NOTE = 'What a file or a layer gives is added to the default.';

/** A value's limits in words, or undefined when it has none beyond its type. */
export function limitsOf({ choices, range, integer, unit, unique }: Part): string | undefined {
  if (choices) return `one of ${choices.map((choice) => JSON.stringify(choice)).join(', ')}`;
  if (unique) return 'no item twice';
  const words = [integer && 'a whole number', range && rangePhrase(range), range && unit].filter(Boolean);
  return words.length ? words.join(' ') : unit && `in ${unit}`;
}

/** Text with nothing that could end a line comment, or command a terminal. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\u2028\u2029]/gu, ' ').trim();
}

function sentences(phrases: readonly (string | false | undefined)[]): string {
  return phrases.flatMap((phrase) => (phrase ? `${phrase[0]!.toUpperCase()}${phrase.slice(1)}.` : [])).join(' ');
}

function typePhrase(part: Part): string {
  const phrases = typesOf(part).map((type) => TYPE_PHRASES[type]);
  return phrases.join(' or ') || 'any JSON value';
}

function docLines({ doc }: Part): string[] {
  return doc?.split(/\r\n|[\r\n\u0085\u2028\u2029]/) ?? [];
}

function defaultPhrases(description: Description): (string | false)[] {
  if (description.secret) return ['a secret'];
  if (description.computed) return ['default: computed from other settings'];
  if (description.default !== undefined) return [`default: ${JSON.stringify(description.default)}`];
  // With no default to show the type, it must be said.
  return ['not set by default', !description.choices && typePhrase(description)];
}

/** A setting's doc, default and limits, as lines that are safe inside a line comment. */
export function commentLines(description: Description): string[] {
  const facts = sentences([...defaultPhrases(description), limitsOf(description)]);
  return [...docLines(description), facts, description.merge ? MERGE_NOTE : ''].map(oneLine).filter(Boolean);
}

/** What becomes of a field that is left out. */
function absencePhrase(field: Part): string | false {
  if (field.required) return 'it must be set';
  if (field.default === undefined) return field.optional ? 'optional' : 'it must be set';
  // A group's default only repeats those of its fields.
  return !(field.strict && field.fields) && `default: ${JSON.stringify(field.default)}`;
}

/** The same for an item, an entry or a field. Only a field has a default that stands in for it. */
export function partCommentLines(part: Part, isField: boolean): string[] {
  const facts = sentences([typePhrase(part), isField && absencePhrase(part), limitsOf(part)]);
  return [...docLines(part), facts].map(oneLine).filter(Boolean);
}
