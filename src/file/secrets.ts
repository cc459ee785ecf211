import { convert } from '../sources/matching/convert.js';
import type { Commit, Engine } from '../store/engine.js';
import { InvalidValueError, messageOf, reasonIn, SettingsError } from '../base/errors.js';
import { equal } from '../base/json.js';
import { Turns } from '../base/turns.js';
import { problemAt, type Problem } from '../store/problems.js';
import type { MatchedEntries, MatchedEntry } from '../sources/matching/matched-entries.js';
import { Resolution } from '../store/resolution.js';
import type { Slot } from '../store/slot.js';
import { candidatesFor, requireUnlocked } from '../store/layer-stack.js';
import { mayQuote } from './quoting.js';
import { removeEntries, takePlainSecrets } from './state/user-entries.js';
import type { Reason } from '../base/reason.js';
import { choosing } from '../store/edits.js';
import { apply, valueAt, type Op, type OpsByKey, type Step } from '../store/changes/ops.js';
import type { Json } from '../base/json-types.js';
import { withKeysRead } from '../base/keys-read.js';
import { READS } from '../schema/spec.js';
import { secretOps, type SecretPlace } from '../store/secret-places.js';
import { markFor, shapeOfSecrets, storedAt } from '../store/secret-marks.js';
import { isCiphertext, secretsIn } from '../schema/secret-parts.js';
import { writesOf } from '../store/writes.js';
import { plainTextsIn } from '../store/secret-edits.js';

/** Turns a secret into text that is safe to store, and back. */
export interface Cipher {
  encrypt(plain: string): string | Promise<string>;
  /** Whatever it throws makes `getSecret` reject. A SettingsError with the code `secret` says that there is no keyring. */
  decrypt(encrypted: string): string | Promise<string>;
}

const isOutOfReach = (error: unknown): boolean => error instanceof SettingsError && error.code === 'secret';

/** A cipher's error may quote the secret whole, cut short, escaped or encoded. */
function withoutSecret(error: unknown, plain: string): string {
  const reason = plain ? messageOf(error).replaceAll(plain, '…') : messageOf(error);
  return mayQuote(reason, plain) && !isOutOfReach(error) ? 'the cipher failed' : reason;
}

/** Throws if a rule refuses it. Undefined for the text that means "not set". `values` are what the rules may read. */
function plainFor(slot: Slot, at: readonly Step[], given: unknown, values: Resolution): string | undefined {
  const { spec } = slot;
  const checker = spec.checkerAlong(at);
  if (!checker?.rules.secret)
    throw new SettingsError('secret', `${spec.key} is not a secret: use get or set`, spec.key);
  if (given === '' && checker.given === '') return undefined;
  if (!at.length) return validated(slot, at, spec.acceptChoice(given), values);
  const plain = validated(slot, at, given as Json, values);
  if (validated(slot, at, plain, values) === plain) return plain;
  throw new InvalidValueError(spec.key, `${checker.key} would change again when it is read`, { code: 'invalid' });
}

function validated(slot: Slot, at: readonly Step[], plain: Json, values: Resolution): string {
  const dict = values.preview(slot);
  try {
    return slot.spec.checkerAlong(at)!.checkSecret(plain, dict);
  } catch (error) {
    const refusal = new InvalidValueError(slot.spec.key, messageOf(error), reasonAt(at, reasonIn(error)));
    throw withKeysRead(refusal, [slot.spec.key, ...dict[READS]]);
  }
}

/** An item's place is not known here, and only tells that the next step is inside one. */
function reasonAt(at: readonly Step[], reason: Reason | undefined): Reason | undefined {
  return reason && at.length ? { ...reason, steps: at.map((step) => (typeof step === 'string' ? step : '0')) } : reason;
}

/** The same for a secret that a file holds as plain text. */
export function plainTextOf({ slot, value, spelling }: MatchedEntry, engine: Engine): string | undefined {
  return plainFor(slot, [], convert(slot.spec, value, false, spelling), new Resolution(engine, []));
}

