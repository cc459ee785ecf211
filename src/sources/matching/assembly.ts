// Puts the paths that a layer gives for a setting together into one value. A bad path costs only itself.
import { AmbiguousText, convertAlong } from './convert.js';
import { messageOf, reasonIn } from '../../base/errors.js';
import { frozenCopy, isIndex, isPlainObject, type Json } from '../../base/json.js';
import { BadParts, reasonOf, type PartFault } from '../../schema/parts.js';
import { partAlong, partOf, type PartPath } from '../../schema/paths.js';
import { problemAt, withDoc, type Problem, type ProblemKind } from '../../store/problems.js';
import type { PathEntry } from './matched-entries.js';
import { nearestKeys } from '../../base/suggest.js';
import { fieldSpelled, nameOfPath, stepsAsIn, typesAt } from './value-paths.js';
import { InternalError, type Reason } from '../../base/reason.js';
import { withValueAlong } from '../../store/changes/paths-to-ops.js';
import type { Patched } from '../../store/slot.js';
import type { UsableParts } from '../../store/invalid-items.js';

/** An object that is given for a part with fields, as a section is, changes only the fields that it names. */
function byField(path: PathEntry): PathEntry[] {
  const { slot, steps, value, place } = path;
  const part = partAlong(slot.spec.describedShape, steps);
  if (!part?.fields || !isPlainObject(value)) return [path];
  const given = Object.entries(value).filter(([, each]) => each !== undefined);
  const fields = given.flatMap(([name, each]) =>
    byField({
      ...path,
      steps: [...steps, fieldSpelled(part, name) ?? name],
      value: each,
      place: (inner = []) => place([name, ...inner]),
    }),
  );
  return fields.length ? fields : [path];
}

/** Items by their indexes, since a list grows only at its end. Of two for one path, the later stays later. */
function inOrder(paths: readonly PathEntry[]): PathEntry[] {
  const rankOf = ({ steps }: PathEntry): string =>
    steps.map((step) => (isIndex(step) ? step.padStart(16) : step)).join('.');
  return paths.toSorted((a, b) => Number(rankOf(a) > rankOf(b)) - Number(rankOf(a) < rankOf(b)));
}

/** Why no value of the setting can have this path. */
function strayStepIn({ slot, steps }: PathEntry): InternalError | undefined {
  let shape = slot.spec.describedShape;
  for (const [depth, step] of steps.entries()) {
    const part = partOf(shape, step);
    if (!part) {
      const [nearest] = nearestKeys(step, Object.keys(shape.fields ?? {}));
      const holder = nameOfPath({ slot, steps: steps.slice(0, depth) });
      const message = `${holder} has no part named "${step.slice(0, 200)}"${nearest ? `. Did you mean ${nearest}?` : ''}`;
      return new InternalError(message, {
        code: 'unknown-field',
        suggestion: nearest,
        steps: steps.slice(0, depth + 1),
      });
    }
    shape = part;
  }
  return undefined;
}

function withPath(whole: Json | undefined, path: PathEntry): Json | undefined {
  const { slot, steps, value, spelling } = path;
  const { key, describedShape } = slot.spec;
  const takesText = typesAt(path).join() === 'string';
  const given = takesText ? (spelling ?? value) : value;
  const part = typeof given === 'string' ? convertAlong(slot.spec, steps, given) : given;
  return withValueAlong(key, describedShape, whole, steps, frozenCopy(nameOfPath(path), part));
}

function sharedLength(a: PartPath, b: PartPath): number {
  const length = a.findIndex((step, depth) => step !== b[depth]);
  return length < 0 ? a.length : length;
}

/** The last of the paths that come nearest to a fault. */
function culpritOf(paths: readonly PathEntry[], fault: PartFault): PathEntry {
  const nearness = ({ steps }: PathEntry): number => sharedLength(steps, fault.steps);
  return paths.reduce((best, path) => (nearness(path) >= nearness(best) ? path : best));
}

/** Lays paths over `start`. `accept` checks the result. With `merge`, that is their level's share and not `weaker`. */
export function assemble(
  given: readonly PathEntry[],
  start: Json | undefined,
  accept: (value: Json | undefined, start: Json | undefined) => UsableParts,
  weaker = start,
): Patched {
  const { spec } = given[0]!.slot;
  const problems: Problem[] = [];
  const respelled = given.map((path) =>
    path.patches === 'variable' ? { ...path, steps: stepsAsIn(weaker, path) } : path,
  );
  const paths = new Set(inOrder(respelled.flatMap(byField)));
  const drop = (path: PathEntry, kind: ProblemKind, message: string, reason: Reason = { code: 'invalid' }): void => {
    if (paths.delete(path)) problems.push(problemAt(path.place(), kind, withDoc(message, spec), reason, spec.key));
  };
  for (const path of paths) {
    const stray = strayStepIn(path);
    if (stray) drop(path, 'unknown-key', stray.message, stray.reason);
  }
  // They are checked together, since one item may need several of them to be good.
  for (;;) {
    let value = start;
    for (const path of paths) {
      try {
        value = withPath(value, path);
      } catch (error) {
        const reason = reasonOf({ steps: path.steps, reason: reasonIn(error) });
        drop(path, error instanceof AmbiguousText ? 'ambiguous' : 'invalid-value', messageOf(error), reason);
      }
    }
    const tried = [...paths];
    if (!tried.length) return { value: undefined, paths: [], problems };
    try {
      const accepted = accept(value, start);
      const faults = accepted.faults.filter(({ unknown }) => unknown !== 'field');
      if (!faults.length) return { value: accepted.value, paths: tried.map(({ steps }) => steps), problems };
      for (const fault of faults)
        drop(culpritOf(tried, fault), fault.unknown ? 'unknown-key' : 'invalid-value', fault.message, reasonOf(fault));
    } catch (error) {
      const fault = error instanceof BadParts ? error.faults[0]! : { steps: [], message: '' };
      drop(culpritOf(tried, fault), 'invalid-value', messageOf(error), reasonIn(error));
    }
  }
}
