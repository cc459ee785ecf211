import type { Shape } from '../schema/description.js';
import { callListener, SettingsError, UnknownKeyError } from '../base/errors.js';
import {
  equal,
  groupsAround,
  isJsonObject,
  isPlainObject,
  isWithin,
  joinKey,
  nameInGroup,
  parentKey,
  partAt,
  type Json,
} from '../base/json.js';
import { partOf, valueAlong, type PartPath } from '../schema/paths.js';
import { changedNames, sharing } from '../base/revisions.js';
import { nearestKeys } from '../base/suggest.js';
import type { Change, ChangeEvent } from '../schema/types.js';
import { secretError, stepsToSecret, withoutParts } from '../schema/secret-parts.js';

export type NodeListener = (value: Json | undefined, previous: Json | undefined, event: ChangeEvent) => void;

export interface TreeNode {
  readonly key: string;
  /** Absent on the root. */
  readonly parent?: TreeNode;
  /** Present on groups only. */
  readonly children: TreeNode[] | undefined;
  /** Tells which paths go on into a setting's value. */
  shape: Shape;
  /** A group's value is built when it is read, so that a write costs the same in a tree of any size. */
  value?: Json | undefined;
  /** By the first step of the path that they listen to, which is '' for the whole value. */
  listeners?: Map<string, Set<NodeListener>> | undefined;
}

/** A setting or a group, and the rest of a path that goes on into a setting's value. */
export interface Target {
  readonly node: TreeNode;
  readonly steps: PartPath;
}

/** A setting, which may be a secret, and the rest of a path into its value. */
export interface Address {
  readonly key: string;
  readonly steps: PartPath;
  readonly isSecret: boolean;
}

export function nameOf({ key }: TreeNode): string {
  return nameInGroup(key);
}

function groupValue(children: TreeNode[]): Json {
  const group: Record<string, Json> = {};
  for (const child of children) {
    const value = readNode(child);
    if (value !== undefined) group[nameOf(child)] = value;
  }
  return Object.freeze(group);
}

export function readNode(node: TreeNode): Json | undefined {
  if (node.value === undefined && node.children) node.value = groupValue(node.children);
  return node.value;
}

/** A setting's value as readers get it, which is without the secrets inside. */
export function openValue({ shape }: TreeNode, value: Json | undefined): Json | undefined {
  return shape.strict ? withoutParts(shape, value) : value;
}

export function readTarget({ node, steps }: Target): Json | undefined {
  return valueAlong(node.shape, readNode(node), steps);
}

/** Returns the function that unsubscribes. */
export function listen({ node, steps }: Target, listener: NodeListener): () => void {
  const heard: NodeListener = (whole, previousWhole, event) => {
    const value = valueAlong(node.shape, whole, steps);
    const previous = valueAlong(node.shape, previousWhole, steps);
    if (!steps.length || !equal(value, previous)) listener(value, previous, event);
  };
  const all = (node.listeners ??= new Map<string, Set<NodeListener>>());
  const step = steps[0] ?? '';
  const listeners = all.get(step) ?? new Set();
  all.set(step, listeners.add(heard));
  return () => {
    if (listeners.delete(heard) && !listeners.size) all.delete(step);
  };
}

export function emptyGroupHint(group: string): string {
  return `${group} is an empty group. To keep entries of any name in it, declare it with mapOf`;
}

/** Holds the current values, and tells subscribers when they change. It knows nothing of rules. */
export class Tree {
  readonly root: TreeNode = { key: '', children: [], shape: {} };
  readonly nodes = new Map<string, TreeNode>();
  readonly settings: TreeNode[] = [];
  /** Keys that are declared but have no node, because their values must stay out of every snapshot and event. */
  readonly secrets = new Set<string>();
  /** Called when anything a form shows may have changed: values, locks, sources, problems or the keys themselves. */
  readonly observers = new Set<() => void>();
  private readonly deliveries: (() => void)[] = [];
  private delivering = false;
  /** What the next commit announces, starting with the settings that are gone since the last. */
  private readonly changes: Change[] = [];
  /** What each key that has listeners held, before it or anything in it was touched. */
  private readonly previous = new Map<string, Json | undefined>();
  /** The listeners of a removed key hear it again if it comes back. */
  private readonly orphans = new Map<string, TreeNode['listeners']>();

