import { requireSync } from '../base/errors.js';
import {
  equal,
  holds,
  isCollection,
  isList,
  isPlainObject,
  joinKey,
  looseCopy,
  MAX_DEPTH,
  newIndexes,
} from '../base/json.js';
import { nameOf, readNode, type Tree, type TreeNode } from './tree.js';
import { requireGroup, WriteBuilder, type WriteBase, type Writes } from './writes.js';
import { editedFrom } from './changes/diff.js';
import type { Json, JsonObject } from '../base/json-types.js';

const DELETED = Symbol('deleted');

/** One run of an `update` recipe on a draft of a group. */
abstract class RecipeRun {
  protected readonly tree: Tree;
  protected readonly group: TreeNode;
  private readonly builder: WriteBuilder;
  /** The draft alone cannot tell that a key was given the value that it had. */
  protected readonly assigned = new Set<string>();
  /** The groups that hold those keys. */
  private readonly holdingAssigned = new Set<string>();
  protected readonly watchers = new Set<unknown>();

  constructor(base: WriteBase, group: TreeNode) {
    this.tree = base.tree;
    this.builder = new WriteBuilder(base);
    this.group = group;
  }

  /** What it changed or assigned, where a deleted key is a reset. It may return a partial instead. */
  protected writes(draft: unknown, returned: unknown): Writes {
    const { writes } = this.builder;
    this.collect(this.group, draft, false);
    // `(draft) => (draft.map = {})` returns an object too, but one that the draft holds.
    const isPartial = !writes.size && isPlainObject(returned) && !holds(draft, returned);
    if (isPartial) this.builder.set({ node: this.group, steps: [] }, returned);
    return writes;
  }

  /** Returns what the recipe returned, unless that is one of the draft's groups. */
  protected call(recipe: unknown, draft: unknown): unknown {
    const returned = (recipe as (draft: unknown) => unknown)(draft);
    return this.watchers.has(returned) ? undefined : requireSync(returned, 'An update recipe');
  }

  protected noteAssigned(key: string, group: TreeNode): void {
    this.assigned.add(key);
    for (let at: TreeNode | undefined = group; at; at = at.parent) this.holdingAssigned.add(at.key);
  }

  private collect(node: TreeNode, draft: unknown, isInAssigned: boolean): void {
    const isAssigned = isInAssigned || this.assigned.has(node.key);
    if (!node.children) {
      // An optional setting that is not set is absent from the draft.
      if (!isAssigned && equal(draft === DELETED ? undefined : draft, node.value)) return;
      if (draft === DELETED) this.builder.reset(node.key);
      else this.builder.setWhole(node, draft, isAssigned ? 'assigned' : 'edited');
      return;
    }
    if (!isAssigned && !this.holdingAssigned.has(node.key) && draft === readNode(node)) return;
    const group = draft === DELETED ? {} : requireGroup(node.key, draft);
    for (const [name, part] of Object.entries(group)) {
      this.collect(this.tree.find(joinKey(node.key, name)), part, isAssigned);
    }
    for (const child of node.children) {
      if (!Object.hasOwn(group, nameOf(child))) this.collect(child, DELETED, false);
    }
  }
}

type DraftLibrary = Pick<typeof import('immer'), 'createDraft' | 'current' | 'isDraft' | 'original'>;

/** On immer's draft. */
export class DraftRun extends RecipeRun {
  run(recipe: unknown, { createDraft, current, isDraft, original }: DraftLibrary): Writes {
    const draft = createDraft(readNode(this.group) as object);
    const returned = this.call(recipe, this.watch(draft, this.group));
    // Whatever is still frozen is untouched.
    const noteEdits = (drafted: unknown, now: unknown, depth: number): void => {
      if (!isCollection(now) || Object.isFrozen(now) || depth > MAX_DEPTH) return;
      if (isDraft(drafted)) editedFrom.set(now, original(drafted as object) as Json);
      const steps = isList(now) ? newIndexes(editedFrom.get(now), now) : Object.keys(now);
      for (const step of steps) {
        const part = (now as JsonObject)[step];
        if (!Object.isFrozen(part)) noteEdits((drafted as JsonObject)[step], part, depth + 1);
      }
    };
    let result = draft;
    try {
      noteEdits(draft, (result = current(draft)), 0);
    } catch {
      // immer cannot follow a cycle. Copying the draft itself then names it.
    }
    return this.writes(result, isDraft(returned) ? undefined : returned);
  }

  private watch(draft: object, group: TreeNode): object {
    const keyOf = (name: string | symbol): string => joinKey(group.key, String(name));
    const watcher = new Proxy(draft as Record<string | symbol, unknown>, {
      get: (target, name) => {
        const [node, value] = [this.tree.nodes.get(keyOf(name)), target[name]];
        return node?.children && isPlainObject(value) && !this.assigned.has(node.key) ? this.watch(value, node) : value;
      },
      set: (target, name, value) => {
        this.noteAssigned(keyOf(name), group);
        target[name] = value;
        return true;
      },
    });
    this.watchers.add(watcher);
    return watcher;
  }
}

/** On a plain copy, which gets setters and no proxy, so that it can still be cloned. */
export class CopyRun extends RecipeRun {
  run(recipe: unknown): Writes {
    const copy = looseCopy(readNode(this.group), (part, from) => editedFrom.set(part, from));
    this.addSetters(copy as Record<string, unknown>, this.group);
    return this.writes(copy, this.call(recipe, copy));
  }

  private addSetters(copy: Record<string, unknown>, group: TreeNode): void {
    this.watchers.add(copy);
    for (const child of group.children!) {
      let value = copy[nameOf(child)];
      if (child.children) this.addSetters(value as Record<string, unknown>, child);
      const set = (next: unknown): void => ((value = next), this.noteAssigned(child.key, group));
      Object.defineProperty(copy, nameOf(child), { get: () => value, set, enumerable: true, configurable: true });
    }
  }
}
