import type { Description } from '../../../schema/description.js';
import { commentLines } from '../../../schema/facts.js';
import type { Spec } from '../../../schema/spec.js';
import type { Catalog } from '../../../store/catalog.js';
import { listedIn } from '../../reference/listed.js';
import { partLines } from '../../reference/parts.js';

export interface Enforceable {
  readonly spec: Spec;
  readonly description: Description;
  /** Its doc, default and limits, and those of its parts. */
  readonly help: readonly string[];
}

/** The settings that a template offers. No secret is among them, since every user of a machine can read its policy. */
export function enforceableIn(catalog: Catalog): Enforceable[] {
  return listedIn(catalog)
    .filter(({ secret, readonly }) => !secret && !readonly)
    .map((description) => {
      const { spec } = catalog.slotAt(description.key);
      return { spec, description, help: [...commentLines(description), ...partLines(spec)] };
    });
}
