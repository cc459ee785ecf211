// The files on a remote. Each holds one machine's whole state under a new name, so no lock or ETag is needed.
import { randomBytes, webcrypto } from 'node:crypto';
import { messageOf, SettingsError } from '../base/errors.js';
import { MAX_FILE_BYTES, TOO_LARGE } from '../file/state/content.js';
import { delayOf } from '../fs/delays.js';
import { RemoteError, TimedOut, TooLarge, withDeadline, type Remote } from './remotes/remote.js';

/** A file that has passed its hash. */
export interface RemoteFile {
  readonly name: string;
  /** The `$version` of the app that put it. */
  readonly version: number;
  /** See `SharedState`. */
  readonly digest: string;
  readonly update: Uint8Array;
}

export interface Listing {
  /** Those of this version and of older ones. */
  readonly files: readonly RemoteFile[];
  /** Nothing has a name like ours, whole or not. */
  readonly isEmpty: boolean;
  readonly hasNewerVersion: boolean;
  /** A file of another machine's has come since the last listing. */
  readonly hasNews: boolean;
  readonly isIncomplete: boolean;
}

/** The version, the hash of the content, and a random part. */
const NAME = /^v(\d{1,6})-([\da-f]{32})-[\da-f]{12}\.prefdict$/;
const HEADER = /^prefdict-sync 1 ([\da-f]{64})\n/;
/** A file that is gone by the time it is asked for has been replaced, so the folder is listed again. */
const MOST_LISTINGS = 5;
const LONGEST_WAIT_MS = 3_600_000;
/** A file that stays torn for longer is junk. */
const ARRIVING_MS = 600_000;

const versionOf = (name: string): number => Number(NAME.exec(name)![1]);

async function hashOf(bytes: Uint8Array): Promise<string> {
  return Buffer.from(await webcrypto.subtle.digest('SHA-256', bytes), 0, 16).toString('hex');
}

async function fileFrom(name: string, bytes: Uint8Array): Promise<RemoteFile | undefined> {
  if (bytes.length > MAX_FILE_BYTES || (await hashOf(bytes)) !== NAME.exec(name)![2]) return undefined;
  const [header, digest] = HEADER.exec(Buffer.from(bytes.subarray(0, 100)).toString('latin1')) ?? [];
  return header
    ? { name, version: versionOf(name), digest: digest!, update: bytes.subarray(header.length) }
    : undefined;
}

export class RemoteFiles {
  private readonly remote: Remote;
  private readonly version: number;
  private readonly stopping: AbortSignal;
  private whole = new Map<string, RemoteFile>();
  /** They may still be arriving, so they are never deleted, and are read again ever more rarely. */
  private readonly torn = new Map<string, { readonly since: number; readonly readAt: number }>();

  constructor(remote: Remote, version: number, stopping: AbortSignal) {
    this.remote = remote;
    this.version = version;
    this.stopping = stopping;
  }

  /** With nothing new there, this is one listing. `isEager` reads the torn files again whether or not they are due. */
  async list(isEager: boolean): Promise<Listing> {
    for (let tries = 1; ; tries++) {
      const names = (await this.call((signal) => this.remote.list(signal))).filter((name) => NAME.test(name));
      const isLastTry = tries === MOST_LISTINGS;
      const whole = await this.wholeAmong(names, isEager, isLastTry).catch((error: unknown) => {
        // A server may break off a download when the file is deleted.
        if (isLastTry || !(error instanceof RemoteError) || error instanceof TimedOut || error.waitMs) throw error;
      });
      if (!whole) continue;
      const hasNews = [...whole.keys()].some((name) => !this.whole.has(name));
      this.whole = whole;
      const files = [...whole.values()].filter(({ version }) => version <= this.version);
      const isIncomplete = [...this.torn.values()].some(({ since }) => performance.now() - since < ARRIVING_MS);
      return { files, isEmpty: !names.length, hasNewerVersion: files.length < whole.size, hasNews, isIncomplete };
    }
  }

  /** Puts a state, and then deletes the files that it has `merged`. Resolves to its name. */
  async put(digest: string, update: Uint8Array, merged: ReadonlySet<string>): Promise<string> {
    const bytes = Buffer.concat([Buffer.from(`prefdict-sync 1 ${digest}\n`), update]);
    if (bytes.length > MAX_FILE_BYTES) throw new RemoteError('failed', `The settings cannot be sent: ${TOO_LARGE}`);
    const name = `v${this.version}-${await hashOf(bytes)}-${randomBytes(6).toString('hex')}.prefdict`;
    try {
      await this.call((signal) => this.remote.put(name, bytes, signal));
    } catch (error) {
      // A full server keeps what it got. A call that only went unanswered may have landed, and been relied on.
      if (error instanceof RemoteError && error.trouble === 'full') await this.delete(name);
      throw error;
    }
    const spent = [...this.whole.values()].filter((file) => file.version === this.version && merged.has(file.name));
    this.whole.set(name, { name, version: this.version, digest, update });
    for (const each of spent) await this.delete(each.name);
    return name;
  }

  /** Undefined if one of them has been replaced meanwhile. */
  private async wholeAmong(
    names: readonly string[],
    isEager: boolean,
    isLastTry: boolean,
  ): Promise<Map<string, RemoteFile> | undefined> {
    const { torn } = this;
    const whole = new Map<string, RemoteFile>();
    for (const name of torn.keys()) if (!names.includes(name)) torn.delete(name);
    // Another machine may have put its file because it found one of these damaged.
    const checksAll = names.some((name) => !this.whole.has(name) && !torn.has(name));
    for (const name of names) {
      const now = performance.now();
      const { since = now, readAt = now } = torn.get(name) ?? {};
      const isDue = checksAll || isEager || now - readAt >= Math.min(readAt - since, LONGEST_WAIT_MS);
      const known = checksAll || torn.has(name) ? undefined : this.whole.get(name);
      const file = known ?? (isDue ? await this.read(name) : undefined);
      if (file === 'gone' && !isLastTry) return undefined;
      if (typeof file === 'string') torn.set(name, { since, readAt: now });
      else if (file && whole.set(name, file)) torn.delete(name);
    }
    return whole;
  }

  private async read(name: string): Promise<RemoteFile | 'torn' | 'gone'> {
    try {
      const bytes = await this.call((signal) => this.remote.get(name, signal));
      return bytes ? ((await fileFrom(name, bytes)) ?? 'torn') : 'gone';
    } catch (error) {
      if (error instanceof TooLarge) return 'torn';
      throw error;
    }
  }

  /** One that stays does no harm, and the next put tries again. */
  private delete(name: string): Promise<void> {
    return this.call((signal) => this.remote.delete(name, signal)).catch(() => undefined);
  }

  private call<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    return withDeadline('The remote', delayOf('remoteCall'), this.stopping, work).catch((cause: unknown) => {
      throw cause instanceof SettingsError ? cause : new RemoteError('unreachable', messageOf(cause), { cause });
    });
  }
}
