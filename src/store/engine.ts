import { requirePossibleWhen, whenProblems } from './conditions.js';
import { arbitrate } from './arbitration.js';
import { Catalog } from './catalog.js';
import { DefaultTrial } from './default-trial.js';
import { SettingsError } from '../base/errors.js';
import { equal, isCollection, type Json } from '../base/json.js';
import { withKeysRead } from '../base/keys-read.js';
import { KeyScope } from './key-scope.js';
import { ProblemList, withDoc, type Problem } from './problems.js';
import type { Declarations } from '../schema/prototype.js';
import { Refusals } from './refusals.js';
import { readersOf, Resolution, type ResolutionState } from './resolution.js';
import { candidatesInUse, isInUse, type Candidate, type Level, type Slot } from './slot.js';
import { isPrivate, lockedError, lockerOf, requireUnlocked, valueBeneathUser } from './layer-stack.js';
import type { Spec } from '../schema/spec.js';
import type { ChangeEvent } from '../schema/types.js';
import { candidateOf, choosing, editFor, pinning, type Edits } from './edits.js';
import { writesOf, type WriteBase, type Writes } from './writes.js';
import { masked } from './secret-marks.js';
import type { OpsByKey } from './changes/ops.js';
import { openValue } from './tree.js';
import { editWithSecrets } from './secret-edits.js';
import type { Occasion } from '../base/occasions.js';

/** Values for the user's level, or for its file. Undefined drops the choice. */
export type UserValues = Map<Slot, Json | undefined>;

export interface Commit {
  readonly event: ChangeEvent;
  /** Settings whose value, default, source or lock may have changed. */
  readonly affected: ReadonlySet<Slot>;
  /** What code or a renderer chose, as opposed to what was read from a file or a layer. */
  readonly edits?: Edits | undefined;
  /** What they asked for that was so already. */
  readonly restated?: Edits | undefined;
  /** Settings that are no longer declared. */
  readonly removed?: readonly Slot[] | undefined;
}

type About = Omit<Commit, 'event' | 'affected'>;

/** The one way in for a change, whoever makes it: resolve, check, commit, notify. */
export class Engine implements ResolutionState {
  readonly catalog = new Catalog();
  readonly problems = new ProblemList();
  readonly user: Level = { name: 'user', locks: false, held: new Map() };
  readonly levels: Level[] = [this.user];
  readonly readers = new Map<string, Set<Slot>>();
  readonly conflictsWith = new Map<Slot, Set<Slot>>();
  /** Saving and the bridge. They hear a commit before any subscriber can write again, or exit. */
  readonly commitListeners = new Set<(commit: Commit) => void>();
  /** Each re-reads one source of values, or what a scope picks of it, and returns the settings it touched. */
  readonly rereaders = new Set<(scope?: KeyScope) => Slot[]>();
  /** Settings whose entries must be checked again on the next reading, changed or not. */
  needsRecheck: ReadonlySet<Slot> = new Set();
  /** Lets the owner refuse a write that it could not save. For a list or an object, it is given the operations. */
  requireSavable: ((spec: Spec, value: Json | undefined) => void) | undefined;
  /** Lets the owner keep a copy of the choices, before a change replaces many of them. */
  keepChoices: ((occasion: Occasion) => void) | undefined;
  readonly readonly: boolean;
  /** How many settings the prototype has. Later ones came by `declare`. */
  readonly declaredAtOnce: number;
  /** The groups that came by `declare`. */
  readonly addedGroups = new Set<string>();

  /** Its declarations are another engine's, which reports what is wrong with them. */
  private readonly isCopy: boolean;
  private readonly refusals = new Refusals();
  private readonly withRejectedValue: ReadonlySet<Slot> = this.refusals.withRejectedValue;
  /** Ends the turn of the event loop in which a key was declared. */
  private turn: ReturnType<typeof setTimeout> | undefined;
  /** That of the last key, until every source has been read in full. */
  private scope: KeyScope | undefined;
  /** Kept as long, since each key's default may be computed from the one before. */
  private trial: DefaultTrial | undefined;
  /** Within `together`: what subscribers are yet to be told. */
  private untold: (() => void)[] | undefined;

