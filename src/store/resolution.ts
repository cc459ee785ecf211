import type { Catalog } from './catalog.js';
import { InvalidValueError, messageOf, requireSync } from '../base/errors.js';
import { parentKey, type Json, type JsonObject } from '../base/json.js';
import { valueAlong } from '../schema/paths.js';
import { lazyGroup } from './lazy-group.js';
import type { Getter } from '../schema/setting.js';
import type { Candidate, Level, Outcome, Slot } from './slot.js';
import { READS, type TrackedPreview } from '../schema/spec.js';
import { openValue, type Target, type TreeNode } from './tree.js';
import { identify } from './changes/diff.js';
import { layOver } from './layering/lay-over.js';

/** A `validate` rule that does not hold. */
export interface RuleFailure {
  /** The setting that has the rule. */
  readonly slot: Slot;
  readonly error: InvalidValueError;
  /** That setting, those that its rule read, and those that their computed defaults read in turn. */
  readonly involved: ReadonlySet<Slot>;
}

/** A candidate that is passed over, because a `validate` rule would fail with it in place. */
export interface Refusal {
  readonly slot: Slot;
  readonly error: InvalidValueError;
}

export interface ResolutionState {
  readonly catalog: Catalog;
  /** Weakest first. */
  readonly levels: readonly Level[];
  /** For a key, the settings whose `computed` or `validate` rule has read it. Filled in as rules run. */
  readonly readers: Map<string, Set<Slot>>;
  /** For a setting, those that have had a value refused by its rule. */
  readonly conflictsWith: Map<Slot, Set<Slot>>;
}

/** The settings whose rules have read this key, or a group that holds it. */
export function readersOf({ readers }: Pick<ResolutionState, 'readers'>, key: string): Slot[] {
  if (!readers.size) return [];
  const found = [...(readers.get(key) ?? [])];
  return key ? [...found, ...readersOf({ readers }, parentKey(key))] : found;
}

/**
 * What the values become when the candidates of some settings change. It stores none of them.
 * Each setting takes its strongest candidate that is not refused, and every candidate of an affected setting starts
 * with a clean record. `arbitrate` decides which to refuse.
 */
export class Resolution {
  readonly state: ResolutionState;
  readonly affected: Set<Slot>;
  readonly refused = new Map<Candidate, Refusal>();
  /** Settings whose `validate` rule has yet to pass with the values as they are now. */
  readonly unchecked = new Set<Slot>();
  private readonly outcomes = new Map<Slot, Outcome>();
  private readonly computing: Slot[] = [];

  constructor(state: ResolutionState, touched: Iterable<Slot>) {
    this.state = state;
    const affected = (this.affected = new Set<Slot>());
    for (const slot of touched) affected.add(slot);
    for (const slot of affected) {
      if (slot.spec.validates) this.unchecked.add(slot);
      state.readers.get(slot.spec.key)?.forEach((reader) => affected.add(reader));
      state.conflictsWith.get(slot)?.forEach((rival) => affected.add(rival));
    }
  }

  outcomeOf(slot: Slot): Outcome {
    if (!this.affected.has(slot)) return slot.outcome;
    let outcome = this.outcomes.get(slot);
    if (!outcome) this.outcomes.set(slot, (outcome = this.resolve(slot)));
    return outcome;
  }

  refuse(candidate: Candidate, refusal: Refusal): void {
    this.refused.set(candidate, refusal);
    this.forget(refusal.slot);
  }

  restore(candidate: Candidate): void {
    const { slot } = this.refused.get(candidate)!;
    this.refused.delete(candidate);
    this.forget(slot);
  }

  /** Runs one setting's rule. One that fails on defaults alone is let be, since there is nothing to refuse. */
  failureOf(slot: Slot): RuleFailure | undefined {
    if (!slot.node) return undefined;
    const preview = this.preview(slot);
    const error = slot.spec.validate(this.outcomeOf(slot).value, preview);
    if (!error) return undefined;
    const involved = new Set([slot]);
    const involve = (key: string): void => {
      const read = this.state.catalog.slots.get(key);
      if (read) involved.add(read);
    };
    preview[READS].forEach(involve);
    let isGiven = false;
    for (const member of involved) {
      const { winner, inputs } = this.outcomeOf(member);
      if (winner) isGiven = true;
      else inputs?.forEach(involve);
    }
    return isGiven ? { slot, error, involved } : undefined;
  }

