import { SettingsError } from '../../base/errors.js';
import type { SyncTrouble } from '../../base/sync-status.js';
import { setIdleTimeout } from '../../fs/timers.js';

/** A place that holds files by name. No name is put twice. `signal` fires when nobody waits for the call any more. */
export interface Remote {
  list(signal?: AbortSignal): Promise<string[]>;
  /** Undefined if there is no such file. */
  get(name: string, signal?: AbortSignal): Promise<Uint8Array | undefined>;
  put(name: string, bytes: Uint8Array, signal?: AbortSignal): Promise<void>;
  delete(name: string, signal?: AbortSignal): Promise<void>;
}

/** What our own remotes tell of themselves. */
export interface About {
  /** As the app gave them, so that the settings which hold them can be told. */
  readonly address: string;
  readonly username?: string | undefined;
  /** A listing costs next to nothing. */
  readonly isNear?: boolean;
}

const ABOUT = Symbol('about');

export function described(remote: Remote, about: About): Remote {
  return Object.assign(remote, { [ABOUT]: about });
}

export function aboutOf(remote: Remote): About {
  return (remote as { [ABOUT]?: About })[ABOUT] ?? { address: '' };
}

export class RemoteError extends SettingsError {
  readonly trouble: SyncTrouble;
  /** How long the remote should be left alone, at least. */
  readonly waitMs: number;

  constructor(trouble: SyncTrouble, message: string, { cause, waitMs = 0 }: { cause?: unknown; waitMs?: number } = {}) {
    super('failed', message, undefined, { cause });
    this.trouble = trouble;
    this.waitMs = waitMs;
  }
}

export class TimedOut extends RemoteError {
  constructor(who: string) {
    super('unreachable', `${who} did not answer in time`);
  }
}

/** A remote would not read a file, since none of ours is so large. */
export class TooLarge extends SettingsError {
  constructor(name: string) {
    super('failed', `${name} is too large to be settings`, undefined, { reason: { code: 'too-large' } });
  }
}

/** Rejects once `ms` have passed or `outer` fires, whether or not the call heeds its signal. */
export function withDeadline<T>(
  who: string,
  ms: number,
  outer: AbortSignal | undefined,
  call: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  let tidy!: () => void;
  return new Promise<T>((resolve, reject) => {
    const giveUp = (reason: Error): void => (reject(reason), controller.abort(reason));
    const stopped = (): void => giveUp(outer!.reason as Error);
    const late = (): void => giveUp(new TimedOut(who));
    const timer = setIdleTimeout(late, ms);
    tidy = () => (clearTimeout(timer), outer?.removeEventListener('abort', stopped));
    outer?.throwIfAborted();
    outer?.addEventListener('abort', stopped);
    Promise.resolve(call(controller.signal)).then(resolve, reject);
  }).finally(tidy);
}
