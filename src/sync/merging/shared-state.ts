// What all machines agree on, for one `$version`. Yjs merges it: it is one flat map, with an entry for each leaf.
import { createHash, randomInt } from 'node:crypto';
import * as Y from 'yjs';
import { MAX_DEPTH } from '../../base/json.js';
import { quietly } from '../../fs/errno.js';

/**
 * Whom an entry is for: a system, or with '' all of them. After `OFFER` it is a value that nobody has just chosen, such
 * as one that a machine brings as it joins. An edit hides that, whichever of the two was written first.
 */
export type Audience = string;
export const OFFER = '?';

/** The entries at one path, and those beneath it. */
export interface Entries {
  readonly path: readonly string[];
  readonly texts: Map<Audience, string>;
  readonly children: Map<string, Entries>;
}

export const entriesAt = (path: readonly string[]): Entries => ({ path, texts: new Map(), children: new Map() });

export class SharedState {
  /** The remote's files that it has taken in. */
  readonly merged = new Set<string>();
  private readonly doc = new Y.Doc();
  private readonly map = this.doc.getMap<string>('settings');
  /** What has been taken over from older versions. */
  readonly notes = this.doc.getMap<string>('notes');
  /**
   * Of two writes that did not see each other, Yjs keeps the one whose writer has the higher id. Offers are written under
   * one that falls with time, so the group's stands where a machine joins before the group's files have come.
   */
  private readonly offerer = (2 ** 40 - 1 - (Date.now() % 2 ** 40)) * 2 ** 12 + randomInt(2 ** 12);
  private readonly editor = this.doc.clientID;
  private readonly unwritten = new Map<string, { readonly text: string | undefined; readonly isOffer: boolean }>();
  private index: { readonly root: Entries; readonly systems: Set<string> } | undefined;

  constructor(...updates: Uint8Array[]) {
    for (const update of updates) this.merge(update);
  }

  /** Two states that hold the same changes have the same one. */
  get digest(): string {
    return createHash('sha256')
      .update(Y.encodeSnapshotV2(Y.snapshot(this.doc)))
      .digest('hex');
  }

  /** The entries by the keys of their settings. It does not show what `commit` has yet to write. */
  get settings(): ReadonlyMap<string, Entries> {
    return this.indexed.root.children;
  }

  /** Those that have entries of their own. */
  get systems(): ReadonlySet<string> {
    return this.indexed.systems;
  }

  encode(): Uint8Array {
    return Y.encodeStateAsUpdateV2(this.doc);
  }

  merge(update: Uint8Array): void {
    this.index = undefined;
    Y.applyUpdateV2(this.doc, update);
  }

  /** Whether the two have any change in common, and so belong to one group of machines. */
  isRelatedTo(update: Uint8Array): boolean {
    const writers = quietly(() => Y.parseUpdateMetaV2(update).to.keys()) ?? [];
    return [...writers].some((writer) => this.doc.store.clients.has(writer));
  }

  /** With undefined, the entry goes. */
  write(audience: Audience, path: readonly string[], text: string | undefined): void {
    this.unwritten.set(JSON.stringify([audience, ...path]), { text, isOffer: audience.startsWith(OFFER) });
  }

  note(name: string, text: string, isOffer: boolean): void {
    this.writeAs(isOffer, () => this.notes.set(name, text));
  }

  commit(): void {
    if (!this.unwritten.size) return;
    for (const asOffer of [true, false]) {
      this.writeAs(asOffer, () => {
        for (const [name, { text, isOffer }] of this.unwritten) {
          if (isOffer !== asOffer) continue;
          if (text === undefined) this.map.delete(name);
          else this.map.set(name, text);
        }
      });
    }
    this.unwritten.clear();
    this.index = undefined;
  }

  private writeAs(isOffer: boolean, write: () => void): void {
    this.doc.clientID = isOffer ? this.offerer : this.editor;
    this.doc.transact(write);
  }

  private get indexed(): NonNullable<SharedState['index']> {
    if (this.index) return this.index;
    const [root, systems] = [entriesAt([]), new Set<string>()];
    this.map.forEach((text, name) => {
      const [audience = '', ...path] = quietly(() => (JSON.parse(name) as unknown[]).map(String)) ?? [];
      if (typeof text !== 'string' || !path.length || path.length > MAX_DEPTH) return;
      let entries = root;
      for (const step of path) {
        if (!entries.children.has(step)) entries.children.set(step, entriesAt([...entries.path, step]));
        entries = entries.children.get(step)!;
      }
      entries.texts.set(audience, text);
      const system = audience.replace(OFFER, '');
      if (system) systems.add(system);
    });
    return (this.index = { root, systems });
  }
}
