import type { Catalog } from '../../store/catalog.js';
import type { KeyScope } from '../../store/key-scope.js';
import { unknownKeyMessage } from '../../base/errors.js';
import { equal, isPlainObject, joinKey } from '../../base/json.js';
import type { PartPath } from '../../schema/paths.js';
import { problemAt, type Place, type Problem } from '../../store/problems.js';
import type { Slot } from '../../store/slot.js';
import { emptyGroupHint } from '../../store/tree.js';
import { nameOfPath, pathsSpelled, type ValuePath } from './value-paths.js';
import { isInCurlyQuotes } from './misreadings.js';

/** One unchecked value for a setting, as a file, a variable or a flag gave it. */
export interface MatchedEntry {
  readonly slot: Slot;
  /** Present when a layer gives only the part of the value that they lead to. */
  readonly steps?: PartPath | undefined;
  /** From a variable or a flag: the path changes what the weaker layers give. A variable's case says nothing of an entry's. */
  readonly patches?: 'variable' | 'flag' | undefined;
  readonly value: unknown;
  /** Where the entry is, or the part of its value that `steps` lead to. */
  readonly place: (steps?: PartPath) => Place;
  /** See `convert`. */
  readonly untyped?: boolean | undefined;
  readonly spelling?: string | undefined;
  /** A secret in the user's file that is yet to be encrypted, and is read meanwhile. */
  readonly isPlainSecret?: boolean;
  /** An overlay's empty secret, which hides its parent's. */
  readonly isBlank?: boolean;
  /** More exact than the layer's name. */
  readonly source?: string | undefined;
}

export type PathEntry = MatchedEntry & ValuePath;

/** Finding the nearest keys reads every key, so a file full of unknown ones must not do it for each. */
const MAX_SUGGESTED = 20;

/** What one source holds, matched to the declared keys. Of two entries for a key, the later good one wins. */
export class MatchedEntries {
  readonly entries: MatchedEntry[] = [];
  readonly problems: Problem[] = [];
  /** With `inside`, the name is a path into that setting's value, in a source that takes none. */
  readonly unknown: { readonly name: string; readonly place: () => Place; readonly inside?: Slot }[] = [];
  readonly catalog: Catalog;
  /** Without one, the whole source is read. */
  readonly scope: KeyScope | undefined;

  constructor(catalog: Catalog, scope?: KeyScope) {
    this.catalog = catalog;
    this.scope = scope;
  }

  /** The items of a group that a reader has to go through. */
  among<Item extends { readonly name: string }>(items: readonly Item[], group?: string): readonly Item[] {
    return this.scope?.pick(items, ({ name }) => name, group) ?? items;
  }

  /** The setting or group that a typed name means. Notes it when there is none, or more than one. */
  keyFor(
    name: string,
    place: () => Place,
    keys: readonly string[] = this.catalog.keysSpelled(name),
  ): string | undefined {
    if (keys.length === 1) return keys[0];
    if (name === '$version' || name === '$schema') return undefined;
    if (!keys.length) this.unknown.push({ name, place });
    else
      this.problems.push(
        problemAt(place(), 'ambiguous', `${name} could mean ${keys.join(' or ')}`, {
          code: 'several-keys',
          name,
          keys,
        }),
      );
    return undefined;
  }

  /** The same for a name that goes on into a value. */
  pathFor(
    name: string,
    place: () => Place,
    paths: readonly ValuePath[] = pathsSpelled(this.catalog, name),
  ): ValuePath | undefined {
    return this.keyFor(name, place, paths.map(nameOfPath)) === undefined ? undefined : paths[0];
  }

  /** Takes in paths that come in no order. One that is given two different values counts as not given. */
  addPaths(paths: readonly PathEntry[]): void {
    const idOf = ({ slot, steps }: PathEntry): string => JSON.stringify([slot.index, steps]);
    const firsts = new Map<string, PathEntry>();
    const clashing = new Set<string>();
    // Objects are left out, since a section may be opened twice.
    for (const path of paths.filter(({ value }) => !isPlainObject(value))) {
      const id = idOf(path);
      const first = firsts.get(id) ?? path;
      firsts.set(id, first);
      if (equal(first.value, path.value)) continue;
      clashing.add(id);
      const message = `${nameOfPath(path)} is given a different value by ${first.place().label}`;
      this.problems.push(
        problemAt(path.place(), 'ambiguous', message, { code: 'given-twice', steps: path.steps }, path.slot.spec.key),
      );
    }
    for (const path of paths) if (!clashing.has(idOf(path))) this.entries.push(path);
  }

  /** Takes in an object of nested or dotted keys. */
  addValues(values: object, label: string): void {
    const { scope } = this;
    const place = (): Place => ({ label });
    const paths: PathEntry[] = [];
    const addGroup = (members: object, group: string): void => {
      const list = (): [string, unknown][] => Object.entries(members);
      for (const [part, value] of scope?.pick(scope.once(members, list), ([name]) => name, group) ?? list()) {
        if (value === undefined) continue;
        const name = joinKey(group, part);
        if (this.catalog.isFormerGroup(name, value)) {
          addGroup(value as object, name);
          continue;
        }
        const keys = this.catalog.keysGiven(name, value);
        const path = keys.length ? undefined : this.pathFor(name, place);
        if (path) paths.push({ ...path, value, place, untyped: true });
        const key = keys.length ? this.keyFor(name, place, keys) : undefined;
        if (key === undefined) continue;
        const slot = this.catalog.slots.get(key);
        if (slot) this.entries.push({ slot, value, place, untyped: true });
        else if (isPlainObject(value)) addGroup(value, key);
        else this.addMisplacedValue(key, place());
      }
    };
    addGroup(values, '');
    this.addPaths(paths);
  }

  addMisplacedValue(group: string, place: Place): void {
    this.problems.push(
      problemAt(
        place,
        'invalid-value',
        `${group} must be a group of settings`,
        { code: 'type', types: ['object'] },
        group,
      ),
    );
  }

  /** Unknown keys may belong to a plugin or a newer version, so unless `all`, only likely slips are problems. */
  unknownKeyProblems(all: boolean): Problem[] {
    const emptyGroups = new Set<string>();
    return this.unknown.flatMap(({ name, place, inside }, index) => {
      if (inside) {
        const message = `${name.slice(0, 200)} is not read: ${inside.spec.key} is one setting, so write this nested inside its value`;
        return problemAt(place(), 'unknown-key', message, { code: 'unknown-key' }, name);
      }
      if (!all && index >= MAX_SUGGESTED) return [];
      const nearest = index < MAX_SUGGESTED ? this.catalog.spellings.nearest(name) : [];
      const group = this.catalog.tree.nearestNode(name);
      if (group?.children && !group.children.length && !this.catalog.slotsAt(group.key).length) {
        if (emptyGroups.size === emptyGroups.add(group.key).size) return [];
        return problemAt(
          place(),
          'unknown-key',
          `${name.slice(0, 200)} is not read: ${emptyGroupHint(group.key)}`,
          { code: 'unknown-key' },
          name,
        );
      }
      const isLikelySlip = nearest.length > 0 && (name.length > 3 || isInCurlyQuotes(name));
      if (!all && !isLikelySlip) return [];
      return problemAt(
        place(),
        'unknown-key',
        unknownKeyMessage(name, nearest),
        { code: 'unknown-key', suggestion: nearest[0] },
        name,
      );
    });
  }
}
