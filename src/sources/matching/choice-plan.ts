// From the choices that settings are to have, as a version or another machine gives them, to one write.
import { equal, type Json } from '../../base/json.js';
import { withoutDefaults } from '../../store/changes/defaults.js';
import { diff, identify, opsBetween } from '../../store/changes/diff.js';
import type { Op } from '../../store/changes/ops.js';
import { choosing, type Edit, type Edits } from '../../store/edits.js';
import type { Engine } from '../../store/engine.js';
import { requireUnlocked, valueBeneathUser } from '../../store/layer-stack.js';
import { layShare } from '../../store/layering/lay-over.js';
import type { Problem } from '../../store/problems.js';
import { masked } from '../../store/secret-marks.js';
import type { Slot } from '../../store/slot.js';
import { writesOf } from '../../store/writes.js';
import { dropConflicts, skippedFor, valueWith } from './skipping.js';

type Maybe = Json | undefined;

export class ChoicePlan {
  readonly skipped: Problem[] = [];
  protected readonly engine: Engine;
  protected readonly byKey = new Map<string, Edit>();

  constructor(engine: Engine) {
    this.engine = engine;
  }

  get edits(): Edits {
    return new Map(Array.from(this.byKey, ([key, edit]) => [this.engine.catalog.slotAt(key), edit]));
  }

  /**
   * Plans for a setting to have the choice that `choiceFor` makes of the present one, or skips it if that throws or is
   * refused, and then returns false. Undefined is no choice. Items that are to stay must have their present ids.
   */
  choose(slot: Slot, choiceFor: (own: Maybe) => Maybe): boolean {
    const { key } = slot.spec;
    const own = this.engine.user.held.get(slot)?.value;
    try {
      const choice = choiceFor(own);
      if (equal(own, choice)) return true;
      requireUnlocked(this.engine, slot);
      const edit = choice === undefined ? choosing(undefined) : this.editFor(slot, own, choice);
      if (edit && !equal(edit.choice, own)) this.byKey.set(key, edit);
      return true;
    } catch (error) {
      this.skipped.push(skippedFor(error, key));
      return false;
    }
  }

  dropConflicts(): void {
    dropConflicts(this.byKey, () => this.engine.requireAllowed(this.edits, false), this.skipped);
  }

  private editFor(slot: Slot, own: Maybe, choice: Json): Edit | undefined {
    const { engine } = this;
    if (slot.spec.rules.merge) return this.editOfShare(slot, own, choice);
    const ops = this.opsToward(slot, own !== undefined, choice);
    return engine.prepare(writesOf(engine.writeBase, new Map([[slot.spec.key, ops]])), false).edits.get(slot);
  }

  /** A share is taken as it is, like one in a file. Worked out again from its value, it could come out as another. */
  private editOfShare(slot: Slot, own: Maybe, share: Json): Edit {
    const { spec, outcome } = slot;
    const { describedShape: shape } = spec;
    const weaker = valueBeneathUser(this.engine, slot)!;
    const before = outcome.layering?.find(({ candidate }) => candidate.level === this.engine.user)?.result ?? weaker;
    const { result, problems } = layShare(spec, weaker, share);
    this.skipped.push(...problems);
    const after = identify(before, result, shape);
    return { choice: share, previousChoice: own, before, after, ops: opsBetween(before, after, shape) };
  }

  private opsToward(slot: Slot, hasOwn: boolean, choice: Json): Op[] {
    const { writeBase } = this.engine;
    const { key, describedShape: shape } = slot.spec;
    const value = withoutDefaults(shape, masked(slot, valueWith(this.engine, slot, choice, this.skipped))!);
    const current = writeBase.valueOf(key);
    // In a project, what is there now is the user's own.
    if (current === undefined || writeBase.isPrivate(key)) return diff(undefined, value, shape);
    const before = withoutDefaults(shape, current);
    return opsBetween(before, hasOwn ? value : identify(before, value, shape), shape);
  }
}
