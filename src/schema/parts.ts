// Checks what is inside a list, a map or a group, one part at a time, so that a bad part can be told from the rest.
import { InvalidValueError, messageOf, reasonIn } from '../base/errors.js';
import {
  isJsonObject,
  isList,
  newIndexes,
  partAt,
  withItems,
  type Collection,
  type Json,
  type JsonObject,
} from '../base/json.js';
import type { PartPath } from './paths.js';
import { changedNames, withEntries } from '../base/revisions.js';
import { nearestKeys } from '../base/suggest.js';
import type { Reason } from '../base/reason.js';

export interface PartFault {
  readonly steps: PartPath;
  readonly message: string;
  /** Its own steps, if it has any, go on from the fault's. */
  readonly reason?: Reason | undefined;
  /** The field is not declared. It may be another version's, or else a `slip` for one that is. */
  readonly unknown?: 'field' | 'slip';
}

/** A fault's reason, as seen from the whole value. */
export function reasonOf({ steps, reason = { code: 'invalid' } }: Omit<PartFault, 'message'>): Reason {
  return steps.length ? { ...reason, steps: [...steps, ...(reason.steps ?? [])] } : reason;
}

/** A refusal that knows which parts of the value are to blame. */
export class BadParts extends InvalidValueError {
  readonly #faults: readonly PartFault[];

  constructor(key: string, faults: readonly PartFault[], message = faults[0]!.message, reason = reasonOf(faults[0]!)) {
    super(key, message, reason);
    this.#faults = faults;
  }

  get faults(): readonly PartFault[] {
    return this.#faults;
  }
}

/** The faults of a part that was refused, as its container sees them. */
function faultsAt(step: string, error: unknown): PartFault[] {
  const faults =
    error instanceof BadParts ? error.faults : [{ steps: [], message: messageOf(error), reason: reasonIn(error) }];
  return faults.map((fault) => ({ ...fault, steps: [step, ...fault.steps] }));
}

/**
 * An `adapt` rule may reorder items, or throw at a bad one, so its refusal does not say where that item is.
 * Each is tried alone instead. A refusal of all of them alike is about the whole.
 */
export function blameItems(key: string, error: unknown, value: Collection, check: (alone: Json) => unknown): Error {
  const items = Object.entries(value);
  const faults = items.flatMap(([step, item]): PartFault[] => {
    try {
      check(Object.freeze(isList(value) ? [item] : { [step]: item }));
      return [];
    } catch (alone) {
      if (!(alone instanceof BadParts)) return [{ steps: [step], message: messageOf(alone), reason: reasonIn(alone) }];
      return alone.faults.map(({ steps: [place, ...rest], ...fault }) => ({
        ...fault,
        steps: [step, ...rest],
        message: fault.message.replace(`${key}.${place}`, () => `${key}.${step}`),
      }));
    }
  });
  const isAboutWhole = !(error instanceof BadParts) && faults.length === items.length;
  if (!faults.length || isAboutWhole) return new InvalidValueError(key, messageOf(error), reasonIn(error));
  return new BadParts(key, faults, messageOf(error));
}

export interface PartChecker {
  /** `given` is undefined for a field that is missing. `at` is the part's whole path, for messages. */
  checkPart(given: Json | undefined, previous: Json | undefined, at: string): Json | undefined;
}

export interface Inside<Checker extends PartChecker = PartChecker> {
  readonly item?: Checker | undefined;
  readonly fields?: ReadonlyMap<string, Checker> | undefined;
}

function unknownFields(object: JsonObject, fields: ReadonlyMap<string, unknown>, at: string): PartFault[] {
  const unknown = Object.keys(object).filter((name) => !fields.has(name));
  return unknown.map((name) => {
    const [nearest] = nearestKeys(name, fields.keys());
    const message = `${at}.${name.slice(0, 200)} is not a field${nearest ? `. Did you mean ${nearest}?` : ''}`;
    const reason = { code: 'unknown-field', suggestion: nearest } as const;
    return { steps: [name], message, reason, unknown: nearest && name.length > 2 ? 'slip' : 'field' };
  });
}

/** Returns the value with each part adapted and each missing field filled in. A part of `previous` has passed already. */
export function checkParts(key: string, inside: Inside, value: Json, previous: Json | undefined, at: string): Json {
  const { item, fields } = inside;
  const faults = fields && isJsonObject(value) ? unknownFields(value, fields, at) : [];
  const check = (checker: PartChecker, step: string): Json | undefined => {
    const [given, before] = [partAt(value, step), partAt(previous, step)];
    try {
      return given !== undefined && given === before ? given : checker.checkPart(given, before, `${at}.${step}`);
    } catch (error) {
      for (const fault of faultsAt(step, error)) faults.push(fault);
      return given;
    }
  };
  let result = value;
  if (item && isList(value)) {
    result = withItems(value, newIndexes(previous, value), (_, index) => check(item, String(index))!);
  } else if (item && isJsonObject(value)) {
    const names = changedNames(isJsonObject(previous) ? previous : {}, value);
    result = withEntries(
      value,
      names.filter((name) => Object.hasOwn(value, name)).map((name) => [name, check(item, name)]),
    );
  } else if (fields && isJsonObject(value)) {
    result = withEntries(
      value,
      Array.from(fields, ([name, field]) => [name, check(field, name)]),
    );
  }
  if (faults.length) throw new BadParts(key, faults);
  return result;
}