  find(key: string): TreeNode {
    const node = this.nodes.get(key);
    if (node) return node;
    if (this.secrets.has(key)) throw secretError(key);
    // A scope has joined its group's name to the key by now, which made text of an object.
    if (isPlainObject(key) || String(key).endsWith('[object Object]')) {
      throw new SettingsError('unknown-key', 'A key must be a string. To set several settings, use update({ … })');
    }
    const error = new UnknownKeyError(String(key), nearestKeys(String(key), this.nodes.keys()));
    const group = this.nearestNode(String(key));
    if (group?.children?.length === 0) error.message += ` (${emptyGroupHint(group.key)})`;
    throw error;
  }

  /** The setting or group that a name lies in, whether or not it is declared there. */
  nearestNode(key: string): TreeNode | undefined {
    return this.nodes.get(groupsAround(key).find((group) => this.nodes.has(group)) ?? '');
  }

  /** Like `find`, for a path that may go on into a value. */
  locate(key: string): Target {
    const node = this.nodes.has(key) ? undefined : this.nearestNode(String(key));
    if (!node || node.children || key.endsWith('[object Object]')) return { node: this.find(key), steps: [] };
    const steps = key.slice(node.key.length + 1).split('.');
    if (stepsToSecret(node.shape, steps)) throw secretError(node.key, key);
    let [shape, at] = [node.shape, node.key];
    for (const step of steps) {
      const part = partOf(shape, step);
      if (!part) {
        const fields = nearestKeys(step, Object.keys(shape.fields ?? {})).map((name) => joinKey(at, name));
        throw new UnknownKeyError(key, fields.length ? fields : nearestKeys(key, this.nodes.keys()));
      }
      [shape, at] = [part, joinKey(at, step)];
    }
    return { node, steps };
  }

  /** Like `locate`, for a path that may lead to a secret. Throws for a group. */
  address(path: string): Address {
    if (this.secrets.has(path)) return { key: path, steps: [], isSecret: true };
    const holder = this.nodes.has(path) ? undefined : this.nearestNode(String(path));
    const toSecret = holder && stepsToSecret(holder.shape, path.slice(holder.key.length + 1).split('.'));
    if (toSecret) return { key: holder.key, steps: toSecret, isSecret: true };
    const { node, steps } = this.locate(path);
    return node.children ? this.notASetting(path) : { key: node.key, steps, isSecret: false };
  }

  /** Whether it is the key of a setting or a secret. */
  isSetting(key: string): boolean {
    const node = this.nodes.get(key);
    return node ? !node.children : this.secrets.has(key);
  }

  /** The keys of the settings and secrets in a group. */
  keysIn(group: TreeNode): string[] {
    const under = (node: TreeNode): string[] => node.children?.flatMap(under) ?? [node.key];
    return [...under(group), ...[...this.secrets].filter((secret) => isWithin(secret, group.key))];
  }

  /** Adds and removes keys until it has those of another tree. A new setting has no value yet. */
  declareLike(other: Tree): void {
    for (const { key, children } of [...this.nodes.values()].reverse()) {
      const theirs = other.nodes.get(key);
      if (!theirs || !theirs.children !== !children) this.remove(key);
    }
    for (const { key, shape, children } of other.nodes.values())
      (this.nodes.get(key) ?? this.add(key, children ? undefined : shape)).shape = shape;
    this.secrets.clear();
    for (const key of other.secrets) this.secrets.add(key);
  }

  /** Whether it is a key, or a path to something that is there now. */
  has(key: string): boolean {
    const node = this.nodes.has(key) ? undefined : this.nearestNode(String(key));
    if (!node || node.children) return this.nodes.has(key);
    return (
      key
        .slice(node.key.length + 1)
        .split('.')
        .reduce(partAt, node.value) !== undefined
    );
  }