/** Reads and writes secrets. The user's level holds their ciphertext, or text from the file that is yet to be encrypted. */
export class Secrets {
  /** Calls take turns, so that a slow cipher cannot reorder them. */
  readonly turns = new Turns();
  /** True while a secret is handed to the engine. One that was under way when its store closed is still let in. */
  isStoring = false;
  /** The keys of the `set` calls that have yet to reach the store. */
  readonly unstored: string[] = [];
  private readonly engine: Engine;
  /** Whether plain text in the file is encrypted unasked, as it is not in a project's. */
  private readonly encryptsPlain: boolean;
  private readonly cipher: Cipher | undefined;
  /** Told the plain text of each secret that the user's level is known to hold. */
  private readonly stored: (plain: string, slot: Slot) => void;
  /** In an overlay, those of the store beneath. */
  private readonly parent: Secrets | undefined;
  private readonly resets = new Map<Slot, number>();
  /** What the user's file holds as plain text, until it has been encrypted. */
  private plainEntries = new Map<Slot, MatchedEntry>();

  constructor(
    engine: Engine,
    cipher: Cipher | undefined,
    stored: Secrets['stored'],
    isProject: boolean,
    parent?: Secrets,
  ) {
    this.parent = parent;
    this.encryptsPlain = !engine.readonly && !isProject;
    this.engine = engine;
    this.cipher = cipher;
    this.stored = stored;
    engine.commitListeners.add((commit) => this.committed(commit));
  }

  get canEncrypt(): boolean {
    return !!this.cipher && !this.engine.readonly;
  }

  /** Like any other key, a secret takes the strongest value that is good. One that will not decrypt is not passed over. */
  async get({ key, at }: SecretPlace): Promise<string> {
    const slot = this.engine.catalog.slotAt(key);
    return this.turns.run(async () => {
      for (let beneath = this.parent; beneath; beneath = beneath.parent) await beneath.turns.idle;
      if (at.length) return this.reveal(slot, at, valueAt(slot.outcome.value, at));
      const problems = await this.encryptEntry(slot);
      try {
        for (const candidate of candidatesFor(this.engine, slot).reverse()) {
          try {
            return await this.reveal(slot, at, candidate.value);
          } catch (error) {
            const isTold = problems.length > 0 && candidate.level === this.engine.user;
            if (!isTold)
              problems.push(problemAt(candidate.place?.(), 'secret', messageOf(error), reasonIn(error), key));
            // An app that took it for "not set" would make a new one, and the old would be gone.
            if (isOutOfReach(error)) throw error;
          }
        }
        return slot.outcome.default as string;
      } finally {
        // Under the spec, since the slot owns the engine's own problems with the key.
        this.engine.report(slot.spec, problems);
      }
    });
  }

  async set(place: SecretPlace, given: unknown): Promise<void> {
    const { engine } = this;
    const { key, at } = place;
    const slot = engine.catalog.slotAt(key);
    const plain = this.accept(slot, at, given, new Resolution(engine, []));
    const opsFor = secretOps(place, slot.outcome.value);
    const resets = this.resets.get(slot) ?? 0;
    this.unstored.push(key);
    return this.turns.run(async () => {
      const sealed = await this.sealed(slot, plain).finally(() => this.unstored.shift());
      if ((this.resets.get(slot) ?? 0) !== resets) return;
      requireUnlocked(engine, slot);
      const ops = opsFor(sealed);
      if (at.length && valueAt(apply(slot.outcome.value, ops), at.slice(0, -1)) === undefined) {
        if (sealed === undefined) return;
        throw new InvalidValueError(key, `That item of ${key} has been removed`, { code: 'invalid' });
      }
      this.store(slot, [plain], ops);
    });
  }

  /** For a write that is yet to be made. */
  async seal({ key, at }: SecretPlace, given: unknown, edits: OpsByKey): Promise<Json | undefined> {
    const slot = this.engine.catalog.slotAt(key);
    const plain = this.accept(slot, at, given, this.engine.preview(edits));
    return this.turns.run(() => this.sealed(slot, plain));
  }

  async unseal(place: SecretPlace, mark: Json | undefined): Promise<string> {
    const slot = this.engine.catalog.slotAt(place.key);
    const stored = storedAt(slot, mark);
    if (stored === valueAt(slot.outcome.value, place.at)) return this.get(place);
    return this.turns.run(() => this.reveal(slot, place.at, stored));
  }

