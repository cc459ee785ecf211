import type { Description, GroupDescription } from '../core/declaring/description.js';
import { InvalidValueError, SettingsError, UnknownKeyError } from '../core/errors.js';
import { DRAFT, type Handle } from '../core/api/handle.js';
import { inspectionOf, type Inspection } from '../core/api/inspection.js';
import { equal, frozenCopy, isWithin, looseCopy, type Json } from '../core/json.js';
import { CopyRun } from '../core/values/recipe-run.js';
import { RESET, resetsFor, writesFor, type Writes } from '../core/values/patch.js';
import type { Problem } from '../core/values/problems.js';
import { Scope } from '../core/api/scope.js';
import { isRevision, sharing } from '../core/revisions.js';
import { valueBeneath, valueOf } from '../core/values/slot.js';
import { listen, readNode, readTarget, Tree, type Target, type TreeNode } from '../core/values/tree.js';
import type * as T from '../core/declaring/types.js';
import { KEEP_CHOICES, SettingsView, TREE } from '../core/api/view.js';
import { frozen, packWrite } from './deltas.js';
import { DOUBTFUL, outlookFor, SURE, valueAfter, type Outlook, type Written } from './outlook.js';
import {
  MAX_REQUEST_LENGTH,
  type KeyState,
  type Request,
  type Update,
  type WireError,
  type WireWrite,
} from './protocol.js';
import { stateAfter } from './states.js';

interface Pending {
  readonly writes: ReadonlyMap<string, Written>;
  outlook: Outlook;
  readonly resolve: (result: Json | undefined) => void;
  readonly reject: (error: Error) => void;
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
  /** What is wrong now, as far as this window may know. */
  problems: readonly Problem[] = [];
  declare private readonly post: (text: string) => void;
  private readonly descriptions = new Map<string, Description | GroupDescription>();
  private readonly states = new Map<string, KeyState>();
  private readonly pending = new Map<number, Pending>();
  /** Those that are kept current: the one that `get` reads, and then the drafts once they are used. */
  private readonly trees: Tree[] = [];
  /** What the program has just read while writes were unanswered. A `set` that follows builds on that. */
  private readonly justRead = new Set<string>();
  /** Of the last message, or 0 while a snapshot is awaited. */
  private seq = 0;
  private lastId = 0;

  /** @internal */
  constructor(post: (text: string) => void) {
    super(new Tree());
    this.post = post;
  }

  /** Several settings are changed with `update`. */
  set<V extends T.UseUpdateToSetSeveralKeys>(values: V, ...none: never[]): Promise<void>;
  /** Resolves when main has accepted the value, and rejects with main's error otherwise. */
  set<K extends T.Path<D>>(key: T.Known<D, K>, value: T.Input<D, K>): Promise<void>;
  async set(key: string, value: unknown): Promise<void> {
    await this.assign(key, value, false);
  }

  override get<K extends T.Path<D>>(key: T.Known<D, K>): T.Value<D, K> {
    this.noteRead(key);
    return super.get(key);
  }

  override get snapshot(): T.Values<D> {
    this.noteRead('');
    return super.snapshot;
  }

  /** Changes several settings, all or nothing. A recipe runs here, on a copy that has this window's earlier writes. */
  update<K extends T.Path<D> = never>(
    change: T.Patch<D> | T.PathPatch<D, K> | ((draft: T.Draft<D>) => unknown),
  ): Promise<void> {
    return this.updateAt(this[TREE].root, change);
  }

  /** A view of one group, to hand to a component. */
  scope<K extends T.GroupKey<D>>(key: K): Scope<T.Inside<D, K>, Promise<void>> {
    return new Scope(this, this[TREE], key);
  }

  /** Drops the user's choice for a setting, a group, a part of a value, a list of those, or everything that this window may change. */
  async reset(key?: T.AnyKey<D> | T.Path<D> | readonly (T.AnyKey<D> | T.Path<D>)[]): Promise<void> {
    const keys = key === undefined ? [] : ([key].flat() as string[]);
    const others = keys.filter((each) => !this.states.has(each));
    const paths = others.map((each) => this.drafts.locate(each)).filter(({ steps }) => steps.length);
    const writes = resetsFor(paths, (each) => valueBeneath(this.states.get(each)!));
    for (const each of keys) if (this.states.has(each)) writes.set(each, RESET);
    for (const group of key === undefined ? [''] : others) {
      for (const [each, { denied }] of this.states) if (!denied && isWithin(each, group)) writes.set(each, RESET);
    }
    if (key === undefined) this[KEEP_CHOICES]();
    await this.write(writes, false);
  }

