// Settings that hold shortcuts.
import { typesOf, type Part } from '../../schema/description.js';
import { partOf, type PartPath } from '../../schema/paths.js';
import type { Json } from '../../base/json-types.js';
import { isCollection, isList } from '../../base/json.js';
import { chordsOf, isKeyPress, spellingOf } from '../controls/accelerator.js';
import { startsWith } from '../../store/changes/ops.js';

/** A list of the shortcuts for one action. */
export function isKeyList(part: Part): boolean {
  return typesOf(part).includes('array') && (part.control ?? part.item?.control) === 'shortcut';
}

/** A map from actions to a shortcut each, or to a list of them. */
export function isKeymap(part: Part): boolean {
  return typesOf(part).includes('object') && !!part.item && (part.item.control === 'shortcut' || isKeyList(part.item));
}

export function holdsShortcuts({ control, hidden, item, fields = {} }: Part): boolean {
  return !hidden && (control === 'shortcut' || [item ?? [], Object.values(fields)].flat().some(holdsShortcuts));
}

export interface ShortcutUse {
  readonly accelerator: string;
  /** To the control that shows it. */
  readonly steps: PartPath;
  /** The outermost entry's name, or item's number. */
  readonly name: string | number | undefined;
}

export function shortcutsIn(part: Part | undefined, value: Json | undefined): ShortcutUse[] {
  if (!part || !holdsShortcuts(part)) return [];
  if (part.control === 'shortcut' || isKeyList(part)) {
    const accelerators = [value].flat().filter((each) => each && typeof each === 'string') as string[];
    return accelerators.map((accelerator) => ({ accelerator, steps: [], name: undefined }));
  }
  return Object.entries(isCollection(value) ? value : {}).flatMap(([step, inner]: [string, Json]) =>
    shortcutsIn(partOf(part, step), inner).map(({ accelerator, steps }) => ({
      accelerator,
      steps: [step, ...steps],
      name: isList(value) ? Number(step) + 1 : step,
    })),
  );
}

/** For a query that spells a key press, such as `shift+ctrl+t`: tells the values that have it, or start a sequence with it. */
export function keySearchFor(query: string): ((part: Part, value: Json | undefined) => boolean) | undefined {
  if (!isKeyPress(chordsOf(query)[0]!)) return undefined;
  const wanted = chordsOf(query).map(spellingOf);
  const startsSo = ({ accelerator }: ShortcutUse): boolean => startsWith(chordsOf(accelerator).map(spellingOf), wanted);
  return (part, value) => shortcutsIn(part, value).some(startsSo);
}
