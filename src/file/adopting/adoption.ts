import { isAbsolute, relative } from 'node:path';
import { messageOf, SettingsError } from '../../base/errors.js';
import { problemOfLayer, requireLayer, sourceOfLayer, watchLayer, type Layer } from '../../sources/matching/layer.js';
import { MatchedEntries } from '../../sources/matching/matched-entries.js';
import type { Source, Upgrader } from '../../sources/matching/source.js';
import { InternalError } from '../../base/reason.js';
import type { Engine, UserValues } from '../../store/engine.js';
import { problemAt, type Problem } from '../../store/problems.js';
import type { Candidate, Slot } from '../../store/slot.js';
import { dataOf, parseDocument } from '../../formats/document.js';
import { json } from '../../formats/json/json.js';
import { migrate } from '../migrating/migrations.js';
import type { SettingsFile } from '../settings-file.js';
import { obstacleIn, type FileState } from '../state/file-state.js';
import { writtenIn } from '../state/file-values.js';
import { quietly } from '../../fs/errno.js';
import { runNow, type IoTask } from '../../fs/io-task.js';
import { isDue, readLedger, writeLedger, type Ledger } from './ledger.js';
import { valuesToAdopt } from './adopted-values.js';
import type { ChangesBySlot } from '../saving/unsaved-changes.js';
import { Unsavable } from '../saving/text-edit.js';
import { plainTextsIn } from '../../store/secret-edits.js';

/** Some of the old store could not be read at all, so it must get another chance. */
const isObstacle = ({ kind }: Problem): boolean => ['read', 'syntax', 'limit', 'migration'].includes(kind);

const isPlainSecret = (slot: Slot, { value }: Candidate): boolean => plainTextsIn(slot, value).length > 0;

function requireOldStore(layer: Layer, ownPath: string): Layer {
  if (typeof layer === 'string')
    throw new TypeError('adopt needs a layer, such as electronStoreLayer(path) or fileLayer(path)');
  // A file's layer is named by its path.
  const { name } = requireLayer(layer);
  if (!isAbsolute(name) || relative(name, ownPath)) return layer;
  const message = `Cannot adopt ${name}: it is this store's own file. Give the store another path`;
  throw new SettingsError('declaration', message);
}

/**
 * Makes an old store's values the user's choices. They are laid under what the file holds until a save has put them in
 * it. That save says in the ledger what is owed before it writes, and what is done after, so a crash loses nothing.
 */
export class Adoption {
  private readonly engine: Engine;
  private readonly file: SettingsFile;
  private readonly layer: Layer;
  private readonly canEncrypt: boolean;
  private readonly adopted = new Map<Slot, Candidate>();
  /** Settings that have had their turn in this run. */
  private readonly tried = new Set<Slot>();
  /** Those of them that the ledger has yet to hear of. */
  private readonly unrecorded = new Set<Slot>();
  /** What the first complete reading had to leave, until the ledger says so. */
  private left: readonly string[] | undefined;
  /** Undefined while there is nothing to take over. */
  private ledger: Ledger | undefined;
  /** That of the file when the ledger was read. Only with a change to the file does it have news. */
  private ledgerRevision = 0;
  /** The old store, once all of it has been read. */
  private source: Source | undefined;
  private obstacles: readonly Problem[] = [];
  /** What was passed over. Each stands until its key is declared or chosen, or the run ends. */
  private losses: readonly Problem[] = [];
  private stopWatching: (() => void) | undefined;

  constructor(engine: Engine, file: SettingsFile, layer: Layer, canEncrypt: boolean) {
    this.engine = engine;
    this.file = file;
    this.layer = requireOldStore(layer, file.spec.path);
    this.canEncrypt = canEncrypt;
    engine.commitListeners.add(({ edits: choices }) => {
      if (!choices || !this.ledger) return;
      for (const slot of choices.keys()) {
        this.tried.add(slot);
        if (!slot.node) this.adopted.delete(slot);
      }
      // The change that encrypts a list's secrets is nobody's choice.
      const isChosen = (slot: Slot, offer = this.adopted.get(slot)): boolean =>
        choices.has(slot) && !(offer && isPlainSecret(slot, offer));
      this.report(this.losses.filter(({ key = '' }) => !isChosen(engine.catalog.slots.get(key)!)));
    });
  }