  /** Decrypts those that the user's level holds, so that a copy which is about to be made can leave them out. */
  recall(): Promise<unknown> {
    const held = [...this.engine.user.held].flatMap(([slot, { value }]) =>
      secretsIn(shapeOfSecrets(slot.node), value).map(({ at, stored }) => [slot, at, stored] as const),
    );
    return this.turns.run(() => Promise.allSettled(held.map((each) => this.reveal(...each))));
  }

  /**
   * Lets in the secrets that the user's file holds as plain text, as it does if the key was not always a secret, and
   * at a full reading starts to encrypt them.
   */
  sift(matched: MatchedEntries, isSpared: (slot: Slot) => boolean): void {
    const isBlank = ({ slot, value }: MatchedEntry): boolean => value === '' && slot.spec.hasPlaceholderDefault;
    const blanks = this.parent ? removeEntries(matched, isBlank) : [];
    if (this.cipher) this.siftPlain(matched, isSpared);
    for (const entry of blanks) matched.entries.push({ ...entry, isBlank: true });
  }

  private siftPlain(matched: MatchedEntries, isSpared: (slot: Slot) => boolean): void {
    const plain = takePlainSecrets(matched);
    for (const entry of plain) if (entry.value !== '') matched.entries.push({ ...entry, isPlainSecret: true });
    if (!this.encryptsPlain || matched.scope) return;
    const entries = plain.filter(({ slot }) => !isSpared(slot));
    const before = this.plainEntries;
    this.plainEntries = new Map(entries.map((entry) => [entry.slot, entry]));
    for (const slot of before.keys()) if (!this.plainEntries.has(slot)) this.engine.problems.replace(slot.spec, []);
    for (const { slot, value } of entries) {
      if (equal(before.get(slot)?.value, value)) continue;
      void this.turns.run(async () => this.engine.report(slot.spec, await this.encryptEntry(slot)));
    }
  }

  /** Until this works, the text stays in the file. Resolves to why it did not. */
  private async encryptEntry(slot: Slot): Promise<Problem[]> {
    const entry = this.plainEntries.get(slot);
    if (!entry) return [];
    const { key } = slot.spec;
    try {
      const plain = plainTextOf(entry, this.engine);
      const ops = secretOps({ key, at: [] }, undefined)(await this.sealed(slot, plain));
      if (equal(this.plainEntries.get(slot)?.value, entry.value))
        this.encrypting(slot, () => this.store(slot, [plain], ops));
    } catch (error) {
      // What fails its own checks is not held, and is a problem of the reading already.
      const kind = isOutOfReach(error) ? 'secret' : 'invalid-value';
      if (this.engine.user.held.has(slot))
        return [problemAt(entry.place(), kind, messageOf(error), reasonIn(error), key)];
    }
    return [];
  }

  /** Encrypts the secrets that the items of the user's value hold as plain text. Resolves to why it could not. */
  private async encryptParts(slot: Slot): Promise<Problem[]> {
    const { key } = slot.spec;
    const sealed: { at: readonly Step[]; stored: Json; mark: Json | undefined }[] = [];
    try {
      for (const part of this.plainParts(slot))
        sealed.push({ ...part, mark: await this.sealed(slot, part.stored as string) });
      const { value } = slot.outcome;
      const still = sealed.filter(({ at, stored }) => valueAt(value, at) === stored);
      // In one write, so that no save comes between two of them.
      const ops = still.flatMap(({ at, mark }) => secretOps({ key, at }, value)(mark));
      if (ops.length && this.engine.catalog.slots.get(key) === slot)
        this.encrypting(slot, () =>
          this.store(
            slot,
            still.map(({ stored }) => stored),
            ops,
          ),
        );
      return [];
    } catch (error) {
      return [problemAt(undefined, 'secret', messageOf(error), reasonIn(error), key)];
    }
  }

  private plainParts(slot: Slot): ReturnType<typeof secretsIn> {
    const own = plainTextsIn(slot, this.engine.user.held.get(slot)?.value);
    return secretsIn(shapeOfSecrets(slot.node), slot.outcome.value).filter(({ stored }) => own.includes(stored));
  }

  /** The secret stays what it was, so this is no reason to restart. */
  private encrypting(slot: Slot, store: () => void): void {
    const isAsStarted = !!slot.started && equal(slot.started.value, slot.outcome.value);
    if (isAsStarted) delete slot.started;
    store();
    if (isAsStarted) this.engine.noteStart([slot]);
  }

