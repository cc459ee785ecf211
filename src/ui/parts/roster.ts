import { fieldOf } from '../../schema/paths.js';
import { isList, partAt, type Json, type JsonObject } from '../../base/json.js';
import { withEntries } from '../../base/revisions.js';
import type { Write } from '../controls/control.js';
import type { Field } from '../field.js';
import { fill } from '../strings.js';
import { blamedSteps } from './blame.js';
import { fieldsOf, itemOf } from './shapes.js';
import { applied, unlessEmptied, type Maybe, type PartsContext } from './writing.js';
import { pairItems } from '../../store/changes/pairing.js';

/** An item of a list or an entry of a map. It stays the same object while it is changed, moved or renamed. */
export interface Entry {
  readonly id: number;
  /** Its index or its name in the stored value. A new one has none until the store takes it. */
  step?: string | undefined;
  /** The name that the user has given it, which the store may not have yet. */
  name?: string | undefined;
  value: Maybe;
  /** Why a new one is not stored, and the way to the field that is to say so. */
  refusal?: { readonly steps: readonly string[]; readonly error: unknown } | undefined;
  /** A new one is on its way to the store. */
  sending?: Promise<void> | undefined;
  /** For its value and its name, once it has been drawn. */
  fields?: readonly [Field, Field];
  isOpen?: boolean;
}

/** The entries of one list or map, and the writes that change one of them in the latest value. */
export class Roster {
  stored: Entry[] = [];
  /** New ones. They come last. */
  held: Entry[] = [];
  isList = false;
  #context!: PartsContext;
  #seen: Maybe;
  #lastId = 0;
  readonly #redraw: () => void;

  constructor(redraw: () => void) {
    this.#redraw = redraw;
  }

