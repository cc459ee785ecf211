import { TREE } from '../../store/api/view.js';
import { diff, opsBetween } from '../../store/changes/diff.js';
import { apply, isReset, RESET, valueAt, type Op, type OpsByKey } from '../../store/changes/ops.js';
import { equal, isCollection, isList, type Json } from '../../base/json.js';
import { isOwn } from '../../store/slot.js';
import { WriteBuilder } from '../../store/writes.js';
import { lockedParts, type LooseStore } from './store.js';
import { idsOf } from '../../base/item-ids.js';
import { EDITOR } from '../../store/api/editor.js';

/** What the store made of a write. */
export interface Answer {
  state: 'waiting' | 'taken' | 'refused';
  error?: unknown;
}

/** What the user did: changed the setting with this key, or ran a command. */
export type UndoLabel = { readonly key: string } | 'resetAll' | 'import';

/** What an action works with. It sends at most once. */
export interface Transaction {
  readonly answer: Answer;
  send(edits: OpsByKey, onlyChanges: boolean): void;
  /** For what the action changes in the form itself. */
  onUndo(restore: () => void): void;
}

/** Redo runs it again. */
export type Action = (transaction: Transaction) => void;

/** A setting as a write found it, and the way back to that. */
interface Before {
  readonly value: Json | undefined;
  readonly isChosen: boolean;
  readonly isPrivate: boolean;
  readonly inverse: Op[];
}

interface Change {
  readonly action: Action;
  readonly answer: Answer;
  readonly restores: (() => void)[];
  readonly before: Map<string, Before>;
  /** An earlier write had no answer yet, so `before` may hold values that the store never took. */
  readonly isAhead: boolean;
  resend?: () => void;
}

interface UndoStep {
  readonly label: UndoLabel;
  /** The changes of one drag share it, and are undone together. */
  readonly gesture: object | undefined;
  readonly changes: Change[];
}

const MOST_STEPS = 200;

/** Moves that give each list which `ops` rearrange the order that it has in `value`, whatever order it is in. */
function reordering(value: Json | undefined, ops: readonly Op[]): Op[] {
  const lists = ops.filter(({ kind }) => kind === 'move' || kind === 'insert').map(({ at }) => at.slice(0, -1));
  return [...new Map(lists.map((at) => [JSON.stringify(at), at])).values()].flatMap((at) => {
    const list = valueAt(value, at);
    const ids = isList(list) ? idsOf(list) : [];
    return ids.map((id): Op => ({ kind: 'move', at: [...at, id], before: null }));
  });
}

/**
 * Sends the form's writes, and keeps their inverses. Every action is a step, even one that the store refuses, so what
 * undo does never depends on whether main has answered.
 */
export class History {
  readonly #store: LooseStore;
  readonly #changed: (keys: Iterable<string>) => void;
  #done: UndoStep[] = [];
  #undone: UndoStep[] = [];
  /** Oldest first, each with whether it leaves a choice for the keys that it changes. */
  readonly #unanswered = new Map<Promise<void>, ReadonlyMap<string, boolean>>();
  /** Values that undo has put back in settings which had no choice, and are to have none again. */
  readonly #unchosen = new Map<string, Json | undefined>();

  constructor(store: LooseStore, changed: (keys: Iterable<string>) => void) {
    this.#store = store;
    this.#changed = changed;
  }

