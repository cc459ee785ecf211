// Choices that come whole, as from an import, the history or another machine, are taken as far as they can be.
import { messageOf, reasonIn, SettingsError } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import { keysRead, withKeysRead } from '../../base/keys-read.js';
import { diff, identify } from '../../store/changes/diff.js';
import { valueAt } from '../../store/changes/ops.js';
import type { Engine } from '../../store/engine.js';
import { lockedError, partsAbove, valueBeneathUser } from '../../store/layer-stack.js';
import { layShare } from '../../store/layering/lay-over.js';
import { problemAt, type Problem } from '../../store/problems.js';
import type { Slot } from '../../store/slot.js';

export function skippedFor(error: unknown, key: string): Problem {
  const problem = problemAt(undefined, 'invalid-value', messageOf(error), reasonIn(error) ?? { code: 'invalid' }, key);
  return withKeysRead(problem, keysRead.get(error as object));
}

/** Takes out of `edits` those that break a rule together with the others, or with a value that stays, until `check` passes. */
export function dropConflicts(edits: Map<string, unknown>, check: () => unknown, skipped: Problem[]): void {
  while (edits.size) {
    try {
      return void check();
    } catch (error) {
      const involved = error instanceof SettingsError ? [error.key, ...(keysRead.get(error) ?? [])] : [];
      const key = involved.find((each) => edits.has(each!)) ?? (involved[0] && [...edits.keys()].at(-1));
      if (key === undefined) throw error;
      edits.delete(key);
      const problem = skippedFor(error, key);
      const reason = { ...problem.reason!, ...(key !== involved[0] && { key: involved[0] }) };
      skipped.push(withKeysRead({ ...problem, reason }, keysRead.get(problem)));
    }
  }
}

/** What the setting would be with this choice, which with `merge` is a share. The layers above keep their parts. */
export function valueWith(engine: Engine, slot: Slot, choice: Json, skipped: Problem[]): Json {
  const { spec } = slot;
  const lay = (weaker: Json | undefined, share: Json): Json => {
    const { result, problems } = layShare(spec, weaker!, share);
    if (share === choice) skipped.push(...problems);
    return result!;
  };
  let value = spec.rules.merge ? lay(valueBeneathUser(engine, slot), choice) : choice;
  for (const { candidate, held } of partsAbove(slot)) {
    const covered = spec.rules.merge ? lay(value, held!) : (candidate.patch?.(value).value ?? value);
    const isOverruled = diff(value, identify(value, covered, spec.describedShape), {}).some(
      ({ at }) => valueAt(value, at) !== undefined,
    );
    if (isOverruled) skipped.push(skippedFor(lockedError(spec.key, candidate, `A part of ${spec.key}`), spec.key));
    value = covered;
  }
  return value;
}
