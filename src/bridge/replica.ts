import type { Description, GroupDescription } from '../schema/description.js';
import { InvalidValueError, SettingsError, UnknownKeyError } from '../base/errors.js';
import { DRAFT, type Handle } from '../store/api/handle.js';
import { equal, isCollection, isWithin, type Json } from '../base/json.js';
import { CopyRun } from '../store/recipe-run.js';
import { ProblemList, type Problem } from '../store/problems.js';
import { Scope } from '../store/api/scope.js';
import { valueBeneath, valueOf, type Stack } from '../store/slot.js';
import { listen, openValue, readTarget, Tree, type Target, type TreeNode } from '../store/tree.js';
import type * as T from '../schema/types.js';
import { DESCRIBE, SettingsView, STACK, TREE } from '../store/api/view.js';
import { MAX_REQUEST_LENGTH, type Request, type Update, type WireError } from './protocol.js';
import { stateAfter } from './states.js';
import { apply, type Op } from '../store/changes/ops.js';
import { WriteBuilder, type WriteBase, type Writes } from '../store/writes.js';
import { decodeEdits, encodeEdits } from './wire.js';
import {
  ALL,
  DRAFTS,
  NOBODY,
  predicted,
  visibilityOfValue,
  visibilityOfWrites,
  type Visibility,
} from '../store/visibility.js';
import { EDITOR, type Editor, type ImportPlan } from '../store/api/editor.js';
import { secretPlaceIn } from '../store/secret-places.js';
import { Stage } from '../store/api/stage.js';
import type { JsonObject } from '../base/json-types.js';

/** A request that main has yet to answer. */
interface Unanswered {
  /** By key. */
  readonly ops: ReadonlyMap<string, readonly Op[]>;
  visibility: Visibility;
  readonly resolve: (result: Json | undefined) => void;
  readonly reject: (error: Error) => void;
}

function frozen<T>(value: T): T {
  if (!Object.isFrozen(value)) Object.values(Object.freeze(value) as object).forEach(frozen);
  return value;
}

/** Differs between a group, a setting and a secret. A key that turns from one into another is removed and added anew. */
function kindOf(description: Description | GroupDescription): unknown {
  return description.type === 'group' ? 'group' : !description.secret;
}

function declare(tree: Tree, description: Description | GroupDescription): void {
  const { key, secret } = description as Description;
  const shape = description.type === 'group' ? undefined : description;
  // The defaults of parts are handed out by `get`.
  frozen(shape?.item);
  frozen(shape?.fields);
  if (secret) tree.secrets.add(key);
  else (tree.nodes.get(key) ?? tree.add(key, shape)).shape = shape ?? {};
}

export function reviveError({ code, message, key, reason }: WireError): SettingsError {
  if (code === 'unknown-key') return new UnknownKeyError(key!, []);
  return code === 'invalid-value'
    ? new InvalidValueError(key!, message, reason)
    : new SettingsError(code, message, key, { reason });
}

/** A copy of main's settings that keeps itself current. Reads are from memory, and writes go to main. */
export class Replica<D extends object = T.AnyPrototype> extends SettingsView<D> {
  declare private readonly post: (text: string) => void;
  private readonly descriptions = new Map<string, Description | GroupDescription>();
  private readonly states = new Map<string, Stack>();
  private readonly problemList = new ProblemList();
  private readonly unanswered = new Map<number, Unanswered>();
  /** For each key that an unanswered request changes: main's value with the ones that everybody may see, and with the drafts too. */
  private readonly predicted = new Map<string, readonly [shown: Json | undefined, draft: Json | undefined]>();
  /** The tree that `get` reads, and then that of the drafts once it is used. */
  private readonly trees: Tree[] = [];
  /** What the program has just read while writes were unanswered. A `set` that follows builds on that. */
  private readonly justRead = new Set<string>();
  /** Of the last message, or 0 while a snapshot is awaited. */
  private seq = 0;
  private lastId = 0;
  /** Goes up when main is gone, or serves another store. */
  private generation = 0;

  /** @internal */
  constructor(post: (text: string) => void) {
    super(new Tree());
    this.post = post;
  }

  /** Several settings are changed with `update`. */
  set<V, None extends []>(
    values: (T.UseUpdateToSetSeveralKeys & V) | T.KeysToOffer<D, V>,
    ...none: None
  ): Promise<void>;
  /** Resolves when main has accepted the value, and rejects with main's error otherwise. */
  set<K extends string>(key: T.Known<D, K>, value: T.Input<D, K>): Promise<void>;
  async set(key: string, value: unknown): Promise<void> {
    await this.assign(key, value, false);
  }

  override get<K extends string>(key: T.Known<D, K>): T.Value<D, K> {
    this.noteRead(key);
    return super.get(key);
  }

