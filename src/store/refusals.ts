import { withKeysRead, keysRead } from '../base/keys-read.js';
import { problemAt, withDoc, type Problem } from './problems.js';
import type { Refusal, Resolution } from './resolution.js';
import type { Candidate, Slot } from './slot.js';

/** The candidates that are passed over now, because a `validate` rule would fail with them in place. */
export class Refusals {
  /** The settings that have one, so that a write to any other need not go through them. */
  readonly withRejectedValue = new Set<Slot>();
  private readonly byCandidate = new Map<Candidate, Refusal>();

  has(candidate: Candidate): boolean {
    return this.byCandidate.has(candidate);
  }

  /** Returns whether the refusals may have changed. */
  record({ affected, refused }: Resolution): boolean {
    const hadAny = this.forget(affected);
    for (const [candidate, refusal] of refused) {
      this.byCandidate.set(candidate, refusal);
      this.withRejectedValue.add(refusal.slot);
    }
    return hadAny || refused.size > 0;
  }

  /** Returns whether any of these settings had a refusal. */
  forget(slots: Iterable<Slot>): boolean {
    const { size } = this.withRejectedValue;
    if (!size) return false;
    for (const slot of slots) this.withRejectedValue.delete(slot);
    if (this.withRejectedValue.size === size) return false;
    for (const [candidate, { slot }] of this.byCandidate) {
      if (!this.withRejectedValue.has(slot)) this.byCandidate.delete(candidate);
    }
    return true;
  }

  /** Whether one setting's resolution reached another, or refused a value for the sake of one that could yet give way. */
  bearOn({ affected, refused, state }: Resolution): boolean {
    const read = [...refused.values()].flatMap(({ error }) => keysRead.get(error) ?? []);
    const others = read.flatMap((key) => state.catalog.slots.get(key) ?? []).filter((slot) => !affected.has(slot));
    return affected.size > 1 || others.some((slot) => this.withRejectedValue.has(slot) || slot.outcome.inputs?.size);
  }

  readonly problems = (): Problem[] =>
    Array.from(this.byCandidate, ([{ place }, { slot, error }]) => {
      const { key } = slot.spec;
      // The value that gave way may be another setting's than the one whose rule failed.
      const reason = error.reason && (error.key === key ? error.reason : { ...error.reason, key: error.key });
      const message =
        place || error.key === key ? error.message : `${key} is set aside, since with it ${error.message}`;
      const problem = problemAt(place?.(), 'invalid-value', withDoc(message, slot.spec), reason, key);
      return withKeysRead(problem, keysRead.get(error));
    });
}
