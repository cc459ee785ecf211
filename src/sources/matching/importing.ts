// From data that was exported, or written by hand, to the operations that make it the user's choices.
import type { Json, JsonObject } from '../../base/json-types.js';
import { problemAt, type Problem } from '../../store/problems.js';
import { InvalidValueError } from '../../base/errors.js';
import type { PartPath } from '../../schema/paths.js';
import type { Engine } from '../../store/engine.js';
import { MatchedEntries, type MatchedEntry } from './matched-entries.js';
import { RESET, valueAt, type Op, type Step } from '../../store/changes/ops.js';
import { staysHere } from '../../store/exporting.js';
import { requireUnlocked } from '../../store/layer-stack.js';
import { meansUnset, type Description, type Part } from '../../schema/description.js';
import { equal, isCollection, isList, isPlainObject, isWithin, partAt } from '../../base/json.js';
import { mapParts, withoutParts, withPartsOf, type PartTest } from '../../schema/secret-parts.js';
import { withoutDefaults } from '../../store/changes/defaults.js';
import { diff, identify, opsBetween } from '../../store/changes/diff.js';
import { writesOf } from '../../store/writes.js';
import { convert } from './convert.js';
import { dropInvalidItems } from '../../store/invalid-items.js';
import { reasonOf } from '../../schema/parts.js';
import type { Slot } from '../../store/slot.js';
import { dropConflicts, skippedFor, valueWith } from './skipping.js';
import { idsOf, type ItemId } from '../../base/item-ids.js';
import type { ImportPlan, Skipped } from '../../store/api/editor.js';
import { entriesOf, nameOfItem } from '../../store/layering/combine.js';
import { withEntries } from '../../base/revisions.js';

type Maybe = Json | undefined;

function notImported(key: string, steps: PartPath = []): Problem {
  const message = `${[key, ...steps].join('.')} is never imported, since it is a password or the app's own state`;
  return { kind: 'invalid-value', key, message, reason: { code: 'private', steps } };
}

function notAllowed(key: string): Problem {
  return { kind: 'invalid-value', key, message: `This window may not change ${key}`, reason: { code: 'readonly' } };
}

class Importer {
  readonly skipped: Problem[] = [];
  private readonly engine: Engine;
  private readonly merge: boolean;

  constructor(engine: Engine, merge: boolean) {
    this.merge = merge;
    this.engine = engine;
  }

  /** Undefined if the setting is to stay as it is. */
  opsFor(entry: MatchedEntry): readonly Op[] | undefined {
    const { engine } = this;
    const { slot } = entry;
    const { key, describedShape: shape } = slot.spec;
    const description = slot.spec.describe(undefined);
    const stays = staysHere(description);
    try {
      if (stays(description)) return void this.skipped.push(notImported(key));
      requireUnlocked(engine, slot);
      if (meansUnset(slot.spec.shape, entry.value)) return engine.user.held.has(slot) ? [RESET] : undefined;
      const choice = this.usablePartOf(entry, description, stays);
      const own = engine.user.held.get(slot)?.value;
      if (own !== undefined && equal(withoutParts(description, own, stays), withoutParts(description, choice, stays)))
        return undefined;
      const current = engine.writeBase.valueOf(key);
      const given = withoutDefaults(
        shape,
        withoutParts(description, valueWith(engine, slot, choice, this.skipped), stays)!,
      );
      // In a project, what is there now is the user's own.
      const source = engine.writeBase.isPrivate(key) && !shape.merge ? undefined : current;
      const paired = identify(withoutParts(description, source, stays), given, shape);
      const value = withPartsOf(description, paired, source, stays);
      const ops = source === undefined ? diff(undefined, value, shape) : opsBetween(source, value, shape);
      engine.prepare(writesOf(engine.writeBase, new Map([[key, ops]])), false);
      return ops;
    } catch (error) {
      return void this.skipped.push(skippedFor(error, key));
    }
  }

