import type * as T from '../../schema/types.js';
import { isReset, replaces, valueAt, type Op, type OpsByKey } from '../changes/ops.js';
import { ALL, DRAFTS, NOBODY, predicted, visibilityOfWrites, type Visibility } from '../visibility.js';
import { DESCRIBE, SettingsView, STACK, TREE } from './view.js';
import { EDITOR, type Answered, type Editor, type ValuesByKey } from './editor.js';
import { readNode, Tree, type TreeNode } from '../tree.js';
import type { Problem } from '../problems.js';
import { Scope } from './scope.js';
import { secretOps, secretPlaceIn, type SecretPlace } from '../secret-places.js';
import { isThenable, refusalOf, SettingsError } from '../../base/errors.js';
import { WriteBuilder, writesOf, type WriteBase, type Writes } from '../writes.js';
import { CopyRun } from '../recipe-run.js';
import { valueOf, isOwn, stackWith, type Stack } from '../slot.js';
import type { Json } from '../../base/json-types.js';
import { shapeOfSecrets } from '../secret-marks.js';
import { diff } from '../changes/diff.js';
import { equal } from '../../base/json.js';
import { Turns } from '../../base/turns.js';
import type { Description } from '../../schema/description.js';

/** A write that main has yet to check. */
interface Unchecked {
  readonly edits: OpsByKey;
  readonly visibility: Visibility;
}

/** Changes that are held back from a store. It reads as the store would with them, and follows the store meanwhile. */
export class Stage<D, Done = void> extends SettingsView<D> {
  private readonly store: SettingsView<D>;
  /** Writes to any other key go straight to the store. */
  private readonly holdsBack: (key: string) => boolean;
  private held: OpsByKey = new Map();
  /** What the store last made of those. */
  private outcome: ValuesByKey = new Map();
  private unchecked: Unchecked[] = [];
  /** What the store had when that was asked for. */
  private basis: readonly unknown[] = [];
  private generation: number | undefined;
  /** For what waits for the store's answer. */
  private readonly turns = new Turns();

  /** @internal */
  constructor(store: SettingsView<D>, holdsBack: (key: string) => boolean = () => true) {
    super(new Tree());
    this.store = store;
    this.holdsBack = holdsBack;
    this.generation = store[EDITOR].generation;
    this.follow();
    // A stage is never closed, so its store must not keep it alive.
    Stage.followWeakly(store[TREE].observers, new WeakRef(this));
  }

  private static followWeakly<D, Done>(observers: Set<() => void>, stage: WeakRef<Stage<D, Done>>): void {
    const observer = (): unknown => (stage.deref() ? stage.deref()!.follow() : observers.delete(observer));
    observers.add(observer);
  }

  /** Whether `apply` would change anything. */
  get isDirty(): boolean {
    return this.held.size > 0 || this.unchecked.length > 0;
  }

  get problems(): readonly Problem[] {
    return this.store.problems;
  }

  /** Several settings are changed with `update`. */
  set<V, None extends []>(values: (T.UseUpdateToSetSeveralKeys & V) | T.KeysToOffer<D, V>, ...none: None): Done;
  /** Checks the value as the store would, with the changes that are staged already. */
  set<K extends string>(key: T.Known<D, K>, value: T.Input<D, K>): Done;
  set(key: string, value: unknown): Done {
    return this.writeWith((builder) => builder.set(this[TREE].locate(key), value).writes, false);
  }

  update<K extends string = never>(change: T.Patch<D> | T.PathPatch<D, K> | ((draft: T.Draft<D>) => unknown)): Done {
    return this.updateAt(this[TREE].root, change);
  }

  reset<K extends string>(key?: T.Resettable<D, K> | readonly T.Resettable<D, K>[]): Done {
    return this.writeWith((builder) => builder.resetKeys(key).writes, false);
  }

  scope<K extends string>(key: T.KnownGroup<D, K>): Scope<T.Inside<D, K>, Done> {
    return new Scope(this, this[TREE], key);
  }

  /** Checks and encrypts a secret now, so that nothing of it can fail at `apply`. */
  async setSecret<K extends string>(key: T.KnownSecret<D, K>, value: string): Promise<void> {
    await this[EDITOR].setSecret(secretPlaceIn(this.base, key), value);
  }

  /** The staged secret, or else the store's. Only main can read one. */
  async getSecret<K extends string>(key: T.KnownSecret<D, K>): Promise<string> {
    const place = secretPlaceIn(this.base, key);
    const editor = this.store[EDITOR];
    if (!editor.unseal)
      throw new SettingsError('secret', `${key as string} can be read only from a ConfigDict`, place.key);
    await this.turns.idle;
    return editor.unseal(place, valueAt(this.base.valueOf(place.key), place.at));
  }

