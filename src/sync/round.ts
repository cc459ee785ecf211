// One pass over the settings: this machine's changes go into the shared state, and the others' come out of it.
import { equal, isCollection, type Json } from '../base/json.js';
import type { Engine } from '../store/engine.js';
import { valueBeneathUser } from '../store/layer-stack.js';
import type { Outcome, Slot } from '../store/slot.js';
import { Arrivals } from './arrivals.js';
import type { DoubtTest } from './local-choices.js';
import { valueOf, type Named } from './merging/named.js';
import { named, namedDefault, type Known } from './merging/naming.js';
import { migratedChoices, namedMigrated } from './merging/older-versions.js';
import { Place, sharedNameOf } from './merging/place.js';
import { recordEdit, recordOffer } from './merging/recording.js';
import type { MachineState } from './saved-state.js';
import { sharingOf } from './sharing.js';

type Maybe = Json | undefined;

interface Tests {
  isShared(slot: Slot): boolean;
  readonly isInDoubt: DoubtTest;
}

/** By key, each choice as it was last seen, and named if a round has done that. It tells items by their ids in this process. */
export type LastSeen = Map<string, { readonly choice: Json; readonly named?: Named }>;

const lastSeenByEngine = new WeakMap<Engine, LastSeen>();

/** It outlasts a `stop`, and starts with the choices as they are before the app has changed any. */
export function lastSeenBy(engine: Engine): LastSeen {
  const choices = Array.from(engine.user.held, ([{ spec }, { value }]) => [spec.key, { choice: value }] as const);
  if (!lastSeenByEngine.has(engine)) lastSeenByEngine.set(engine, new Map(choices));
  return lastSeenByEngine.get(engine)!;
}

export class Round {
  /** Why settings are not in step, for a person. */
  readonly refusals: string[] = [];
  /** A setting changed while this ran. */
  isBehind = false;
  private readonly lastSeen: LastSeen;
  private readonly engine: Engine;
  private readonly state: MachineState;
  private readonly tests: Tests;
  /** The settings that take part, with their choices as the round found them. */
  private readonly choices = new Map<Slot, Maybe>();
  /** What the layers made of each then. */
  private readonly outcomes = new Map<Slot, Outcome>();

  constructor(engine: Engine, state: MachineState, lastSeen: LastSeen, tests: Tests) {
    this.engine = engine;
    this.state = state;
    this.lastSeen = lastSeen;
    this.tests = tests;
  }

  add(slot: Slot): void {
    const { bases } = this.state;
    const { key, rules } = slot.spec;
    this.choices.set(slot, this.choiceOf(slot));
    this.outcomes.set(slot, slot.outcome);
    const formerKey = rules.aliases?.find((alias) => bases.has(alias) && !this.engine.catalog.slots.has(alias));
    if (formerKey === undefined) return;
    bases.set(key, bases.get(formerKey)!);
    bases.delete(formerKey);
  }

  /** One that is only kept local remembers what it had, so as not to bring that back. */
  leaveOut({ spec: { key } }: Slot, mayReturn: boolean): void {
    const { bases } = this.state;
    const choice = mayReturn ? bases.get(key)?.choice : undefined;
    if (choice) bases.set(key, { choice, hasLeft: true });
    else bases.delete(key);
  }

  /** It comes before the merge, since these changes were made without seeing what that brings. */
  recordChanges(): void {
    const { bases, shared } = this.state;
    for (const [slot, choice] of this.choices) {
      const { key } = slot.spec;
      const base = bases.get(key);
      const last = this.lastSeen.get(key);
      if (!base || base.hasLeft) continue;
      if (base.choice ? last?.named === base.choice && last.choice === choice : choice === undefined) continue;
      const place = this.placeOf(slot);
      const known = { before: base.choice, shared: place.read(), byDefault: place.byDefault };
      if (last && !last.named && last.choice !== choice) this.name(slot, last.choice, known);
      const mine = this.name(slot, choice, known);
      if (equal(mine, base.choice)) bases.set(key, { ...base, choice: mine });
      else if (this.tests.isInDoubt(slot, base.choice && valueOf(base.choice), choice)) {
        this.choices.delete(slot);
        this.refusals.push(`${key} is not synced until what the settings file says of it can be used`);
      } else {
        recordEdit(place, base.choice, mine);
        bases.set(key, { choice: mine, isOwn: true });
      }
    }
    shared.commit();
  }