  /** Changes several engines, and tells no subscriber until all are done, so that none sees or meets half a change. */
  static together(engines: readonly Engine[], change: () => void): void {
    const untold: (() => void)[] = [];
    for (const engine of engines) engine.untold = untold;
    try {
      change();
    } finally {
      for (const engine of engines) engine.untold = undefined;
      for (const tell of untold) tell();
    }
  }

  /** Declarations that another engine has `inUse` passed when they were made, whatever has been removed since. */
  constructor(declarations: Declarations, readonly: boolean, inUse = false) {
    this.readonly = readonly;
    const slots = this.catalog.add(declarations);
    this.declaredAtOnce = slots.length;
    this.isCopy = inUse;
    const trial = new DefaultTrial(this.catalog);
    if (!inUse) for (const slot of slots) trial.check(slot);
    if (!inUse) for (const { spec } of slots) requirePossibleWhen(this.catalog, spec);
    this.checkConditions();
    // Nobody is listening yet, so a plain default needs no event.
    for (const { node, spec } of slots) if (node) node.value = spec.default;
    this.recompute(
      slots.filter(({ spec: { rules, validates } }) => rules.computed || validates || rules.required),
      'code',
    );
  }

  /**
   * The first key of a turn reads every source in full, and so does a group, or a key with a rival. Any other takes only its own
   * entries, and leaves the problems to one full reading, when they are asked for or the turn ends.
   */
  declare(declarations: Declarations): void {
    const slots = this.admit(declarations);
    const touched = slots.flatMap((each) => [each, ...readersOf(this, each.spec.key)]);
    const slot = slots[0]!;
    if (!this.turn || declarations.groups.size || this.catalog.hasRival(slot.spec)) {
      this.turn ??= setTimeout(() => this.endTurn());
      return this.recompute([...touched, ...this.reread()], 'code');
    }
    const all = [...touched, ...this.reread(new KeyScope(slot, this.scope))];
    const alone = new Resolution(this, all);
    arbitrate(alone);
    this.storeValues(this.withRejectedValue.size && this.refusals.bearOn(alone) ? this.resolve(all) : alone, 'code');
    this.problems.owed = () => this.storeValues(this.resolve(this.reread()), 'code');
    // The observers are replicas and forms, which would ask for the problems after every key.
    const deliver = (): void => this.catalog.tree.deliver([]);
    if (this.untold) this.untold.push(deliver);
    else deliver();
  }

  /** Takes the values that these settings have now for those that the app started with. */
  noteStart(slots: Iterable<Slot>, parent?: Engine): void {
    for (const slot of slots) {
      if (!slot.spec.rules.restart) continue;
      const isInherited = !candidatesInUse(slot.outcome).some(({ level }) => level === this.user);
      slot.started = (isInherited && parent?.catalog.slots.get(slot.spec.key)?.started) || {
        value: slot.outcome.value,
      };
    }
  }

  /** Announces what `declare` has put off. */
  endTurn(): void {
    if (!this.turn) return;
    clearTimeout(this.turn);
    this.turn = undefined;
    this.notify(true);
  }

  /** Returns the settings to recompute. */
  reread(scope?: KeyScope): Slot[] {
    this.scope = scope;
    if (!scope) this.trial = undefined;
    this.problems.owed = undefined;
    return [...this.rereaders].flatMap((each) => each(scope));
  }

  dropOutOfChoices(level: Level, slot: Slot): void {
    const shelved = level.outOfChoices?.get(slot);
    if (!shelved) return;
    level.outOfChoices!.delete(slot);
    this.problems.replace(shelved, []);
  }

