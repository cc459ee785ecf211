import loadImmer from 'on-demand:immer';
import type { Description, TypeName } from '../../schema/description.js';
import { Engine } from '../engine.js';
import { refusalOf, SettingsError } from '../../base/errors.js';
import { equal, isWithin, type Json } from '../../base/json.js';
import { DraftRun } from '../recipe-run.js';
import type { Problem } from '../problems.js';
import {
  checkKey,
  readGroup,
  readPrototype,
  type Declarations,
  type Doc,
  type Prototype,
} from '../../schema/prototype.js';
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
import type { Slot, Stack } from '../slot.js';
import { stackOf } from '../layer-stack.js';
import { Spec } from '../../schema/spec.js';
import { openValue, type TreeNode } from '../tree.js';
import type * as T from '../../schema/types.js';
import { DESCRIBE, SettingsView, STACK, TREE } from './view.js';
import { WriteBuilder, writesOf, type Writes } from '../writes.js';
import { pinning } from '../edits.js';
import { recheck } from '../recheck.js';
import { Stage } from './stage.js';
import type { JsonObject } from '../../base/json-types.js';
import { exportChoices } from '../exporting.js';
import { EDITOR, type Editor, type ImportPlan, type Skipped } from './editor.js';
import { requireOptionNames } from '../../base/option-names.js';
import { planImport, requireImportable, skippedBy } from '../../sources/matching/importing.js';
import type { SecretPlace } from '../secret-places.js';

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
    engine.noteStart(engine.catalog.slots.values());
  }

  /** Several settings are changed with `update`. */
  set<V, None extends []>(values: (T.UseUpdateToSetSeveralKeys & V) | T.KeysToOffer<D, V>, ...none: None): void;
  /** Checks the value, stores a copy and notifies. The choice is kept even when it equals the default. */
  set<K extends string>(key: T.Known<D, K>, value: T.Input<D, K>): void;
  set(key: string, value: unknown): void {
    this[ENGINE].write(this.writesFor(key, value), false, 'code');
  }

  /** Changes several settings, all or nothing, in one event. A value that a key would have anyway is not stored. */
  update<K extends string = never>(change: T.Patch<D> | T.PathPatch<D, K> | ((draft: T.Draft<D>) => unknown)): void {
    this.updateAt(this[TREE].root, change);
  }

  /** Drops the user's choice for a setting, a group, a part of a value, a list of those, or everything. */
  reset<K extends string>(key?: T.Resettable<D, K> | readonly T.Resettable<D, K>[]): void {
    const engine = this[ENGINE];
    const { writes } = new WriteBuilder(engine.writeBase).resetKeys(key);
    if (key === undefined) engine.keepChoices?.('reset');
    engine.write(writes, false, 'code');
  }

  /** Holds changes back until they are applied, as a dialog with Apply and Cancel does. */
  stage(): Stage<D> {
    return new Stage(this);
  }

  /** The user's own choices as plain data, with `$version`. It holds no secret, password or `hidden` setting. */
  export(): JsonObject {
    return exportChoices(this[ENGINE]);
  }

  /** Makes these the user's choices, in one event. With `merge`, the choices that the data does not name are kept. */
  import(data: object, options: { readonly merge?: boolean } = {}): { skipped: Skipped[] } {
    requireOptionNames('import', options, ['merge']);
    const engine = this[ENGINE];
    const plan = this.planImport(data, options.merge ?? false);
    if (plan.edits.size) engine.keepChoices?.('import');
    engine.write(writesOf(engine.writeBase, plan.edits), false, 'code');
    return { skipped: skippedBy(plan) };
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
    this.declare({ specs: [new Spec(key, given.value, { ...given.rules, ...rules })], groups: new Map() });
    return this;
  }

  /** Declares a group of settings later, all or none. Returns this dict, with the wider type. */
  addGroup<K extends string, Group extends object>(
    key: K,
    defaults: Group,
    doc?: string | Doc,
  ): CheckedDict<D & T.Nested<K, Group>> {
    this.declare(readGroup(key, defaults, doc));
    return this as never;
  }

  /** Undoes `addKey` or `addGroup`, for one key or for all that were added to a group. A saved value stays in the file. */
  removeKey(key: string): void {
    const { slots, groups } = this.addedAt(key);
    this[ENGINE].remove(slots, groups);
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
  scope<K extends string>(key: T.KnownGroup<D, K>): Scope<T.Inside<D, K>> {
    return new Scope(this, this[TREE], key);
  }

  /** The reason `set` would refuse the value, or undefined. */
  check<K extends string>(key: T.Known<D, K>, value: unknown): string | undefined {
    return refusalOf(() =>
      this[ENGINE].requireAllowed(this[ENGINE].prepare(this.writesFor(key, value), false).edits, false),
    );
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
      return [slot, pinning(engine, slot, openValue(slot.node!, outcome.value))] as const;
    });
    engine.commitEdits(new Map(choices), 'code');
    const copy = new CheckedDict<D>(engine);
    if (updates) copy.update(updates);
    return copy;
  }

  get problems(): readonly Problem[] {
    return this[ENGINE].problems.all;
  }

  /** Hears the current problems at once, then each new one. Returns the function that unsubscribes. */
  onProblem(listener: (problem: Problem) => void): () => void {
    return this[ENGINE].problems.subscribe(listener);
  }

  /** @internal */
  [DESCRIBE](key?: string): unknown {
    const { catalog } = this[ENGINE];
    const describe = ({ spec, outcome }: Slot): Description => spec.describe(outcome.default);
    if (key === undefined) return catalog.slotsAt('').map(describe);
    return catalog.isGroup(key) ? catalog.describeGroup(key) : describe(catalog.slotAt(key));
  }

  /** @internal */
  [STACK](key: string): Stack {
    return stackOf(this[ENGINE], this[ENGINE].catalog.slotAt(key));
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
    const refuseSecret = ({ key }: SecretPlace): Promise<never> =>
      Promise.reject(new SettingsError('secret', 'Only a ConfigDict can keep a secret', key));
    return {
      base: engine.writeBase,
      write: (writes, onlyChanges) => engine.write(writes, onlyChanges, 'code'),
      preview: (edits) => engine.valuesAfter(edits),
      setSecret: refuseSecret,
      seal: refuseSecret,
      keepChoices: (occasion) => engine.keepChoices?.(occasion),
      exportChoices: (mayUse) => exportChoices(engine, mayUse),
      planImport: (data, merge, mayUse) => this.planImport(data, merge, mayUse),
    };
  }

  /** @internal */
  protected declare(declarations: Declarations): void {
    const engine = this[ENGINE];
    engine.declare(declarations);
    engine.noteStart(engine.catalog.slotsOf(declarations.specs));
  }

  /** @internal */
  protected planImport(data: unknown, merge: boolean, mayUse?: (key: string) => boolean): ImportPlan {
    requireImportable(data);
    return planImport(this[ENGINE], data, merge, mayUse);
  }

  /** @internal */
  protected addedAt(key: string): { slots: Slot[]; groups: string[] } {
    const { catalog, declaredAtOnce, addedGroups } = this[ENGINE];
    const slots = catalog.slotsAt(key || this[TREE].find(key).key).filter(({ index }) => index >= declaredAtOnce);
    const groups = [...addedGroups].filter((group) => isWithin(group, key));
    if (slots.length || groups.length) return { slots, groups };
    const message = `Cannot remove ${key}: only what addKey or addGroup declared can be removed`;
    throw new SettingsError('declaration', message, key);
  }

  private writesFor(key: string, value: unknown): Writes {
    return new WriteBuilder(this[ENGINE].writeBase).set(this[TREE].locate(key), value).writes;
  }
}

export type Given<V> = [V] extends [Setting<infer Inner>] ? Inner : T.Opened<V>;
