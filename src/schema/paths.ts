// Paths into a setting's value. They need only its description, so they work the same in every process.
import { typesOf, type Part } from './description.js';
import { isIndex, isList, partAt, type Json } from '../base/json.js';

export type PartPath = readonly string[];

function mayBe(shape: Part, type: 'array' | 'object'): boolean {
  const types = typesOf(shape);
  return !types.length || types.includes(type);
}

export function fieldOf({ fields }: Part, name: string): Part | undefined {
  return fields && Object.hasOwn(fields, name) ? fields[name] : undefined;
}

/** What one step leads to, or undefined when no value of this shape can have it. */
export function partOf(shape: Part, step: string): Part | undefined {
  if (isIndex(step) && mayBe(shape, 'array')) return shape.item ?? { type: shape.items };
  if (!step || !mayBe(shape, 'object')) return undefined;
  return fieldOf(shape, step) ?? shape.item ?? (shape.fields ? undefined : {});
}

export function partAlong(shape: Part, steps: PartPath): Part | undefined {
  return steps.reduce<Part | undefined>((part, step) => part && partOf(part, step), shape);
}

/** A missing item or entry reads as undefined, and a field of a missing entry as its default. */
export function valueAlong(shape: Part, value: Json | undefined, steps: PartPath): Json | undefined {
  let isInMissingEntry = false;
  for (const step of steps) {
    const field = fieldOf(shape, step);
    const part: Json | undefined = isInMissingEntry && field ? field.default : partAt(value, step);
    const isEntry: boolean = !field && !isList(value) && mayBe(shape, 'object');
    isInMissingEntry = part === undefined && (isEntry || (isInMissingEntry && !!field));
    shape = partOf(shape, step) ?? {};
    value = part;
  }
  return value;
}
