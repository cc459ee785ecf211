import { typesOf, type GroupDescription, type TypeName } from '../schema/description.js';
import { groupsAround, isPlainObject, parentKey } from '../base/json.js';
import type { Declarations, Doc, Migration } from '../schema/prototype.js';
import { declarationError } from '../schema/rules.js';
import type { Slot } from './slot.js';
import type { Spec } from '../schema/spec.js';
import { lettersOf, namesOf, Spellings } from './spellings.js';
import { Tree } from './tree.js';
import { titleOf } from '../base/words.js';

/** An encrypted secret is written as an object, but is one value. */
function mayBeGroup(value: unknown): value is object {
  return isPlainObject(value) && !('$secret' in value);
}

/** Every declared key, and the ways to look one up. */
export class Catalog {
  readonly tree = new Tree();
  readonly slots = new Map<string, Slot>();
  readonly groupDocs = new Map<string, Doc>();
  spellings = new Spellings();
  /** How saved data of earlier versions becomes these keys. Their count is the current `$version`. */
  migrations: readonly Migration[] = [];
  private added = 0;

  /** Throws if the key clashes with one declared before. */
  requireFree(key: string): void {
    if (this.slots.has(key) || this.isGroup(key)) throw declarationError(key, 'it is declared already');
    for (let group = parentKey(key); group && !this.isGroup(group); group = parentKey(group)) {
      if (this.slots.has(group)) throw declarationError(key, `${group} is a setting, not a group`);
    }
  }

  add({ specs, groups, migrations = this.migrations }: Declarations): Slot[] {
    this.migrations = migrations;
    const slots = specs.map((spec) => this.addSetting(spec));
    for (const [key, doc] of groups) {
      if (!this.isGroup(key)) this.requireFree(key);
      this.addGroup(key);
      this.groupDocs.set(key, doc);
    }
    return slots;
  }

  /** Takes out settings and groups, and the groups that were there only for them. */
  remove(slots: readonly Slot[], groups: readonly string[] = []): void {
    for (const group of groups) this.groupDocs.delete(group);
    for (const { spec } of slots) {
      this.slots.delete(spec.key);
      this.tree.remove(spec.key);
    }
    const isNeeded = (group: string): boolean =>
      !this.isGroup(group) || this.groupDocs.has(group) || this.slotsAt(group).length > 0;
    for (const innermost of [...slots.map(({ spec }) => parentKey(spec.key)), ...groups]) {
      for (let group = innermost; group && !isNeeded(group); group = parentKey(group)) {
        if (!this.tree.find(group).children!.length) this.tree.remove(group);
      }
    }
    this.spellings = new Spellings();
    for (const { key, children } of this.tree.nodes.values()) if (children) this.spellings.add(key);
    for (const { spec } of this.slots.values()) this.spellings.add(spec.key, spec.rules.aliases);
  }

  /** What it takes to make another catalog like this one. */
  get declarations(): Declarations {
    return {
      specs: Array.from(this.slots.values(), ({ spec }) => spec),
      groups: this.groupDocs,
      migrations: this.migrations,
    };
  }

  /** The setting at `key`. Throws for a group, or a key that is not declared. */
  slotAt(key: string): Slot {
    return this.slots.get(key) ?? this.tree.notASetting(key);
  }

  get holdsSecrets(): boolean {
    return [...this.slots.values()].some(({ spec }) => spec.holdsSecrets);
  }

  isGroup(key: string): boolean {
    return this.tree.nodes.get(key)?.children !== undefined;
  }

  /** The setting at `key`, or every setting in the group at `key`. The root is ''. */
  slotsAt(key: string): Slot[] {
    const slot = this.slots.get(key);
    if (slot) return [slot];
    if (!key) return [...this.slots.values()];
    return this.tree.keysIn(this.tree.find(key)).map((found) => this.slots.get(found)!);
  }

  /** The slots of those of these settings that are declared here. */
  slotsOf(specs: readonly Spec[]): Slot[] {
    return specs.flatMap(({ key }) => this.slots.get(key) ?? []);
  }

