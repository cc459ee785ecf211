import { setTimeout as sleep } from 'node:timers/promises';
import type { Namespace } from 'etcd3';
import { callListener } from '../../base/errors.js';
import { InternalError } from '../../base/reason.js';
import { SILENT } from './calls.js';
import { failureText, isDenial, RemoteKey, type Held } from './remote-key.js';

/** Long enough for an election, or to pass over one member that hangs. */
const OUTAGE_AFTER_SECONDS = 5;
const FIRST_BACKOFF_MS = 500;
/** A watch that ends sooner than this counts as one more failure. */
const STEADY_MS = 1000;

/**
 * Keeps up with one key. Every recovery is the same: read the key, and watch from the revision of that read. So it
 * does not matter what was missed or compacted, or whether the cluster has gone back to an earlier revision.
 */
export class KeyFollower {
  /** Undefined until etcd has answered, and again once nobody listens. */
  held: Held | undefined;
  /** Why `held` may be out of date. */
  trouble: InternalError | undefined;
  readonly remote: RemoteKey;
  private readonly heartbeat: number;
  private readonly watchers = new Set<() => void>();
  /** They are told of everything up to the next answer, and then dropped. */
  private readonly askers = new Set<() => void>();
  private running: { readonly stopper: AbortController; readonly watches: boolean } | undefined;
  private outageTimer: NodeJS.Timeout | undefined;
  private lastError: unknown;

  constructor(remote: RemoteKey, heartbeat: number) {
    this.remote = remote;
    this.heartbeat = heartbeat;
  }

  /** Unless it `hearsEdits`, it hears no more once etcd has answered. Returns the way to stop. */
  listen(changed: () => void, hearsEdits: boolean): () => void {
    const listeners = hearsEdits ? this.watchers : this.askers;
    listeners.add(changed);
    this.adjust();
    return () => {
      listeners.delete(changed);
      this.adjust();
    };
  }

  /** Resolves once etcd has answered, or is known not to. */
  async settled(): Promise<void> {
    if (this.held ?? this.trouble) return;
    let stop!: () => void;
    await new Promise<void>((resolve) => (stop = this.listen(resolve, false)));
    stop();
  }

  /** Runs only as much as the listeners need. */
  private adjust(): void {
    const watches = this.watchers.size > 0;
    const isNeeded = watches || this.askers.size > 0;
    if (isNeeded && this.running?.watches === watches) return;
    this.running?.stopper.abort();
    this.running = undefined;
    this.stopOutageTimer();
    if (isNeeded) {
      this.running = { stopper: new AbortController(), watches };
      void this.run(watches, this.running.stopper.signal);
    } else this.held = this.trouble = undefined;
  }

  private async run(watches: boolean, signal: AbortSignal): Promise<void> {
    for (let failures = 0; !signal.aborted; failures++) {
      try {
        const { clusterRevision, ...held } = await this.ask(() => this.remote.read(signal), signal);
        this.answered(held);
        if (signal.aborted) return;
        const since = performance.now();
        await this.watchWhileSound(clusterRevision, signal).finally(() => {
          if (performance.now() - since > STEADY_MS) failures = 0;
        });
      } catch (error) {
        if (signal.aborted) return;
        this.lastError = error;
        if (isDenial(error)) this.report(new InternalError(failureText(error), { code: 'denied' }));
      }
      // Anywhere up to the limit, so that a fleet does not return all at once.
      const wait = Math.random() * Math.min(this.heartbeat, FIRST_BACKOFF_MS * 2 ** failures);
      await sleep(wait, undefined, { signal, ref: watches }).catch(() => undefined);
    }
  }

  private async watchWhileSound(after: string, outer: AbortSignal): Promise<void> {
    const stopper = new AbortController();
    const stop = (): void => stopper.abort();
    outer.addEventListener('abort', stop);
    try {
      const { signal } = stopper;
      await Promise.race([this.remote.watch(after, (held) => this.answered(held), signal), this.untilBehind(signal)]);
    } finally {
      outer.removeEventListener('abort', stop);
      stop();
    }
  }

  /** A watch is silent alike when nothing changes, when its connection is dead, and when its member is cut off. */
  private async untilBehind(signal: AbortSignal): Promise<void> {
    for (;;) {
      await sleep(this.heartbeat * (0.5 + Math.random()), undefined, { signal });
      const before = this.held!;
      const revision = await this.ask(() => this.remote.readRevision(signal), signal);
      if (this.held === before && revision !== before.revision) return;
      this.answered(this.held!);
    }
  }

  /** It is an outage when no read has succeeded for a while since one was first tried. */
  private async ask<T>(read: () => Promise<T>, signal: AbortSignal): Promise<T> {
    // Counted in ticks, so that a machine that slept, or a thread that was blocked, still gets time to hear the answer.
    let ticks = 0;
    this.outageTimer ??= setInterval(() => {
      if (++ticks < OUTAGE_AFTER_SECONDS) return;
      clearInterval(this.outageTimer);
      const cause = failureText(this.lastError ?? new Error(SILENT));
      if (!this.trouble) this.report(new InternalError(cause, { code: 'unreadable' }));
    }, 1000);
    const answer = await read();
    signal.throwIfAborted();
    return answer;
  }

  private stopOutageTimer(): void {
    clearInterval(this.outageTimer);
    this.outageTimer = this.lastError = undefined;
  }

  private report(trouble: InternalError): void {
    if (trouble.message === this.trouble?.message) return;
    this.trouble = trouble;
    tell(this.watchers, this.askers);
  }

  private answered(held: Held): void {
    const isNews = !!this.trouble || !this.held?.bytes.equals(held.bytes);
    this.held = held;
    this.trouble = undefined;
    this.stopOutageTimer();
    if (isNews) tell(this.watchers);
    tell(this.askers);
    this.askers.clear();
    this.adjust();
  }
}

const followers = new WeakMap<Namespace, Map<string, KeyFollower>>();

/** However many layers a process makes for one key on one client, etcd has one watch and one heartbeat to serve. */
export function followerOf(client: Namespace, key: string, heartbeat: number): KeyFollower {
  if (!followers.has(client)) followers.set(client, new Map());
  const [known, id] = [followers.get(client)!, `${heartbeat} ${key}`];
  if (!known.has(id)) known.set(id, new KeyFollower(new RemoteKey(client, key), heartbeat));
  return known.get(id)!;
}

/** One that is removed meanwhile is not told. */
function tell(...groups: ReadonlySet<() => void>[]): void {
  for (const listeners of groups) for (const listener of listeners) callListener(listener);
}
