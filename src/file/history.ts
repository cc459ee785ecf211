// The kept copies as versions of the user's choices, which can be listed and restored.
import { messageOf, SettingsError } from '../base/errors.js';
import { equal, isWithin, type Json } from '../base/json.js';
import type { VersionCause } from '../base/occasions.js';
import type { Document } from '../formats/document.js';
import { readEntries } from '../formats/entries.js';
import { runLater } from '../fs/io-task.js';
import { meansUnset } from '../schema/description.js';
import { isCiphertext, isSecretPart, mapParts, withPartsOf } from '../schema/secret-parts.js';
import { ChoicePlan } from '../sources/matching/choice-plan.js';
import { skippedBy } from '../sources/matching/importing.js';
import { acceptEntry } from '../sources/matching/intake.js';
import { MatchedEntries, type MatchedEntry } from '../sources/matching/matched-entries.js';
import type { Skipped } from '../store/api/editor.js';
import type { Version, VersionChange } from '../store/api/versions.js';
import { identify } from '../store/changes/diff.js';
import type { Engine } from '../store/engine.js';
import { staysHere } from '../store/exporting.js';
import { problemsOfParts } from '../store/invalid-items.js';
import type { Slot } from '../store/slot.js';
import { openValue } from '../store/tree.js';
import { migrate } from './migrating/migrations.js';
import type { KeptCopy } from './saving/kept-copies.js';
import { compactTime } from './state/companions.js';
import { readContent } from './state/content.js';
import type { FileSpec } from './state/file-state.js';

type Maybe = Json | undefined;
type KeptVersion = Omit<Version, 'changes'> & { readonly path: string };

/** Newest first. */
function versionsAmong(copies: readonly KeptCopy[]): KeptVersion[] {
  return copies.toReversed().flatMap(({ occasion, time, path }) => {
    const cause = occasion === 'overruled' ? 'sync' : occasion;
    // A copy is dated after the one before it, even if the clock has been set back since.
    return cause ? { id: `${compactTime(time)}-${cause}`, time: Math.min(time, Date.now()), cause, path } : [];
  });
}

async function documentAt(path: string, { format, catalog }: FileSpec): Promise<Document> {
  const { document, problem } = await runLater(readContent(path, format));
  if (!document) throw new Error(problem?.message ?? `${path} is gone`);
  return migrate(format, document, catalog);
}

class Restoring extends ChoicePlan {
  /** The cause dropped even the settings that an import leaves alone. Any other version would only undo a logout. */
  private readonly droppedAll: boolean;

  constructor(
    engine: Engine,
    document: Document,
    cause: VersionCause,
    slots: Iterable<Slot> = engine.catalog.slots.values(),
  ) {
    super(engine);
    this.droppedAll = cause === 'reset' || cause === 'deletion';
    const { entries, problems } = readEntries(new MatchedEntries(engine.catalog), document, '');
    const bySlot = new Map(entries.map((entry) => [entry.slot, entry]));
    const inDoubt = new Set(problems.flatMap(({ key }) => (key ? engine.catalog.slotsAt(key) : [])));
    for (const slot of slots) {
      if (inDoubt.has(slot)) this.skipped.push(...problems.filter(({ key }) => key && isWithin(slot.spec.key, key)));
      const entry = bySlot.get(slot);
      if (entry ?? (engine.user.held.has(slot) && !inDoubt.has(slot)))
        this.choose(slot, (own) => this.choiceFor(slot, entry, own));
    }
    this.dropConflicts();
  }

  get changes(): VersionChange[] {
    if (!this.byKey.size) return [];
    const resolution = this.engine.requireAllowed(this.edits, false);
    return [...this.engine.catalog.slots.values()].flatMap((slot) => {
      const { key, holdsSecrets } = slot.spec;
      if (!resolution.affected.has(slot) && !this.byKey.has(key)) return [];
      const stored = [resolution.outcomeOf(slot).value, slot.outcome.value];
      const [value, previous] = stored.map((each) => slot.node && openValue(slot.node, each));
      if (!equal(value, previous)) return { key, value, previous };
      return holdsSecrets && !equal(stored[0], stored[1]) ? { key, value, previous, secret: true } : [];
    });
  }

  /** Secrets, passwords and the app's own state keep the values that they have. */
  private choiceFor({ spec }: Slot, entry: MatchedEntry | undefined, own: Maybe): Maybe {
    const description = spec.describe(undefined);
    const stays = staysHere(description);
    if (stays(description) && (own !== undefined || !this.droppedAll)) return own;
    if (!entry || meansUnset(spec.shape, entry.value) || (spec.rules.secret && !isCiphertext(entry.value)))
      return undefined;
    const { value, faults } = acceptEntry(entry, true);
    this.skipped.push(...problemsOfParts(spec, faults, undefined));
    const sealed = mapParts(description, value, isSecretPart, (part) => (isCiphertext(part) ? part : undefined));
    return withPartsOf(description, identify(own, sealed, description), own, stays);
  }
}

/** A copy that can no longer be read is left out. */
export async function listVersions(engine: Engine, spec: FileSpec, copies: readonly KeptCopy[]): Promise<Version[]> {
  const versions: Version[] = [];
  for (const { path, ...version } of versionsAmong(copies)) {
    const document = await documentAt(path, spec).catch(() => undefined);
    if (document) versions.push({ ...version, changes: new Restoring(engine, document, version.cause).changes });
  }
  return versions;
}

export async function restoreVersion(
  engine: Engine,
  spec: FileSpec,
  copies: readonly KeptCopy[],
  id: string,
  only: readonly string[] | undefined,
): Promise<Skipped[]> {
  const version = versionsAmong(copies).find((each) => each.id === id);
  const failure = (why: string): SettingsError => new SettingsError('failed', `Cannot restore that version: ${why}`);
  if (!version) throw failure(`${id} is not in the history`);
  const document = await documentAt(version.path, spec).catch((error: unknown) => {
    throw failure(messageOf(error));
  });
  const slots = only && new Set([only].flat().flatMap((key) => engine.catalog.slotsAt(key)));
  const plan = new Restoring(engine, document, version.cause, slots);
  const { edits } = plan;
  if (edits.size) engine.keepChoices?.('restore');
  engine.commitEdits(edits, 'code');
  return skippedBy(plan);
}
