// From what a caller gives to operations. It needs no rules, so main and a replica do it alike.
import { identify, opsBetween } from './changes/diff.js';
import { apply, RESET, stepInto, type Op } from './changes/ops.js';
import { opsAlong } from './changes/paths-to-ops.js';
import { InvalidValueError } from '../base/errors.js';
import { frozenCopy, isCollection, isIndex, isPlainObject, joinKey, type Json } from '../base/json.js';
import type { Target, Tree, TreeNode } from './tree.js';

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
  /** With the ids of its items, which a tree's values need not have. */
  valueOf(key: string): Json | undefined;
  /** What a reset uncovers. */
  beneath(key: string): Json | undefined;
  /** The value holds choices of the user's, and the store is a project's, whose file must not get them. */
  isPrivate(key: string): boolean;
}

export function requireGroup(key: string, value: unknown): Record<string, unknown> {
  if (isPlainObject(value)) return value;
  throw new InvalidValueError(key, `${key || 'An update'} must be an object of settings`);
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
    const part = given === undefined ? undefined : frozenCopy([key, ...steps].join('.'), given);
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
    const value = identify(before, frozenCopy(key, given, before), shape, { draft: given });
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

  /** Gives each path what it has beneath the user's choice, and otherwise removes it. A list's item is removed. */
  resetParts(targets: readonly Target[]): this {
    const { base } = this;
    // All are worked out first, so that each index still means the item that it meant.
    const parts = targets.map(({ node: { key, shape }, steps }) => {
      const beneath = steps.reduce(stepInto, base.beneath(key));
      return [key, opsAlong(key, shape, base.valueOf(key), steps, beneath)] as const;
    });
    for (const [key, ops] of parts) if (ops.length) this.edit(key, ops);
    return this;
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