  override get snapshot(): T.Values<D> {
    this.noteRead('');
    return super.snapshot;
  }

  /** Changes several settings, all or nothing. A recipe runs here, on a copy that has this window's earlier writes. */
  update<K extends string = never>(
    change: T.Patch<D> | T.PathPatch<D, K> | ((draft: T.Draft<D>) => unknown),
  ): Promise<void> {
    return this.updateAt(this[TREE].root, change);
  }

  /** A view of one group, to hand to a component. */
  scope<K extends string>(key: T.KnownGroup<D, K>): Scope<T.Inside<D, K>, Promise<void>> {
    return new Scope(this, this[TREE], key);
  }

  /** Drops the user's choice for a setting, a group, a part of a value, a list of those, or everything that this window may change. */
  async reset<K extends string>(key?: T.Resettable<D, K> | readonly T.Resettable<D, K>[]): Promise<void> {
    const { writes } = new WriteBuilder(this.baseFor(DRAFTS)).resetKeys(key);
    if (key === undefined) this[EDITOR].keepChoices('reset');
    await this.write(writes, false);
  }

  /** A renderer may set a secret, and can never read one. */
  async setSecret<K extends string>(key: T.KnownSecret<D, K>, value: string): Promise<void> {
    await this[EDITOR].setSecret(secretPlaceIn(this.baseFor(DRAFTS), key), value);
  }

  /** Holds changes back until they are applied. Main checks each as it is staged. */
  stage(): Stage<D, Promise<void>> {
    return new Stage(this);
  }

  /** What is wrong now, as far as this window may know. */
  get problems(): readonly Problem[] {
    return this.problemList.all;
  }

  /** Hears the current problems at once, then each new one. Returns the function that unsubscribes. */
  onProblem(listener: (problem: Problem) => void): () => void {
    return this.problemList.subscribe(listener);
  }

  /** @internal */
  [DESCRIBE](key?: string): unknown {
    if (key === undefined) return Array.from(this.states.keys(), (each) => this.descriptions.get(each));
    return this.descriptions.get(key) ?? this[TREE].find(key);
  }

  /** @internal As main last told it. */
  [STACK](key: string): Stack {
    return frozen(this.states.get(key) ?? this[TREE].notASetting(key));
  }

  /** @internal */
  [DRAFT](key: string): Handle {
    const drafts = this.drafts;
    let target = drafts.locate(key);
    const current = (): Target => {
      try {
        target = drafts.locate(key);
      } catch {
        // A key that is removed keeps its last value here, for a component that has yet to go.
      }
      return target;
    };
    // Sent along with its group, such a setting would repeat a draft that main may refuse, or undo another window's write.
    const isUntouched = (key: string, value: unknown): boolean => {
      // Main needs a computed setting's value to hold it still.
      if ((this.descriptions.get(key) as Description).computed) return false;
      // Main may yet accept a doubtful write, which this value would then take back.
      for (const { ops, visibility } of this.unanswered.values())
        if (visibility === NOBODY && ops.has(key)) return false;
      return equal(value, this.valueFor(key, DRAFTS));
    };
    return {
      get: () => readTarget(current()),
      set: async (value) => {
        const { writes } = new WriteBuilder(this.baseFor(DRAFTS)).set(drafts.locate(key), value);
        for (const [each, write] of writes)
          if (target.node.children && isUntouched(each, write.value)) writes.delete(each);
        await this.write(writes, true);
      },
      subscribe: (listener) => listen(current(), () => listener()),
    };
  }

  /** @internal */
  async updateAt(at: TreeNode, change: unknown): Promise<void> {
    const group = this.drafts.group(at.key);
    if (typeof change !== 'function') return void (await this.assign(at.key, change, true));
    const writes = new CopyRun(this.baseFor(DRAFTS), group).run(change);
    // Assigning a whole group is no attempt on those of its keys that this window may only read.
    for (const [key, { value }] of writes) {
      if (this.states.get(key)!.denied && equal(value, this.valueFor(key, DRAFTS))) writes.delete(key);
    }
    await this.write(writes, true);
  }

  /** @internal */
  get [EDITOR](): Editor {
    const tell = (request: Request): void => void this.request(request).catch(() => undefined);
    return {
      base: this.baseFor(DRAFTS),
      generation: this.generation,
      write: async (writes, onlyChanges) => void (await this.write(writes, onlyChanges)),
      preview: async (edits) => {
        const values = decodeEdits((await this.request({ op: 'preview', edit: encodeEdits(edits) })) as never);
        return new Map(Array.from(values, ([key, ops]) => [key, apply(undefined, ops)]));
      },
      setSecret: async (place, value) => void (await this.request({ op: 'secret', ...place, value })),
      seal: (place, value, edits) => this.request({ op: 'seal', ...place, value, edit: encodeEdits(edits) }),
      keepChoices: (occasion) => tell({ op: 'keep', occasion }),
      exportChoices: () => this.request({ op: 'export' }) as Promise<JsonObject>,
      planImport: async (data, merge) => {
        const plan = (await this.request({ op: 'import', data, merge })) as unknown as ImportPlan;
        return { ...plan, edits: decodeEdits(plan.edits as never) };
      },
      setRecording: (isOn) => tell({ op: 'recording', isOn }),
    };
  }

