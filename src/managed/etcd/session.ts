// The login that all the layers of one client share.
import type { IAuthenticateResponse, IOptions, Namespace } from 'etcd3';
import { messageOf } from '../../base/errors.js';
import { Caller, EXPIRED, MEMBER_LIMIT_MS, SILENT, type Call } from './calls.js';
import { identityOf, Members, type Route } from './members.js';

/** etcd spends about 80 ms on checking a password, and a wrong one is seldom mended soon. The pause doubles. */
const FIRST_PAUSE_MS = 10_000;
const LAST_PAUSE_MS = 600_000;
/** When a whole fleet starts at once, those checks queue up, and a busy member looks silent. */
const BUSY_MEMBER_LIMIT_MS = 9000;
/** A new login can be out of date too, if the cluster's logins are switched on or off just after it. */
const MOST_TRIES = 3;

type Auth = NonNullable<IOptions['auth']>;

/** It has no token if the client has no user, or the cluster's logins are not enabled. */
interface Login {
  readonly token?: string;
}

interface PendingLogin {
  readonly result: Promise<Login>;
  readonly stopper: AbortController;
  waiters: number;
}

interface Refusal extends Pick<Auth, 'username' | 'password'> {
  readonly error: unknown;
  readonly pause: number;
  readonly until: number;
}

function needsNewLogin(error: unknown, { token }: Login): boolean {
  const message = messageOf(error);
  // Logins have been enabled since. With no token, etcd takes us for nobody, or for the name in a client certificate.
  return message.includes(EXPIRED) || (!token && /etcdserver: (user name is empty|permission denied)/.test(message));
}

export class Session {
  readonly members: Members;
  private readonly client: Namespace;
  private readonly caller: Caller;
  private current: Login | undefined;
  private pending: PendingLogin | undefined;
  private refusal: Refusal | undefined;
  private memberLimit = MEMBER_LIMIT_MS;

  constructor(client: Namespace) {
    this.client = client;
    this.members = new Members(client);
    this.caller = new Caller(this.members);
  }

  /** If etcd no longer takes the login, the call is made again with a new one. */
  async call<T>(client: Namespace, call: Call<T>, signal?: AbortSignal): Promise<T> {
    for (let tries = 1; ; tries++) {
      const login = await this.login(signal);
      try {
        return await this.caller.call(client, call, login.token, signal);
      } catch (error) {
        if (!this.members.auth || !needsNewLogin(error, login) || tries === MOST_TRIES) throw error;
        // Another layer may have renewed it already.
        if (this.current === login) this.current = undefined;
      }
    }
  }

  async route(client: Namespace, signal: AbortSignal): Promise<Route> {
    return this.members.route(client, (await this.login(signal)).token);
  }

  /** A login in progress is shared, and is called off when nobody waits for it any more. */
  private async login(signal: AbortSignal | undefined): Promise<Login> {
    signal?.throwIfAborted();
    const { auth } = this.members;
    if (!auth) return {};
    if (this.current) return this.current;
    if (!this.pending) {
      const stopper = new AbortController();
      this.pending = { result: this.logIn(auth, stopper.signal), stopper, waiters: 0 };
    }
    const { pending } = this;
    let leave!: () => void;
    const left = new Promise<never>((_, reject) => (leave = () => reject(new Error('The login was given up'))));
    signal?.addEventListener('abort', leave);
    pending.waiters++;
    try {
      return await Promise.race([pending.result, left]);
    } finally {
      signal?.removeEventListener('abort', leave);
      if (!--pending.waiters) {
        this.pending = undefined;
        pending.stopper.abort();
      }
    }
  }

  private async logIn({ username, password, callOptions }: Auth, signal: AbortSignal): Promise<Login> {
    // The app may have corrected its `auth` since.
    if (this.refusal?.username !== username || this.refusal.password !== password) this.refusal = undefined;
    if (this.refusal && performance.now() < this.refusal.until) throw this.refusal.error;
    const params = { name: username, password };
    const call: Call<IAuthenticateResponse> = {
      context: { service: 'Auth', method: 'authenticate', params },
      send: (route, options) => route.authenticate(params, options),
      callOptions,
      memberLimit: this.memberLimit,
    };
    try {
      this.current = { token: (await this.caller.call(this.client, call, undefined, signal)).token };
    } catch (error) {
      const message = messageOf(error);
      if (message.includes(SILENT) && !signal.aborted) this.memberLimit = BUSY_MEMBER_LIMIT_MS;
      if (message.includes('authentication failed')) {
        const pause = this.refusal ? Math.min(2 * this.refusal.pause, LAST_PAUSE_MS) : FIRST_PAUSE_MS;
        // Up to half more, so that a fleet does not return all at once.
        const until = performance.now() + pause * (1 + Math.random() / 2);
        this.refusal = { username, password, error, pause, until };
      }
      if (!message.includes('authentication is not enabled')) throw error;
      this.current = {};
    }
    this.refusal = undefined;
    this.memberLimit = MEMBER_LIMIT_MS;
    return this.current;
  }
}

const sessions = new WeakMap<object, Session>();

export function sessionOf(client: Namespace): Session {
  const identity = identityOf(client);
  if (!sessions.has(identity)) sessions.set(identity, new Session(client));
  return sessions.get(identity)!;
}
