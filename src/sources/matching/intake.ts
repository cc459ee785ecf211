// From a reading's unchecked entries to a level's candidates. A bad value becomes a problem, never an error.
import { assemble } from './assembly.js';
import { AmbiguousText, convert } from './convert.js';
import { meansUnset } from '../../schema/description.js';
import type { Engine } from '../../store/engine.js';
import { messageOf, reasonIn } from '../../base/errors.js';
import { equal, isIndex, type Json } from '../../base/json.js';
import { problemAt, unlessUnavailable, withDoc, type Problem } from '../../store/problems.js';
import type { MatchedEntries, MatchedEntry, PathEntry } from './matched-entries.js';
import type { Candidate, Level, Patched, Slot } from '../../store/slot.js';
import { InternalError } from '../../base/reason.js';
import { identify } from '../../store/changes/diff.js';
import { combine, emptyShare } from '../../store/layering/combine.js';
import { dropInvalidItems, problemsOfParts, type UsableParts } from '../../store/invalid-items.js';
import { isCiphertext } from '../../schema/secret-parts.js';

/** Throws if nothing of the entry can be used. Items that are those of `previous` have passed. */
export function acceptEntry(entry: Omit<MatchedEntry, 'place'>, isUsers: boolean, previous?: Json): UsableParts {
  const { slot, value, untyped, spelling } = entry;
  const { spec } = slot;
  if (spec.rules.readonly) throw new InternalError(`${spec.key} is read-only`, { code: 'readonly' });
  if (!(spec.rules.secret && isUsers) || entry.isPlainSecret) {
    const given = convert(spec, value, untyped, spelling);
    const accepted = dropInvalidItems(spec, given, previous);
    // An earlier release may have saved it transformed already.
    if (isUsers && !spec.rules.merge) spec.requireStable(accepted.value, given, previous);
    return accepted;
  }
  if (isCiphertext(value)) return { value: { $secret: value.$secret }, dropped: new Map(), faults: [] };
  throw new Error(`${spec.key} is a secret, and is not read from this file as plain text`);
}

/** `held` is what the level made of the entry the last time, unless everything must be checked afresh. */
function candidateFor(
  entry: MatchedEntry,
  level: Level,
  isUsers: boolean,
  held: Candidate | undefined,
  problems: Problem[],
): Candidate | undefined {
  const { slot, place, source } = entry;
  const { spec } = slot;
  const given = entry.spelling ?? entry.value;
  // What code chose is stored as adapted, and adapting it a second time could change it.
  if (held && equal(held.given ?? held.value, held.given === undefined ? entry.value : given)) {
    return held.source === source ? Object.assign(held, { place }) : { ...held, place, source };
  }
  if (meansUnset(spec.shape, entry.value)) return undefined;
  if (entry.isBlank) return { value: '', level, place, source };
  const note = (problem: Problem): unknown =>
    problems.push(isUsers ? unlessUnavailable(problem, spec, entry.value) : problem);
  try {
    const { value: accepted, faults } = acceptEntry(entry, isUsers, held?.value);
    const value = spec.rules.merge
      ? accepted
      : identify(held?.value ?? slot.outcome.value, accepted, spec.describedShape);
    for (const problem of problemsOfParts(spec, faults, place)) note(problem);
    if (held && held.source === source && equal(held.value, value)) return Object.assign(held, { place });
    // An object is not remembered as given: its owner may change it in place.
    return { value, level, given: typeof given === 'object' || faults.length ? undefined : given, place, source };
  } catch (error) {
    const kind = error instanceof AmbiguousText ? 'ambiguous' : 'invalid-value';
    note(problemAt(place(), kind, withDoc(messageOf(error), spec), reasonIn(error) ?? { code: 'invalid' }, spec.key));
    return undefined;
  }
}

