// From what a caller gives to operations. It needs no rules, so main and a replica do it alike.
import { identify, opsBetween } from './changes/diff.js';
import { apply, RESET, stepInto, type Op, type OpsByKey } from './changes/ops.js';
import { opsAlong } from './changes/paths-to-ops.js';
import { InvalidValueError } from '../base/errors.js';
import { frozenCopy, isCollection, isIndex, isList, isPlainObject, joinKey, partAt, type Json } from '../base/json.js';
import type { Address, Target, Tree, TreeNode } from './tree.js';
import { keyOfItem, type Part } from '../schema/description.js';
import { isSecretPart, mapParts, secretError, withPartsOf } from '../schema/secret-parts.js';
import { partAlong, partOf, type PartPath } from '../schema/paths.js';

/** One setting's part of a write, not yet checked. */
export interface Write {
  readonly ops: readonly Op[];
  /** What they make of the value that their writer saw. Undefined drops the user's choice. */
  readonly value: Json | undefined;
}

/** By the dotted key of a setting. They are made all or not at all. */
export type Writes = Map<string, Write>;

export const RESETTING: Write = { ops: [RESET], value: undefined };

/** A store as a writer sees it. */
export interface WriteBase {
  readonly tree: Tree;
  /** With the ids of its items and the marks of its secrets, which a tree's values lack. */
  valueOf(key: string): Json | undefined;
  /** What a reset uncovers. */
  beneath(key: string): Json | undefined;
  /** The value holds choices of the user's, and the store is a project's, whose file must not get them. */
  isPrivate(key: string): boolean;
  /** A window may only read it, so resetting its group spares it. */
  isDenied?(key: string): boolean;
}

export function requireGroup(key: string, value: unknown): Record<string, unknown> {
  if (isPlainObject(value)) return value;
  throw new InvalidValueError(key, `${key || 'An update'} must be an object of settings`);
}

export function writesOf(base: WriteBase, edits: OpsByKey): Writes {
  const builder = new WriteBuilder(base);
  for (const [key, ops] of edits) builder.edit(key, ops);
  return builder.writes;
}

/** What an app gives holds no secret, though it may leave the field of one empty. */
function withoutGivenSecrets<V extends Json | undefined>(key: string, shape: Part | undefined, value: V): V {
  return mapParts(shape, value, isSecretPart, (given, at) => {
    if (given !== '') throw secretError(key, `${String(at.at(-1))} in ${key}`);
    return undefined;
  }) as V;
}

/** What `other` has where these steps lead in `value`. Only a key tells which of its items is the same one. */
function counterpartAlong(
  shape: Part,
  value: Json | undefined,
  other: Json | undefined,
  [step, ...rest]: PartPath,
): Json | undefined {
  if (step === undefined) return other;
  const part = partAt(value, step);
  const isSame = (item: Json): boolean => part !== undefined && keyOfItem(shape, item) === keyOfItem(shape, part);
  const inner = isList(other) && shape.itemKey && rest.length ? other.find(isSame) : stepInto(other, step);
  return counterpartAlong(partOf(shape, step) ?? {}, part, inner, rest);
}

/** Gathers the parts of one write. Each starts from what the earlier ones leave. */
export class WriteBuilder {
  readonly writes: Writes = new Map();
  readonly base: WriteBase;

  constructor(base: WriteBase) {
    this.base = base;
  }

  /** Gives a value to a setting, a group or a path. Within a setting's value, names are never split. */
  set({ node, steps }: Target, given: unknown): this {
    const { key, shape } = node;
    if (node.children) {
      for (const [name, part] of Object.entries(requireGroup(key, given)))
        this.set(this.base.tree.locate(joinKey(key, name)), part);
      return this;
    }
    if (!steps.length) return this.setWhole(node, given);
    const copy = given === undefined ? undefined : frozenCopy([key, ...steps].join('.'), given);
    const part = withoutGivenSecrets(key, partAlong(shape, steps), copy);
    const put = (each: Json | undefined): this =>
      this.edit(key, opsAlong(key, shape, this.valueSoFar(key), steps, each));
    // With null in its place first, the new part owes nothing to the old one.
    if (isCollection(part) && !isIndex(steps.at(-1)!) && this.base.isPrivate(key)) put(null);
    return put(part);
  }

  /** `undefined` resets an optional setting, and is refused for any other. `inRecipe` tells how a draft came by the value. */
  setWhole({ key, shape }: TreeNode, given: unknown, inRecipe?: 'assigned' | 'edited'): this {
    if (given === undefined && shape.optional) return this.reset(key);
    const before = this.valueSoFar(key);
    const open = withoutGivenSecrets(key, shape, frozenCopy(key, given, before));
    const paired = identify(before, open, shape, { draft: given });
    // A whole value that is given to a project owes nothing to the user's.
    const keepsSecrets = shape.strict && (shape.merge ?? !this.base.isPrivate(key));
    const value = keepsSecrets ? withPartsOf(shape, paired, before) : paired;
    if (!isCollection(value) || (inRecipe !== 'edited' && this.base.isPrivate(key)))
      return this.add(key, [{ kind: 'set', at: [], value }], value);
    // A recipe's list is made from the old one, so an equal one says nothing against what others have added.
    const ops = opsBetween(before, value, shape).filter((op) => !inRecipe || op.kind !== 'set' || !op.only);
    return this.add(key, ops, value);
  }

  reset(key: string): this {
    this.writes.set(key, RESETTING);
    return this;
  }

  /** Resets a setting, a group, a path, a list of those, or with none everything. */
  resetKeys(given: string | readonly string[] | undefined): this {
    const { base } = this;
    const groupAt = (key: string): TreeNode | undefined => {
      const node = given === undefined ? base.tree.root : base.tree.nodes.get(key);
      return node?.children && node;
    };
    const addresses = [given ?? ''].flat().flatMap((key) => {
      const group = groupAt(key);
      if (!group) return base.tree.address(key);
      return base.tree.keysIn(group).flatMap((each) => (base.isDenied?.(each) ? [] : base.tree.address(each)));
    });
    this.resetParts(addresses.filter(({ steps }) => steps.length));
    for (const { key, steps } of addresses) if (!steps.length) this.reset(key);
    return this;
  }

  /** Gives each path what it has beneath the user's choice, and otherwise removes it. A list's item is removed. */
  private resetParts(addresses: readonly Address[]): void {
    const { base } = this;
    // All are worked out first, so that each index still means the item that it meant.
    const parts = addresses.map(({ key, steps }) => {
      const { shape } = base.tree.find(key);
      const beneath = counterpartAlong(shape, base.valueOf(key), base.beneath(key), steps);
      return [key, opsAlong(key, shape, base.valueOf(key), steps, beneath)] as const;
    });
    for (const [key, ops] of parts) if (ops.length) this.edit(key, ops);
  }

  edit(key: string, ops: readonly Op[]): this {
    const value = apply(this.valueSoFar(key), ops);
    return value === undefined ? this.reset(key) : this.add(key, ops, value);
  }

  private valueSoFar(key: string): Json | undefined {
    const written = this.writes.get(key)?.value;
    return written === undefined ? this.base.valueOf(key) : written;
  }

  private add(key: string, ops: readonly Op[], value: Json | undefined): this {
    const earlier = this.writes.get(key);
    this.writes.set(key, { ops: earlier && earlier !== RESETTING ? [...earlier.ops, ...ops] : ops, value });
    return this;
  }
}