  /** @internal */
  request(
    request: Request,
    ops: Unanswered['ops'] = new Map(),
    visibility: Visibility = ALL,
  ): Promise<Json | undefined> {
    return new Promise((resolve, reject) => {
      const id = ++this.lastId;
      const text = JSON.stringify({ id, ...request });
      if (text.length > MAX_REQUEST_LENGTH) {
        throw new SettingsError(
          'invalid-value',
          `A window may send at most ${MAX_REQUEST_LENGTH} characters at once`,
          undefined,
          { reason: { code: 'too-large' } },
        );
      }
      this.unanswered.set(id, { ops, visibility, resolve, reject });
      try {
        // Posted first, so that a write made by a listener reaches main after this one.
        this.post(text);
      } catch (error) {
        this.unanswered.delete(id);
        throw error;
      }
      // A port may answer at once.
      if (visibility === NOBODY || !this.unanswered.has(id)) return;
      for (const [key, own] of ops) {
        if (!this[TREE].nodes.has(key)) continue;
        const draft = this.predict(key, this.valueFor(key, DRAFTS), own);
        this.predicted.set(key, [visibility === ALL ? draft : this.valueFor(key, ALL), draft]);
      }
      if (ops.size) this.show(ops.keys(), 'renderer');
    });
  }

  /** @internal */
  receive(text: string): void {
    const update = JSON.parse(text) as Update;
    const { seq, snapshot, id, error } = update;
    const isInOrder = snapshot || !seq || seq === this.seq + 1;
    const keys = isInOrder ? this.takeUpdate(update) : [];
    const newProblems = this.problemList.refresh() ?? [];
    if (!isInOrder && this.seq) {
      this.seq = 0;
      this.request({ op: 'sync' }).catch(() => undefined);
    }
    const answered = this.unanswered.get(id!);
    if (answered) {
      // After a gap, an accepted write stands in for its value until the snapshot brings that.
      if (isInOrder || error) this.unanswered.delete(id!);
      if (error) answered.reject(reviveError(error));
      else answered.resolve(update.result);
    }
    // Until the first snapshot there is no tree to keep current.
    if (this.trees.length) this.showAfresh([...keys, ...(answered?.ops.keys() ?? [])], update.source ?? 'renderer');
    else this.fill(this[TREE]);
    this.problemList.announce(newProblems);
    // Main answers in order, so the answers to earlier requests went missing with the gap.
    if (snapshot && id) this.abandon(id);
  }

  /** @internal Fails the requests before `id`, or all of them. */
  abandon(id = Infinity): void {
    if (id === Infinity) this.generation++;
    for (const [each, { ops, reject }] of this.unanswered) {
      if (each >= id) break;
      this.unanswered.delete(each);
      reject(new SettingsError('disconnected', 'Main did not answer', undefined, { reason: { code: 'disconnected' } }));
      this.showAfresh(ops.keys(), 'rollback');
    }
  }

  private noteRead(key: string): void {
    if (!this.unanswered.size) return;
    if (!this.justRead.size) queueMicrotask(() => this.justRead.clear());
    this.justRead.add(key);
  }

  private assign(key: string, value: unknown, onlyChanges: boolean): Promise<unknown> {
    const isRead = [...this.justRead].some((each) => isWithin(key, each) || isWithin(each, key));
    const targetIn = (tree: Tree): Target => (onlyChanges ? { node: tree.group(key), steps: [] } : tree.locate(key));
    const read = isRead && targetIn(this[TREE]);
    // A part that is given the value that was read would be no change to that, and so would not take back a draft.
    const base = this.baseFor(read && !(read.steps.length && equal(readTarget(read), value)) ? ALL : DRAFTS);
    return this.write(new WriteBuilder(base).set(targetIn(base.tree), value).writes, onlyChanges);
  }

  private write(writes: Writes, onlyChanges: boolean): Promise<unknown> {
    this.justRead.clear();
    const [set, edits, reset] = [[] as [string, Json][], new Map<string, readonly Op[]>(), [] as string[]];
    for (const [key, { value, ops }] of writes) {
      if (value === undefined) reset.push(key);
      else if (isCollection(value) || this[TREE].secrets.has(key)) edits.set(key, ops);
      else set.push([key, value]);
    }
    const request: Request = {
      op: 'write',
      set,
      reset,
      onlyChanges,
      ...(edits.size > 0 && { edit: encodeEdits(edits) }),
    };
    const visibility = visibilityOfWrites(writes, this, this.baseFor(DRAFTS));
    return this.request(request, new Map(Array.from(writes, ([key, { ops }]) => [key, ops])), visibility);
  }

