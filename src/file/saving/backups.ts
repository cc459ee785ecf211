import type { Stats } from 'node:fs';
import type { Engine, UserValues } from '../../store/engine.js';
import { equal, isList, partAt, type Collection, type Json } from '../../base/json.js';
import { writeChoices } from '../../formats/choices.js';
import { parseDocument, type Document } from '../../formats/document.js';
import { decode, encode } from '../../fs/encoding.js';
import { walkMembers } from '../../formats/entries.js';
import { discardCompanion, writeCompanion } from '../../fs/atomic-write.js';
import { backupPath } from '../state/companions.js';
import { readBytes, readContent } from '../state/content.js';
import { KeptCopies } from './kept-copies.js';
import { isBusy, quietly } from '../../fs/errno.js';
import { dateOf, type FileSpec, type FileState, type GoodContent } from '../state/file-state.js';
import { checkDocument, writtenIn } from '../state/file-values.js';
import { utimes } from '../../fs/io.js';
import { migrate } from '../migrating/migrations.js';
import { redacted } from '../redact.js';
import { optionally, type IoTask } from '../../fs/io-task.js';
import type { Part } from '../../schema/description.js';
import type { DroppedParts } from '../../store/changes/diff.js';
import { pairItems } from '../../store/changes/pairing.js';
import { partOf } from '../../schema/paths.js';
import { isCiphertext } from '../../schema/secret-parts.js';

const MOST_REMEMBERED = 8;

function dateLike(path: string, stats: Stats): IoTask {
  const seconds = dateOf(stats) / 1000;
  return optionally(utimes(path, seconds, seconds));
}

/** `value` with what `older` has in the place of each part that was dropped. */
function withOlderParts(shape: Part, value: Json, dropped: DroppedParts, older: Json | undefined): Json {
  const sources = isList(value) && isList(older) ? pairItems(older, value, shape, true) : undefined;
  const parts = Object.entries(value as Collection).map(([step, part]: [string, Json]) => {
    const within = dropped.get(step);
    const counterpart = partAt(older, sources ? String(sources[Number(step)]) : step);
    if (within === true) return [step, counterpart === undefined ? part : counterpart] as const;
    return [step, within ? withOlderParts(partOf(shape, step) ?? {}, part, within, counterpart) : part] as const;
  });
  return isList(value) ? parts.map(([, part]) => part) : Object.fromEntries(parts);
}

/** Keeps the last good value of each setting in the backup. Use it under the lock. */
export class Backups {
  readonly copies: KeptCopies;
  private readonly spec: FileSpec;
  private readonly engine: Engine;
  /** What the file held since the last backup, newest first. */
  private passed: FileState[] = [];

  constructor(spec: FileSpec, engine: Engine) {
    this.spec = spec;
    this.engine = engine;
    this.copies = new KeptCopies(spec);
  }

  /** Notes that the file has moved on from `previous`, whose values may turn out to be the last good ones. */
  pass(previous: FileState, next: FileState): void {
    if (next.revision === previous.revision) return;
    this.passed = next.good ? [previous, ...this.passed].slice(0, MOST_REMEMBERED) : [];
  }

  /** `isClean` tells that the store has read this state and refused nothing, which spares checking each value again. */
  *update(state: FileState, isClean: boolean): IoTask {
    const { good, condition, seen } = state;
    if (!good) return yield* this.retire(state);
    // A backup that could not be read may be newer than what we remember.
    if (good.failure || isBusy(seen.backup?.error)) return;
    // Until the file is converted, its old backup is what tells its encoding.
    if (good.content.isWindows1252) return;
    const { stats } = good.content;
    const path = backupPath(this.spec.companions);
    const isAsItIs = isClean || good.isFromBackup;
    const bytes = this.withoutSecrets(isAsItIs ? good.content.bytes! : yield* this.withLastGoodValues(state, good));
    yield* optionally(this.keepDayBefore(bytes));
    // Made from memory, it bears that content's date, so that a store which remembers newer content keeps its own.
    const guard = condition !== 'sound' && stats ? { prepare: (file: string) => dateLike(file, stats) } : undefined;
    if (!seen.backup?.bytes?.equals(bytes)) yield* writeCompanion(path, bytes, stats, guard);
    // It may have held the last good values already, and must still count as newer than the text that spoilt them.
    if (stats && !bytes.equals(good.content.bytes!)) yield* dateLike(path, stats);
    this.passed = [];
  }