  /** Makes the changes, all or nothing, in one event. If it rejects, they stay staged. */
  async apply(): Promise<void> {
    const editor = this.store[EDITOR];
    const write = (): Answered<void> => {
      const { held } = this;
      if (!held.size) return;
      return andThen(editor.write(writesOf(editor.base, held), false), () => {
        // A subscriber may have staged more meanwhile.
        const later = [...this.held].filter(([key, ops]) => held.get(key) !== ops);
        return this.check(new Map(later));
      });
    };
    await (this.turns.idle || this.isRemote ? this.turns.run(write) : write());
  }

  /** Drops the changes. The stage can be used again. */
  discard(): void {
    [this.held, this.outcome, this.unchecked] = [new Map(), new Map(), []];
    this.show('rollback');
  }

  /** @internal */
  updateAt(at: TreeNode, change: unknown): Done {
    return this.writeWith((builder) => {
      const node = this[TREE].group(at.key);
      if (typeof change === 'function') return new CopyRun(this.base, node).run(change);
      return builder.set({ node, steps: [] }, change).writes;
    }, true);
  }

  /** @internal Whether a write to this key would be held back. */
  isStaged(key: string): boolean {
    return this.holdsBack(key) || this.held.has(key) || this.unchecked.some(({ edits }) => edits.has(key));
  }

  /** @internal Whether `apply` would change this key. */
  hasChange(key: string): boolean {
    return this.held.has(key);
  }

  /** @internal */
  [DESCRIBE](key?: string): unknown {
    return this.store[DESCRIBE](key);
  }

  /** @internal */
  [STACK](key: string): Stack {
    const stack = this.store[STACK](key);
    if (!this.outcome.has(key)) return stack;
    const ops = this.held.get(key);
    const isChosen = ops ? !isReset(ops) : stack.layers.some(isOwn);
    return stackWith(stack, this.outcome.get(key), isChosen);
  }

  /** @internal */
  get [EDITOR](): Editor {
    const editor = this.store[EDITOR];
    return {
      ...editor,
      base: this.base,
      write: (writes, onlyChanges) => this.write(writes, onlyChanges),
      seal: (place, plain) => editor.seal(place, plain, this.held),
      setSecret: (place, plain) =>
        this.isStaged(place.key) ? this.holdSecret(place, plain) : editor.setSecret(place, plain),
    };
  }

  private get isRemote(): boolean {
    return this.generation !== undefined;
  }

  private get base(): WriteBase {
    return { ...this.store[EDITOR].base, tree: this[TREE], valueOf: (key) => this.valueFor(key, DRAFTS) };
  }

  private valueFor(key: string, audience: Visibility): Json | undefined {
    const { base } = this.store[EDITOR];
    const start = this.outcome.has(key) ? this.outcome.get(key) : base.valueOf(key);
    const last = this.unchecked.findLastIndex(({ edits, visibility }) => edits.has(key) && visibility <= audience);
    const seen = this.unchecked.slice(0, last + 1).filter(({ visibility }) => visibility !== NOBODY);
    const ops = seen.flatMap(({ edits }) => edits.get(key) ?? []);
    return ops.length ? predicted(shapeOfSecrets(this[TREE].nodes.get(key)), start, base.beneath(key), ops) : start;
  }

  /** On a replica, what the builder refuses rejects too. */
  private writeWith(build: (builder: WriteBuilder) => Writes, onlyChanges: boolean): Done {
    const write = (): Answered<void> => this.write(build(new WriteBuilder(this.base)), onlyChanges);
    return (this.isRemote ? new Promise<void>((resolve) => resolve(write())) : write()) as Done;
  }

  private write(writes: Writes, onlyChanges: boolean): Answered<void> {
    if (![...writes.keys()].some((key) => this.isStaged(key))) return this.store[EDITOR].write(writes, onlyChanges);
    const changes = [...writes].filter(
      ([key, { value }]) => !onlyChanges || value === undefined || !this.isAsIs(key, value),
    );
    const edits = new Map(changes.map(([key, { ops }]) => [key, ops]));
    if (!this.isRemote) return this.check(this.heldWith(edits));
    const visibility = visibilityOfWrites(changes, this.store, this.base);
    return this.whenChecked({ edits, visibility }, () => edits);
  }

  private holdSecret(place: SecretPlace, plain: string): Promise<void> {
    const opsFor = secretOps(place, this.base.valueOf(place.key));
    return this.whenChecked({ edits: new Map([[place.key, []]]), visibility: NOBODY }, async () => {
      const sealed = await this.store[EDITOR].seal(place, plain, this.held);
      return new Map([[place.key, opsFor(sealed)]]);
    });
  }

