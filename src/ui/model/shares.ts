// With `merge`, a layer holds only its share of a setting: its own entries, and its removals.
import type { Inspection } from '../../store/api/inspection.js';
import type { Description } from '../../schema/description.js';
import type { Json } from '../../base/json.js';
import { combine } from '../../store/layering/combine.js';
import { isOwn } from '../../store/slot.js';
import { withDefaults } from '../../store/changes/defaults.js';

/** What the setting would be if the user's share were this one, or with undefined if there were none. */
export function valueWithShare(
  description: Description,
  { layers }: Inspection<Json | undefined>,
  share: Json | undefined,
): Json {
  const [byDefault, ...shares] = layers.map((layer) => (isOwn(layer) ? share : layer.value));
  // Where the user has no share yet its place is not told. Last is the same, but for entries that the store will refuse.
  if (!layers.some(isOwn)) shares.push(share);
  const given = shares.filter((each) => each !== undefined);
  return given.reduce<Json>(
    (weaker, each) => withDefaults(description, combine(description, weaker, each)),
    byDefault!,
  );
}
