import type { Commit, Engine } from './engine.js';
import type { KeyScope } from './key-scope.js';
import { allows } from './layer-stack.js';
import type { Candidate, Level, Slot } from './slot.js';

/** The levels that stand for one of the parent's. They differ only in which side of the overlay's own they are on. */
interface Mirror {
  readonly original: Level;
  readonly usual: Level;
  /** For keys that the overlay may not set. Being stronger, these never give way to its values when a rule fails. */
  readonly guarded: Level;
}

/** Gives an overlay's engine every level of its parent's, and keeps them current. */
export class Inheritance {
  private readonly engine: Engine;
  private readonly parent: Engine;
  private mirrors: readonly Mirror[] = [];
  private readonly copies = new WeakMap<Candidate, Candidate>();
  private owesNotice = false;

  constructor(engine: Engine, parent: Engine) {
    this.engine = engine;
    this.parent = parent;
    this.mirrorLevels();
    engine.rereaders.add(this.read);
  }

  /** Returns the settings to recompute. */
  readonly read = (scope?: KeyScope): Slot[] =>
    (scope ? [scope.slot] : this.engine.catalog.slotsAt('')).filter((slot) => this.copy(slot));

  /** The values are taken at once, for the parent's subscribers to read. The overlay's own hear after those. */
  watch(): void {
    this.parent.commitListeners.add(this.parentCommitted);
    this.parent.catalog.tree.observers.add(this.parentNotified);
  }

  stop(): void {
    this.parent.commitListeners.delete(this.parentCommitted);
    this.parent.catalog.tree.observers.delete(this.parentNotified);
    this.parentNotified();
  }

  private readonly parentCommitted = ({ affected, event }: Commit): void => {
    const slots = [...affected].flatMap(({ spec }) => this.engine.catalog.slots.get(spec.key) ?? []);
    const touched = [...this.mirrorLevels(), ...slots.filter((slot) => this.copy(slot))];
    if (!touched.length) return;
    this.owesNotice = true;
    this.engine.storeValues(this.engine.resolve(touched), event.source);
  };

  private readonly parentNotified = (): void => {
    if (!this.owesNotice) return;
    this.owesNotice = false;
    this.engine.notify(true);
  };

  /** The parent's levels come and go with `override`. Returns the settings that were held by those that went. */
  private mirrorLevels(): Slot[] {
    const { engine, parent, mirrors: before } = this;
    const { levels } = parent;
    if (before.length === levels.length && before.every(({ original }, at) => original === levels[at])) return [];
    this.mirrors = levels.map((level) => before.find(({ original }) => original === level) ?? this.mirrorOf(level));
    const [user, ...overrides] = engine.levels.filter((level) =>
      before.every(({ usual, guarded }) => level !== usual && level !== guarded),
    );
    const beneath = this.mirrors.flatMap(({ usual }) => (usual.locks ? [] : usual));
    engine.levels.splice(0, Infinity, ...beneath, user!, ...this.mirrors.map(({ guarded }) => guarded), ...overrides);
    return before.flatMap((mirror) => (this.mirrors.includes(mirror) ? [] : [...mirror.usual.held.keys()]));
  }

  private mirrorOf(original: Level): Mirror {
    const isOwn = original === this.parent.user ? false : original.isOwn;
    const level = (): Level => ({ name: original.name, locks: original.locks, isOwn, held: new Map() });
    const usual = level();
    return { original, usual, guarded: original.locks ? usual : level() };
  }

  /** Returns whether anything changed. */
  private copy(slot: Slot): boolean {
    const source = this.parent.catalog.slots.get(slot.spec.key);
    if (!source) return false;
    const isGuarded = !allows(this.engine.user, slot.spec.key);
    let hasChanged = false;
    for (const { original, usual, guarded } of this.mirrors) {
      const level = isGuarded ? guarded : usual;
      const held = original.held.get(source);
      // Raised above the rest, a value that lost in the parent would win here.
      const theirs = held && level !== usual && this.parent.refuses(held) ? undefined : held;
      // A new copy tells `recheck` that the value has been checked, as the parent has done.
      if (theirs && (!this.copies.has(theirs) || this.engine.needsRecheck.has(slot))) {
        this.copies.set(theirs, { ...theirs, level, place: theirs.place && ((steps) => theirs.place!(steps)) });
      }
      const ours = theirs && this.copies.get(theirs);
      hasChanged ||= ours !== level.held.get(slot);
      if (ours) level.held.set(slot, ours);
      else level.held.delete(slot);
    }
    return hasChanged;
  }
}
