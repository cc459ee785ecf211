import type { Catalog } from './catalog.js';
import { parentKey } from '../base/json.js';
import type { Spec } from '../schema/spec.js';
import { lettersOf } from './spellings.js';

const DISPUTED = Symbol('disputed');

/** Tells whether a new key can change what some typed name means for another key. When in doubt, it says so. */
export class NameClaims {
  /** By a name's letters: the key of the setting that has it, or the name of the group and a dot. */
  private readonly claimants = new Map<string, string | typeof DISPUTED>();
  private readonly undisputedGroups = new Set<string>();

  constructor(catalog: Catalog) {
    for (const group of catalog.groupDocs.keys()) this.claimGroup(group);
    for (const { spec } of catalog.slots.values()) this.claim(spec);
  }

  /** Returns whether nothing else can be mistaken for the key, an alias of it, or a group that holds one of those. */
  claim({ key, rules }: Spec): boolean {
    const names = [key, ...(rules.aliases ?? [])];
    return names.flatMap((name) => [this.claimName(name, key), this.claimGroup(parentKey(name))]).every(Boolean);
  }

  private claimGroup(group: string): boolean {
    if (!group || this.undisputedGroups.has(group)) return true;
    const isUndisputed = [this.claimName(group, `${group}.`), this.claimGroup(parentKey(group))].every(Boolean);
    if (isUndisputed) this.undisputedGroups.add(group);
    return isUndisputed;
  }

  private claimName(name: string, claimant: string): boolean {
    // A key called `noWrap` takes `--no-wrap` away from `wrap`.
    const letters = lettersOf(name).replace(/^(no)+/, '');
    const isUndisputed = (this.claimants.get(letters) ?? claimant) === claimant;
    this.claimants.set(letters, isUndisputed ? claimant : DISPUTED);
    if (!isUndisputed) this.undisputedGroups.clear();
    return isUndisputed;
  }
}
