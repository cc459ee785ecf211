// Which stores a settings window shows: the one that it was opened on, and each one beneath that.
import { ENGINE } from '../store/api/checked-dict.js';
import { SettingsError } from '../base/errors.js';
import { titleOf } from '../base/words.js';
import { FAMILY, type ConfigDict } from '../file/config-dict.js';
import type { Translate } from './app-text.js';
import type { SideOptions } from './page-options.js';
import { whenServed } from '../electron/serve.js';

export type Store = ConfigDict<object>;

/** The user's store first, and each overlay after its parent. */
function lineageOf(store: Store): Store[] {
  return store[FAMILY].lineage.reverse();
}

export function requireSide(store: Store, side: string): void {
  const names = lineageOf(store).map(({ name }) => name);
  if (!names.includes(side))
    throw new SettingsError('declaration', `side must be the name of a store here (${names.join(', ')}), not ${side}`);
}

/** `notes.project` reads "Project", and so does `notes.project.yaml`. */
function titleFromName(name: string): string {
  const parts = name.replace(/\.(jsonc?|ya?ml|toml)$/i, '').split(/[./]/);
  return titleOf(parts.findLast(Boolean) ?? name);
}

export class WindowStores {
  /** In the order of their sides. */
  byId = new Map<string, Store>();
  private overlaysSeen = 0;
  private readonly titles: ReadonlyMap<string, string>;
  private readonly translate: Translate;

  constructor(top: Store, titles: Readonly<Record<string, string>>, translate: Translate) {
    this.titles = new Map(Object.entries(titles));
    this.translate = translate;
    this.hold(top);
  }

  get top(): Store {
    return this.all.at(-1)!;
  }

  get sides(): SideOptions[] {
    return Array.from(this.byId, ([id, store], depth) => {
      const title = this.titles.get(store.name) || (depth ? titleFromName(store.name) : undefined);
      return { id, title: title && this.translate(title), only: store[ENGINE].user.only };
    });
  }

  private get all(): Store[] {
    return [...this.byId.values()];
  }

  idOf(name: string | undefined): string | undefined {
    return [...this.byId].find(([, store]) => store.name === name)?.[0];
  }

  /** Moves to a store that is served under one of these names, and off an overlay that closes. Returns the way to stop. */
  follow(moved: (formerTop: Store, hasSameRoot: boolean) => void): () => void {
    let leavings: Set<() => void>[] = [];
    let turn: NodeJS.Immediate | undefined;
    const listenTo = (stores: readonly Store[]): void => {
      clearImmediate(turn);
      for (const listeners of leavings) listeners.delete(left);
      leavings = stores.flatMap(({ [FAMILY]: family }) => (family.parent ? family.onLeaving : []));
      for (const listeners of leavings) listeners.add(left);
    };
    const moveTo = (store: Store): void => {
      const { top, all } = this;
      if (store === top) return;
      this.hold(store);
      listenTo(this.all);
      moved(top, all[0] === this.all[0]);
    };
    // A turn later, since the app may be about to serve another overlay in its place.
    const left = (): void => {
      clearImmediate(turn);
      turn = setImmediate(() => moveTo(this.all.findLast((store) => store[FAMILY].parent) ?? this.all[0]!));
    };
    listenTo(this.all);
    // An overlay that is open stays with its own parent, whatever else is served under that one's name.
    const served = (store: Store): unknown => (this.top[FAMILY].parent && this.isBeneath(store.name)) || moveTo(store);
    const stops = this.all.map(({ name }) => whenServed(name, (store) => served(store as Store)));
    return () => {
      listenTo([]);
      for (const stop of stops) stop();
    };
  }

  private isBeneath(name: string): boolean {
    return this.all.slice(0, -1).some((store) => store.name === name);
  }

  private hold(top: Store): void {
    const known = new Map(Array.from(this.byId, ([id, store]) => [store, id]));
    const idFor = (store: Store, depth: number): string =>
      depth ? (known.get(store) ?? `overlay ${++this.overlaysSeen}`) : 'user';
    this.byId = new Map(lineageOf(top).map((store, depth) => [idFor(store, depth), store]));
  }
}
