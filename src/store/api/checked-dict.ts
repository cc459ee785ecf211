import loadImmer from 'on-demand:immer';
import type { Description, GroupDescription, TypeName } from '../../schema/description.js';
import { Engine } from '../engine.js';
import { refusalOf, SettingsError } from '../../base/errors.js';
import { inspectionOf, type Inspection } from './inspection.js';
import { equal, type Json } from '../../base/json.js';
import { DraftRun } from '../recipe-run.js';
import type { Problem } from '../problems.js';
import { checkKey, readPrototype, type Prototype } from '../../schema/prototype.js';
import { groupProxy } from './root-proxy.js';
import { Scope } from './scope.js';
import {
  isSetting,
  type ChoiceRules,
  type OnlyUndefined,
  type OptionalRules,
  type PlainRules,
  type SchemaRules,
  type Secret,
  type SecretRules,
  type Setting,
  type Stated,
} from '../../schema/setting.js';
import type { Slot } from '../slot.js';
import { stackOf } from '../layer-stack.js';
import { Spec } from '../../schema/spec.js';
import type { TreeNode } from '../tree.js';
import type * as T from '../../schema/types.js';
import { EDITOR, KEEP_CHOICES, SettingsView, TREE, type Editor } from './view.js';
import { WriteBuilder, type Writes } from '../writes.js';
import { pinning } from '../edits.js';
import { recheck } from '../recheck.js';

/** @internal */
export const ENGINE: unique symbol = Symbol('engine');

export interface CheckedDictOptions<D> extends Prototype<D> {
  /** Refuse every write. */
  readonly readonly?: boolean;
}

/** Settings in memory. Every key is declared by a prototype, and every value is checked against its rules. */
export class CheckedDict<D extends object = Record<never, never>> extends SettingsView<D> {
  /** @internal */
  readonly [ENGINE]: Engine;
  private rootProxy: object | undefined;

  constructor(options?: CheckedDictOptions<D>);
  /** @internal */
  constructor(engine: Engine);
  constructor(from: CheckedDictOptions<D> | Engine = {}) {
    const engine = from instanceof Engine ? from : new Engine(readPrototype(from), from.readonly ?? false);
    super(engine.catalog.tree);
    this[ENGINE] = engine;
  }

  /** Several settings are changed with `update`. */
  set<V extends T.UseUpdateToSetSeveralKeys>(values: V, ...none: never[]): void;
  /** Checks the value, stores a copy and notifies. The choice is kept even when it equals the default. */
  set<K extends T.Path<D>>(key: T.Known<D, K>, value: T.Input<D, K>): void;
  set(key: string, value: unknown): void {
    this[ENGINE].write(this.writesFor(key, value), false, 'code');
  }

  /** Changes several settings, all or nothing, in one event. A value that a key would have anyway is not stored. */
  update<K extends T.Path<D> = never>(change: T.Patch<D> | T.PathPatch<D, K> | ((draft: T.Draft<D>) => unknown)): void {
    this.updateAt(this[TREE].root, change);
  }

  /** Drops the user's choice for a setting, a group, a part of a value, a list of those, or everything. */
  reset(key?: T.AnyKey<D> | T.Path<D> | readonly (T.AnyKey<D> | T.Path<D>)[]): void {
    const engine = this[ENGINE];
    const keys = key === undefined ? undefined : ([key].flat() as string[]);
    if (keys?.includes('')) this[TREE].find('');
    const { catalog } = engine;
    const isWhole = (each: string): boolean => !each || catalog.slots.has(each) || catalog.isGroup(each);
    const paths = (keys ?? []).filter((each) => !isWhole(each)).map((each) => catalog.tree.locate(each));
    const builder = new WriteBuilder(engine.writeBase).resetParts(paths);
    for (const each of (keys ?? ['']).filter(isWhole))
      for (const { spec } of catalog.slotsAt(each)) builder.reset(spec.key);
    if (!keys) engine.keepChoices?.();
    engine.write(builder.writes, false, 'code');
  }

  /** Property access with the same checks: `config.root.editor.fontSize = 16`. */
  get root(): T.Root<D> {
    return (this.rootProxy ??= groupProxy(this[TREE], this[TREE].root, this)) as T.Root<D>;
  }

  /** Declares a key later, as a plugin would. Returns this dict, with the wider type. */
  addKey<K extends string>(key: K, value: string, rules: SecretRules): CheckedDict<D & T.Nested<K, Secret>>;
  addKey<K extends string, None, Output, const Choice, Name extends TypeName>(
    key: K,
    value: None & OnlyUndefined<None>,
    rules: OptionalRules<Output, Choice, Name>,
  ): CheckedDict<D & T.Nested<K, Setting<Stated<Output, Choice, Name> | undefined>>>;
  addKey<K extends string, V>(
    key: K,
    value: NoInfer<V>,
    rules: SchemaRules<V>,
  ): CheckedDict<D & T.Nested<K, Setting<V>>>;
  addKey<K extends string, const V>(
    key: K,
    value: NoInfer<V>,
    rules: ChoiceRules<V>,
  ): CheckedDict<D & T.Nested<K, Setting<V>>>;
  addKey<K extends string, V>(
    key: K,
    value: V,
    rules?: PlainRules<V>,
  ): CheckedDict<D & T.Nested<K, Setting<Given<V>, T.ItemOf<V>>>>;
  addKey(key: string, value: unknown, rules: object = {}): unknown {
    checkKey(key, value === undefined && Object.keys(rules).length ? null : value);
    const given = isSetting(value) ? value : { value, rules: {} };
    this[ENGINE].declare(new Spec(key, given.value, { ...given.rules, ...rules }));
    return this;
  }

