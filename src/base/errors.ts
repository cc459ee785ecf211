import { InternalError, type Reason } from './reason.js';

export type ErrorCode =
  | 'unknown-key'
  | 'invalid-value'
  | 'readonly'
  | 'locked'
  | 'secret'
  | 'declaration'
  | 'closed'
  | 'save-failed'
  | 'forbidden'
  | 'disconnected'
  | 'failed';

/** The base class of every error that prefdict throws. */
export class SettingsError extends Error {
  override name = 'SettingsError';
  readonly code: ErrorCode;
  readonly key: string | undefined;
  readonly reason?: Reason | undefined;

  constructor(
    code: ErrorCode,
    message: string,
    key?: string,
    options?: { cause?: unknown; reason?: Reason | undefined },
  ) {
    super(message, options);
    this.code = code;
    this.key = key;
    this.reason = options?.reason;
  }
}

export function unknownKeyMessage(key: string, suggestions: readonly string[]): string {
  const hint = suggestions.length ? `. Did you mean ${suggestions.join(' or ')}?` : '';
  return `${key.slice(0, 200)} is not a setting${hint}`;
}

export class UnknownKeyError extends SettingsError {
  override name = 'UnknownKeyError';
  /** The declared keys nearest to the one given, best first. */
  readonly suggestions: readonly string[];

  constructor(key: string, suggestions: readonly string[]) {
    super('unknown-key', unknownKeyMessage(key, suggestions), key, {
      reason: { code: 'unknown-key', suggestion: suggestions[0] },
    });
    this.suggestions = suggestions;
  }
}

export class InvalidValueError extends SettingsError {
  override name = 'InvalidValueError';

  constructor(key: string, message: string, reason?: Reason) {
    super('invalid-value', message, key, { reason });
  }
}

export function messageOf(error: unknown): string {
  // Not told by its class: under Jest, Node's own errors are from another realm.
  const message = (error as Partial<Error> | null | undefined)?.message;
  return typeof message === 'string' ? message : String(error);
}

export function reasonIn(error: unknown): Reason | undefined {
  return error instanceof SettingsError || error instanceof InternalError ? error.reason : undefined;
}

export function isThenable(value: unknown): boolean {
  return typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';
}

/** Whether an app's function gave a promise. Nobody will wait for it, so its rejection is marked as handled. */
export function dropPromise(result: unknown): boolean {
  if (!isThenable(result)) return false;
  Promise.resolve(result).catch(() => undefined);
  return true;
}

export function requireSync<T>(result: T, what: string): T {
  if (dropPromise(result)) throw new TypeError(`${what} must not be async`);
  return result;
}

/** The reason `attempt` was refused, or undefined when it went through. */
export function refusalOf(attempt: () => unknown): string | undefined {
  try {
    attempt();
  } catch (error) {
    if (error instanceof SettingsError) return error.message;
    throw error;
  }
  return undefined;
}

/** Calls an app's listener, so that its failure cannot stop the other listeners. */
export function callListener<A extends unknown[]>(listener: (...args: A) => void, ...args: A): void {
  try {
    listener(...args);
  } catch (error) {
    console.error('prefdict: a listener threw', error);
  }
}

export function requireListener(listener: unknown, caller = 'subscribe'): void {
  if (typeof listener !== 'function') throw new TypeError(`${caller} needs a listener function`);
}
