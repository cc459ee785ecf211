// The `when` and `disabledWhen` rules, as they stand with the values that the form shows.
import type { Json } from '../../base/json-types.js';
import type { LooseStore } from './store.js';
import { TREE } from '../../store/api/view.js';
import { fieldOf, partAlong } from '../../schema/paths.js';
import { isMet } from '../../schema/conditions.js';
import type { Part } from '../../schema/description.js';
import type { ValueField } from './value-field.js';

type Condition = [key: string, wanted: Json];

/** A path into a missing entry can be read too: it gives the field's default. */
function isReadable(store: LooseStore, key: string): boolean {
  if (store.has(key)) return true;
  const node = store[TREE].nearestNode(key);
  const part = node && !node.children && partAlong(node.shape, key.slice(node.key.length + 1).split('.'));
  return !!part && !part.secret;
}

/** A condition on a key that is not there hides nothing. */
export function isUnmet(store: LooseStore, [key, wanted]: Condition): boolean {
  return isReadable(store, key) && !isMet(store.get(key), wanted);
}

export function unmetConditions(store: LooseStore, { when = {} }: Pick<Part, 'when'>): Condition[] {
  return Object.entries(when).filter((condition) => isUnmet(store, condition));
}

/** All of a setting's `disabledWhen` conditions while they hold, and otherwise none. */
export function disablingConditions(store: LooseStore, { disabledWhen = {} }: Part): Condition[] {
  const conditions = Object.entries(disabledWhen);
  return conditions.every(([key, wanted]) => isReadable(store, key) && isMet(store.get(key), wanted)) ? conditions : [];
}

/** A field's `when` names the other fields of its object, or else settings. */
export function isFieldShown(object: ValueField, { when = {} }: Part): boolean {
  return Object.entries(when).every(([name, wanted]) =>
    fieldOf(object.part, name) ? isMet(object.member(name).value, wanted) : !isUnmet(object.form.store, [name, wanted]),
  );
}