  /** Throws for a key that was expected to be a setting. */
  notASetting(key: string): never {
    throw new SettingsError('unknown-key', `${this.find(key).key} is a group, not a setting`, key);
  }

  /** Finds or makes a group. */
  group(key: string): TreeNode {
    return key ? (this.nodes.get(key) ?? this.add(key)) : this.root;
  }

  /** Adds a group, or with a `shape` a setting, which has no value until its first `commit`. */
  add(key: string, shape?: Shape): TreeNode {
    const parent = this.group(parentKey(key));
    const node = {
      key,
      parent,
      children: shape ? undefined : [],
      shape: shape ?? {},
      value: undefined,
      listeners: this.orphans.get(key),
    };
    // A setting is in no group's value until it has one itself.
    if (!shape) this.touch(node);
    parent.children!.push(node);
    this.nodes.set(key, node);
    if (shape) this.settings.push(node);
    return node;
  }

  /** Takes out a setting, a secret or an empty group. */
  remove(key: string): void {
    this.secrets.delete(key);
    const node = this.nodes.get(key);
    if (!node) return;
    // Whoever still holds the node keeps its last value.
    this.touch(node);
    this.nodes.delete(key);
    node.parent!.children!.splice(node.parent!.children!.indexOf(node), 1);
    if (node.listeners?.size) this.orphans.set(key, node.listeners);
    if (node.children) return;
    this.settings.splice(this.settings.indexOf(node), 1);
    this.changes.push(Object.freeze({ key, value: undefined as never, previous: node.value }));
  }

  /** Stores a value if it differs. The next `commit` announces it. */
  put(node: TreeNode, given: Json | undefined): void {
    if (given === node.value) return;
    const value = sharing(node.value, openValue(node, given));
    if (value === node.value) return;
    this.touch(node);
    this.changes.push(Object.freeze({ key: node.key, value: value as Json, previous: node.value }));
    node.value = value;
  }

  /** Queues one event for `deliver`, of all that was put or removed since the last. */
  commit(source: string): ChangeEvent {
    const event = Object.freeze({ changes: Object.freeze(this.changes.splice(0)), source });
    if (event.changes.length) {
      for (const [key, previous] of this.previous) {
        // A listener of a key that is gone would be handed a value that its rules do not allow.
        const node = this.nodes.get(key);
        if (node) this.enqueue(node, readNode(node), previous, event);
      }
      // Listeners to everything take only the event, so the whole tree is not built for them.
      this.enqueue(this.root, null, null, event);
    }
    // Clearing even an empty map makes a new table.
    if (this.previous.size) this.previous.clear();
    return event;
  }

  /** Forgets what was added and removed again since the last `commit`. */
  discard(): void {
    this.changes.length = 0;
    this.previous.clear();
  }

  /** Runs queued listeners, then `observers`. A write made by a listener is delivered after the current event. */
  deliver(observers: Iterable<() => void> = this.observers): void {
    if (this.delivering) return;
    this.delivering = true;
    for (const delivery of this.deliveries) callListener(delivery);
    this.deliveries.length = 0;
    this.delivering = false;
    for (const observer of observers) callListener(observer);
  }

  /** Comes before a node is added, removed or given a value. */
  private touch(node: TreeNode): void {
    for (let at = node; at.parent; at = at.parent) {
      if (at.listeners?.size && !this.previous.has(at.key)) this.previous.set(at.key, readNode(at));
    }
    for (let group = node.parent; group; group = group.parent) group.value = undefined;
  }

  private enqueue(node: TreeNode, value: Json | undefined, previous: Json | undefined, event: ChangeEvent): void {
    const all = node.listeners;
    if (!all) return;
    const byEntry = !node.children && isJsonObject(value) && isJsonObject(previous);
    for (const step of byEntry ? new Set(['', ...changedNames(previous, value)]) : all.keys()) {
      const listeners = all.get(step);
      for (const listener of listeners ?? []) {
        this.deliveries.push(() => listeners!.has(listener) && listener(value, previous, event));
      }
    }
  }
}
