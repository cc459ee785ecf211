import { typeOf, typesOf, unmetShape, type Description } from '../../schema/description.js';
import type { Json } from '../../base/json.js';
import { isSetOfChoices, renderCheckboxes } from '../components/checkboxes.js';
import { renderEntries } from '../components/entries.js';
import { renderFields } from '../components/fields.js';
import type { PartsContext } from '../components/parts.js';
import { fieldsOf, isKnown, itemOf } from '../model/shapes.js';
import type { ControlView } from './control.js';

/** Its parts write for themselves, so its own draft is always the stored value. */
const asStored: Omit<ControlView<Json | undefined>, 'fits' | 'render'> = {
  wide: true,
  toDraft: (value) => value,
  isEmpty: (draft) => draft === undefined,
  toValue: (draft) => draft!,
};

function fitsAs(type: 'array' | 'object', value: Json, description: Description): boolean {
  if (value === null ? !typesOf(description).includes(type) : typeOf(value) !== type) return false;
  if (fieldsOf(description)) return true;
  const item = itemOf(description);
  // What is only guessed of the items must be true of those that are there.
  const isGuessRight = (): boolean => Object.values(value ?? {}).every((each: Json) => !unmetShape(item, each));
  return isKnown(description.item) || (isKnown(item) && isGuessRight());
}

export const list: ControlView<Json | undefined> = {
  ...asStored,
  fits: (value, description) => fitsAs('array', value, description),
  render: (context: PartsContext) => (isSetOfChoices(context) ? renderCheckboxes(context) : renderEntries(context)),
};

export const map: ControlView<Json | undefined> = {
  ...asStored,
  fits: (value, description) => fitsAs('object', value, description),
  render: (context: PartsContext) => (fieldsOf(context.description) ? renderFields(context) : renderEntries(context)),
};
