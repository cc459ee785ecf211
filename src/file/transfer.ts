import { exported } from '../store/exporting.js';
import { convert } from '../sources/matching/convert.js';
import { meansUnset } from '../schema/description.js';
import type { UserValues, Engine } from '../store/engine.js';
import { isCollection, type Json } from '../base/json.js';
import { MatchedEntries, type MatchedEntry } from '../sources/matching/matched-entries.js';
import { partsAbove, valueBeneathUser } from '../store/layer-stack.js';
import { writeChoices } from '../formats/choices.js';
import { formatNamed, formatOfPath } from '../formats/index.js';
import { readEntries } from '../formats/entries.js';
import type { Format } from '../formats/format.js';
import { readContent } from './state/content.js';
import { migrate } from './migrating/migrations.js';
import type { SettingsFile } from './settings-file.js';
import { runNow } from '../fs/io-task.js';
import { messageOf, reasonIn, SettingsError } from '../base/errors.js';
import { reasonOf } from '../schema/parts.js';
import type { Reason } from '../base/reason.js';
import type { Problem } from '../store/problems.js';
import type { Slot } from '../store/slot.js';
import { layShare } from '../store/layering/lay-over.js';
import { WriteBuilder } from '../store/writes.js';
import { dropInvalidItems } from '../store/invalid-items.js';

function formatFor(path: string, file: SettingsFile): Format {
  return formatNamed(formatOfPath(path) ?? file.spec.format.name);
}

function failure({ message, key, reason = { code: 'unreadable' }, path, line }: Omit<Problem, 'kind'>): SettingsError {
  return new SettingsError('failed', message, key, { reason: { ...reason, ...(path && { origin: path, line }) } });
}

function explained<T>(work: () => T, otherwise: Reason, about: Pick<Problem, 'key' | 'path'>): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof SettingsError) throw error;
    throw failure({ message: messageOf(error), reason: reasonIn(error) ?? otherwise, ...about });
  }
}

/** Reads another file as the settings file would be read, migrations included. Throws if it cannot be. */
function readOtherFile(engine: Engine, file: SettingsFile, path: string): MatchedEntries {
  const format = formatFor(path, file);
  const { document, problem } = runNow(readContent(path, format));
  if (!document) throw failure(problem ?? { message: `${path}: it does not exist`, reason: { code: 'missing' }, path });
  const migrated = explained(() => migrate(format, document, engine.catalog), { code: 'migration' }, { path });
  return readEntries(new MatchedEntries(engine.catalog), migrated, path);
}

/** What a setting with `merge` would be if the user's level held `share`. */
function valueWithShare(engine: Engine, slot: Slot, share: Json): Json {
  const shares = [share, ...partsAbove(slot).map(({ held }) => held!)];
  return shares.reduce<Json>(
    (weaker, each) => layShare(slot.spec, weaker, each).result!,
    valueBeneathUser(engine, slot)!,
  );
}

/** Notes the fields that this version does not know in `ignored`. A bad item refuses the import, as a bad value does. */
function importedValue(engine: Engine, { slot, value, spelling }: MatchedEntry, ignored: string[]): unknown {
  const { spec } = slot;
  const converted = explained(() => convert(spec, value, false, spelling), { code: 'invalid' }, { key: spec.key });
  if (!isCollection(converted) || !(spec.inside ?? spec.rules.merge)) return converted;
  const { value: usable, faults } = dropInvalidItems(spec, converted);
  const bad = faults.find(({ unknown }) => !unknown);
  if (bad) throw failure({ message: bad.message, reason: reasonOf(bad), key: spec.key });
  for (const { steps } of faults) ignored.push([spec.key, ...steps].join('.'));
  // A file holds only the user's share of a setting with `merge`.
  return spec.rules.merge ? valueWithShare(engine, slot, usable) : usable;
}

/** The values that importing a file would set, and the keys that it would pass over. Throws if any would be refused. */
export function readImport(
  engine: Engine,
  file: SettingsFile,
  path: string,
): { values: Record<string, Json>; ignored: string[] } {
  const { entries, problems, unknown } = readOtherFile(engine, file, path);
  if (problems[0]) throw failure(problems[0]);
  const secrets = entries.filter(({ slot }) => !slot.node);
  const settings = entries.filter(({ slot, value }) => slot.node && !meansUnset(slot.spec.shape, value));
  const ignored = [...unknown.map(({ name }) => name), ...secrets.map(({ slot }) => slot.spec.key)];
  const writes = new Map(settings.map((entry) => [entry.slot.spec.key, importedValue(engine, entry, ignored)]));
  const builder = new WriteBuilder(engine.writeBase);
  for (const [key, value] of writes) builder.setWhole(engine.catalog.tree.find(key), value);
  const { edits } = engine.prepare(builder.writes, true);
  engine.requireAllowed(edits, false);
  return {
    values: Object.fromEntries(Array.from(edits.keys(), ({ spec }) => [spec.key, writes.get(spec.key) as Json])),
    ignored,
  };
}

/** The user's own choices as a file, in the format that `path` names. */
export function exportText(engine: Engine, file: SettingsFile, path: string): string {
  const choices: UserValues = new Map();
  for (const slot of engine.catalog.slots.values()) {
    const held = engine.user.held.get(slot);
    const value = held && exported(slot.spec.describe(undefined), held.value);
    if (value !== undefined) choices.set(slot, value);
  }
  return writeChoices(formatFor(path, file), undefined, engine.catalog, choices, file.versionHeader).document.text;
}
