// A single call on the app's client, with time limits and a way to end it. Silence gets little time, and a transfer much.
import type { CallOptionsFactory, Namespace } from 'etcd3';
import { messageOf } from '../../base/errors.js';
import type { CallOptions, Members, Route } from './members.js';

/** For a member to begin its answer. Then the client tries another. */
export const MEMBER_LIMIT_MS = 3000;
/** For all the members together, since the app's retry policy may have no end. A transfer stops this clock. */
const CALL_LIMIT_MS = 10_000;
/** gRPC tells nothing of a message until it is whole, so a slow transfer looks like a dead one. The limit doubles. */
const FIRST_TRANSFER_LIMIT_MS = 20_000;
const LAST_TRANSFER_LIMIT_MS = 320_000;
/** A gRPC status that makes the client drop its connections to the member, and try the next. */
const DEADLINE_EXCEEDED = 4;
/** One that the client neither retries nor holds against the member. */
const FAILED_PRECONDITION = 9;
export const SILENT = 'it does not answer';
export const EXPIRED = 'the login has expired';
/** The last is how etcd 3.4.16 words a JWT from before a change of users or roles. */
const STALE_TOKEN = /invalid auth token|revision of auth store is old|revision in header is old/;

type Interceptor = NonNullable<CallOptions['interceptors']>[number];
type GrpcCall = ReturnType<Interceptor>;

export interface Call<T> {
  /** As the app's hooks are told of it. */
  readonly context: { readonly service: string; readonly method: string; readonly params: object };
  readonly send: (route: Route, options: CallOptions) => Promise<T>;
  /** The app's options for this kind of call, which win over its defaults. */
  readonly callOptions?: CallOptionsFactory | undefined;
  /** The request itself is a transfer, and no answer can begin before its end. */
  readonly isLarge?: boolean;
  readonly memberLimit?: number;
}

function optionsFrom(factory: CallOptionsFactory | undefined, { context }: Call<unknown>): CallOptions | undefined {
  return typeof factory === 'function' ? factory({ ...context, isStream: false } as never) : factory;
}

/**
 * Tells when the answer begins, and when the call has ended. It also hides a stale token from etcd3, which would call
 * again from inside the failed call. After an outage, that call may be the one that its circuit breaker lets through, so
 * it waits for itself, and the member is lost to the app for good.
 */
function observe(call: GrpcCall, began: () => void, ended: () => void): void {
  const start = call.start.bind(call);
  call.start = (metadata, listener) =>
    start(metadata, {
      onReceiveMetadata(received) {
        began();
        listener?.onReceiveMetadata?.(received);
      },
      onReceiveMessage: (message) => listener?.onReceiveMessage?.(message),
      onReceiveStatus(status) {
        ended();
        const isStale = STALE_TOKEN.test(status.details);
        listener?.onReceiveStatus?.(isStale ? { ...status, code: FAILED_PRECONDITION, details: EXPIRED } : status);
      },
    });
}

/** Makes the calls of one client and its namespaces. */
export class Caller {
  readonly members: Members;
  private transferLimit = FIRST_TRANSFER_LIMIT_MS;
  private lastFailure: unknown;

  constructor(members: Members) {
    this.members = members;
  }

  async call<T>(client: Namespace, call: Call<T>, token: string | undefined, signal?: AbortSignal): Promise<T> {
    signal?.throwIfAborted();
    const { members } = this;
    const route = members.route(client, token);
    const own = { ...optionsFrom(members.options?.defaultCallOptions, call), ...optionsFrom(call.callOptions, call) };
    let giveUp!: () => void;
    const givenUp = new Promise<never>((_, reject) => (giveUp = () => reject(new Error(SILENT))));
    let timer = setTimeout(giveUp, CALL_LIMIT_MS);
    let current: GrpcCall | undefined;
    let isOver = false;
    const transferring = (isOn: boolean): void => {
      clearTimeout(timer);
      if (!isOn && !isOver) timer = setTimeout(giveUp, CALL_LIMIT_MS);
    };
    // A call in progress keeps the process alive, and only an interceptor can get hold of it to end it.
    const capture: Interceptor = (options, next) => {
      if (isOver) throw new Error('The call was given up');
      current = next({ ...options, deadline: Infinity }) as GrpcCall;
      this.limit(current, call, transferring);
      return current;
    };
    signal?.addEventListener('abort', giveUp);
    try {
      const interceptors = [...(own.interceptors ?? []), capture];
      const answer = await Promise.race([call.send(route, { ...own, interceptors }), givenUp]);
      route.preferMember();
      this.lastFailure = undefined;
      return answer;
    } catch (error) {
      isOver = true;
      current?.cancelWithStatus(FAILED_PRECONDITION, 'The call was given up');
      throw signal?.aborted ? error : this.causeBehind(error, route);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', giveUp);
    }
  }

  /** Ends the try at one member when its time is up. */
  private limit(attempt: GrpcCall, call: Call<unknown>, transferring: (isOn: boolean) => void): void {
    const passOver = (why: string): void => attempt.cancelWithStatus(DEADLINE_EXCEEDED, why);
    let timer = setTimeout(passOver, call.memberLimit ?? MEMBER_LIMIT_MS, SILENT);
    let isTransfer = false;
    const beginTransfer = (): void => {
      const allowed = this.transferLimit;
      clearTimeout(timer);
      transferring((isTransfer = true));
      timer = setTimeout(() => {
        this.transferLimit = Math.min(2 * allowed, LAST_TRANSFER_LIMIT_MS);
        passOver('the transfer did not end in time');
      }, allowed);
    };
    observe(attempt, beginTransfer, () => {
      clearTimeout(timer);
      if (isTransfer) transferring(false);
    });
    if (call.isLarge) beginTransfer();
  }

  /** After a few failures the client refuses every call for a while, with an error that names no cause. */
  private causeBehind(error: unknown, route: Route): unknown {
    if ((error as { isBrokenCircuitError?: boolean } | undefined)?.isBrokenCircuitError)
      return this.lastFailure ?? error;
    // What etcd itself answers is about one call, and does not make the client refuse the next.
    const isAnswer = ['etcdserver: ', EXPIRED].some((text) => messageOf(error).includes(text));
    this.lastFailure = isAnswer ? undefined : error;
    if (isAnswer) route.preferMember();
    else this.members.forgetPreferred();
    return error;
  }
}