  /** Forgets settings. What the levels gave them is read again if they are declared again. */
  remove(slots: readonly Slot[], groups: readonly string[]): void {
    const gone = new Set(slots);
    const neighbours = slots.flatMap((slot) => [
      ...readersOf(this, slot.spec.key),
      ...(this.conflictsWith.get(slot) ?? []),
    ]);
    for (const slot of slots) {
      for (const level of this.levels) {
        level.held.delete(slot);
        this.dropOutOfChoices(level, slot);
      }
      this.problems.replace(slot, []);
      this.conflictsWith.delete(slot);
    }
    for (const others of [...this.readers.values(), ...this.conflictsWith.values()]) {
      for (const slot of slots) others.delete(slot);
    }
    if (this.refusals.forget(slots)) this.problems.replace(this.refusals, this.refusals.problems);
    for (const group of groups) this.addedGroups.delete(group);
    this.catalog.remove(slots, groups);
    this.checkConditions();
    const resolution = this.resolve([...neighbours.filter((slot) => !gone.has(slot)), ...this.reread()]);
    this.commit(resolution, 'code', { removed: slots });
  }

  /** How writers see this store. */
  readonly writeBase: WriteBase = {
    tree: this.catalog.tree,
    valueOf: (key) => masked(this.catalog.slotAt(key), this.catalog.slotAt(key).outcome.value),
    beneath: (key) => masked(this.catalog.slotAt(key), valueBeneathUser(this, this.catalog.slotAt(key))),
    isPrivate: (key) => isPrivate(this, this.catalog.slotAt(key)),
  };

  /** Checks and makes a write, all or nothing. With `onlyChanges`, a value that its setting has already becomes no choice. */
  write(writes: Writes, onlyChanges: boolean, source: string): void {
    const { edits, restated } = this.prepare(writes, onlyChanges);
    this.commitEdits(edits, source, restated);
  }

  /** Checks a write, and makes none. */
  preview(edits: OpsByKey): Resolution {
    return this.requireAllowed(this.prepare(writesOf(this.writeBase, edits), false).edits, false);
  }

  /** The values that a write would give its settings, and the others that it would move. */
  valuesAfter(edits: OpsByKey): Map<string, Json | undefined> {
    const resolution = this.preview(edits);
    const slots = new Set([...Array.from(edits.keys(), (key) => this.catalog.slotAt(key)), ...resolution.affected]);
    const values = new Map<string, Json | undefined>();
    for (const slot of slots) {
      const { value } = resolution.outcomeOf(slot);
      if (edits.has(slot.spec.key) || !equal(value, slot.outcome.value)) values.set(slot.spec.key, masked(slot, value));
    }
    return values;
  }

  /** Checks each value alone. */
  prepare(writes: Writes, onlyChanges: boolean): { edits: Edits; restated?: Edits | undefined } {
    const edits: Edits = new Map();
    let restated: Edits | undefined;
    let unchanged: Slot[] | undefined;
    for (const [key, write] of writes) {
      const slot = this.catalog.slots.get(key)!;
      const edit = (slot.spec.holdsSecrets ? editWithSecrets : editFor)(this, slot, write, onlyChanges);
      if (edit && !edit.isRestated) {
        edits.set(slot, edit);
        continue;
      }
      if (slot.spec.rules.computed ?? this.withRejectedValue.has(slot)) (unchanged ??= []).push(slot);
      if (edit && !this.withRejectedValue.has(slot)) (restated ??= new Map() as Edits).set(slot, edit);
    }
    if (unchanged) this.holdStill(unchanged, edits);
    return { edits, restated };
  }

  /** Stores the user's choices, all or nothing. */
  commitEdits(edits: Edits, source: string, restated?: Edits): void {
    // Saving asks which entries had problems before this write.
    this.problems.catchUp();
    const resolution = this.requireAllowed(edits, true);
    if (this.user.outOfChoices) for (const slot of edits.keys()) this.dropOutOfChoices(this.user, slot);
    this.commit(resolution, source, { edits, restated });
  }

