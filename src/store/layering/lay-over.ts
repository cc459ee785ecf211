// Where a level gives only parts of a setting, each is laid over what the weaker ones give, and the result is checked.
import { combine, entriesOf, nameOfItem, pathsOfShare, withoutEntries } from './combine.js';
import type { Candidate, Laid, Slot } from '../slot.js';
import type { Json } from '../../base/json-types.js';
import type { Spec } from '../../schema/spec.js';
import { problemAt, type Problem } from '../problems.js';
import { identify, withIdsOf } from '../changes/diff.js';
import type { PartPath } from '../../schema/paths.js';
import { isList, partAt } from '../../base/json.js';
import { BadParts, reasonOf } from '../../schema/parts.js';
import { messageOf, reasonIn } from '../../base/errors.js';

/** A candidate is checked again only when what lies beneath it has changed. */
const lastLaid = new WeakMap<Candidate, Laid>();

/** For a write, which has worked out and checked the result already. */
export function noteResult(candidate: Candidate, weaker: Json | undefined, result: Json): void {
  lastLaid.set(candidate, { candidate, weaker, held: candidate.value, result, isPartial: true, problems: [] });
}

/** An entry that breaks a rule together with the weaker one replaces that. If it is still bad, it is left out. */
export function layShare(
  spec: Spec,
  weaker: Json,
  share: Json,
  place?: Candidate['place'],
): Pick<Laid, 'held' | 'result' | 'problems'> {
  const { describedShape: shape, key } = spec;
  const [alone, dropped, problems] = [new Set<string>(), new Set<string>(), [] as Problem[]];
  for (;;) {
    const held = withoutEntries(shape, share, dropped);
    const whole = combine(shape, withoutEntries(shape, weaker, alone), held);
    try {
      return { held, result: withIdsOf(whole, spec.acceptFrozen(whole, weaker), shape), problems };
    } catch (error) {
      const nameAt = ([step = '']: PartPath): string =>
        isList(whole) ? nameOfItem(shape, partAt(whole, step) ?? null) : step;
      const faults = new Map((error instanceof BadParts ? error.faults : []).map((each) => [nameAt(each.steps), each]));
      const given = entriesOf(shape, held);
      const own = [...faults].filter(([name]) => Object.hasOwn(given, name));
      if (!own.length) {
        const problem = problemAt(place?.(), 'invalid-value', messageOf(error), reasonIn(error), key);
        return { held: undefined, result: weaker, problems: [...problems, problem] };
      }
      for (const [name, fault] of own) {
        if (alone.size < alone.add(name).size) continue;
        alone.delete(name);
        dropped.add(name);
        problems.push(
          problemAt(place?.(isList(whole) ? [] : [name]), 'invalid-value', fault.message, reasonOf(fault), key),
        );
      }
    }
  }
}

function lay({ spec, outcome }: Slot, weaker: Json | undefined, candidate: Candidate): Laid {
  const { patch, value, level, place } = candidate;
  const { describedShape: shape, rules } = spec;
  const { value: held, paths, problems } = patch?.(weaker) ?? { value, paths: undefined, problems: [] };
  const laid = { candidate, weaker, held, result: held, isPartial: !!(patch ?? rules.merge), problems };
  if (held === undefined) return { ...laid, result: weaker };
  if (!rules.merge) return patch ? { ...laid, result: withIdsOf(weaker, held, shape), paths } : laid;
  const combined = layShare(spec, weaker!, held, place);
  // A level above passes on the ids that it is given, so that an edit of what shows reaches the user's item.
  const last = level.locks
    ? undefined
    : (outcome.layering?.findLast((each) => !each.candidate.level.locks)?.result ?? weaker);
  return {
    ...laid,
    ...combined,
    result: identify(last, combined.result, shape),
    problems: [...problems, ...combined.problems],
  };
}

/** `candidates` come weakest first. */
export function layOver(slot: Slot, byDefault: Json | undefined, candidates: readonly Candidate[]): Laid[] {
  let weaker = byDefault;
  return candidates.map((candidate) => {
    let laid = lastLaid.get(candidate);
    if (!laid || laid.weaker !== weaker) lastLaid.set(candidate, (laid = lay(slot, weaker, candidate)));
    weaker = laid.result;
    return laid;
  });
}

/** The parts that a level gives. With `merge`, a list's item goes by its name. One that a path adds is given whole. */
export function pathsGiven({ spec }: Slot, { weaker, held, paths = [] }: Laid): PartPath[] {
  if (spec.rules.merge) return pathsOfShare(spec.describedShape, weaker, held!);
  return paths.map((steps) => {
    const partAlongTo = (value: Json | undefined, depth: number): Json | undefined =>
      steps.slice(0, depth).reduce(partAt, value);
    const added = steps.findIndex(
      (_, depth) => isList(partAlongTo(held, depth)) && partAlongTo(weaker, depth + 1) === undefined,
    );
    return added < 0 ? steps : steps.slice(0, added + 1);
  });
}