  /** Whether a save has something to do even with no change. */
  get hasWork(): boolean {
    return !!this.ledger && (!!this.left || this.unrecorded.size > 0);
  }

  /** Takes what is due, of all settings or of `only` a new one. */
  attempt(only?: Slot): void {
    const { engine, file } = this;
    if (obstacleIn(file.state) || (only && !(this.ledger && isDue(this.ledger, only.spec)))) return;
    const ledger = this.refreshLedger();
    if (!ledger) return;
    if (ledger.owed !== 'all' && file.state.condition === 'deleted') {
      // Another process may have done it all since our look.
      file.moveOnTo(runNow(file.look()));
      engine.recompute(engine.reread(), 'file');
    }
    const slots = [...engine.catalog.slots.values()];
    const due = new Set(slots.filter((slot) => !this.tried.has(slot) && isDue(ledger, slot.spec)));
    const isFirst = ledger.owed === 'all' && !this.left;
    if (!isFirst && !due.size) return;

    const old = this.readOld();
    this.obstacles = old.problems.filter(isObstacle);
    if (old.entries.length || old.unknown.length || old.problems.length) this.take(old, due, isFirst);
    // With no old store, the first save ends the chance, as it would have for a store with no `adopt`.
    else this.ledger = this.source = undefined;
    if (this.obstacles.length) this.source = undefined;
    else this.stop();
    this.report(this.losses);
    engine.recompute(engine.reread(), 'file');
  }

  /** Tries again when an old store that could not be read changes, or is let go. */
  watch(hearsEdits: boolean): void {
    if (this.obstacles.length) this.stopWatching = watchLayer(this.layer, hearsEdits, () => this.attempt());
  }

  stop(): void {
    this.stopWatching?.();
    this.stopWatching = undefined;
  }

  /**
   * Adds the offers to a reading of the user's file, which has the last word. Returns whether there are any: their save
   * may find that another process has settled them, so it must be read back.
   */
  layUnder(reading: MatchedEntries): boolean {
    if (!this.adopted.size) return false;
    const ledger = this.ledgerRevision === this.file.state.revision ? this.ledger : this.refreshLedger();
    for (const { slot } of reading.entries) this.adopted.delete(slot);
    for (const [slot, { value, place }] of this.adopted) {
      if (!this.isDeclared(slot) || (ledger && !isDue(ledger, slot.spec))) this.adopted.delete(slot);
      else reading.entries.push({ slot, value, place: place! });
    }
    return this.adopted.size > 0;
  }

  /** Runs a save, under the lock, with the offers that it should put in the file. */
  *around(state: FileState, changes: ChangesBySlot, save: (offered: UserValues) => IoTask): IoTask {
    const known = this.ledger;
    const chosen = [...changes].flatMap(([slot, { isChosen }]) => (isChosen ? slot : []));
    const settles = known && (known.owed === 'all' || chosen.some(({ spec }) => isDue(known, spec)));
    if (!settles && !this.hasWork) return yield* save(new Map());
    const { path, catalog } = this.file.spec;
    const ledger = yield* readLedger(path, state);
    const [left, unrecorded] = [this.left, [...this.unrecorded]];
    const written = writtenIn(this.adopted.size ? state.good?.document : undefined, catalog);
    // A list with plain secrets waits for the change that encrypts them, which needs it to go on from.
    const offered = [...this.adopted].filter(([slot, offer]) => !isPlainSecret(slot, offer) || changes.has(slot));
    const saved = offered.filter(([slot]) => this.isDeclared(slot) && !written.has(slot) && isDue(ledger, slot.spec));
    const specs = [...unrecorded, ...chosen].filter((slot) => this.isDeclared(slot)).map(({ spec }) => spec);

    if (ledger.owed === 'all') yield* writeLedger(path, state, ledger, []);
    let unsavable: Unsavable | undefined;
    try {
      yield* save(new Map(saved.map(([slot, { value }]) => [slot, value])));
    } catch (error) {
      if (!(error instanceof Unsavable)) throw error;
      unsavable = error;
    }
    const next = ledger.owed === 'all' && left ? { ...ledger, owed: left } : ledger;
    if (next !== ledger || specs.some((spec) => isDue(ledger, spec))) yield* writeLedger(path, state, next, specs);

    this.ledger = next;
    if (left) this.left = undefined;
    for (const slot of unrecorded) this.unrecorded.delete(slot);
    for (const [slot] of offered) this.adopted.delete(slot);
    if (unsavable) throw unsavable;
  }

