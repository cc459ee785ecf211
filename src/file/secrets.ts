import { convert } from '../sources/matching/convert.js';
import type { Commit, Engine } from '../store/engine.js';
import { messageOf, reasonIn, SettingsError } from '../base/errors.js';
import { equal } from '../base/json.js';
import { problemAt, type Problem } from '../store/problems.js';
import { isCiphertext, type MatchedEntry, type MatchedEntries } from '../sources/matching/matched-entries.js';
import { Resolution } from '../store/resolution.js';
import type { Candidate, Slot } from '../store/slot.js';
import { candidatesFor, requireUnlocked } from '../store/layer-stack.js';
import { mayQuote } from './quoting.js';
import { takePlainSecrets } from './state/user-entries.js';
import type { Reason } from '../base/reason.js';
import { choosing } from '../store/edits.js';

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

function validated(slot: Slot, plain: string, engine: Engine): string {
  const error = slot.spec.validate(plain, new Resolution(engine, []).preview(slot));
  if (error) throw error;
  return plain;
}

/** Throws if a rule refuses it. Undefined for the text that means "not set". */
function plainFor(slot: Slot, given: unknown, engine: Engine): string | undefined {
  if (given === '' && slot.spec.hasPlaceholderDefault) return undefined;
  return validated(slot, slot.spec.acceptChoice(given) as string, engine);
}

/** The same for a secret that a file holds as plain text. */
export function plainTextOf({ slot, value, spelling }: MatchedEntry, engine: Engine): string | undefined {
  return plainFor(slot, convert(slot.spec, value, false, spelling), engine);
}

/** Reads and writes secrets. The user's level holds their ciphertext, or text from the file that is yet to be encrypted. */
export class Secrets {
  /** Settles when every call so far has. Calls take turns, so that a slow cipher cannot reorder them. */
  idle: Promise<unknown> | undefined;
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
  async get(key: string): Promise<string> {
    const slot = this.slotAt(key);
    return this.inTurn(async () => {
      for (let beneath = this.parent; beneath; beneath = beneath.parent) await beneath.idle;
      const problems = await this.encryptEntry(slot);
      try {
        for (const candidate of candidatesFor(this.engine, slot).reverse()) {
          try {
            return await this.reveal(slot, candidate);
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

  async set(key: string, given: unknown): Promise<void> {
    const slot = this.slotAt(key);
    requireUnlocked(this.engine, slot);
    this.engine.requireSavable?.(slot.spec, undefined);
    const plain = plainFor(slot, given, this.engine);
    const resets = this.resets.get(slot) ?? 0;
    this.unstored.push(key);
    return this.inTurn(async () => {
      const encrypting = plain === undefined ? Promise.resolve(undefined) : this.encrypt(key, plain);
      const encrypted = await encrypting.finally(() => this.unstored.shift());
      if ((this.resets.get(slot) ?? 0) !== resets) return;
      requireUnlocked(this.engine, slot);
      this.store(slot, plain, encrypted);
    });
  }

  /** Decrypts those that the user's level holds, so that a copy which is about to be made can leave them out. */
  recall(): Promise<unknown> {
    const held = [...this.engine.user.held].filter(([slot]) => !slot.node);
    return this.inTurn(() => Promise.allSettled(held.map(([slot, candidate]) => this.reveal(slot, candidate))));
  }

  /**
   * Lets in the secrets that the user's file holds as plain text, as it does if the key was not always a secret, and
   * at a full reading starts to encrypt them.
   */
  sift(matched: MatchedEntries, isSpared: (slot: Slot) => boolean): void {
    if (!this.cipher) return;
    const plain = takePlainSecrets(matched);
    for (const entry of plain) if (entry.value !== '') matched.entries.push({ ...entry, isPlainSecret: true });
    if (!this.encryptsPlain || matched.scope) return;
    const entries = plain.filter(({ slot }) => !isSpared(slot));
    const before = this.plainEntries;
    this.plainEntries = new Map(entries.map((entry) => [entry.slot, entry]));
    for (const slot of before.keys()) if (!this.plainEntries.has(slot)) this.engine.problems.replace(slot.spec, []);
    for (const { slot, value } of entries) {
      if (equal(before.get(slot)?.value, value)) continue;
      void this.inTurn(async () => this.engine.report(slot.spec, await this.encryptEntry(slot)));
    }
  }

  /** Until this works, the text stays in the file. Resolves to why it did not. */
  private async encryptEntry(slot: Slot): Promise<Problem[]> {
    const entry = this.plainEntries.get(slot);
    if (!entry) return [];
    const { key } = slot.spec;
    try {
      const plain = plainTextOf(entry, this.engine);
      const encrypted = plain === undefined ? undefined : await this.encrypt(key, plain);
      if (equal(this.plainEntries.get(slot)?.value, entry.value)) this.store(slot, plain, encrypted);
    } catch (error) {
      // What fails its own checks is not held, and is a problem of the reading already.
      const kind = isOutOfReach(error) ? 'secret' : 'invalid-value';
      if (this.engine.user.held.has(slot))
        return [problemAt(entry.place(), kind, messageOf(error), reasonIn(error), key)];
    }
    return [];
  }

  private store(slot: Slot, plain: string | undefined, encrypted: string | undefined): void {
    const resets = this.resets.get(slot) ?? 0;
    const replaced = this.plainEntries.get(slot)?.value;
    this.isStoring = true;
    try {
      this.engine.commitEdits(
        new Map([[slot, choosing(encrypted === undefined ? undefined : { $secret: encrypted })]]),
        'code',
      );
    } finally {
      this.isStoring = false;
    }
    // Clearing it here is no reset, and must not call off the writes that wait behind it.
    this.resets.set(slot, resets);
    for (const text of [plain, replaced]) if (text && typeof text === 'string') this.stored(text, slot);
  }

  private async reveal(slot: Slot, { value, level }: Candidate): Promise<string> {
    const isChoice = level === this.engine.user || level.isOwn === false;
    if (!isChoice || !isCiphertext(value)) return validated(slot, value as string, this.engine);
    const decrypted = await this.decrypt(slot.spec.key, value.$secret);
    const plain = validated(slot, slot.spec.accept(decrypted) as string, this.engine);
    // An earlier run may have stored it, and left its plain text in a copy.
    if (plain) this.stored(plain, slot);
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

  private slotAt(key: string): Slot {
    const { slots, tree } = this.engine.catalog;
    if (tree.secrets.has(key)) return slots.get(key)!;
    throw new SettingsError('secret', `${tree.find(key).key} is not a secret: use get or set`, key);
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = (this.idle ?? Promise.resolve()).then(work);
    const done = (): void => void (this.idle === idle && (this.idle = undefined));
    const idle = (this.idle = result.then(done, done));
    return result;
  }

  private committed({ affected, edits }: Commit): void {
    if (!this.engine.catalog.tree.secrets.size) return;
    for (const slot of affected) {
      if (slot.node) continue;
      if (edits?.has(slot)) this.plainEntries.delete(slot);
      if (edits?.has(slot) && edits.get(slot)!.choice === undefined)
        this.resets.set(slot, (this.resets.get(slot) ?? 0) + 1);
      if (!this.plainEntries.has(slot)) this.engine.problems.replace(slot.spec, []);
    }
  }
}
