// From choices that come whole, as from an import, the history or another machine, to one write that the store will take.
import { messageOf, reasonIn, SettingsError } from '../../base/errors.js';
import { equal, type Json } from '../../base/json.js';
import { keysRead, withKeysRead } from '../../base/keys-read.js';
import { withoutDefaults } from '../../store/changes/defaults.js';
import { diff, identify, opsBetween } from '../../store/changes/diff.js';
import { RESET, valueAt, type Op } from '../../store/changes/ops.js';
import type { Engine } from '../../store/engine.js';
import { lockedError, partsAbove, requireUnlocked, valueBeneathUser } from '../../store/layer-stack.js';
import { layShare } from '../../store/layering/lay-over.js';
import { problemAt, type Problem } from '../../store/problems.js';
import { masked } from '../../store/secret-marks.js';
import type { Slot } from '../../store/slot.js';
import { writesOf } from '../../store/writes.js';

type Maybe = Json | undefined;

function problemFor(error: unknown, key: string): Problem {
  const problem = problemAt(undefined, 'invalid-value', messageOf(error), reasonIn(error) ?? { code: 'invalid' }, key);
  return withKeysRead(problem, keysRead.get(error as object));
}

export class ChoicePlan {
  readonly edits = new Map<string, readonly Op[]>();
  readonly skipped: Problem[] = [];
  protected readonly engine: Engine;

  constructor(engine: Engine) {
    this.engine = engine;
  }

  /**
   * Plans for a setting to have the choice that `choiceFor` makes of the present one, or skips it if that throws or is
   * refused, and then returns false. Undefined is no choice. Items that are to stay must have their present ids.
   */
  choose(slot: Slot, choiceFor: (own: Maybe) => Maybe): boolean {
    const { engine } = this;
    const { key } = slot.spec;
    const own = engine.user.held.get(slot)?.value;
    try {
      const choice = choiceFor(own);
      if (equal(own, choice)) return true;
      requireUnlocked(engine, slot);
      const ops = choice === undefined ? [RESET] : this.opsToward(slot, choice, own !== undefined);
      const edit = engine.prepare(writesOf(engine.writeBase, new Map([[key, ops]])), false).edits.get(slot);
      if (edit && !equal(edit.choice, own)) this.edits.set(key, ops);
      return true;
    } catch (error) {
      this.skip(error, key);
      return false;
    }
  }

  /** Leaves out the changes that break a rule together with the others, or with a value that stays. */
  dropConflicts(): void {
    const { edits } = this;
    while (edits.size) {
      try {
        return void this.engine.preview(edits);
      } catch (error) {
        const involved = error instanceof SettingsError ? [error.key, ...(keysRead.get(error) ?? [])] : [];
        const key = involved.find((each) => edits.has(each!)) ?? (involved[0] && [...edits.keys()].at(-1));
        if (key === undefined) throw error;
        edits.delete(key);
        const problem = problemFor(error, key);
        const reason = { ...problem.reason!, ...(key !== involved[0] && { key: involved[0] }) };
        this.skipped.push(withKeysRead({ ...problem, reason }, keysRead.get(problem)));
      }
    }
  }

  protected skip(error: unknown, key: string): void {
    this.skipped.push(problemFor(error, key));
  }

  /** What the setting would be with this choice, which with `merge` is a share. The layers above keep their parts. */
  protected valueWith(slot: Slot, choice: Json): Json {
    const { spec } = slot;
    const lay = (weaker: Maybe, share: Json): Json => {
      const { result, problems } = layShare(spec, weaker!, share);
      if (share === choice) this.skipped.push(...problems);
      return result!;
    };
    let value = spec.rules.merge ? lay(valueBeneathUser(this.engine, slot), choice) : choice;
    for (const { candidate, held } of partsAbove(slot)) {
      const covered = spec.rules.merge ? lay(value, held!) : (candidate.patch?.(value).value ?? value);
      const isOverruled = diff(value, identify(value, covered, spec.describedShape), {}).some(
        ({ at }) => valueAt(value, at) !== undefined,
      );
      if (isOverruled) this.skip(lockedError(spec.key, candidate, `A part of ${spec.key}`), spec.key);
      value = covered;
    }
    return value;
  }

  private opsToward(slot: Slot, choice: Json, hasOwn: boolean): Op[] {
    const { writeBase } = this.engine;
    const { key, describedShape: shape } = slot.spec;
    const value = withoutDefaults(shape, masked(slot, this.valueWith(slot, choice))!);
    const current = writeBase.valueOf(key);
    // In a project, what is there now is the user's own.
    if (current === undefined || (writeBase.isPrivate(key) && !shape.merge)) return diff(undefined, value, shape);
    const before = withoutDefaults(shape, current);
    return opsBetween(before, hasOwn && !shape.merge ? value : identify(before, value, shape), shape);
  }
}