/** `whole` is what the level makes of the entry that the paths go into, if there is one. */
function assembledCandidate(
  paths: readonly PathEntry[],
  level: Level,
  whole: Candidate | undefined,
  problems: Problem[],
): Candidate | undefined {
  const { slot, place, source } = paths.at(-1)!;
  const untyped = paths.some((path) => path.untyped);
  const { spec } = slot;
  const accept = (each: Json | undefined, start: Json | undefined): UsableParts =>
    acceptEntry({ slot, value: each, untyped }, false, start);
  const over = (weaker: Json | undefined): Patched =>
    spec.rules.merge
      ? assemble(
          paths,
          whole?.value ?? emptyShare(spec),
          accept,
          whole ? combine(spec.describedShape, weaker!, whole.value) : weaker,
        )
      : assemble(paths, whole ? whole.value : weaker, accept);
  const { value, problems: found } = over(spec.madeDefault ?? spec.default);
  if ((!whole || spec.rules.merge) && paths.every(({ patches }) => patches)) {
    const patch = (weaker: Json | undefined): Patched => {
      const patched = over(weaker);
      return patched.value === undefined && whole ? { ...patched, value: whole.value } : patched;
    };
    return { value: value ?? null, level, place, source, patch };
  }
  for (const problem of found) problems.push(problem);
  if (value === undefined) return whole;
  const held = level.held.get(slot);
  if (held && !held.patch && held.source === source && equal(held.value, value)) return Object.assign(held, { place });
  return { value, level, place, source };
}

function hold(level: Level, slot: Slot, candidate: Candidate | undefined): boolean {
  if (level.held.get(slot) === candidate) return false;
  if (candidate) level.held.set(slot, candidate);
  else level.held.delete(slot);
  return true;
}

type Spared = (slot: Slot) => boolean;

function candidatesIn(
  engine: Engine,
  level: Level,
  matched: MatchedEntries,
  problems: Problem[],
  spared?: Spared,
): Map<Slot, Candidate> {
  const offered = new Map<Slot, Candidate>();
  const paths = new Map<Slot, PathEntry[]>();
  for (const entry of matched.entries) {
    const { slot, steps } = entry;
    if (spared?.(slot) || (matched.scope && matched.scope.slot !== slot)) continue;
    if (steps) {
      if (!paths.has(slot)) paths.set(slot, []);
      paths.get(slot)!.push({ ...entry, steps });
      continue;
    }
    const held = engine.needsRecheck.has(slot) || level.held.get(slot)?.patch ? undefined : level.held.get(slot);
    const candidate = candidateFor(entry, level, level === engine.user, held, problems);
    if (!candidate) continue;
    offered.set(slot, candidate);
    paths.delete(slot);
  }
  for (const [slot, given] of paths) {
    const candidate = assembledCandidate(given, level, offered.get(slot), problems);
    if (candidate) offered.set(slot, candidate);
  }
  return offered;
}

/** The problems that `takeEntries` would find. No value changes. */
export function problemsIn(engine: Engine, level: Level, matched: MatchedEntries, spared?: Spared): Problem[] {
  const problems = [...matched.problems, ...matched.unknownKeyProblems(false)];
  candidatesIn(engine, level, matched, problems, spared);
  return problems;
}

/** What is wrong with a reading's values whatever the other levels hold. No value changes. */
export function valueProblemsIn(engine: Engine, level: Level, matched: MatchedEntries): Problem[] {
  const problems: Problem[] = [];
  // Whether an item is there, or an entry is complete, is up to the other levels.
  const isOwn = ({ reason }: Problem): boolean => reason?.code !== 'required' && !reason?.steps?.some(isIndex);
  const patches = [...candidatesIn(engine, level, matched, problems)];
  return [
    ...problems,
    ...patches.flatMap(([{ outcome }, { patch }]) => patch?.(outcome.default).problems.filter(isOwn) ?? []),
  ];
}

/**
 * Makes a level hold what was read, leaving alone the settings that `spared` picks.
 * Returns the settings whose candidates changed, for `Engine.recompute`.
 */
export function takeEntries(engine: Engine, level: Level, matched: MatchedEntries, spared?: Spared): Slot[] {
  const problems = [...matched.problems, ...matched.unknownKeyProblems(false)];
  const offered = candidatesIn(engine, level, matched, problems, spared);
  const { scope } = matched;
  if (scope) return hold(level, scope.slot, offered.get(scope.slot)) ? [scope.slot] : [];
  const dropped = [...level.held.keys()].filter((slot) => !offered.has(slot) && !spared?.(slot));
  engine.problems.replace(level, problems);
  for (const slot of level.outOfChoices?.keys() ?? []) if (!spared?.(slot)) engine.dropOutOfChoices(level, slot);
  return [...dropped, ...offered.keys()].filter((slot) => hold(level, slot, offered.get(slot)));
}