  /** If the day's first change was an edit by hand, only the backup still has the choices from before it. */
  private *keepDayBefore(next: Buffer): IoTask {
    if (!this.passed.length) return;
    const { bytes, stats } = yield* readBytes(backupPath(this.spec.companions));
    if (bytes?.length && !bytes.equals(next) && (yield* this.copies.startsDay()))
      yield* this.copies.keep('day', bytes, stats);
  }

  /** With the file deleted, its backup must never be restored. A person may still want it, so it gets another name. */
  private *retire({ seen, condition }: FileState): IoTask {
    const path = this.spec.companions;
    if (!seen.backupStamp || !(condition === 'deleted' || seen.backup?.document)) return;
    const { bytes, stats } = yield* readContent(backupPath(path), this.spec.format);
    if (bytes) yield* optionally(this.copies.keep('deleted', bytes, stats));
    yield* discardCompanion(backupPath(path), '');
  }

  /** The backup is read back, so it keeps a stored secret's text where that happens to be in another value too. */
  private withoutSecrets(bytes: Buffer): Buffer {
    const cut = this.copies.secrets.size ? redacted(bytes, this.copies.secrets) : bytes;
    if (cut === bytes) return bytes;
    const { format, catalog } = this.spec;
    const valuesIn = (each: Buffer): unknown[] => {
      const values: unknown[] = [];
      const { root } = migrate(format, parseDocument(format, decode(each).text), catalog);
      walkMembers(catalog, root, ({ value }, name, [key = '']) => {
        const isPlainSecret = catalog.tree.secrets.has(key) && !isCiphertext(value);
        if (!isPlainSecret && !catalog.isGroup(key)) values.push([name, value]);
        return true;
      });
      return values;
    };
    return quietly(() => equal(valuesIn(cut), valuesIn(bytes))) ? cut : bytes;
  }

  /** The good content, with the last good value in place of each value or item that the store refuses. */
  private *withLastGoodValues({ seen }: FileState, { content, document }: GoodContent): IoTask<Buffer> {
    const { engine, spec } = this;
    const { refused, withBadItems } = checkDocument(document, engine);
    if (!refused.size && !withBadItems.size) return content.bytes!;
    const backup = yield* readContent(backupPath(spec.companions), spec.format);
    if (isBusy(backup.error)) throw backup.error;
    // What we saw before the backup was last written is older than the backup.
    const remembered = this.passed.filter(({ weighedBackup }) => weighedBackup === seen.backupStamp);
    const sources: (Document | undefined)[] = remembered.map(({ good }) => good?.document);
    sources.push(backup.document && quietly(() => migrate(spec.format, backup.document!, spec.catalog)));
    const values = sources.map((source) => checkDocument(source, engine).usable);
    const choices: UserValues = new Map();
    for (const slot of refused) {
      const value = values.find((each) => each.has(slot))?.get(slot);
      if (value !== undefined) choices.set(slot, value);
    }
    const written = writtenIn(document, engine.catalog);
    for (const [slot, dropped] of withBadItems) {
      const value = written.get(slot)!;
      // Oldest first, so that the newest good item is the one that stays.
      const olders = values.map((each) => each.get(slot)).reverse();
      const mended = olders.reduce<Json>(
        (whole, older) => withOlderParts(slot.spec.describedShape, whole, dropped, older),
        value,
      );
      if (!refused.has(slot) && !equal(mended, value)) choices.set(slot, mended);
    }
    if (!choices.size) return content.bytes!;
    const meant = values.flatMap((each) => [...each.values()]);
    const { text } = writeChoices(spec.format, document, engine.catalog, choices, [], { meant }).document;
    return encode(text, content.encoding!);
  }
}