  /** The same after an upgrade, where the bases are an older version's. */
  recordChangesSince(former: MachineState): void {
    const { catalog } = this.engine;
    const { version } = former;
    const bases = new Map([...former.bases].filter(([, { hasLeft }]) => !hasLeft));
    const old = new Map([...bases].flatMap(([key, { choice }]) => (choice ? [[key, choice] as const] : [])));
    // It may have had no file to migrate, and would seem to have removed what a migration fills in. So it joins.
    if (!old.size) return;
    const migrated = migratedChoices(old, version, catalog);
    for (const key of new Set([...bases.keys(), ...migrated.keys()])) {
      const each = migrated.get(key);
      const shared = each && Place.of(this.state.shared, process.platform, this.sharedNameOf(key), each.shape).read();
      if (each ?? catalog.slots.has(key))
        this.state.bases.set(key, { choice: each && namedMigrated(each, { shared }), isOwn: true });
    }
    this.recordChanges();
  }

  /** For the settings that have never been in step, or were kept local. It comes after the merge, so that the group's values stand. */
  join(): void {
    const { bases, shared } = this.state;
    for (const [slot, choice] of this.choices) {
      const base = bases.get(slot.spec.key);
      if (base && !base.hasLeft) continue;
      const place = choice === undefined ? undefined : this.placeOf(slot);
      const known = { before: base?.choice, shared: place?.read(), byDefault: place?.byDefault, isByContent: true };
      const mine = this.name(slot, choice, known);
      if (mine) recordOffer(place!, mine, base?.choice);
      bases.set(slot.spec.key, mine ? { choice: mine, isOwn: true } : {});
    }
    shared.commit();
  }

  /** Works out what the group's values would change here. What is refused stays in the shared state. */
  planArrivals(): Arrivals {
    const arrivals = new Arrivals(this.engine);
    for (const slot of this.choices.keys()) {
      const [mine, target] = [this.state.bases.get(slot.spec.key)!.choice, this.placeOf(slot).read()];
      if (!equal(mine, target) && this.isAsFound(slot)) arrivals.add(slot, target, mine);
    }
    return arrivals;
  }

  /** Makes them the user's choices, in one event. */
  takeArrivals(arrivals: Arrivals): void {
    const { engine } = this;
    const { bases } = this.state;
    for (const slot of arrivals.accepted.keys()) if (!this.isAsFound(slot)) arrivals.drop(slot);
    arrivals.dropConflicts();
    for (const { message } of arrivals.skipped)
      this.refusals.push(`What another computer has chosen is not used here: ${message}`);
    const { edits } = arrivals;
    const overrules = [...edits].some(
      ([{ spec }, { ops }]) => bases.get(spec.key)!.isOwn ?? ops.some(({ kind }) => kind === 'remove'),
    );
    // Before the commit, since a subscriber may change a setting again.
    for (const [slot, target] of arrivals.accepted) {
      const base = bases.get(slot.spec.key)!;
      const choice = edits.has(slot) ? edits.get(slot)!.choice : this.choiceOf(slot);
      const mine = this.name(slot, choice, { before: target, isSameValue: true }, edits.has(slot) ? target : undefined);
      bases.set(slot.spec.key, { choice: mine, isOwn: edits.has(slot) ? undefined : base.isOwn });
    }
    if (!edits.size) return;
    engine.keepChoices?.(overrules ? 'overruled' : 'sync');
    engine.commitEdits(edits, 'sync');
  }

  /** One that has changed meanwhile is left to the next round, which starts with that change. */
  private isAsFound(slot: Slot): boolean {
    const isDeclared = this.engine.catalog.slots.get(slot.spec.key) === slot;
    const isSame = this.choices.get(slot) === this.choiceOf(slot) && this.outcomes.get(slot) === slot.outcome;
    const isAsFound = isDeclared && isSame && this.tests.isShared(slot);
    this.isBehind ||= !isAsFound;
    return isAsFound;
  }

  private choiceOf(slot: Slot): Maybe {
    return this.engine.user.held.get(slot)?.value;
  }

  private sharedNameOf(key: string): string {
    return sharedNameOf(this.state.shared, key, this.engine.catalog);
  }

  private placeOf(slot: Slot): Place {
    const { shape, shared } = sharingOf(slot.spec);
    const beneath = shape.merge ? undefined : valueBeneathUser(this.engine, slot);
    const byDefault = isCollection(beneath) ? namedDefault(shared(beneath), shape) : undefined;
    return Place.of(this.state.shared, process.platform, this.sharedNameOf(slot.spec.key), shape, byDefault);
  }

  private name(
    { spec }: Slot,
    choice: Maybe,
    known: Known,
    lastSeen = this.lastSeen.get(spec.key)?.named,
  ): Named | undefined {
    const { shape, shared } = sharingOf(spec);
    const value = shared(choice);
    if (value === undefined) return void this.lastSeen.delete(spec.key);
    // To move a built-in item, a share removes it and adds it again. Two machines that both do so must not double it.
    const result = named(value, shape, { ...known, lastSeen, isByContent: known.isByContent ?? shape.merge });
    this.lastSeen.set(spec.key, { choice: choice!, named: result });
    return result;
  }
}
