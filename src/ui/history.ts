import { equal, isCollection, isWithin, type Json } from '../base/json.js';
import { isOwn } from '../store/slot.js';
import { TREE } from '../store/api/view.js';
import type { LooseStore } from './store.js';
import { apply } from '../store/changes/ops.js';
import { diff } from '../store/changes/diff.js';

/** A setting as the store has confirmed it. */
interface Standing {
  readonly value: Json | undefined;
  readonly isChosen: boolean;
}

type Standings = ReadonlyMap<string, Standing>;

/** What the user did: changed the setting with this key, or ran a command. */
export type Deed = { readonly key: string } | 'resetAll' | 'import';

interface Entry {
  readonly deed: Deed;
  readonly before: Standings;
  readonly after: Standings;
  /** The writes of one drag share it, and are undone together. */
  readonly gesture: object | undefined;
}

const MOST_ENTRIES = 200;

/** The user's own changes in one form, for undo and redo. A secret cannot be read, and so is never among them. */
export class History {
  readonly #store: LooseStore;
  readonly #done: Entry[] = [];
  #undone: Entry[] = [];
  /** Main answers later, so the books are kept in the order in which things were asked for. */
  #queue: Promise<unknown> = Promise.resolve();
  /** The keys that each thing in the queue may change. An undo may change any. */
  readonly #unanswered: (readonly string[] | undefined)[] = [];
  /** An undo is waiting for its turn, and no write may overtake it. */
  #holdsWrites = false;

  constructor(store: LooseStore) {
    this.#store = store;
  }

  /** Resolves once the store shows all that was asked of it so far. */
  get answered(): Promise<unknown> {
    return this.#queue;
  }

  /** Whether main has yet to answer something that may change this setting, or this part of one. */
  awaits(path: string): boolean {
    return this.#unanswered.some((keys) => keys?.some((key) => isWithin(path, key)) ?? true);
  }

  /** Makes a write as soon as it may, and notes what it did to `keys`. */
  async record(deed: Deed, keys: readonly string[], write: () => unknown, gesture?: object): Promise<void> {
    const early = this.#unanswered.length ? undefined : this.#standingsOf(keys);
    const isHeld = this.#holdsWrites;
    const written = isHeld || write();
    // It is awaited in its turn, which may come after it has failed.
    Promise.resolve(written).catch(() => undefined);
    await this.#inTurn(async () => {
      const before = early ?? this.#standingsOf(keys);
      await (isHeld ? write() : written);
      this.#add({ deed, before, after: this.#standingsOf(keys), gesture });
    }, keys);
  }

  /** Resolves to what was undone, or to undefined when there is nothing. One that is refused is dropped. */
  undo(): Promise<Deed | undefined> {
    return this.#aheadOfWrites(() => this.#travel(this.#done, this.#undone, 'after', 'before'));
  }

  redo(): Promise<Deed | undefined> {
    return this.#aheadOfWrites(() => this.#travel(this.#undone, this.#done, 'before', 'after'));
  }

  /** Takes back a gesture that is still the last thing done, as if it had not been. */
  cancel(gesture: object): Promise<unknown> {
    return this.#aheadOfWrites(
      async () => this.#done.at(-1)?.gesture === gesture && this.#travel(this.#done, [], 'after', 'before'),
    );
  }

  #aheadOfWrites<T>(work: () => Promise<T>): Promise<T> {
    this.#holdsWrites ||= this.#unanswered.length > 0;
    return this.#inTurn(work);
  }

  #inTurn<T>(work: () => Promise<T>, keys?: readonly string[]): Promise<T> {
    this.#unanswered.push(keys);
    const result = this.#queue.then(work).finally(() => {
      this.#unanswered.shift();
      if (!this.#unanswered.length) this.#holdsWrites = false;
    });
    this.#queue = result.catch(() => undefined);
    return result;
  }

  #standingsOf(keys: readonly string[]): Standings {
    const readable = keys.filter((key) => this.#store[TREE].nodes.has(key));
    return new Map(
      readable.map((key) => {
        const { value, layers } = this.#store.inspect(key);
        return [key, { value, isChosen: layers.some(isOwn) }];
      }),
    );
  }

  #add(entry: Entry): void {
    const earlier = entry.gesture && this.#done.at(-1)?.gesture === entry.gesture ? this.#done.pop() : undefined;
    const { before } = earlier ?? entry;
    if ([...before].every(([key, standing]) => equal(standing, entry.after.get(key)))) return;
    if (this.#done.push({ ...entry, before }) > MOST_ENTRIES) this.#done.shift();
    this.#undone = [];
  }

  async #travel(
    source: Entry[],
    target: Entry[],
    from: 'before' | 'after',
    to: typeof from,
  ): Promise<Deed | undefined> {
    const entry = source.pop();
    if (!entry) return undefined;
    const current = this.#standingsOf([...entry[to].keys()]);
    const keys = [...current.keys()].filter(
      (key) => !this.#store.inspect(key).locked && !equal(entry.before.get(key), entry.after.get(key)),
    );
    // One recipe, since a rule may hold only with all of the values in place.
    await this.#store.update((draft: Record<string, unknown>) => {
      for (const key of keys) {
        const [was, wanted, now] = [entry[from].get(key)?.value, entry[to].get(key)!, current.get(key)!.value];
        // What others have since done to a list or a map stays.
        const value = isCollection(wanted.value) ? apply(now, diff(was, wanted.value, {})) : wanted.value;
        const names = key.split('.');
        const name = names.pop()!;
        const group = names.reduce((parent, step) => parent[step] as typeof draft, draft);
        if (wanted.isChosen || !equal(value, wanted.value)) group[name] = value;
        else delete group[name];
      }
    });
    // A recipe makes no choice of a value that is in effect already, as one from an overlay's parent may be.
    for (const [key, { value, isChosen }] of this.#standingsOf(keys))
      if (!isChosen && entry[to].get(key)!.isChosen) await this.#store.set(key, value!);
    target.push({ ...entry, gesture: undefined });
    return entry.deed;
  }
}