  private baseFor(audience: typeof ALL | typeof DRAFTS): WriteBase {
    return {
      tree: audience === ALL ? this[TREE] : this.drafts,
      valueOf: (key) => this.valueFor(key, audience),
      beneath: (key) => valueBeneath(this.states.get(key)!),
      isPrivate: (key) => this.states.get(key)!.isPrivate === true,
      isDenied: (key) => this.states.get(key)!.denied === true,
    };
  }

  private valueFor(key: string, audience: typeof ALL | typeof DRAFTS): Json | undefined {
    const foreseen = this.predicted.get(key);
    return foreseen ? foreseen[audience] : valueOf(this.states.get(key)!);
  }

  private predict(key: string, start: Json | undefined, ops: readonly Op[]): Json | undefined {
    return predicted(this.descriptions.get(key) as Description, start, valueBeneath(this.states.get(key)!), ops);
  }

  /** The values as this window's unanswered writes would leave them. They may break a rule, so `get` never reads them. */
  private get drafts(): Tree {
    return this.trees[1] ?? this.fill(new Tree());
  }

  /** Nobody listens to a new tree, so it takes its values without an event. */
  private fill(tree: Tree): Tree {
    for (const description of this.descriptions.values()) declare(tree, description);
    for (const node of tree.settings)
      node.value = openValue(node, this.valueFor(node.key, this.trees.length ? DRAFTS : ALL));
    this.trees.push(tree);
    return tree;
  }

  /** Returns the keys whose values may have changed. */
  private takeUpdate({
    seq = this.seq,
    id,
    snapshot,
    descriptions = [],
    states = [],
    removed,
    problems,
  }: Update): string[] {
    this.seq = seq;
    if (problems) this.problemList.replace(this, problems);
    // So that `describe` has the snapshot's order.
    if (snapshot) this.states.clear();
    // A snapshot that nobody asked for is of another store, whose rules these writes were not checked by.
    if (snapshot && !id) for (const each of this.unanswered.values()) each.visibility = NOBODY;
    const gone = new Set(snapshot ? this.descriptions.keys() : removed);
    for (const description of descriptions) {
      const known = this.descriptions.get(description.key);
      if (known && kindOf(description) === kindOf(known)) gone.delete(description.key);
    }
    for (const key of gone) {
      this.descriptions.delete(key);
      this.states.delete(key);
      this.predicted.delete(key);
      for (const tree of this.trees) tree.remove(key);
    }
    for (const description of descriptions) {
      this.descriptions.set(description.key, description);
      for (const tree of this.trees) declare(tree, description);
    }
    return states.map((change) => {
      const key = change[0];
      this.states.set(key, stateAfter(this.states.get(key), change));
      return key;
    });
  }

  /** Makes the unanswered operations again, on what main has told of these keys. */
  private showAfresh(keys: Iterable<string>, source: string): void {
    const settings = new Set([...keys].filter((key) => this[TREE].nodes.has(key)));
    for (const key of settings) {
      const confirmed = valueOf(this.states.get(key)!);
      const ops: Op[] = [];
      let sure = 0;
      for (const each of this.unanswered.values()) {
        const own = each.visibility === NOBODY ? undefined : each.ops.get(key);
        for (const op of own ?? []) ops.push(op);
        if (own && each.visibility === ALL) sure = ops.length;
      }
      this.predicted.delete(key);
      if (!ops.length) continue;
      const draft = this.predict(key, confirmed, ops);
      const shown = sure === ops.length ? draft : this.predict(key, confirmed, ops.slice(0, sure));
      // Together with another writer's change, a good write may break a rule.
      const fits =
        shown === undefined || visibilityOfValue(this.descriptions.get(key) as Description, shown, confirmed) === ALL;
      this.predicted.set(key, [fits ? shown : confirmed, draft]);
    }
    this.show(settings, source);
  }

  private show(keys: Iterable<string>, source: string): void {
    const tree = this[TREE];
    const drafts = this.trees[1];
    for (const key of keys) {
      if (!tree.nodes.has(key)) continue;
      tree.put(tree.find(key), this.valueFor(key, ALL));
      drafts?.put(drafts.find(key), this.valueFor(key, DRAFTS));
    }
    // Both are current before any listener runs, since it may read one and write on the other.
    tree.commit(source);
    drafts?.commit(source);
    drafts?.deliver();
    tree.deliver();
  }
}
