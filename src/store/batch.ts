import type { Catalog } from './catalog.js';
import { DefaultTrial } from './default-trial.js';
import { NameClaims } from './name-claims.js';
import type { Slot } from './slot.js';
import type { Spec } from '../schema/spec.js';

/**
 * Keys that are declared in one turn of the event loop. Every source is read in full for the first, and again when the
 * batch ends. Between those, a key takes only its own entries, from the sources as they were last read.
 */
export class Batch {
  private readonly catalog: Catalog;
  private readonly trial: DefaultTrial;
  private readonly timer: ReturnType<typeof setTimeout>;
  private claims: NameClaims | undefined;
  private size = 0;

  constructor(catalog: Catalog, ended: () => void) {
    this.catalog = catalog;
    this.trial = new DefaultTrial(catalog);
    this.timer = setTimeout(ended);
  }

  /** Adds a key to the catalog. It `standsAlone` if no entries but its own need to be read. */
  add(spec: Spec): { slot: Slot; standsAlone: boolean } {
    this.catalog.requireFree(spec.key);
    this.trial.admit(spec);
    const standsAlone = this.size++ > 0 && (this.claims ??= new NameClaims(this.catalog)).claim(spec);
    return { slot: this.catalog.add({ specs: [spec], groups: new Map() })[0]!, standsAlone };
  }

  /** Returns whether a full reading is owed. */
  end(): boolean {
    clearTimeout(this.timer);
    return this.size > 1;
  }
}