  /** Resolves once the store has answered all that was sent so far. */
  get answered(): Promise<unknown> {
    return Promise.all(this.#unanswered.keys());
  }

  /** Whether the unanswered writes leave the user a choice for this setting. Undefined if none concerns it. */
  willBeChosen(key: string): boolean | undefined {
    return [...this.#unanswered.values()].findLast((choices) => choices.has(key))?.get(key);
  }

  run(label: UndoLabel, action: Action, gesture?: object): void {
    if (!gesture || this.#done.at(-1)?.gesture !== gesture) this.#done.push({ label, gesture, changes: [] });
    if (this.#done.length > MOST_STEPS) this.#done.shift();
    this.#undone = [];
    this.#done.at(-1)!.changes.push(this.#perform(action));
  }

  /** For a secret, which cannot be read and so cannot be put back. */
  sendForGood(key: string, write: () => unknown, isChosen: boolean): Answer {
    return this.#track({ state: 'taken' }, write, new Map([[key, isChosen]]));
  }

  /** Undefined when there is nothing to undo. */
  undo(): { label: UndoLabel; answer: Answer } | undefined {
    const step = this.#done.pop();
    if (!step) return undefined;
    this.#undone.push(step);
    return { label: step.label, answer: this.#takeBack(step) };
  }

  redo(): { label: UndoLabel; answer: Answer } | undefined {
    const step = this.#undone.pop();
    if (!step) return undefined;
    const changes = step.changes.map(({ action }) => this.#perform(action));
    this.#done.push({ label: step.label, gesture: undefined, changes });
    return { label: step.label, answer: changes.at(-1)!.answer };
  }

  /** Takes back a gesture that is still the last thing done, as if it had not been. */
  cancel(gesture: object): Answer | undefined {
    return this.#done.at(-1)?.gesture === gesture ? this.#takeBack(this.#done.pop()!) : undefined;
  }

  /** Drops the last steps with this very label that changed nothing, for when the user has given up on them. */
  forgetRefused(label: UndoLabel): void {
    const isRefused = ({ answer }: Change): boolean => answer.state === 'refused';
    while (this.#done.at(-1)?.label === label && this.#done.at(-1)!.changes.every(isRefused)) this.#done.pop();
  }

  /** Drops the steps that concern such settings, for when what they did has been taken back by other means. */
  forget(isGone: (key: string) => boolean): void {
    const isKept = ({ label, changes }: UndoStep): boolean =>
      !(typeof label === 'object' ? [label.key] : changes.flatMap(({ before }) => [...before.keys()])).some(isGone);
    [this.#done, this.#undone] = [this.#done.filter(isKept), this.#undone.filter(isKept)];
  }

  #perform(action: Action): Change {
    const isAhead = this.#unanswered.size > 0;
    const change: Change = { action, answer: { state: 'waiting' }, restores: [], before: new Map(), isAhead };
    action({
      answer: change.answer,
      onUndo: (restore) => change.restores.push(restore),
      send: (edits, onlyChanges) => {
        const readable = new Map([...edits].filter(([key]) => this.#store[TREE].nodes.has(key)));
        for (const [key, ops] of readable) change.before.set(key, this.#before(key, ops));
        change.resend = () => this.#send(readable, onlyChanges);
        this.#send(edits, onlyChanges, change);
      },
    });
    if (!change.resend && change.answer.state === 'waiting') change.answer.state = 'taken';
    return change;
  }

  #before(key: string, ops: readonly Op[]): Before {
    const { base } = this.#store[EDITOR];
    const value = base.valueOf(key);
    return {
      value,
      isChosen: this.willBeChosen(key) ?? this.#store.inspect(key).layers.some(isOwn),
      isPrivate: base.isPrivate(key),
      inverse: opsBetween(isReset(ops) ? base.beneath(key) : apply(value, ops), value, {}),
    };
  }

  /** A rule may have dropped items that the write did not remove, and undo is to bring those back too. */
  #noteDropped({ before, isAhead }: Change): void {
    if (isAhead || this.#unanswered.size) return;
    for (const [key, { value, inverse }] of before) {
      if (!this.#store[TREE].nodes.has(key)) continue;
      const rest = diff(apply(this.#store[EDITOR].base.valueOf(key), inverse), value, {});
      for (const op of rest) if (op.kind === 'insert') inverse.push(op);
    }
  }

  #takeBack({ changes }: UndoStep): Answer {
    for (const { restores } of changes.toReversed()) for (const restore of restores.toReversed()) restore();
    // A refused write leaves nothing to take back, unless it is on its way again.
    const isVoid = ({ answer, before }: Change): boolean =>
      !before.size || (answer.state === 'refused' && !this.#unanswered.size);
    if (changes.every(isVoid)) return { state: 'taken' };
    // An inverse may lead back to a value that main refuses. So the writes in doubt go back too, and are then made again.
    const earlier = this.#inDoubtBefore(changes);
    const answer = this.#send(this.#inverseOf([...earlier, ...changes]), false);
    for (const change of earlier) if (change.answer.state !== 'refused') change.resend?.();
    return answer;
  }

  /** The last changes, from the first that these built on and that the store is not known to have taken. */
  #inDoubtBefore(changes: readonly Change[]): Change[] {
    if (!changes[0]!.isAhead) return [];
    const all = this.#done.flatMap((step) => step.changes);
    const lastSure = all.findLastIndex(({ isAhead }) => !isAhead);
    const run = all.slice(Math.max(0, lastSure));
    const isInDoubt = ({ answer, before }: Change): boolean => answer.state !== 'taken' && before.size > 0;
    const keys = changes.flatMap(({ before }) => [...before.keys()]);
    const matters = run.some((change) => isInDoubt(change) && keys.some((key) => change.before.has(key)));
    return matters ? run.slice(run.findIndex(isInDoubt)) : [];
  }

  /** One write, since a rule may hold only with all of the values in place. What others have done since stays. */
  #inverseOf(changes: readonly Change[]): OpsByKey {
    const store = this.#store;
    const edits = new Map<string, readonly Op[]>();
    for (const key of new Set(changes.flatMap(({ before }) => [...before.keys()]))) {
      if (!store[TREE].nodes.has(key) || store.inspect(key).locked) continue;
      const befores = changes.flatMap(({ before }) => before.get(key) ?? []);
      const { value, isChosen, isPrivate } = befores[0]!;
      const locks = lockedParts(store, key);
      const inverse = befores.toReversed().flatMap((before) => before.inverse);
      // A neighbour that an inverse names may be one that main refused, or one that a layer above adds.
      const ops = [...inverse, ...(befores.length > 1 || locks.length ? reordering(value, inverse) : [])];
      const own = ops.filter(({ at }) => !locks.some((lock) => equal(lock, at)));
      edits.set(key, !isChosen && (isPrivate || !isCollection(value)) ? [RESET] : own);
      if (!isChosen && isCollection(value)) this.#unchosen.set(key, value);
    }
    return edits;
  }

  /** A reset in place of the inverse would drop what another writer has added, of which only the answer tells. */
  #dropEmptyChoices(): void {
    if (this.#unanswered.size) return;
    const { base } = this.#store[EDITOR];
    const same = [...this.#unchosen].filter(
      ([key, value]) => base.tree.nodes.has(key) && equal(base.valueOf(key), value),
    );
    this.#unchosen.clear();
    if (same.length) this.#send(new Map(same.map(([key]) => [key, [RESET]])), true);
  }

  #send(edits: OpsByKey, onlyChanges: boolean, change?: Change): Answer {
    const editor = this.#store[EDITOR];
    const choices = new Map<string, boolean>();
    const write = (): unknown => {
      const builder = new WriteBuilder(editor.base);
      for (const [key, ops] of edits) {
        const { value } = (isReset(ops) ? builder.reset(key) : builder.edit(key, ops)).writes.get(key)!;
        if (!onlyChanges || value === undefined || !equal(value, editor.base.valueOf(key)))
          choices.set(key, value !== undefined && !(this.#unchosen.has(key) && !change));
      }
      return editor.write(builder.writes, onlyChanges);
    };
    const taken = change && ((): void => this.#noteDropped(change));
    return this.#track(change?.answer ?? { state: 'taken' }, write, choices, [...edits.keys()], taken);
  }

  /** A CheckedDict answers at once, and a replica in a promise. */
  #track(
    answer: Answer,
    write: () => unknown,
    choices: ReadonlyMap<string, boolean>,
    keys = [...choices.keys()],
    taken?: () => void,
  ): Answer {
    const settle = (outcome: Answer): void => {
      if (Object.assign(answer, outcome).state === 'taken') taken?.();
      this.#dropEmptyChoices();
      this.#changed(keys);
    };
    try {
      const result = write() as PromiseLike<unknown> | undefined;
      if (result?.then) {
        const arrived = (outcome: Answer): void => {
          this.#unanswered.delete(answering);
          settle(outcome);
        };
        const answering = Promise.resolve(result).then(
          () => arrived({ state: 'taken' }),
          (error: unknown) => arrived({ state: 'refused', error }),
        );
        this.#unanswered.set(answering, choices);
      }
      settle({ state: result?.then ? 'waiting' : 'taken' });
    } catch (error) {
      settle({ state: 'refused', error });
    }
    return answer;
  }
}
