// Other people read a project's file, so a write there must not bring along the user's own values.
import type { Part } from '../../schema/description.js';
import type { Json } from '../../base/json-types.js';
import { combinesAlong, entriesOf, nameOfItem } from './combine.js';
import { stepInto, valueAt, type Op } from '../changes/ops.js';
import { equal, partAt } from '../../base/json.js';
import type { Spec } from '../../schema/spec.js';
import { SettingsError } from '../../base/errors.js';

/** Moving the user's items would take naming them all, so they stay first and as they are. */
export function inOrderOf(shape: Part, weaker: readonly Json[], items: readonly Json[]): Json[] {
  const places = new Map(weaker.map((item, index) => [nameOfItem(shape, item), index]));
  const placeOf = (item: Json): number => places.get(nameOfItem(shape, item)) ?? weaker.length;
  return items.toSorted((a, b) => placeOf(a) - placeOf(b));
}

/** Without `merge`, a write starts from a value that lacks the user's items. */
function needsMissingItem(start: Json | undefined, { at, kind }: Op): boolean {
  const path = kind === 'insert' ? at.slice(0, -1) : at;
  return path.some((step, depth) => typeof step === 'number' && valueAt(start, path.slice(0, depth + 1)) === undefined);
}

/** With `merge`, a list or a map inside an entry is one field, which a share holds whole or not at all. */
function needsWholeField(shape: Part, share: Json | undefined, start: Json | undefined, { at }: Op): boolean {
  const steps = at.map((step) => (typeof step === 'number' ? '0' : step));
  const length = steps.findIndex((_, depth) => !combinesAlong(shape, steps.slice(0, depth + 1))) + 1;
  const depth = length && typeof at[length - 1] === 'number' && length > 1 ? length - 1 : length;
  if (!depth || depth === at.length) return false;
  const name = typeof at[0] === 'string' ? at[0] : nameOfItem(shape, stepInto(start, at[0]!) ?? null);
  const isOwn = valueAt(partAt(entriesOf(shape, share), name), at.slice(1, depth)) !== undefined;
  return !isOwn && valueAt(start, at.slice(0, depth)) !== undefined;
}

interface ProjectValues {
  /** What the project's level holds. */
  readonly own: Json | undefined;
  /** What the user's store gives. */
  readonly users: Json | undefined;
  /** What the operations are made on. */
  readonly start: Json | undefined;
}

/** Under another name or key, one of the user's entries would have to be written out in full. */
function renames(shape: Part, { users, start }: ProjectValues, op: Op, ops: readonly Op[]): boolean {
  const [step, field] = op.at;
  if (shape.merge && typeof step === 'number' && field === shape.itemKey && field !== undefined)
    return Object.hasOwn(entriesOf(shape, users), nameOfItem(shape, stepInto(start, step) ?? null));
  const entry = op.kind === 'remove' && typeof op.at.at(-1) === 'string' ? valueAt(users, op.at) : undefined;
  return entry !== undefined && ops.some((other) => other.kind === 'set' && equal(other.value, entry));
}

/** Throws if these operations could be saved only with a copy of the user's parts. */
export function requireNoCopy(spec: Spec, values: ProjectValues, ops: readonly Op[]): void {
  const { key, describedShape: shape } = spec;
  const { own, start } = values;
  const givenWhole = new Set<string>();
  for (const op of ops) {
    const isInGiven = [...op.at.keys(), op.at.length].some((depth) => givenWhole.has(op.at.slice(0, depth).join('\n')));
    if (op.kind === 'insert' || (op.kind === 'set' && !op.only)) givenWhole.add(op.at.join('\n'));
    const needsCopy = shape.merge ? needsWholeField(shape, own, start, op) : needsMissingItem(start, op);
    if (isInGiven || !(needsCopy || renames(shape, values, op, ops))) continue;
    const message = `That part of ${key} is the user's own, and would be copied into the project's file: give the project a whole value`;
    throw new SettingsError('forbidden', message, key, { reason: { code: 'not-allowed' } });
  }
}