  private usablePartOf({ slot, value }: MatchedEntry, description: Description, stays: PartTest): Json {
    const { spec } = slot;
    const given = convert(spec, value) as Json;
    const open = mapParts(description, given, stays, (part, at) => {
      const steps = at.map((step, depth) => indexOfStep(valueAt(given, at.slice(0, depth)), step));
      if (part !== '') this.skipped.push(notImported(spec.key, steps));
      return undefined;
    });
    const { value: usable, faults, dropped } = dropInvalidItems(spec, open);
    spec.requireStable(usable, spec.rules.merge ? usable : open);
    for (const fault of faults) {
      const kind = fault.unknown ? 'unknown-key' : 'invalid-value';
      this.skipped.push(problemAt(undefined, kind, fault.message, reasonOf(fault), spec.key));
    }
    const skippedNames = [...dropped.keys()]
      .filter((step) => dropped.get(step) === true)
      .map((step) => (isList(open) ? nameOfItem(description, partAt(open, step)!) : step));
    const isMap = !description.variants && (!!description.item || equal(spec.default, {}));
    const isKept = (name: string): boolean => skippedNames.includes(name) || (this.merge && isMap);
    return withOwnKept(description, usable, this.engine.user.held.get(slot)?.value, isKept);
  }
}

/** `usable`, with those of the user's entries or keyed items that it lacks and that are to stay. Each keeps its place. */
function withOwnKept(shape: Part, usable: Json, own: Maybe, isKept: (name: string) => boolean): Json {
  if (!isCollection(usable) || isList(usable) !== isList(own) || (isList(usable) && !shape.itemKey)) return usable;
  const given = entriesOf(shape, usable);
  const stays = (name: string): boolean => !Object.hasOwn(given, name) && isKept(name);
  if (!isList(usable))
    return withEntries(
      usable,
      Object.entries(entriesOf(shape, own)).filter(([name]) => stays(name)),
    );
  const items = [...usable];
  (own as readonly Json[]).forEach((item, index) => stays(nameOfItem(shape, item)) && items.splice(index, 0, item));
  return Object.freeze(items);
}

function indexOfStep(holder: Maybe, step: Step): string {
  return String(isList(holder) ? idsOf(holder).indexOf(step as ItemId) : step);
}

export function requireImportable(data: unknown): asserts data is JsonObject {
  if (isPlainObject(data)) return;
  throw new InvalidValueError('', 'An import must be an object of settings', { code: 'type', types: ['object'] });
}

/** `data` has been through the migrations. Without `merge`, a choice that it does not name is dropped. */
export function planImport(
  engine: Engine,
  data: JsonObject,
  merge: boolean,
  mayUse: (key: string) => boolean = () => true,
): ImportPlan {
  const { catalog, user } = engine;
  const matched = new MatchedEntries(catalog);
  matched.addValues(data, '');
  const importer = new Importer(engine, merge);
  const edits = new Map<string, readonly Op[]>();
  const named = new Set<Slot>();
  for (const entry of matched.entries) {
    const { slot, steps = [], place } = entry;
    const { key } = slot.spec;
    named.add(slot);
    if (steps.length) matched.unknown.push({ name: [key, ...steps].join('.'), place, inside: slot });
    else if (!mayUse(key)) importer.skipped.push(notAllowed(key));
    const ops = !steps.length && mayUse(key) && importer.opsFor(entry);
    if (ops) edits.set(key, ops);
  }
  const isInDoubt = (key: string): boolean => matched.problems.some((problem) => isWithin(key, problem.key ?? '.'));
  for (const slot of merge ? [] : user.held.keys()) {
    const description = slot.spec.describe(undefined);
    const { key } = description;
    if (!named.has(slot) && mayUse(key) && !isInDoubt(key) && !staysHere(description)(description))
      edits.set(key, [RESET]);
  }
  dropConflicts(edits, () => engine.preview(edits), importer.skipped);
  return {
    edits,
    skipped: [...importer.skipped, ...matched.problems, ...matched.unknownKeyProblems(true)],
    isNewer: Number(data.$version) > catalog.migrations.length,
  };
}

/** As `import` tells it. A part of a value goes by its path. */
export function skippedBy({ skipped: problems }: Pick<ImportPlan, 'skipped'>): Skipped[] {
  return problems.map(({ key, reason, message }) => {
    const name = reason?.code === 'several-keys' ? reason.name : key!;
    return { key: [name, ...(reason?.key ? [] : (reason?.steps ?? []))].join('.'), message };
  });
}
