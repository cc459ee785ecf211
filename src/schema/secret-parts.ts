// Parts of a value that must not go where the rest does: secrets, and in an export passwords and the app's own state.
import type { Json } from '../base/json-types.js';
import type { Part } from './description.js';
import {
  isCollection,
  isJsonObject,
  isList,
  isPlainObject,
  MAX_DEPTH,
  partAt,
  withItems,
  type Collection,
} from '../base/json.js';
import { SettingsError } from '../base/errors.js';
import { idsOf, withIds, type ItemId } from '../base/item-ids.js';
import { withEntries } from '../base/revisions.js';
import { fieldOf, partOf, type PartPath } from './paths.js';

type Maybe = Json | undefined;
export type PartTest = (part: Part) => boolean;

export const isSecretPart: PartTest = ({ secret }) => secret === true;

/** How the user's file holds a secret. */
export function isCiphertext(value: unknown): value is { $secret: string } {
  return isPlainObject(value) && typeof value.$secret === 'string';
}

export function secretError(key: string, path = key): SettingsError {
  return new SettingsError('secret', `${path} is a secret: use getSecret or setSecret`, key);
}

/** Whether it is such a part, or has one at any depth. */
export function hasPart(shape: Part, test: PartTest): boolean {
  const { item, fields } = shape;
  if (test(shape) || (item && hasPart(item, test))) return true;
  return !!fields && Object.values(fields).some((field) => hasPart(field, test));
}

function mapInside(value: Collection, change: (part: Json, name: string, step: string | ItemId) => Maybe): Json {
  if (!isList(value)) {
    return withEntries(
      value,
      Object.entries(value).map(([name, part]) => [name, change(part, name, name)]),
    );
  }
  const ids = idsOf(value);
  const items = withItems(value, [...value.keys()], (item, index) => change(item, String(index), ids[index]!) ?? item);
  return items === value ? value : withIds(items, ids);
}

/** `value` with each such part changed, or by undefined taken out. Items keep their ids, which `at` names them by. */
export function mapParts(
  shape: Part | undefined,
  value: Maybe,
  test: PartTest,
  change: (part: Json, at: readonly (string | ItemId)[]) => Maybe,
  at: readonly (string | ItemId)[] = [],
): Maybe {
  if (!shape || value === undefined || !hasPart(shape, test)) return value;
  if (test(shape)) return change(value, at);
  if (!isCollection(value)) return value;
  // With `merge`, a list names a removed item by its content.
  const inside = (name: string): Part | undefined => (name === '$remove' ? shape : partOf(shape, name));
  return mapInside(value, (part, name, step) => mapParts(inside(name), part, test, change, [...at, step]));
}

export function withoutParts(shape: Part, value: Maybe, test: PartTest = isSecretPart): Maybe {
  return mapParts(shape, value, test, () => undefined);
}

/** Each secret that a value holds, and the steps to it. */
export function secretsIn(shape: Part, value: Maybe): { stored: Json; at: readonly (string | ItemId)[] }[] {
  const found: ReturnType<typeof secretsIn> = [];
  mapParts(shape, value, isSecretPart, (stored, at) => (found.push({ stored, at }), stored));
  return found;
}

/** `value`, whose entries and items get such parts from those of `from` that have their names or ids. */
export function withPartsOf<V extends Maybe>(shape: Part, value: V, from: Maybe, test: PartTest = isSecretPart): V {
  if (value === from || !isCollection(value) || !isCollection(from) || !hasPart(shape, test)) return value;
  const steps = isList(from) ? idsOf(from) : Object.keys(from);
  const sources = new Map(Object.values(from).map((part: Json, index) => [steps[index], part]));
  const inner = mapInside(value, (part, name, step) =>
    withPartsOf(partOf(shape, name) ?? {}, part, sources.get(step), test),
  );
  if (!isJsonObject(inner) || isList(from)) return inner as V;
  const own = Object.entries(from).flatMap(([name, part]) => {
    const field = partOf(shape, name) ?? {};
    if (test(field)) return [[name, part] as const];
    // A group that is left out takes its defaults, and keeps its secrets.
    const isLeftOut = fieldOf(shape, name)?.fields && partAt(inner, name) === undefined;
    const kept = isLeftOut ? withPartsOf(field, Object.freeze({}), part, test) : {};
    return Object.keys(kept).length ? [[name, kept] as const] : [];
  });
  return withEntries(inner, own) as V;
}

/** The steps that these names spell, if they lead to a secret. An entry's name may hold dots, as an address does. */
export function stepsToSecret(shape: Part | undefined, names: readonly string[]): PartPath | undefined {
  if (!shape || !names.length) return shape?.secret ? [] : undefined;
  for (let length = 1; length <= Math.min(names.length, MAX_DEPTH); length++) {
    const step = names.slice(0, length).join('.');
    const part = partOf(shape, step);
    const rest = part && hasPart(part, isSecretPart) ? stepsToSecret(part, names.slice(length)) : undefined;
    if (rest) return [step, ...rest];
  }
  return undefined;
}