  private accept(slot: Slot, at: readonly Step[], given: unknown, values: Resolution): string | undefined {
    requireUnlocked(this.engine, slot);
    this.engine.requireSavable?.(slot.spec, undefined);
    return plainFor(slot, at, given, values);
  }

  /** What a write puts in a secret's place. An overlay keeps an empty one, which hides its parent's. */
  private async sealed(slot: Slot, plain: string | undefined): Promise<Json | undefined> {
    if (plain === undefined) return this.parent && !slot.node ? '' : undefined;
    return markFor(slot, Object.freeze({ $secret: await this.encrypt(slot.spec.key, plain) }));
  }

  private store(slot: Slot, texts: readonly unknown[], ops: readonly Op[]): void {
    const { engine } = this;
    const resets = this.resets.get(slot) ?? 0;
    const replaced = this.plainEntries.get(slot)?.value;
    const [op] = ops;
    this.isStoring = true;
    try {
      if (slot.node) engine.write(writesOf(engine.writeBase, new Map([[slot.spec.key, ops]])), false, 'code');
      // A text that is encrypted unasked may lie under a lock.
      else
        engine.commitEdits(
          new Map([[slot, choosing(op?.kind === 'set' ? (storedAt(slot, op.value) ?? '') : undefined)]]),
          'code',
        );
    } finally {
      this.isStoring = false;
    }
    // Clearing it here is no reset, and must not call off the writes that wait behind it.
    this.resets.set(slot, resets);
    for (const text of [...texts, replaced]) if (text && typeof text === 'string') this.stored(text, slot);
  }

  private async reveal(slot: Slot, at: readonly Step[], stored: Json | undefined): Promise<string> {
    if (stored === undefined || (stored === '' && slot.spec.hasPlaceholderDefault)) return '';
    const given = isCiphertext(stored) ? await this.decrypt(slot.spec.key, stored.$secret) : stored;
    const plain = validated(slot, at, given, new Resolution(this.engine, []));
    // An earlier run may have stored it, and left its plain text in a copy.
    if (plain && given !== stored) this.stored(plain, slot);
    return plain;
  }

  private async decrypt(key: string, encrypted: string): Promise<string> {
    try {
      return await this.requireCipher(key).decrypt(encrypted);
    } catch (error) {
      // A parser quotes the text that it stops at, which here is the secret.
      const why = error instanceof SyntaxError ? 'it does not decrypt' : messageOf(error);
      throw new SettingsError('secret', `${key} cannot be read: ${why}`, key, { reason: this.reasonFor(error) });
    }
  }

  private async encrypt(key: string, plain: string): Promise<string> {
    try {
      const encrypted = await this.requireCipher(key).encrypt(plain);
      if (typeof encrypted === 'string') return encrypted;
      throw new Error('the cipher must give a string');
    } catch (error) {
      // With no cause attached, since that may quote the secret.
      throw new SettingsError('secret', `Cannot store ${key}: ${withoutSecret(error, plain)}`, key, {
        reason: this.reasonFor(error),
      });
    }
  }

  /** Nothing is taken from a cipher's own error, which may quote the secret. */
  private reasonFor(error: unknown): Reason | undefined {
    return this.cipher && isOutOfReach(error) ? { code: 'no-keyring' } : undefined;
  }

  private requireCipher(key: string): Cipher {
    if (this.cipher) return this.cipher;
    throw new SettingsError('secret', 'this ConfigDict was given no cipher', key);
  }

  private committed({ affected, edits }: Commit): void {
    for (const slot of affected) {
      if (!slot.spec.holdsSecrets) continue;
      if (slot.node) {
        if (!this.cipher || !this.encryptsPlain || edits?.has(slot)) continue;
        if (this.plainParts(slot).length)
          void this.turns.run(async () => this.engine.report(slot.spec, await this.encryptParts(slot)));
        else this.engine.problems.replace(slot.spec, []);
        continue;
      }
      if (edits?.has(slot)) this.plainEntries.delete(slot);
      if (edits?.has(slot) && edits.get(slot)!.choice === undefined)
        this.resets.set(slot, (this.resets.get(slot) ?? 0) + 1);
      if (!this.plainEntries.has(slot)) this.engine.problems.replace(slot.spec, []);
    }
  }
}
