/** A store's place among those that share one declaration: its parent if it is an overlay, and its own overlays. */
export class Family<Store> {
  readonly store: Store;
  /** Told when the store closes, and so leaves its parent. */
  readonly onLeaving = new Set<() => void>();
  private above: Family<Store> | undefined;
  private readonly below = new Set<Family<Store>>();

  constructor(store: Store) {
    this.store = store;
  }

  get parent(): Store | undefined {
    return this.above?.store;
  }

  get overlays(): Store[] {
    return Array.from(this.below, ({ store }) => store);
  }

  /** The store, its parent, and so on. */
  get lineage(): Store[] {
    return [this.store, ...(this.above?.lineage ?? [])];
  }

  /** Every store of the family, each before its overlays. */
  get members(): [root: Store, ...overlays: Store[]] {
    return this.above?.members ?? this.descent;
  }

  join(parent: Family<Store>): void {
    this.above = parent;
    parent.below.add(this);
  }

  leave(): void {
    this.above?.below.delete(this);
    this.above = undefined;
    for (const listener of this.onLeaving) listener();
  }

  private get descent(): [Store, ...Store[]] {
    return [this.store, ...[...this.below].flatMap(({ descent }) => descent)];
  }
}