  /** Throws if the edits would be refused. Unless they pass and `keep` is set, nothing changes. */
  requireAllowed(edits: Edits, keep: boolean): Resolution {
    if (this.readonly)
      throw new SettingsError('readonly', 'These settings are read-only', undefined, { reason: { code: 'readonly' } });
    if (this.requireSavable)
      for (const [slot, { choice, ops }] of edits) this.requireSavable(slot.spec, isCollection(choice) ? ops : choice);
    const { resolution, error } = this.tryOut(edits, keep);
    if (error) throw error;
    return resolution;
  }

  /** Whether the rules that read other keys would let this choice be. */
  allows(slot: Slot, choice: Json): boolean {
    return !this.tryOut(new Map([[slot, choosing(choice)]]), false).error;
  }

  /** Whether a rule that reads other keys has set this candidate aside. */
  refuses(candidate: Candidate): boolean {
    return this.refusals.has(candidate);
  }

  /** Takes in candidates that a file or a layer changed. A bad one becomes a problem, never an error. */
  recompute(touched: Iterable<Slot>, source: string): void {
    const slots = [...touched];
    // With nothing new, as when our own save is read back, a refused value may come back but displaces none.
    const kept = slots.length ? undefined : new Resolution(this, this.withRejectedValue);
    this.commit(kept && !arbitrate(kept, isStanding) ? kept : this.resolve(slots), source);
  }

  /** Like `recompute`, for what a store finds as it opens. Nobody is listening yet, so no event lists the changes. */
  recomputeFirst(touched: Iterable<Slot>): void {
    const resolution = this.resolve(touched);
    for (const slot of resolution.affected) {
      if (!slot.node) continue;
      slot.node.value = openValue(slot.node, resolution.outcomeOf(slot).value);
      for (let group = slot.node.parent; group; group = group.parent) group.value = undefined;
    }
    this.commit(resolution, 'file');
  }

  /** The values that a store would have if it opened with the candidates that are held now. */
  resolve(touched: Iterable<Slot>): Resolution {
    const resolution = new Resolution(this, [...touched, ...this.withRejectedValue]);
    arbitrate(resolution);
    return resolution;
  }

  /** Replaces one owner's problems, and announces the change. */
  report(owner: unknown, problems: readonly Problem[]): void {
    this.problems.replace(owner, problems);
    this.notify(false);
  }

  /** Adds a key or a group to the catalog, or throws and leaves no trace of it. */
  private admit(declarations: Declarations): Slot[] {
    const { catalog } = this;
    const { specs } = declarations;
    const groups = [...declarations.groups.keys()];
    catalog.requireFree(groups[0] ?? specs[0]!.key);
    try {
      const slots = catalog.add(declarations);
      if (!this.trial || specs.some(({ key }) => readersOf(this.trial!.state, key).length))
        this.trial = new DefaultTrial(catalog);
      for (const slot of this.isCopy ? [] : slots) {
        requirePossibleWhen(catalog, slot.spec);
        this.trial.check(slot);
      }
      for (const group of groups) this.addedGroups.add(group);
      this.checkConditions();
      return slots;
    } catch (error) {
      this.trial = undefined;
      catalog.remove(catalog.slotsOf(specs), groups);
      catalog.tree.discard();
      throw error;
    }
  }

  private checkConditions(): void {
    if (!this.isCopy) this.problems.replace(whenProblems, () => whenProblems(this.catalog));
  }

  /** A write displaces no value that is in use. A refused one is no obstacle, and comes back if it then fits. */
  private tryOut(edits: Edits, keep: boolean): { resolution: Resolution; error: Error | undefined } {
    const before: [Slot, Candidate | undefined][] = [];
    for (const [slot, edit] of edits) {
      before.push([slot, this.user.held.get(slot)]);
      this.holdChoice(slot, candidateOf(this, slot, edit));
    }
    let kept = false;
    try {
      const resolution = new Resolution(this, edits.keys());
      const isFixed = (candidate: Candidate, slot: Slot): boolean =>
        isStanding(candidate, slot) || (candidate.level === this.user && edits.has(slot));
      const failure = resolution.unchecked.size ? arbitrate(resolution, isFixed) : undefined;
      const error = failure?.error ?? (this.withRejectedValue.size ? overruled(edits, resolution) : undefined);
      kept = keep && !error;
      // Outcomes are worked out on demand, and the choices are about to be taken back.
      if (!kept) for (const slot of resolution.affected) resolution.outcomeOf(slot);
      return { resolution, error };
    } finally {
      if (!kept) for (const [slot, candidate] of before) this.holdChoice(slot, candidate);
    }
  }

