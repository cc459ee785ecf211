// An export is handed to other people, so it holds no password and none of the app's own state.
import type { Description, Part } from '../schema/description.js';
import { fieldOf } from '../schema/paths.js';
import { withoutParts, type PartTest } from '../schema/secret-parts.js';
import type { Engine, UserValues } from './engine.js';
import type { JsonObject } from '../base/json-types.js';
import { looseCopy } from '../base/json.js';

/** A list or a map of nothing but passwords stays out whole, or importing it would empty that. */
function isPassword(part: Part): boolean {
  return !!part.secret || part.control === 'password' || (!part.fields && !!part.item && isPassword(part.item));
}

/** The fields that tell items apart. They travel with their items, even if `hidden`. */
function keyFieldsIn({ item, fields = {}, itemKey }: Part): Part[] {
  const own = itemKey === undefined ? undefined : item && fieldOf(item, itemKey);
  return [...(own ? [own] : []), ...[item ?? [], Object.values(fields)].flat().flatMap(keyFieldsIn)];
}

/** Tells the parts of a setting that no export holds, and that an import leaves alone. It may be the whole. */
export function staysHere(description: Description): PartTest {
  const keyFields = keyFieldsIn(description);
  return (part) => {
    if (part === description) return isPassword(part) || !!description.hidden || !!description.transient;
    return isPassword(part) || (!!part.hidden && !part.required && !keyFields.includes(part));
  };
}

/** What an export holds of the user's own choices. */
export function exportedChoices({ catalog, user }: Engine): UserValues {
  const choices: UserValues = new Map();
  for (const slot of catalog.slots.values()) {
    const held = user.outOfChoices?.get(slot) ?? user.held.get(slot);
    const description = held && slot.spec.describe(undefined);
    const value = description && withoutParts(description, held.value, staysHere(description));
    if (value !== undefined) choices.set(slot, value);
  }
  return choices;
}

/** The same as plain data, under the names that the settings were declared with. */
export function exportChoices(engine: Engine, mayUse: (key: string) => boolean = () => true): JsonObject {
  const data: Record<string, unknown> = { $version: engine.catalog.migrations.length };
  for (const [{ spec }, value] of exportedChoices(engine)) {
    if (!mayUse(spec.key)) continue;
    let group = data;
    for (const name of spec.names.slice(0, -1)) {
      if (!Object.hasOwn(group, name)) group[name] = {};
      group = group[name] as typeof data;
    }
    group[spec.names.at(-1)!] = looseCopy(value);
  }
  return data as JsonObject;
}
