// Names from outside that go on into a setting's value, such as `plugins.foo.enabled`.
import type { Catalog } from '../../store/catalog.js';
import { typesOf, type Part, type TypeName } from '../../schema/description.js';
import { isJsonObject, groupsAround, partAt, type Json } from '../../base/json.js';
import { fieldOf, partAlong, partOf, type PartPath } from '../../schema/paths.js';
import type { Slot } from '../../store/slot.js';
import { looseName } from '../../base/suggest.js';

/** A setting, and the steps into its value. There are none for the whole value. */
export interface ValuePath {
  readonly slot: Slot;
  readonly steps: PartPath;
}

export function nameOfPath({ slot, steps }: ValuePath): string {
  return [slot.spec.key, ...steps].join('.');
}

export function typesAt({ slot: { spec }, steps }: ValuePath): readonly TypeName[] {
  return typesOf(steps.length ? (partAlong(spec.describedShape, steps) ?? {}) : spec.shape);
}

/** The one field that a name means, in any case and with any separators. */
export function fieldSpelled(shape: Part, typed: string): string | undefined {
  if (fieldOf(shape, typed)) return typed;
  const [field, rival] = Object.keys(shape.fields ?? {}).filter((name) => looseName(name) === looseName(typed));
  return rival === undefined ? field : undefined;
}

/** A variable's steps, with each entry's name in the case in which `weaker` has it. */
export function stepsAsIn(weaker: Json | undefined, { slot, steps }: ValuePath): PartPath {
  let shape: Part = slot.spec.describedShape;
  return steps.map((typed) => {
    const names = isJsonObject(weaker) && !fieldOf(shape, typed) ? Object.keys(weaker) : [];
    const step = names.includes(typed) ? typed : (names.find((name) => name.toLowerCase() === typed) ?? typed);
    shape = partOf(shape, step) ?? {};
    weaker = partAt(weaker, step) ?? shape.default;
    return step;
  });
}

/** Undefined if the setting has no such inside. A variable's entries are lower-cased. */
export function pathInto(slot: Slot, typed: PartPath, isVariable = false): ValuePath | undefined {
  let shape: Part = slot.spec.describedShape;
  if (!slot.node || !(shape.fields ?? partOf(shape, typed[0]!))) return undefined;
  const steps = typed.map((name) => {
    const step = fieldSpelled(shape, name) ?? (isVariable ? name.toLowerCase() : name);
    shape = partOf(shape, step) ?? {};
    return step;
  });
  return { slot, steps };
}

/** The paths that a dotted name may mean, when it names no setting itself. */
export function pathsSpelled(catalog: Catalog, name: string): ValuePath[] {
  for (const start of groupsAround(name)) {
    const keys = catalog.settingsSpelled(start);
    if (keys.length)
      return keys.flatMap((key) => pathInto(catalog.slotAt(key), name.slice(start.length + 1).split('.')) ?? []);
  }
  return [];
}