  /** A renderer may set a secret, and can never read one. */
  async setSecret(key: T.SecretKey<D>, value: string): Promise<void> {
    await this.request({ op: 'secret', key, value });
  }

  /** Rules and docs as plain data: of every setting, of one, or of a group. */
  describe(): Description[];
  describe(key: T.SettingKey<D> | T.SecretKey<D>): Description;
  describe(key: T.GroupKey<D>): GroupDescription;
  describe(key?: string): unknown {
    if (key === undefined) return Array.from(this.states.keys(), (each) => this.descriptions.get(each));
    return this.descriptions.get(key) ?? this[TREE].find(key);
  }

  /** Where a setting's value comes from, as main last told it. */
  inspect<K extends T.SettingKey<D>>(key: K): Inspection<T.Value<D, K>>;
  inspect(key: T.SecretKey<D>): Inspection<undefined>;
  inspect(key: string): Inspection<unknown> {
    return inspectionOf(frozen(this.states.get(key) ?? this[TREE].notASetting(key)));
  }

  /** @internal */
  [KEEP_CHOICES](): void {
    this.request({ op: 'keep' }).catch(() => undefined);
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
      for (const { writes, outlook } of this.pending.values())
        if (outlook === DOUBTFUL && writes.has(key)) return false;
      return equal(value, drafts.find(key).value);
    };
    return {
      get: () => readTarget(current()),
      set: async (value) => {
        const writes = writesFor(drafts, drafts.locate(key), value);
        for (const [each, part] of writes) if (target.node.children && isUntouched(each, part)) writes.delete(each);
        await this.write(writes, true);
      },
      subscribe: (listener) => listen(current(), () => listener()),
    };
  }

  /** @internal */
  async updateAt(at: TreeNode, change: unknown): Promise<void> {
    const tree = this.drafts;
    const group = tree.group(at.key);
    if (typeof change !== 'function') return void (await this.assign(at.key, change, true));
    const draft = looseCopy(readNode(group));
    const run = new CopyRun(tree, group);
    const writes = run.writes(draft, run.callOnCopy(change, draft));
    // Assigning a whole group is no attempt on those of its keys that this window may only read.
    for (const [key, value] of writes) {
      if (this.states.get(key)!.denied && equal(value, tree.find(key).value)) writes.delete(key);
    }
    await this.write(writes, true);
  }

  /** @internal */
  request(request: Request, writes: Pending['writes'] = new Map(), outlook: Outlook = SURE): Promise<Json | undefined> {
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
      this.pending.set(id, { writes, outlook, resolve, reject });
      try {
        // Posted first, so that a write made by a listener reaches main after this one.
        this.post(text);
      } catch (error) {
        this.pending.delete(id);
        throw error;
      }
      if (writes.size) this.show(writes.keys(), 'renderer');
    });
  }

  /** @internal */
  receive(text: string): void {
    const update = JSON.parse(text) as Update;
    const { seq, snapshot, id, error } = update;
    const isInOrder = snapshot || !seq || seq === this.seq + 1;
    const keys = isInOrder ? this.apply(update) : [];
    if (!isInOrder && this.seq) {
      this.seq = 0;
      this.request({ op: 'sync' }).catch(() => undefined);
    }
    const answered = this.pending.get(id!);
    if (answered) {
      // After a gap, an accepted write stands in for its value until the snapshot brings that.
      if (isInOrder || error) this.pending.delete(id!);
      if (error) answered.reject(reviveError(error));
      else answered.resolve(update.result);
    }
    // Until the first snapshot there is no tree to keep current.
    if (this.trees.length) this.show([...keys, ...(answered?.writes.keys() ?? [])], update.source ?? 'renderer');
    else this.fill(this[TREE]);
    // Main answers in order, so the answers to earlier requests went missing with the gap.
    if (snapshot && id) this.abandon(id);
  }

  /** @internal Fails the requests before `id`, or all of them. */
  abandon(id = Infinity): void {
    for (const [each, { writes, reject }] of this.pending) {
      if (each >= id) break;
      this.pending.delete(each);
      reject(new SettingsError('disconnected', 'Main did not answer', undefined, { reason: { code: 'disconnected' } }));
      this.show(writes.keys(), 'rollback');
    }
  }

  private noteRead(key: string): void {
    if (!this.pending.size) return;
    if (!this.justRead.size) queueMicrotask(() => this.justRead.clear());
    this.justRead.add(key);
  }

  private assign(key: string, value: unknown, onlyChanges: boolean): Promise<unknown> {
    const isRead = [...this.justRead].some((each) => isWithin(key, each) || isWithin(each, key));
    const targetIn = (tree: Tree): Target => (onlyChanges ? { node: tree.group(key), steps: [] } : tree.locate(key));
    const read = isRead && targetIn(this[TREE]);
    // A part that is given the value that was read would be no change to that, and so would not take back a draft.
    const tree = read && !(read.steps.length && equal(readTarget(read), value)) ? this[TREE] : this.drafts;
    return this.write(writesFor(tree, targetIn(tree), value), onlyChanges, tree);
  }

  /** `from` holds the values that the writer saw. */
  private write(given: Writes, onlyChanges: boolean, from = this.drafts): Promise<unknown> {
    this.justRead.clear();
    const writes = new Map<string, Written>();
    const set: WireWrite[] = [];
    const reset: string[] = [];
    // A write is all or nothing, so it fares as its worst part does.
    let outlook: Outlook = SURE;
    for (const [key, each] of given) {
      const seen = from.nodes.get(key)?.value;
      const value = each === RESET || isRevision(seen, each) ? each : sharing(seen, frozenCopy(key, each));
      writes.set(key, value);
      if (value === RESET) reset.push(key);
      else set.push(packWrite(key, value, seen));
      const current = this.drafts.nodes.get(key)?.value;
      outlook = Math.max(
        outlook,
        outlookFor(value, current, this.states.get(key)!, this.descriptions.get(key) as Description),
      ) as Outlook;
    }
    return this.request({ op: 'write', set, reset, onlyChanges }, writes, outlook);
  }

  /** The values as this window's unanswered writes would leave them. They may break a rule, so `get` never reads them. */
  private get drafts(): Tree {
    return this.trees[1] ?? this.fill(new Tree());
  }

  /** Nobody listens to a new tree and no write is unanswered, so it takes main's values without an event. */
  private fill(tree: Tree): Tree {
    for (const description of this.descriptions.values()) declare(tree, description);
    for (const node of tree.settings) node.value = valueOf(this.states.get(node.key)!);
    this.trees.push(tree);
    return tree;
  }

  /** Returns the keys whose values may have changed. */
  private apply({ seq = this.seq, id, snapshot, descriptions = [], states = [], removed, problems }: Update): string[] {
    this.seq = seq;
    if (problems) this.problems = problems;
    // So that `describe` has the snapshot's order.
    if (snapshot) this.states.clear();
    // A snapshot that nobody asked for is of another store, whose rules these writes were not checked by.
    if (snapshot && !id) for (const each of this.pending.values()) each.outlook = DOUBTFUL;
    const gone = new Set(snapshot ? this.descriptions.keys() : removed);
    for (const description of descriptions) {
      const known = this.descriptions.get(description.key);
      if (known && kindOf(description) === kindOf(known)) gone.delete(description.key);
    }
    for (const key of gone) {
      this.descriptions.delete(key);
      this.states.delete(key);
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

  /** Shows main's value for each key, or this window's latest write to it that main has yet to answer. */
  private show(keys: Iterable<string>, source: string): void {
    const tree = this[TREE];
    const drafts = this.trees[1];
    for (const key of keys) {
      if (!tree.nodes.has(key)) continue;
      const state = this.states.get(key)!;
      let value = valueOf(state);
      let draft = value;
      for (const { writes, outlook } of this.pending.values()) {
        if (outlook === DOUBTFUL || !writes.has(key)) continue;
        draft = valueAfter(writes.get(key)!, draft, state, this.descriptions.get(key) as Description);
        if (outlook === SURE) value = draft;
      }
      tree.put(tree.find(key), value);
      drafts?.put(drafts.find(key), draft);
    }
    // Both are current before any listener runs, since it may read one and write on the other.
    tree.commit(source);
    drafts?.commit(source);
    drafts?.deliver();
    tree.deliver();
  }
}
