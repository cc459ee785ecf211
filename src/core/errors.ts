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

  constructor(code: ErrorCode, message: string, key?: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
    this.key = key;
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
    super('unknown-key', unknownKeyMessage(key, suggestions), key);
    this.suggestions = suggestions;
  }
}

export class InvalidValueError extends SettingsError {
  override name = 'InvalidValueError';

  constructor(key: string, message: string) {
    super('invalid-value', message, key);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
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

export function requireListener(listener: unknown): void {
  if (typeof listener !== 'function') throw new TypeError('subscribe needs a listener function');
}
