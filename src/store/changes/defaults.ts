// The defaults of an item's fields, as its description gives them. Reading fills them in, and a file leaves them out.
import type { Part } from '../../schema/description.js';
import { fieldOf, partOf } from '../../schema/paths.js';
import { equal, isJsonObject, isList, newIndexes, partAt, withItems, type Json } from '../../base/json.js';
import { revisedNames, withEntries } from '../../base/revisions.js';
import { idsOf, withIds, withPlacesAsIds } from '../../base/item-ids.js';

/** Changes the items that are not `known`'s own. */
function mapItems(
  list: readonly Json[],
  known: Json | undefined,
  change: (item: Json, index: number) => Json,
): readonly Json[] {
  const items = withItems(list, newIndexes(known, list), change);
  return items === list ? list : withIds(items, idsOf(list));
}

/** What `value` shares with `known` has its defaults already. */
export function withDefaults(shape: Part | undefined, value: Json, known?: Json): Json {
  if (value === known || !(shape?.item ?? shape?.fields)) return value;
  if (isList(value))
    return mapItems(value, known, (item, index) =>
      withDefaults(shape.item, item, isList(known) ? known[index] : undefined),
    );
  if (!isJsonObject(value)) return value;
  const names = [...revisedNames(isJsonObject(known) ? known : {}, value), ...Object.keys(shape.fields ?? {})];
  const filled = (name: string): Json | undefined => {
    const part = partAt(value, name);
    if (part === undefined) return withPlacesAsIds(fieldOf(shape, name)?.default);
    return withDefaults(partOf(shape, name), part, partAt(known, name));
  };
  return withEntries(
    value,
    names.map((name) => [name, filled(name)]),
  );
}

export function withoutDefaults(shape: Part | undefined, value: Json): Json {
  if (!(shape?.item ?? shape?.fields)) return value;
  if (isList(value)) return mapItems(value, undefined, (item) => withoutDefaults(shape.item, item));
  if (!isJsonObject(value)) return value;
  const entries = Object.entries(value).map(([name, part]) => {
    const field = fieldOf(shape, name);
    const isDefault = !field?.required && equal(part, field?.default);
    return [name, isDefault ? undefined : withoutDefaults(partOf(shape, name), part)] as const;
  });
  return withEntries(value, entries);
}
