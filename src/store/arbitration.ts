import type { RuleFailure, Resolution } from './resolution.js';
import { candidatesInUse, isInUse, type Candidate, type Slot } from './slot.js';

/** Trying every combination of a conflict's values doubles in cost with each one. */
const MAX_COMBINED = 6;
/** How often one value comes back during the search. It keeps the work linear, whatever the rules are. */
const MAX_RETURNS = 2 ** MAX_COMBINED;

/** A candidate that may be refused. */
interface Suspect {
  readonly candidate: Candidate;
  readonly slot: Slot;
  /** While it is refused: the values that rule it out. */
  because: ReadonlySet<Suspect>;
  /** The values that were refused for its sake. */
  readonly displaced: Set<Suspect>;
  returns: number;
}

type IsFixed = (candidate: Candidate, slot: Slot) => boolean;

/**
 * Refuses candidates until every rule holds, keeping stronger values before weaker ones.
 * Where only fixed candidates could give way, it stops and returns the failure.
 */
export function arbitrate(resolution: Resolution, isFixed: IsFixed = () => false): RuleFailure | undefined {
  const failure = resolution.nextFailure();
  return failure && new Arbitration(resolution, isFixed).run(failure);
}

/**
 * Dynamic backtracking (Ginsberg, 1993). The weakest value in a conflict is refused for the sake of the others, and
 * comes back if one of them falls. So the result follows from the values alone, not from the order of the work.
 */
class Arbitration {
  private readonly resolution: Resolution;
  private readonly isFixed: IsFixed;
  private readonly suspects = new Map<Candidate, Suspect>();

  constructor(resolution: Resolution, isFixed: IsFixed) {
    this.resolution = resolution;
    this.isFixed = isFixed;
  }

  run(first: RuleFailure): RuleFailure | undefined {
    for (let failure: RuleFailure | undefined = first; failure; failure = this.resolution.nextFailure()) {
      const conflict = this.conflictIn(failure);
      if (!conflict.length) return failure;
      const isLarge = conflict.length > MAX_COMBINED;
      const victims = isLarge ? this.likelyCulprits(conflict, failure) : conflict.slice(0, 1);
      // In a large one, bringing a value back whenever one of its peers falls would try them all over and over.
      const level = this.levelOf(victims[0]!);
      const because = new Set(isLarge ? conflict.filter((each) => this.levelOf(each) > level) : conflict.slice(1));
      for (const victim of victims) this.refuse(victim, failure, because);
      for (const victim of victims) this.release(victim);
    }
    while (this.restoreWhatFits());
    return undefined;
  }

  /** The values that cannot all stand, weakest first. For one that is refused already, those that rule it out count. */
  private conflictIn({ involved }: RuleFailure): Suspect[] {
    const conflict = new Set<Suspect>();
    const causes = new Set<ReadonlySet<Suspect>>();
    const { refused, state } = this.resolution;
    const strongestFirst = [...state.levels].reverse();
    for (const slot of involved) {
      const outcome = this.resolution.outcomeOf(slot);
      for (const level of strongestFirst) {
        const candidate = level.held.get(slot);
        if (!candidate) continue;
        if (refused.has(candidate)) causes.add(this.suspect(candidate, slot).because);
        if (!isInUse(candidate, outcome)) continue;
        if (!this.isFixed(candidate, slot)) conflict.add(this.suspect(candidate, slot));
        if (candidate === candidatesInUse(outcome)[0] && !slot.spec.rules.merge) break;
      }
    }
    for (const because of causes) for (const each of because) if (!refused.has(each.candidate)) conflict.add(each);
    return [...conflict].sort(this.weakestFirst);
  }

  /** In a large conflict: one value whose refusal is enough, or else all those of the weakest level. */
  private likelyCulprits(conflict: Suspect[], failure: RuleFailure): Suspect[] {
    const { resolution } = this;
    const { level } = conflict[0]!.candidate;
    const weakest = conflict.filter(({ candidate }) => candidate.level === level);
    const isEnough = ({ candidate, slot }: Suspect): boolean => {
      resolution.refuse(candidate, { slot, error: failure.error });
      const remains = resolution.failureOf(failure.slot);
      resolution.restore(candidate);
      return !remains;
    };
    const own = weakest.filter(({ slot }) => slot === failure.slot);
    const others = level.locks ? weakest : conflict.filter(({ candidate }) => !candidate.level.locks);
    const culprit = own.find(isEnough) ?? others.find(isEnough);
    return culprit ? [culprit] : weakest;
  }

  private refuse(victim: Suspect, { error, slot: judge }: RuleFailure, because: ReadonlySet<Suspect>): void {
    const { conflictsWith: rivals } = this.resolution.state;
    const { candidate, slot } = victim;
    this.resolution.refuse(candidate, { slot, error });
    victim.because = because;
    for (const cause of because) cause.displaced.add(victim);
    rivals.set(judge, (rivals.get(judge) ?? new Set<Slot>()).add(slot));
  }

  private release(fallen: Suspect): void {
    for (const each of fallen.displaced) {
      const isOwed = each.because.has(fallen) && this.resolution.refused.has(each.candidate);
      if (isOwed && each.returns++ < MAX_RETURNS) this.resolution.restore(each.candidate);
    }
    fallen.displaced.clear();
  }

  /**
   * Tries each refused value alone among the final ones. That makes up for the search's limits, and gives each refusal
   * a reason that is true now. Returns whether any came back.
   */
  private restoreWhatFits(): boolean {
    const { resolution } = this;
    const { size } = resolution.refused;
    const refused = Array.from(resolution.refused.keys(), (candidate) => this.suspects.get(candidate)!);
    for (const suspect of refused.sort(this.weakestFirst).reverse()) {
      resolution.restore(suspect.candidate);
      const failure = resolution.nextFailure();
      if (failure) this.refuse(suspect, failure, new Set());
      resolution.unchecked.clear();
    }
    return resolution.refused.size < size;
  }

  private suspect(candidate: Candidate, slot: Slot): Suspect {
    let suspect = this.suspects.get(candidate);
    suspect ??= { candidate, slot, because: new Set(), displaced: new Set(), returns: 0 };
    this.suspects.set(candidate, suspect);
    return suspect;
  }

  private levelOf({ candidate }: Suspect): number {
    return this.resolution.state.levels.indexOf(candidate.level);
  }

  /** Within a level, a key with a rule gives way first, above all one whose rule takes `dict`. Then the later key. */
  private readonly weakestFirst = (a: Suspect, b: Suspect): number => {
    const reachOf = ({ slot }: Suspect): number => slot.spec.rules.validate?.length ?? (slot.spec.validates ? 2 : -1);
    return this.levelOf(a) - this.levelOf(b) || reachOf(b) - reachOf(a) || b.slot.index - a.slot.index;
  };
}