  /** One at a time, so that no write is judged together with one that is then refused. */
  private whenChecked(write: Unchecked, editsOf: () => Answered<OpsByKey>): Promise<void> {
    const isWanted = (): boolean => this.unchecked.includes(write);
    const forget = (): unknown => (this.unchecked = this.unchecked.filter((each) => each !== write));
    this.unchecked.push(write);
    const checking = this.turns.run(async () => {
      try {
        const edits = await editsOf();
        const all = this.heldWith(edits);
        if (!isWanted()) return;
        await andThen(this.store[EDITOR].preview(all), (outcome) => {
          if (!isWanted()) return;
          forget();
          this.take(all, outcome, 'code');
        });
      } catch (error) {
        forget();
        this.show('rollback');
        throw error;
      }
    });
    this.show('code');
    return checking;
  }

  private heldWith(edits: OpsByKey): OpsByKey {
    const all = new Map(this.held);
    const { base } = this.store[EDITOR];
    for (const [key, ops] of edits) {
      const earlier = ops.some((op) => replaces(op)) ? [] : (all.get(key) ?? []);
      // A reset leaves nothing for the next operations to go on from.
      const start = isReset(earlier) ? diff(base.valueOf(key), base.beneath(key), {}) : earlier;
      all.set(key, [...start, ...ops]);
    }
    return all;
  }

  private check(edits: OpsByKey, source = 'code'): Answered<void> {
    const { held } = this;
    if (!edits.size) return this.take(edits, new Map(), source);
    return andThen(this.store[EDITOR].preview(edits), (outcome) => {
      if (held === this.held) this.take(edits, outcome, source);
    });
  }

  /** A stage holds only differences, so a setting that is changed back follows the store again. */
  private take(edits: OpsByKey, outcome: ValuesByKey, source: string): void {
    const differs = ([key, ops]: readonly [string, readonly Op[]]): boolean => {
      const stack = this.store[STACK](key);
      if (this.problems.some((problem) => problem.key === key)) return true;
      return isReset(ops) ? stack.layers.some(isOwn) : !equal(outcome.get(key), valueOf(stack));
    };
    const all = [...edits].filter(([key]) => this[TREE].isSetting(key));
    const kept = all.filter((edit) => differs(edit) || this.isComputed(edit[0]));
    this.held = new Map(kept.some(differs) ? kept : []);
    this.outcome = new Map([...outcome].filter(([key]) => this.held.size && (this.held.has(key) || !edits.has(key))));
    this.basis = this.currentBasis();
    this.show(source);
  }

  /** Its value must be held even if it is the store's, or another staged change would move it. */
  private isComputed(key: string): boolean {
    return (this[DESCRIBE](key) as Description).computed === true;
  }

  private isAsIs(key: string, value: Json): boolean {
    return equal(value, this.valueFor(key, DRAFTS)) && !this.isComputed(key);
  }

  private currentBasis(): unknown[] {
    if (!this.held.size) return [];
    const stacks = Array.from(this.held.keys(), (key) => this.store[STACK](key));
    return [readNode(this.store[TREE].root), ...stacks.flatMap((stack) => [valueOf(stack), stack.winner])];
  }

  private follow(): void {
    const { generation } = this.store[EDITOR];
    this[TREE].declareLike(this.store[TREE]);
    if (generation !== this.generation) [this.held, this.outcome, this.unchecked] = [new Map(), new Map(), []];
    this.generation = generation;
    if ([...this.held.keys()].some((key) => !this[TREE].isSetting(key))) this.take(this.held, this.outcome, 'store');
    const [before, now] = [this.basis, (this.basis = this.currentBasis())];
    // What no longer passes stays as it was, and `apply` will tell why.
    const recheck = (): Answered<void> => this.check(this.held, 'store');
    if (now.some((each, index) => each !== before[index])) {
      if (this.isRemote) this.turns.run(recheck).catch(() => undefined);
      else refusalOf(recheck);
    }
    this.show('store');
  }

  private show(source: string): void {
    const tree = this[TREE];
    for (const node of tree.settings) {
      const isOwnValue = this.outcome.has(node.key) || this.unchecked.some(({ edits }) => edits.has(node.key));
      tree.put(node, isOwnValue ? this.valueFor(node.key, ALL) : this.store[TREE].nodes.get(node.key)?.value);
    }
    tree.commit(source);
    tree.deliver();
  }
}

function andThen<A, B>(answer: Answered<A>, next: (value: A) => Answered<B>): Answered<B> {
  return isThenable(answer) ? Promise.resolve(answer as Promise<A>).then(next) : next(answer as A);
}