  private take(old: MatchedEntries, due: ReadonlySet<Slot>, isFirst: boolean): void {
    const { engine } = this;
    const isWanted = (slot: Slot): boolean => due.has(slot) && !engine.user.held.has(slot);
    const { values, problems } = valuesToAdopt(engine, old, isWanted, !!this.source?.isWhole);
    const secrets = [...values].filter(([slot, offer]) => isPlainSecret(slot, offer));
    const isComplete = !this.obstacles.length;
    for (const slot of isComplete ? due : values.keys()) {
      this.tried.add(slot);
      this.unrecorded.add(slot);
    }
    for (const [slot, offer] of values) this.adopted.set(slot, offer);
    // A secret is settled by the save of its ciphertext.
    for (const [slot] of secrets) this.unrecorded.delete(slot);
    const unencrypted = (this.canEncrypt ? [] : secrets).map(([slot, { place }]) => {
      this.adopted.delete(slot);
      const { key } = slot.spec;
      const message = `${key} ${slot.node ? 'holds' : 'is'} a secret, and is left until a store that can write has a cipher`;
      return problemAt(place?.(), 'secret', message, undefined, key);
    });
    const unknown = old.unknown.map(({ name }) => name);
    if (isFirst && isComplete) this.left = [...secrets.map(([{ spec }]) => spec.key), ...unknown];

    const stillUnknown = new Set(unknown);
    const stands = ({ kind, reason, key = '' }: Problem): boolean =>
      kind !== 'unknown-key' || reason?.code !== 'unknown-key' || stillUnknown.has(key);
    const ofNames = [...old.problems.filter((each) => !isObstacle(each)), ...old.unknownKeyProblems(true)];
    const isNews = ({ key = '' }: Problem): boolean => isFirst || due.has(engine.catalog.slots.get(key)!);
    this.losses = [
      ...(isFirst ? [] : this.losses.filter(stands)),
      ...ofNames.filter(isNews),
      ...problems,
      ...unencrypted,
    ];
  }

  private readOld(): MatchedEntries {
    const { catalog } = this.engine;
    try {
      return (this.source ??= sourceOfLayer(this.layer, catalog, this.upgrade)).read(catalog);
    } catch (error) {
      const reading = new MatchedEntries(catalog);
      const isMigration = error instanceof InternalError && error.reason?.code === 'migration';
      reading.problems.push(
        isMigration
          ? problemAt({ label: this.layer.name }, 'migration', error.message, error.reason)
          : problemOfLayer(this.layer, catalog, error),
      );
      return reading;
    }
  }

  private readonly upgrade: Upgrader = (data) => {
    const { catalog } = this.engine;
    if (!catalog.migrations.length || !Object.keys(data).length) return undefined;
    try {
      const document = parseDocument(json, JSON.stringify(data));
      const migrated = migrate(json, document, catalog);
      const { $schema: _schema, $version: _version, ...values } = dataOf(migrated);
      return migrated === document ? undefined : values;
    } catch (error) {
      throw new InternalError(messageOf(error), { code: 'migration' });
    }
  };

  private refreshLedger(): Ledger | undefined {
    const { spec, state } = this.file;
    this.ledgerRevision = state.revision;
    return (this.ledger = quietly(() => runNow(readLedger(spec.path, state))) ?? this.ledger);
  }

  private isDeclared(slot: Slot): boolean {
    return this.engine.catalog.slots.get(slot.spec.key) === slot;
  }

  private report(losses: readonly Problem[]): void {
    this.losses = losses;
    this.engine.problems.replace(this, [...this.obstacles, ...losses]);
  }
}
