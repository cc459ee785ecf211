import type { Description, GroupDescription } from '../../schema/description.js';
import type { Inspection } from '../../store/api/inspection.js';
import type { Step } from '../../store/changes/ops.js';
import { equal, isList, partAt, type Json } from '../../base/json.js';
import type { Problem } from '../../store/problems.js';
import { valueOf, isOwn, type Stack } from '../../store/slot.js';
import type { Tree } from '../../store/tree.js';
import { STACK, TREE } from '../../store/api/view.js';
import { valueWithShare } from './shares.js';
import { EDITOR, type Editor } from '../../store/api/editor.js';
import { idsOf } from '../../base/item-ids.js';
import type { SyncScope } from '../../base/sync-status.js';

/** A replica, a CheckedDict or a stage, with its keys seen as plain strings. */
export interface LooseStore {
  readonly [TREE]: Tree;
  readonly [EDITOR]: Editor;
  readonly problems: readonly Problem[];
  readonly snapshot: unknown;
  [STACK](key: string): Stack;
  has(key: string): boolean;
  get(key: string): Json | undefined;
  describe(): Description[];
  describe(key: string): Description | GroupDescription;
  inspect(key: string): Inspection<Json | undefined>;
  reset(key: string): unknown;
}

/** All that a row shows of the store. */
export interface RowState {
  /** Undefined for a secret, and while it is not set. */
  readonly value: Json | undefined;
  readonly source: string;
  /** In an overlay: true when the source is its own file, and false when it is that of a store beneath it. */
  readonly own: boolean | undefined;
  readonly locked: boolean;
  /** What is wrong with a value that was given for it, or with an item of one. */
  readonly problems?: readonly Problem[] | undefined;
  /** The user has a choice here, and resetting it would make a difference. */
  readonly changed: boolean;
  /** Some layer gives a value. All that may be known of a secret. */
  readonly isSet: boolean;
  readonly needsRestart: boolean;
  /** It has a change that waits for Apply. */
  readonly isStaged?: boolean;
  /** Present while the store is synced. */
  readonly syncScope?: SyncScope | undefined;
  /** What the form's `side` has to say about it. */
  readonly remark?: string | undefined;
  /** Why `when` hides it, but for a filter, and why `disabledWhen` disables it. */
  readonly conditions?: readonly string[];
  /** Which of the settings that its fields' `when` rules name hide those. */
  readonly unmetInside?: readonly boolean[];
}

function isChanged(description: Description, inspection: Inspection<Json | undefined>): boolean {
  const { value, source, layers, locked, lockedPaths } = inspection;
  const at = layers.findIndex(isOwn);
  const choice = layers[at];
  if (!choice) return false;
  // The user's share counts even when a layer above is the source.
  if (description.merge) return !equal(value, valueWithShare(description, inspection, undefined));
  // So does a choice of which a variable or a flag covers a part.
  if (lockedPaths?.length && !locked) return choice.own ?? !equal(choice.value, layers[at - 1]!.value);
  // An overlay's choice counts even when it is the same as its parent's, since it no longer follows that.
  return (
    source === choice.name && (choice.own ?? (description.secret === true || !equal(value, layers[at - 1]!.value)))
  );
}

export function stateOf(store: LooseStore, description: Description): RowState {
  const { key, secret } = description;
  const inspection = store.inspect(key);
  const { source, locked, layers } = inspection;
  const { own } = layers.find(({ name }) => name === source)!;
  const changed = isChanged(description, inspection);
  const stack = store[STACK](key);
  const [isSet, needsRestart] = [stack.winner > 0 && valueOf(stack) !== undefined, !!stack.needsRestart];
  return { value: secret ? undefined : store.get(key), source, own, locked, changed, isSet, needsRestart };
}

/** The parts of a setting that a layer above holds. An item goes by its id, which outlasts the form's unanswered writes. */
export function lockedParts(store: LooseStore, key: string): Step[][] {
  const { value, lockedPaths = [] } = store.inspect(key);
  return lockedPaths.map((path) =>
    path.map((step, depth) => {
      const outer = path.slice(0, depth).reduce(partAt, value);
      return isList(outer) ? idsOf(outer)[Number(step)]! : step;
    }),
  );
}

export function currentDescription(store: LooseStore, key: string): Description {
  const description = store.describe(key) as Description;
  // Copied, since a choices function may hand out one list and change it in place.
  return description.choices ? { ...description, choices: [...description.choices] } : description;
}

/** A missing required value has a tag on its row instead. */
export function problemsByKey({ problems }: LooseStore): Map<string, Problem[]> {
  const byKey = new Map<string, Problem[]>();
  for (const problem of problems) {
    if (problem.key === undefined || problem.kind === 'required') continue;
    if (!byKey.has(problem.key)) byKey.set(problem.key, []);
    byKey.get(problem.key)!.push(problem);
  }
  return byKey;
}