  /** Undoes `addKey`, for one key or for all that were added to a group. A saved value stays in the file. */
  removeKey(key: string): void {
    this[ENGINE].remove(this.addedAt(key));
  }

  /**
   * Says that choices from a function have changed: those of a setting, of a group, or all. A value that is no longer
   * among them is set aside, one that is among them again comes back, and open windows follow.
   */
  refreshChoices(key?: T.AnyKey<D>): void {
    const slots = this[ENGINE].catalog.slotsAt(key ?? '');
    recheck(
      this[ENGINE],
      slots.filter(({ spec }) => spec.hasLiveChoices),
    );
  }

  /** A view of one group, to hand to a component or a plugin. */
  scope<K extends T.GroupKey<D>>(key: K): Scope<T.Inside<D, K>> {
    return new Scope(this, this[TREE], key);
  }

  /** The reason `set` would refuse the value, or undefined. */
  check(key: T.Path<D>, value: unknown): string | undefined {
    return refusalOf(() =>
      this[ENGINE].requireAllowed(this[ENGINE].prepare(this.writesFor(key, value), false).edits, false),
    );
  }

  /** Rules and docs as plain data: of every setting, of one, or of a group. */
  describe(): Description[];
  describe(key: T.SettingKey<D> | T.SecretKey<D>): Description;
  describe(key: T.GroupKey<D>): GroupDescription;
  describe(key?: string): Description[] | Description | GroupDescription {
    const { catalog } = this[ENGINE];
    const describe = ({ spec, outcome }: Slot): Description => spec.describe(outcome.default);
    if (key === undefined) return catalog.slotsAt('').map(describe);
    return catalog.isGroup(key) ? catalog.describeGroup(key) : describe(catalog.slotAt(key));
  }

  /** Which layer a setting's value comes from, and what each layer holds. A secret's values are left out. */
  inspect<K extends T.SettingKey<D>>(key: K): Inspection<T.Value<D, K>>;
  inspect(key: T.SecretKey<D>): Inspection<undefined>;
  inspect(key: string): Inspection<unknown> {
    return inspectionOf(stackOf(this[ENGINE], this[ENGINE].catalog.slotAt(key)));
  }

  /** The values that differ from the defaults, or from `other`'s, by dotted key. `update` accepts the result. */
  diff(other?: Iterable<readonly [string, Json]>): T.Patch<D> {
    const theirs = other && new Map(other);
    const { slots } = this[ENGINE].catalog;
    const differs = ([key, value]: [string, Json]): boolean =>
      !equal(value, theirs ? theirs.get(key) : slots.get(key)!.outcome.default);
    return Object.fromEntries([...this].filter(differs)) as T.Patch<D>;
  }

  /** A detached, writable CheckedDict with the same rules and current values. Secrets are not copied. */
  clone(updates?: T.Patch<D>): CheckedDict<D> {
    const { catalog } = this[ENGINE];
    const engine = new Engine(catalog.declarations, false, true);
    const chosen = catalog.slotsAt('').filter(({ node, outcome }) => node && outcome.winner);
    const choices = chosen.map(({ spec, outcome }) => {
      const slot = engine.catalog.slotAt(spec.key);
      return [slot, pinning(engine, slot, outcome.value)] as const;
    });
    engine.commitEdits(new Map(choices), 'code');
    const copy = new CheckedDict<D>(engine);
    if (updates) copy.update(updates);
    return copy;
  }

  /** What is wrong now. An entry goes when its cause does. */
  get problems(): readonly Problem[] {
    return this[ENGINE].problems.all;
  }

  /** Hears the current problems at once, then each new one. Returns the function that unsubscribes. */
  onProblem(listener: (problem: Problem) => void): () => void {
    return this[ENGINE].problems.subscribe(listener);
  }

  /** @internal */
  [KEEP_CHOICES](): void {
    this[ENGINE].keepChoices?.();
  }

  /** @internal */
  updateAt(group: TreeNode, change: unknown): void {
    const engine = this[ENGINE];
    const writes =
      typeof change === 'function'
        ? new DraftRun(engine.writeBase, group).run(change, loadImmer())
        : new WriteBuilder(engine.writeBase).set({ node: group, steps: [] }, change).writes;
    engine.write(writes, true, 'code');
  }

  /** @internal */
  get [EDITOR](): Editor {
    const engine = this[ENGINE];
    return { base: engine.writeBase, write: (writes, onlyChanges) => engine.write(writes, onlyChanges, 'code') };
  }

  /** @internal */
  protected addedAt(key: string): Slot[] {
    const { catalog, declaredAtOnce } = this[ENGINE];
    const slots = catalog.slotsAt(key || this[TREE].find(key).key).filter(({ index }) => index >= declaredAtOnce);
    if (slots.length) return slots;
    throw new SettingsError('declaration', `Cannot remove ${key}: only what addKey declared can be removed`, key);
  }

  private writesFor(key: string, value: unknown): Writes {
    return new WriteBuilder(this[ENGINE].writeBase).set(this[TREE].locate(key), value).writes;
  }
}

export type Given<V> = [V] extends [Setting<infer Inner>] ? Inner : T.Opened<V>;
