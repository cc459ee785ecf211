// Where a secret is: a setting of its own, or a field of an entry or an item.
import { makingEmpty, valueAt, type Op, type Step } from './changes/ops.js';
import type { WriteBase } from './writes.js';
import { InvalidValueError, SettingsError } from '../base/errors.js';
import { shapeOfSecrets } from './secret-marks.js';
import { typesOf } from '../schema/description.js';
import { idsOf } from '../base/item-ids.js';
import { isList, partAt } from '../base/json.js';
import { partOf } from '../schema/paths.js';
import type { Json } from '../base/json-types.js';

/** An item goes by its id, so the secret reaches it however long the cipher takes. */
export interface SecretPlace {
  readonly key: string;
  readonly at: readonly Step[];
}

export function secretPlaceIn(base: WriteBase, path: string): SecretPlace {
  const { key, steps, isSecret } = base.tree.address(path);
  if (!isSecret) throw new SettingsError('secret', `${path} is not a secret: use get or set`, key);
  let [shape, value] = [shapeOfSecrets(base.tree.nodes.get(key)), base.valueOf(key)];
  const at = steps.map((name, depth): Step => {
    const step = typesOf(shape).includes('array') ? idsOf(isList(value) ? value : [])[Number(name)] : name;
    if (step === undefined)
      throw new InvalidValueError(key, `${[key, ...steps.slice(0, depth)].join('.')} has no item ${name}`);
    [shape, value] = [partOf(shape, name)!, partAt(value, name)];
    return step;
  });
  return { key, at };
}

/** How to put a secret into `value`, or with undefined take it out. An entry that is missing now is made. */
export function secretOps({ at }: SecretPlace, value: Json | undefined): (sealed: Json | undefined) => Op[] {
  const missing = at.map((_, depth) => at.slice(0, depth)).filter((path) => valueAt(value, path) === undefined);
  const makes = missing.map((path) => makingEmpty({}, path));
  return (sealed) => (sealed === undefined ? [{ kind: 'remove', at }] : [...makes, { kind: 'set', at, value: sealed }]);
}