  /** Call it before each drawing. */
  follow(context: PartsContext, asList: boolean): void {
    this.#context = context;
    this.isList = asList;
    if (context.draft === this.#seen) return;
    const value = context.draft ?? (asList ? [] : {});
    const before = this.stored;
    this.stored = isList(value) ? this.#pairedItems(value) : this.#pairedEntries(value as JsonObject);
    for (const entry of this.stored) entry.value = partAt(value, entry.step!);
    this.#seen = context.draft;
    this.held = this.held.filter(({ step }) => step === undefined);
    const kept = new Set(this.stored);
    for (const entry of before) if (!kept.has(entry)) this.forget(entry);
  }

  stepOf({ step, name = '' }: Entry): string {
    return step ?? (this.isList ? String(this.stored.length) : name);
  }

  hold(value: Maybe): Entry {
    const entry = { ...this.#entryOf(value), isOpen: true };
    this.held.push(entry);
    return entry;
  }

  forget(entry: Entry): void {
    this.held = this.held.filter((each) => each !== entry);
    entry.fields?.forEach((field) => field.discard());
    this.#redraw();
  }

  /** Undefined removes it. */
  async write(entry: Entry, change: Parameters<Write>[0], gesture?: object): Promise<void> {
    while (entry.sending) await entry.sending;
    if (this.held.includes(entry)) {
      entry.value = applied(change, entry.value);
      return entry.value === undefined ? this.forget(entry) : this.#send(entry, gesture);
    }
    await this.#change(entry, gesture, (latest, step) => {
      const value = applied(change, partAt(latest, step));
      const next = isList(latest)
        ? latest.toSpliced(Number(step), 1, ...(value === undefined ? [] : [value]))
        : withEntries(latest as JsonObject, [[step, value]]);
      return unlessEmptied(this.#context.description, next);
    });
  }

  async rename(entry: Entry, name: string): Promise<void> {
    while (entry.sending) await entry.sending;
    if (this.held.includes(entry)) {
      this.#requireFree(name, this.#seen);
      entry.name = name;
      return this.#send(entry);
    }
    await this.#change(entry, undefined, (latest, step) => {
      if (name !== step) this.#requireFree(name, latest);
      entry.name = name;
      return Object.fromEntries(Object.entries(latest!).map(([each, value]) => [each === step ? name : each, value]));
    });
  }

  /** Resolves to its new index. Locked items come last, and nothing goes past them. */
  async move(entry: Entry, by: number): Promise<number> {
    let to = 0;
    await this.#change(entry, undefined, (latest, step) => {
      const [list, from] = [latest as Json[], Number(step)];
      to = Math.max(0, Math.min(from + by, list.length - 1 - (this.#context.lockedEntries?.length ?? 0)));
      return to === from ? list : list.toSpliced(from, 1).toSpliced(to, 0, list[from]!);
    });
    return to;
  }

  #entryOf(value: Maybe): Entry {
    return { id: ++this.#lastId, value };
  }

  #pairedItems(list: readonly Json[]): Entry[] {
    const valuesOf = (entries: Entry[]): Json[] => entries.map(({ value }) => value!);
    const sources = pairItems(valuesOf(this.stored), list, {}, true);
    const sent = this.held.filter(({ sending }) => !!sending);
    const added = list.filter((_, index) => sources[index] === undefined);
    const arrivals = pairItems(valuesOf(sent), added, {}, true).values();
    return sources.map((source, index) => {
      const known = source === undefined ? sent[arrivals.next().value ?? -1] : this.stored[source];
      return Object.assign(known ?? this.#entryOf(undefined), { step: String(index) });
    });
  }

  /** They keep the order in which they are shown, since the store may put a renamed one last. */
  #pairedEntries(map: JsonObject): Entry[] {
    const fields = fieldsOf(this.#context.description);
    const names = new Set(Object.keys(map).filter((name) => !fieldOf({ fields }, name)));
    const staying = new Set(this.stored.filter(({ step }) => names.delete(step!)));
    const known = [...this.stored, ...this.held.filter(({ sending }) => !!sending)].filter(
      (entry) => staying.has(entry) || (names.delete(entry.name!) && (entry.step = entry.name)),
    );
    return [...known, ...Array.from(names, (step) => ({ ...this.#entryOf(undefined), step }))];
  }

  /** An entry that somebody has removed stays removed. */
  async #change(
    entry: Entry,
    gesture: object | undefined,
    changed: (latest: Maybe, step: string) => Maybe,
  ): Promise<void> {
    if (!this.stored.includes(entry)) return;
    await this.#context.write((latest) => {
      const step = isList(latest)
        ? String(pairItems(this.#seen as Json[], latest, {}, true).indexOf(Number(entry.step)))
        : [entry.step, entry.name].find((name) => name !== undefined && partAt(latest, name) !== undefined);
      return step === undefined || (step === '-1' && this.isList) ? latest : changed(latest, step);
    }, gesture);
  }

  #requireFree(name: string, map: Maybe): void {
    const { strings } = this.#context;
    if (!name) throw new Error(strings.needsName);
    if (partAt(map, name) !== undefined) throw new Error(fill(strings.duplicateName, { name }));
  }

  /** Offers a new entry to the store. A refusal is kept, and not thrown, since it may be about another field. */
  #send(entry: Entry, gesture?: object): Promise<void> {
    const { description, write } = this.#context;
    const { name = '', value } = entry;
    const key = `${description.key}.${this.stepOf(entry)}`;
    const withIt = (latest: Maybe): Json => {
      if (this.isList) return [...((latest ?? []) as Json[]), value!];
      this.#requireFree(name, latest);
      return withEntries((latest ?? {}) as JsonObject, [[name, value]]);
    };
    const attempt = async (): Promise<void> => {
      try {
        await write(withIt, gesture);
        entry.refusal = undefined;
        // By then it has been drawn as stored, unless a rule has dropped it or changed its name.
        await new Promise((resolve) => setTimeout(resolve));
        if (entry.step === undefined) this.forget(entry);
      } catch (error) {
        entry.refusal = { error, steps: blamedSteps(error, key, itemOf(description)) };
        if (entry.step !== undefined) this.#context.fail(error);
      }
    };
    return (entry.sending = attempt().finally(() => {
      entry.sending = undefined;
      this.#redraw();
    }));
  }
}
