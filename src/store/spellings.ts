import { parentKey } from '../base/json.js';
import { looseName, nearestKeys } from '../base/suggest.js';
import type { Spec } from '../schema/spec.js';

/** A name that a person may type for a key: the key itself, or an alias. */
export interface Spelling {
  readonly text: string;
  readonly key: string;
}

const MAX_REMEMBERED = 1000;

export const namesOf = ({ key, rules }: Spec): string[] => [key, ...(rules.aliases ?? [])];

/** A setting's key and aliases, as `looseName` gives them. */
export const looseNamesOf = (spec: Spec): string[] => namesOf(spec).map(looseName);

/** A name without its case or any separator, since a variable has no dots. */
export function lettersOf(name: string): string {
  return looseName(name).replaceAll('.', '');
}

/**
 * Finds keys by the names that people type. Nothing is indexed until it is asked for, and then only what is new:
 * most files need no lookup, and declaring keys one by one must not go through all the others each time.
 */
export class Spellings {
  private readonly declared: Spelling[] = [];
  private indexed = 0;
  private readonly byLetters = new Map<string, Spelling[]>();
  private readonly aliasGroups = new Map<string, string>();
  private readonly suggested = new Map<string, { searched: number; nearest: string[] }>();

  add(key: string, aliases?: readonly string[]): void {
    this.declared.push({ text: key, key });
    if (!aliases) return;
    for (const text of aliases) {
      this.declared.push({ text, key });
      for (let group = parentKey(text); group; group = parentKey(group)) this.aliasGroups.set(looseName(group), group);
    }
  }

  withLettersOf(name: string): readonly Spelling[] {
    for (; this.indexed < this.declared.length; this.indexed++) {
      const spelling = this.declared[this.indexed]!;
      const letters = lettersOf(spelling.text);
      this.byLetters.set(letters, [...(this.byLetters.get(letters) ?? []), spelling]);
    }
    return this.byLetters.get(lettersOf(name)) ?? [];
  }

  /** The keys that a name matches as an alias or in another case. The group of an alias matches as itself. */
  keysLike(name: string): string[] {
    const loose = looseName(name);
    const matches = this.withLettersOf(name).filter(({ text }) => looseName(text) === loose);
    if (matches.length) return [...new Set(matches.map(({ key }) => key))];
    const group = this.aliasGroups.get(loose);
    return group ? [group] : [];
  }

  /** Whether some alias lies in a group of this name. */
  isAliasGroup(name: string): boolean {
    return this.aliasGroups.size > 0 && this.aliasGroups.has(looseName(name));
  }

  /** The keys that an unknown name may be a slip for. */
  nearest(name: string): string[] {
    const before = this.suggested.get(name) ?? { searched: 0, nearest: [] };
    const added = this.declared.slice(before.searched).filter(({ text, key }) => text === key);
    // YAML takes a word processor's quotes as part of the name.
    const nearest = nearestKeys(name.replace(/[“”„‘’‚]/g, ''), [...before.nearest, ...added.map(({ key }) => key)]);
    if (this.suggested.size > MAX_REMEMBERED) this.suggested.clear();
    this.suggested.set(name, { searched: this.declared.length, nearest });
    return nearest;
  }
}
