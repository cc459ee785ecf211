// What the editors of lists, maps and objects read from a description.
import { typesOf, unmetShape, type Part } from '../../schema/description.js';
import { equal, isCollection, partAt, type Json } from '../../base/json.js';
import { fieldOf, partOf } from '../../schema/paths.js';
import type { JsonObject } from '../../base/json-types.js';
import { optionFor, withVariant } from './variants.js';

const BLANKS: Readonly<Record<string, Json>> = { string: '', boolean: false, array: [], object: {}, null: null };

export function isKnown(part: Part | undefined): part is Part {
  return !!(part?.type ?? part?.choices ?? part?.schema);
}

/** The fields that every value has. A plain default whose entries are all alike is an example of a map, and has none. */
export function fieldsOf(description: Part): Part['fields'] {
  const { fields, item, schema } = description;
  const [first, ...others] = Object.values(fields ?? {});
  const isExample = item && !schema && description.default !== undefined;
  return isExample && others.every((other) => equal(other, first)) ? undefined : fields;
}

/** Each item or entry. Those of which nothing is said are taken for text, unless a prototype or a schema allows anything. */
export function itemOf(description: Part): Part {
  const { item, items, fields, strict, schema } = description;
  if (isKnown(item)) return item;
  if (fields) return fieldsOf(description) ? {} : Object.values(fields)[0]!;
  return strict || (schema && !typesOf(description).includes('array')) ? {} : { type: items ?? 'string' };
}

/** A part, and all that are inside it. */
export function partsOf(part: Part): Part[] {
  return [
    part,
    ...[part.item ?? [], Object.values(part.fields ?? {}), part.variants?.options ?? []].flat().flatMap(partsOf),
  ];
}

/** Such a value is shown nowhere but in its own controls, which mask it. */
export function hasPassword(part: Part): boolean {
  return partsOf(part).some(({ control }) => control === 'password');
}

export function holdsParts(part: Part): boolean {
  return !part.choices && typesOf(part).some((type) => type === 'object' || type === 'array');
}

/** What a new one starts as. A field with a default is left out, so that it goes on following that. */
export function startOf(part: Part): Json {
  const { fields, strict, choices, range } = part;
  if (part.default !== undefined && !(fields && strict)) return part.default;
  if (choices?.length) return choices[0]!;
  if (part.variants) return startOf(part.variants.options[0]!);
  if (part.tuple) return Array.from({ length: part.tuple }, () => startOf(part.item ?? {}));
  if (fields) {
    const needed = Object.entries(fields).filter(([, field]) => field.default === undefined && !field.optional);
    return Object.fromEntries(needed.map(([name, field]) => [name, startOf(field)]));
  }
  const [type = 'null'] = typesOf(part);
  return type in BLANKS ? BLANKS[type]! : Math.min(Math.max(0, range?.[0] ?? 0), range?.[1] ?? Infinity);
}

/** The variant for this choice, which keeps the fields that it has in common with `value`. */
export function otherVariant(part: Part, value: Json | undefined, choice: Json): Json {
  const option = optionFor(part.variants!, choice)!;
  const kept = Object.entries(option.fields!).flatMap(([name, field]) => {
    const old = partAt(value, name);
    return old === undefined || field.choices?.length === 1 || unmetShape(field, old) ? [] : [[name, old] as const];
  });
  return { ...(startOf(option) as JsonObject), ...Object.fromEntries(kept), [part.variants!.by]: choice };
}

/** What Add starts a list's item as. A key that the user cannot see is made up, so that no other item anywhere has it. */
export function newItemOf(list: Part): Json {
  const [item, { itemKey = '' }] = [itemOf(list), list];
  const key = fieldOf(item, itemKey);
  if (!key?.hidden) return startOf(item);
  const [min, max] = [Math.ceil(key.range?.[0] ?? 1), key.range?.[1] ?? Number.MAX_SAFE_INTEGER];
  const made = typeof startOf(key) === 'number' ? min + Math.floor(Math.random() * (max - min)) : randomUuid();
  return { ...(startOf(item) as JsonObject), [itemKey]: made };
}

/** `crypto.randomUUID` is only for secure contexts, which a page with a scheme of its own need not be. */
function randomUuid(): string {
  const digit = (sign: string): string =>
    (sign === 'x' ? Math.floor(Math.random() * 16) : 8 + Math.floor(Math.random() * 4)).toString(16);
  return 'xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx'.replace(/[xy]/g, digit);
}

/** A field's value, or the default that stands in for it. */
function fieldIn(object: Json | undefined, name: string, field: Part): Json | undefined {
  const value = partAt(object, name);
  return value === undefined && !field.required ? field.default : value;
}

/** The texts and numbers in an item that its fields would show. */
export function contentsOf(declared: Part, value: Json | undefined): (string | number)[] {
  const part = withVariant(declared, value);
  if (part.hidden || part.secret || part.control === 'password') return [];
  if (typeof value === 'string' || typeof value === 'number') {
    return value === '' ? [] : [(partAt(part.labels, String(value)) as string | undefined) ?? value];
  }
  if (!isCollection(value)) return [];
  return part.fields
    ? Object.entries(part.fields).flatMap(([name, field]) => contentsOf(field, fieldIn(value, name, field)))
    : Object.values(value).flatMap((each: Json) => contentsOf(part.item ?? {}, each));
}

/** What to know a folded item by. A number says little without its title, so it serves only where no text can. */
export function summaryOf(
  declared: Part,
  value: Json | undefined,
  name?: string,
  heading?: string,
): (string | number | undefined)[] {
  const part = withVariant(declared, value);
  const field = heading === undefined ? undefined : partOf(part, heading);
  const [first] = field ? contentsOf({ ...field, hidden: false }, fieldIn(value, heading!, field)) : [];
  const contents = [...(name ? [name] : []), ...contentsOf(part, value)];
  const hasTexts = name !== undefined || Object.values(part.fields ?? {}).some(({ type }) => type === 'string');
  const rest = contents.filter((each) => (!hasTexts || typeof each === 'string') && each !== first);
  // An item whose heading is still empty is untitled, and an entry has its name.
  return (field && (first !== undefined || !name) ? [first, ...rest] : rest).slice(0, 3);
}
