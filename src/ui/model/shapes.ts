// What the editors of lists, maps and objects read from a description.
import { typesOf, type Part } from '../../schema/description.js';
import { equal, isCollection, partAt, type Json } from '../../base/json.js';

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
  return [part, ...[part.item ?? [], Object.values(part.fields ?? {})].flat().flatMap(partsOf)];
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
  if (part.tuple) return Array.from({ length: part.tuple }, () => startOf(part.item ?? {}));
  if (fields) {
    const needed = Object.entries(fields).filter(([, field]) => field.default === undefined && !field.optional);
    return Object.fromEntries(needed.map(([name, field]) => [name, startOf(field)]));
  }
  const [type = 'null'] = typesOf(part);
  return type in BLANKS ? BLANKS[type]! : Math.min(Math.max(0, range?.[0] ?? 0), range?.[1] ?? Infinity);
}

/** A field's value, or the default that stands in for it. */
function fieldIn(object: Json | undefined, name: string, field: Part): Json | undefined {
  const value = partAt(object, name);
  return value === undefined && !field.required ? field.default : value;
}

/** The texts and numbers in an item that its fields would show. */
export function contentsOf(part: Part, value: Json | undefined): (string | number)[] {
  if (part.hidden || part.control === 'password') return [];
  if (typeof value === 'string' || typeof value === 'number') {
    return value === '' ? [] : [(partAt(part.labels, String(value)) as string | undefined) ?? value];
  }
  if (!isCollection(value)) return [];
  return part.fields
    ? Object.entries(part.fields).flatMap(([name, field]) => contentsOf(field, fieldIn(value, name, field)))
    : Object.values(value).flatMap((each: Json) => contentsOf(part.item ?? {}, each));
}

/** What to know a folded item by. A number says little without its title, so it serves only where no text can. */
export function summaryOf(part: Part, value: Json | undefined, name?: string): (string | number)[] {
  const contents = [...(name ? [name] : []), ...contentsOf(part, value)];
  const hasTexts = name !== undefined || Object.values(part.fields ?? {}).some(({ type }) => type === 'string');
  return contents.filter((each) => !hasTexts || typeof each === 'string').slice(0, 3);
}