  /** Adds a choice for each of these settings that the other choices would move. */
  private holdStill(slots: Slot[], edits: Edits): void {
    while (edits.size) {
      const { resolution } = this.tryOut(edits, false);
      const moved = slots.filter(
        (slot) => !edits.has(slot) && !equal(resolution.outcomeOf(slot).value, slot.outcome.value),
      );
      if (!moved.length) return;
      // One that only follows another of them needs no choice of its own.
      const keys = new Set(moved.map(({ spec }) => spec.key));
      const leaders = moved.filter(
        (slot) => ![...(resolution.outcomeOf(slot).inputs ?? [])].some((key) => keys.has(key)),
      );
      for (const slot of leaders.length ? leaders : moved) {
        requireUnlocked(this, slot);
        edits.set(slot, pinning(this, slot, slot.outcome.value));
      }
    }
  }

  private holdChoice(slot: Slot, candidate: Candidate | undefined): void {
    if (candidate) this.user.held.set(slot, candidate);
    else this.user.held.delete(slot);
  }

  private commit(resolution: Resolution, source: string, about?: About): void {
    this.storeValues(resolution, source, about);
    this.notify(true);
  }

  /** The first half of a commit. Subscribers hear of it at the next `notify`. */
  storeValues(resolution: Resolution, source: string, { edits, restated, removed }: About = {}): void {
    const { affected } = resolution;
    const { tree } = this.catalog;
    for (const slot of affected) {
      const { layering } = slot.outcome;
      slot.outcome = resolution.outcomeOf(slot);
      if (slot.spec.rules.required ?? slot.spec.rules.computed ?? layering ?? slot.outcome.layering)
        this.problems.replace(slot, [
          ...problemsOfDefault(slot),
          ...(slot.outcome.layering?.flatMap((laid) => laid.problems) ?? []),
        ]);
    }
    // Only now, since the loop above may run a rule, and the app's code must never see half a change.
    for (const { node, outcome } of affected) if (node) tree.put(node, outcome.value);
    if (this.refusals.record(resolution)) this.problems.replace(this.refusals, this.refusals.problems);
    const commit = { event: tree.commit(source), affected, edits, restated, removed };
    for (const listener of this.commitListeners) listener(commit);
  }

  notify(committed: boolean): void {
    if (this.untold) return void this.untold.push(() => this.notify(committed));
    const added = this.problems.refresh();
    if (committed || added) this.catalog.tree.deliver();
    if (added) this.problems.announce(added);
  }
}

function isStanding(candidate: Candidate, slot: Slot): boolean {
  return isInUse(candidate, slot.outcome);
}

/** The error for a write that lets a refused policy back in, over a value of the same write. */
function overruled(edits: Edits, resolution: Resolution): SettingsError | undefined {
  for (const [slot, { choice: value }] of edits) {
    const locker = lockerOf(resolution.outcomeOf(slot));
    if (value !== undefined && locker && !equal(locker.value, value)) return lockedError(slot.spec.key, locker);
  }
  return undefined;
}

function problemsOfDefault({ spec, outcome }: Slot): Problem[] {
  const { key } = spec;
  if (outcome.winner) return [];
  if (spec.rules.required)
    return [{ kind: 'required', key, message: withDoc(`${key} must be set`, spec), reason: { code: 'required' } }];
  if (!outcome.fault) return [];
  const message = `The computed default of ${key} failed: ${outcome.fault}`;
  return [withKeysRead({ kind: 'invalid-value', key, message }, outcome.inputs)];
}
