// Runs the rules that read other keys against the defaults alone, so that no file can make a declaration throw.
import type { Catalog } from './catalog.js';
import { messageOf } from '../base/errors.js';
import { Resolution } from './resolution.js';
import { declarationError } from '../schema/rules.js';
import type { Outcome, Slot } from './slot.js';

/** Works out each setting that a rule reads once, whatever value it has in the store. */
export class DefaultTrial extends Resolution {
  constructor(catalog: Catalog) {
    super({ catalog, levels: [], readers: new Map(), conflictsWith: new Map() }, []);
  }

  override outcomeOf(slot: Slot): Outcome {
    this.affected.add(slot);
    return super.outcomeOf(slot);
  }

  /** Throws if a new setting's default breaks its own rules. */
  check(slot: Slot): void {
    const { spec } = slot;
    if (spec.hasPlaceholderDefault || !(spec.rules.computed ?? spec.validates)) return;
    const { value, fault } = this.outcomeOf(slot);
    const error = fault ?? spec.validate(value, this.preview(slot));
    if (error) throw declarationError(spec.key, messageOf(error));
  }
}
