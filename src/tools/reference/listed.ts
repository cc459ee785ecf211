import type { Catalog } from '../../store/catalog.js';
import type { Description } from '../../schema/description.js';

/** The settings that a reader should know of. A computed default is left as declared, so as not to show one user's. */
export function listedIn(catalog: Catalog): Description[] {
  return Array.from(catalog.slots.values(), ({ spec }) => spec.describe(spec.default)).filter(({ hidden }) => !hidden);
}
