// For `refreshChoices`: what a setting's rules allow has changed, so every level's value for it is checked afresh.
import type { Engine } from './engine.js';
import type { Candidate, Slot } from './slot.js';
import { problemAt, unlessUnavailable, withDoc, type Problem } from './problems.js';
import { dropInvalidItems, problemsOfParts } from './invalid-items.js';
import { identify } from './changes/diff.js';
import { messageOf, reasonIn } from '../base/errors.js';

/** What the rules still allow of a candidate, and why not the rest. */
function checkAgain({ spec }: Slot, original: Candidate): { candidate?: Candidate; problems: Problem[] } {
  const { place } = original;
  try {
    const { value, faults } = dropInvalidItems(spec, original.value);
    const candidate = { ...original, given: undefined, value: identify(original.value, value, spec.describedShape) };
    return { candidate, problems: problemsOfParts(spec, faults, place) };
  } catch (error) {
    const reason = reasonIn(error) ?? { code: 'invalid' };
    return { problems: [problemAt(place?.(), 'invalid-value', withDoc(messageOf(error), spec), reason, spec.key)] };
  }
}

/** A value that no file or layer would give again is kept while it is refused, so that it too can come back. */
export function recheck(engine: Engine, slots: readonly Slot[]): void {
  const before = engine.levels.map((level) => slots.map((slot) => level.held.get(slot)));
  engine.needsRecheck = new Set(slots);
  const touched = engine.reread();
  engine.needsRecheck = new Set();
  engine.levels.forEach((level, depth) => {
    for (const [index, slot] of slots.entries()) {
      const held = level.held.get(slot);
      const original = level.outOfChoices?.get(slot) ?? held;
      if (!original || original.patch || !slot.node || held !== before[depth]![index]) continue;
      const { candidate, problems } = checkAgain(slot, original);
      if (candidate) level.held.set(slot, candidate);
      else level.held.delete(slot);
      engine.dropOutOfChoices(level, slot);
      if (problems.length) (level.outOfChoices ??= new Map()).set(slot, original);
      const told = (problem: Problem): Problem => unlessUnavailable(problem, slot.spec, original.value);
      engine.problems.replace(original, level === engine.user ? problems.map(told) : problems);
    }
  });
  engine.recompute([...slots, ...touched], 'code');
}
