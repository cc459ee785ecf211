import { equal, fingerprintOf, isJsonObject, isList, partAt, type Json, type JsonObject } from '../base/json.js';
import type { Misfit, TypeName } from '../base/reason.js';

export type { TypeName };

export type Control =
  | 'switch'
  | 'number'
  | 'choice'
  | 'text'
  | 'multiline'
  | 'color'
  | 'file'
  | 'folder'
  | 'shortcut'
  | 'list'
  | 'map'
  | 'json'
  | 'password'
  | 'radio'
  /** The app's own custom element. */
  | `${string}-${string}`;

/** The rules that shape the settings window, the reference docs and sync, and check nothing. */
export interface Presentation {
  readonly title?: string;
  readonly doc?: string;
  readonly unit?: string;
  readonly step?: number;
  readonly control?: Control;
  /** What to show for each choice. */
  readonly labels?: Readonly<Record<string, string>>;
  /** Where the window puts its row, instead of under its group: a title, or several, outermost first. */
  readonly section?: string | readonly string[];
  /** More words that a search finds it by. */
  readonly keywords?: readonly string[];
  readonly advanced?: boolean;
  readonly hidden?: boolean;
  /** The app must restart before a change takes effect. */
  readonly restart?: boolean;
  /** Show the row only while each of these keys holds the value, or one of the listed values. */
  readonly when?: JsonObject;
  /** Disable the row while each of these keys holds the value, or one of the listed values. */
  readonly disabledWhen?: JsonObject;
  /** The field that an item or an entry is known by while it is folded. */
  readonly heading?: string;
  /** What a text control offers. Any other text will do too. */
  readonly suggestions?: readonly string[];
  /** A shortcut may be two key presses in turn, as in `CommandOrControl+A V`. */
  readonly sequence?: boolean;
  /** Whether it follows the user to other machines. With `'os'`, only to those of the same system. */
  readonly sync?: boolean | 'os';
  readonly meta?: JsonObject;
}

/** The rules that are plain data, and so can be checked in any process. */
export interface Shape {
  /** Absent when any JSON value will do. */
  readonly type?: TypeName | readonly TypeName[];
  /** The type of a list's items. */
  readonly items?: TypeName;
  readonly choices?: readonly Json[];
  /** Inclusive. `null` is an open end. */
  readonly range?: readonly [number | null, number | null];
  readonly integer?: boolean;
  /** It may have no value, and then reads as `undefined`. */
  readonly optional?: boolean;
  /** No two items of the list are equal. */
  readonly unique?: boolean;
  /** The `key` rule: the field that tells the list's items apart. */
  readonly itemKey?: string;
  /** Its layers are combined, instead of replacing each other. */
  readonly merge?: boolean;
  /** The one length that the list can have. An item is then known by its place. */
  readonly tuple?: number;
  /** Each item of a list, or each entry of a map. */
  readonly item?: Part;
  /** An object's fields. It has no others, unless there is an `item` to describe those. */
  readonly fields?: Readonly<Record<string, Part>>;
  /** `item` and `fields` come from an item prototype: they are enforced, and a missing field takes its default. */
  readonly strict?: boolean;
  /** For a union of objects: the field that tells them apart, and each of them. */
  readonly variants?: { readonly by: string; readonly options: readonly Part[] };
}

/** An item, an entry or a field inside a setting's value. */
export interface Part extends Shape, Presentation {
  readonly default?: Json;
  readonly required?: boolean;
  readonly secret?: boolean;
  /** As JSON Schema, for a union that `type` does not tell, such as a number or `'auto'`. */
  readonly schema?: JsonObject;
}

export interface Description extends Presentation, Shape {
  readonly key: string;
  readonly title: string;
  /** Absent for a secret, and for an optional setting. */
  readonly default?: Json;
  /** The `schema` rule, as JSON Schema. */
  readonly schema?: JsonObject;
  readonly aliases?: readonly string[];
  readonly readonly?: boolean;
  readonly transient?: boolean;
  readonly computed?: boolean;
  readonly required?: boolean;
  readonly secret?: boolean;
}

export interface GroupDescription {
  readonly key: string;
  readonly type: 'group';
  readonly title: string;
  readonly doc?: string;
  readonly section?: string | readonly string[];
  readonly icon?: string;
}

export const TYPE_PHRASES: Readonly<Record<TypeName, string>> = {
  string: 'a string',
  number: 'a number',
  integer: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
  null: 'null',
};

export function isTypeName(name: unknown): name is TypeName {
  return typeof name === 'string' && Object.hasOwn(TYPE_PHRASES, name);
}

export function typeOf(value: Json): TypeName {
  return value === null ? 'null' : isList(value) ? 'array' : (typeof value as TypeName);
}

export function typesOf({ type }: Shape): readonly TypeName[] {
  return typeof type === 'string' ? [type] : (type ?? []);
}

/** Whether a `null` can only mean "not set", as an empty YAML value does. */
export function meansUnset(shape: Shape, value: unknown): boolean {
  const types = typesOf(shape);
  return value === null && shape.optional === true && types.length > 0 && !types.includes('null');
}

function hasType(value: Json, type: TypeName): boolean {
  return type === 'integer' ? Number.isInteger(value) : typeOf(value) === type;
}

export function rangePhrase([min, max]: NonNullable<Shape['range']>): string {
  return max === null ? `at least ${min}` : min === null ? `at most ${max}` : `between ${min} and ${max}`;
}

/** Why `value` does not fit, or undefined when it does. */
export function unmetShape(shape: Shape, value: Json): (Misfit & { readonly steps?: readonly string[] }) | undefined {
  const { choices, range } = shape;
  if (choices && !choices.some((choice) => equal(choice, value))) return { code: 'choices', choices: [...choices] };
  if (shape.type !== typeOf(value)) {
    const types = typesOf(shape);
    if (types.length && !types.some((type) => hasType(value, type))) return { code: 'type', types };
  }
  if (typeof value === 'number') {
    const min = range?.[0] ?? null;
    const max = range?.[1] ?? null;
    if (value < (min ?? value) || value > (max ?? value))
      return { code: 'range', ...(min !== null && { min }), ...(max !== null && { max }), value };
    if (shape.integer && !Number.isInteger(value)) return { code: 'whole', value };
  }
  return isList(value) ? misfitsIn(shape, value)[0] : undefined;
}

/** What tells an item from the others of its list: the value of its key field, or with none all of it. */
export function keyOfItem({ itemKey, item: shape }: Shape, item: Json): string {
  if (itemKey === undefined || !isJsonObject(item) || '$remove' in item) return fingerprintOf(item);
  return fingerprintOf(partAt(item, itemKey) ?? shape?.fields?.[itemKey]?.default ?? null);
}

/** The items of a list that have the wrong type, or repeat an earlier one where they must not. */
export function misfitsIn(shape: Shape, list: readonly Json[]): (Misfit & { readonly steps: readonly string[] })[] {
  const { items, unique, itemKey } = shape;
  const misfits: ReturnType<typeof misfitsIn> = [];
  const seen = unique === true || itemKey !== undefined ? new Set<string>() : undefined;
  for (let index = 0; (seen ?? items) && index < list.length; index++) {
    const item = list[index]!;
    if (seen && seen.size === seen.add(keyOfItem(shape, item)).size)
      misfits.push({ code: 'repeated', steps: itemKey === undefined ? [String(index)] : [String(index), itemKey] });
    else if (items && !hasType(item, items)) misfits.push({ code: 'type', types: [items], steps: [String(index)] });
  }
  return misfits;
}
