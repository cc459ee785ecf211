// Runs the rules that read other keys against the defaults alone, so that no file can make a declaration throw.
import { Catalog } from './catalog.js';
import { messageOf } from '../base/errors.js';
import { readersOf, Resolution, type ResolutionState } from './resolution.js';
import { declarationError } from '../schema/rules.js';
import type { Slot } from './slot.js';
import type { Spec } from '../schema/spec.js';

const isDependent = (spec: Spec): boolean => !!spec.rules.computed || spec.validates;

function withoutLevels(catalog: Catalog): ResolutionState {
  return { catalog, levels: [], readers: new Map(), conflictsWith: new Map() };
}

function requireGoodDefault(resolution: Resolution, slot: Slot): void {
  const { spec } = slot;
  if (spec.hasPlaceholderDefault) return;
  const { value, fault } = resolution.outcomeOf(slot);
  const error = fault ?? spec.validate(value, resolution.preview(slot));
  if (error) throw declarationError(spec.key, messageOf(error));
}

/** For a catalog that holds no values yet. */
export function checkDefaults(catalog: Catalog): void {
  const dependent = catalog.slotsAt('').filter(({ spec }) => isDependent(spec));
  const resolution = new Resolution(withoutLevels(catalog), dependent);
  for (const slot of dependent) requireGoodDefault(resolution, slot);
}

/** Tries keys on a copy of a catalog that is in use, so that a refused one leaves no trace. The copy serves again. */
export class DefaultTrial {
  private readonly catalog: Catalog;
  private copy: ResolutionState | undefined;
  private uncopied: Spec[] = [];

  constructor(catalog: Catalog) {
    this.catalog = catalog;
  }

  /** Must see each key just before the catalog gets it. Throws if the key's default breaks its own rules. */
  admit(spec: Spec): void {
    if (this.copy) this.uncopied.push(spec);
    if (!isDependent(spec)) return;
    const { specs, groups } = this.copy ? { specs: [], groups: new Map() } : this.catalog.declarations;
    const missing = { specs: this.copy ? this.uncopied : [...specs, spec], groups };
    const copy = this.copy ?? withoutLevels(new Catalog());
    // If the key is refused, the copy that has it is dropped.
    this.copy = undefined;
    this.uncopied = [];
    const slots = copy.catalog.add(missing);
    const resolution = new Resolution(
      copy,
      slots.flatMap((slot) => [slot, ...readersOf(copy, slot.spec.key)]),
    );
    requireGoodDefault(resolution, slots.at(-1)!);
    for (const slot of resolution.affected) slot.outcome = resolution.outcomeOf(slot);
    this.copy = copy;
  }
}