  /** Runs the unchecked rules until one fails. */
  nextFailure(): RuleFailure | undefined {
    for (const slot of this.unchecked) {
      const failure = this.failureOf(slot);
      if (failure) return failure;
      this.unchecked.delete(slot);
    }
    return undefined;
  }

  /** What a rule of `reader` sees. The keys that it reads are remembered. */
  preview(reader: Slot): TrackedPreview {
    const { catalog, readers } = this.state;
    const reads = new Set<string>();
    const follow = (key: string): void => {
      if (!readers.get(key)?.add(reader)) readers.set(key, new Set([reader]));
    };
    const note = (key: string): string => {
      follow(key);
      reads.add(key);
      return key;
    };
    const locate = (key: string): Target => {
      try {
        return catalog.tree.locate(key);
      } catch (error) {
        // The rule must run again once the key is declared.
        for (let at = String(key); at && !catalog.tree.nodes.has(at); at = parentKey(at)) follow(at);
        throw error;
      }
    };
    const groups = new Map<TreeNode, Json>();
    const read = (node: TreeNode): Json | undefined => {
      note(node.key);
      if (!node.children) return openValue(node, this.outcomeOf(catalog.slots.get(node.key)!).value);
      if (!groups.has(node)) groups.set(node, lazyGroup(node.children, read));
      return groups.get(node)!;
    };
    return {
      [READS]: reads,
      get: ((key) => {
        const { node, steps } = locate(key);
        return valueAlong(node.shape, read(node), steps);
      }) as Getter,
      has: (key) => catalog.tree.nodes.has(note(key)),
      get snapshot() {
        return read(catalog.tree.root) as JsonObject;
      },
    };
  }

  /** Drops what was worked out from a setting's value. */
  private forget(slot: Slot): void {
    const changed = new Set([slot]);
    const recheck = (each: Slot): void => {
      this.affected.add(each);
      if (each.spec.validates) this.unchecked.add(each);
    };
    for (const each of changed) {
      recheck(each);
      this.outcomes.delete(each);
      for (const reader of this.state.readers.get(each.spec.key) ?? []) {
        if (reader.spec.rules.computed) changed.add(reader);
        else recheck(reader);
      }
    }
  }

  private resolve(slot: Slot): Outcome {
    const { spec } = slot;
    const candidates: Candidate[] = [];
    for (const level of this.state.levels) {
      const candidate = level.held.get(slot);
      if (candidate && !this.refused.has(candidate)) candidates.push(candidate);
    }
    let fallback = spec.madeDefault === undefined ? spec.default : spec.madeDefault;
    let fault: string | undefined;
    let inputs: ReadonlySet<string> | undefined;
    if (spec.rules.computed && spec.madeDefault === undefined) {
      const start = this.computing.indexOf(slot);
      if (start >= 0) throw new Cycle([...this.computing.slice(start), slot]);
      this.computing.push(slot);
      const preview = this.preview(slot);
      inputs = preview[READS];
      try {
        const made: unknown = requireSync(spec.rules.computed(preview.get), 'its computed rule');
        const isUnset = made === undefined && spec.shape.optional;
        fallback = isUnset ? undefined : identify(slot.outcome.default, spec.accept(made), spec.describedShape);
        if (!inputs.size) spec.madeDefault = fallback;
      } catch (error) {
        // A cycle is the fault of the setting where it starts, not of those along the way.
        if (error instanceof Cycle && error.start !== slot) throw error;
        const isOurs = error instanceof Cycle || error instanceof InvalidValueError;
        fault = spec.rules.secret && !isOurs ? 'its computed rule threw' : messageOf(error);
      } finally {
        this.computing.pop();
      }
    }
    if (!spec.rules.merge && !candidates.some(({ patch }) => patch)) {
      const winner = candidates.at(-1);
      return { value: winner ? winner.value : fallback, default: fallback, winner, fault, inputs };
    }
    const layering = layOver(slot, fallback, candidates);
    const winner = layering.findLast(({ held }) => held !== undefined)?.candidate;
    const value = layering.length ? layering.at(-1)!.result : fallback;
    return { value, default: fallback, winner, layering, fault, inputs };
  }
}

class Cycle extends Error {
  readonly start: Slot | undefined;

  constructor(slots: Slot[]) {
    super(`computed defaults form a cycle: ${slots.map(({ spec }) => spec.key).join(' → ')}`);
    this.start = slots[0];
  }
}
