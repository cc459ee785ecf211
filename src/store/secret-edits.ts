// Writes to a setting that is a secret, or that holds some. A writer gives marks, and the user's level gets what they stand for.
import type { Slot } from './slot.js';
import { apply, type Op } from './changes/ops.js';
import type { Part } from '../schema/description.js';
import { shapeOfSecrets, storedAt } from './secret-marks.js';
import { isSecretPart, mapParts, secretError, secretsIn } from '../schema/secret-parts.js';
import { partOf } from '../schema/paths.js';
import type { Json } from '../base/json-types.js';
import { requireUnlocked, type Levels } from './layer-stack.js';
import type { Write } from './writes.js';
import { choosing, editFor, type Edit } from './edits.js';
import { SettingsError } from '../base/errors.js';
import { equal } from '../base/json.js';

/** Throws unless the operation gives each secret as one of this setting's marks, or as blank. */
function unmasked(slot: Slot, op: Op): Op {
  const { key } = slot.spec;
  let part: Part | undefined = shapeOfSecrets(slot.node);
  for (const step of op.at) {
    if (part?.secret) throw secretError(key);
    part = part && partOf(part, typeof step === 'string' ? step : '0');
  }
  if (!('value' in op)) return op;
  const value = mapParts(part, op.value, isSecretPart, (mark) => {
    const stored = mark === '' ? mark : storedAt(slot, mark);
    if (stored === undefined) throw secretError(key);
    return stored;
  });
  return { ...op, value: value! };
}

/** The secrets in a value that are not encrypted. */
export function plainTextsIn({ node }: Slot, value: Json | undefined): Json[] {
  return secretsIn(shapeOfSecrets(node), value).flatMap(({ stored }) =>
    stored && typeof stored === 'string' ? stored : [],
  );
}

/** `editFor`, for a setting that is a secret or holds some. */
export function editWithSecrets(levels: Levels, slot: Slot, write: Write, onlyChanges: boolean): Edit | undefined {
  if (write.value === undefined) return choosing(undefined);
  const ops = write.ops.map((op) => unmasked(slot, op));
  const value = apply(slot.outcome.value, ops);
  if (!slot.node) requireUnlocked(levels, slot);
  const edit = slot.node ? editFor(levels, slot, { ops, value }, onlyChanges) : choosing(value);
  const known = plainTextsIn(slot, levels.user.held.get(slot)?.value);
  if (plainTextsIn(slot, edit?.choice).every((text) => known.includes(text))) return edit;
  const { key } = slot.spec;
  const message = `That change to ${key} would copy a layer's secret into the file. With merge, its other fields can be changed`;
  throw new SettingsError('secret', message, key);
}

/** Whether an edit stores, replaces or removes a secret. */
export function changesSecrets({ node }: Slot, { previousChoice, choice }: Edit): boolean {
  const storedIn = (value: Json | undefined): Json[] =>
    secretsIn(shapeOfSecrets(node), value).map(({ stored }) => stored);
  return !node || choice === undefined || !equal(storedIn(previousChoice), storedIn(choice));
}