  /** The keys that a name typed by a person may mean. A name that is declared as it stands means only that. */
  keysSpelled(name: string): readonly string[] {
    return this.tree.nodes.has(name) || this.slots.has(name) ? [name] : this.spellings.keysLike(name);
  }

  /** The settings that a name may mean, where a group is out of the question. */
  settingsSpelled(name: string): readonly string[] {
    return this.slots.has(name) ? [name] : this.spellings.keysLike(name).filter((key) => this.slots.has(key));
  }

  /** Whether a setting may change what some typed name means for another. When in doubt, it says so. */
  hasRival(spec: Spec): boolean {
    const { spellings, slots } = this;
    const isShared = (name: string, owner: string): boolean =>
      spellings.withLettersOf(name).some(({ key }) => key !== owner);
    // A key called `noWrap` takes `--no-wrap` away from `wrap`.
    const isNegation = (name: string): boolean => {
      const rest = /^no(.+)/.exec(lettersOf(name))?.[1];
      return !!rest && (isShared(rest, '') || spellings.isAliasGroup(rest));
    };
    return namesOf(spec).some(
      (name) =>
        isShared(name, spec.key) ||
        isNegation(name) ||
        spellings.isAliasGroup(name) ||
        groupsAround(name).some((group) => slots.has(group) || isShared(group, group) || isNegation(group)),
    );
  }

  /** Like `keysSpelled`. Where a group has the name that a setting once had, the value tells which is meant. */
  keysGiven(name: string, value: unknown): readonly string[] {
    if (this.slots.has(name)) return [name];
    const keys = this.keysSpelled(name);
    if (keys.every((key) => this.slots.has(key))) return keys;
    const groups = keys.filter((key) => !this.slots.has(key));
    if (!this.settingsSpelled(name).length) return groups;
    const names = mayBeGroup(value) ? Object.keys(value) : undefined;
    // An empty YAML group reads as null.
    const type = value === null ? 'null' : names && 'object';
    if (names && (!names.length || names.some((each) => this.keysSpelled(`${name}.${each}`).length))) return groups;
    const settings = this.settingsSpelled(name).filter((key) => !type || this.takes(key, type));
    return settings.length ? settings : groups;
  }

  /** Whether a value under a setting's name is the group that once had that name, and that aliases still lead into. */
  isFormerGroup(name: string, value: unknown): boolean {
    if (!mayBeGroup(value) || !this.spellings.isAliasGroup(name)) return false;
    const [key, rival] = this.keysGiven(name, value);
    return key !== undefined && rival === undefined && this.slots.has(key) && !this.takes(key, 'object');
  }

  /** The same for YAML's null, which is what such a group reads as when it holds only comments. */
  isEmptyFormerGroup(name: string, key: string, value: unknown): boolean {
    return value === null && this.spellings.isAliasGroup(name) && !this.takes(key, 'null');
  }

  describeGroup(key: string): GroupDescription {
    return { key, type: 'group', title: titleOf(key), ...this.groupDocs.get(key) };
  }

  private takes(key: string, type: TypeName): boolean {
    const types = typesOf(this.slots.get(key)!.spec.shape);
    return !types.length || types.includes(type);
  }

  private addSetting(spec: Spec): Slot {
    const { key } = spec;
    this.requireFree(key);
    this.addGroup(parentKey(key));
    this.spellings.add(key, spec.rules.aliases);
    if (spec.rules.secret) this.tree.secrets.add(key);
    const node = spec.rules.secret ? undefined : this.tree.add(key, spec.describedShape);
    const outcome = {
      value: spec.default,
      default: spec.default,
      winner: undefined,
      ...(spec.rules.merge && { layering: [] }),
    };
    const slot: Slot = { spec, index: this.added++, node, outcome };
    this.slots.set(key, slot);
    return slot;
  }

  private addGroup(key: string): void {
    if (!key || this.isGroup(key)) return;
    this.addGroup(parentKey(key));
    this.tree.group(key);
    this.spellings.add(key);
  }
}
