import type { Json } from '../../base/json-types.js';
import type { Problem } from '../problems.js';
import type { Address, Tree } from '../tree.js';
import { valueOf, type Stack } from '../slot.js';
import type { Part } from '../../schema/description.js';
import { partAlong, valueAlong } from '../../schema/paths.js';
import { equal } from '../../base/json.js';
import { startsWith } from '../changes/ops.js';
import type { SecretPath, Value } from '../../schema/path-types.js';

/** All that a menu or a page shows of a setting, or of a part of one. */
export interface Observation<V = Json> {
  /** A secret's observation has none. */
  readonly value: V;
  /** The user or a layer gives it. This is all that is told of a secret. */
  readonly isSet: boolean;
  readonly locked: boolean;
  /** What it may be now. For a list of choices, what its items may be. */
  readonly choices: readonly (V extends readonly (infer Item)[] ? Item : NonNullable<V>)[] | undefined;
  /** What is wrong with a value that was given for its setting. */
  readonly problem: Problem | undefined;
  /** Its setting has the `restart` rule, and another value than the app started with. */
  readonly needsRestart: boolean;
}

export type SecretObservation = Omit<Observation<string>, 'value'>;

export type ObservationAt<D, K> = string extends keyof D
  ? Observation
  : K extends SecretPath<D>
    ? SecretObservation
    : Observation<Value<D, K>>;

export interface Observed {
  readonly observation: Observation<Json | undefined> | SecretObservation;
  /** Differs whenever a secret is stored or removed. */
  readonly mark: Json | undefined;
}

export function observed(
  { key, steps, isSecret }: Address,
  store: { tree: Tree; stack: Stack; description: Part; problems: readonly Problem[] },
): Observed {
  const { tree, stack, description, problems } = store;
  const part = partAlong(description, steps) ?? {};
  const read = (value: Json | undefined): Json | undefined => valueAlong(description, value, steps);
  const given = read(valueOf(stack));
  const differs = steps.length ? !equal(given, read(stack.layers[0]!.value)) : true;
  const observation = {
    ...(!isSecret && { value: read(tree.find(key).value) }),
    isSet: stack.winner > 0 && given !== undefined && differs,
    locked: stack.locked || !!stack.merged?.locked.some((path) => startsWith(steps, path)),
    choices: part.choices ? [...part.choices] : part.item?.choices && [...part.item.choices],
    problem: problems.find((problem) => problem.key === key),
    needsRestart: stack.needsRestart === true,
  };
  return { observation: Object.freeze(observation) as Observed['observation'], mark: given };
}
