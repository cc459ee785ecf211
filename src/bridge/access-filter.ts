import type { Catalog } from '../store/catalog.js';
import type { Description } from '../schema/description.js';
import { SettingsError } from '../base/errors.js';
import { keysRead } from '../base/keys-read.js';
import type { Problem } from '../store/problems.js';
import type { WireError } from './protocol.js';
import type { Reason } from '../base/reason.js';
import type { Json, JsonObject } from '../base/json-types.js';

/** Errors whose words come from one key's own rules, and hold no path. */
const PLAIN_CODES = new Set(['invalid-value', 'unknown-key', 'readonly', 'forbidden', 'disconnected', 'secret']);

/** Words things for a replica that may read only some keys. It learns nothing of the others, and no file's path. */
export class AccessFilter {
  private readonly catalog: Catalog;
  private readonly mayRead: (key: string) => boolean;

  constructor(catalog: Catalog, mayRead: (key: string) => boolean) {
    this.catalog = catalog;
    this.mayRead = mayRead;
  }

  /** `written` is a key that the request named, to stand in for a hidden one whose rule it broke. */
  error(error: unknown, written = ''): WireError {
    if (!(error instanceof SettingsError))
      return { code: 'failed', message: 'The request failed', reason: { code: 'failed' } };
    const { code, message, key, reason } = error;
    if (this.isTelling(error)) {
      const blamed = key !== undefined && this.mayRead(key) ? key : written;
      return { code, ...conflictOf(blamed) };
    }
    if (PLAIN_CODES.has(code)) return { code, message, key, reason };
    const bare = code === 'locked' || code === 'closed' ? { code } : undefined;
    return {
      code,
      message: `${key ?? written} ${code === 'locked' ? 'is locked' : 'cannot be changed now'}`,
      key,
      reason: bare,
    };
  }

  problems(problems: readonly Problem[]): Problem[] {
    return problems.flatMap((problem) => {
      const { kind, key, reason, path, line, column } = problem;
      // An unknown name comes with suggestions, and a problem with no key is the whole file's.
      if (kind === 'unknown-key' || key === undefined || !this.mayRead(key)) return [];
      if (this.isTelling(problem)) return { kind, ...conflictOf(key) };
      const place = `${[path, line, column].filter(Boolean).join(':')}: `;
      const message = problem.message.startsWith(place) ? problem.message.slice(place.length) : problem.message;
      if (kind === 'secret' || (path && message.includes(path))) return { kind, key, message: `${key} cannot be read` };
      return { kind, key, message, ...(reason && { reason }) };
    });
  }

  description(description: Description): Description {
    const readable = (conditions: JsonObject): [string, Json][] =>
      Object.entries(conditions).filter(([key]) => !this.catalog.isGroup(key) && this.mayRead(key));
    const { when, disabledWhen, ...rest } = description;
    if (!when && !disabledWhen) return description;
    return {
      ...rest,
      ...(when && { when: Object.fromEntries(readable(when)) }),
      ...(disabledWhen && readable(disabledWhen).length === Object.keys(disabledWhen).length && { disabledWhen }),
    };
  }

  /** What an import leaves out of the keys that the replica may read. */
  skipped(problems: readonly Problem[]): Problem[] {
    const known = problems.filter(({ key = '' }) => this.catalog.slots.has(key));
    return this.problems(known).map(({ kind, key, message, reason }) =>
      reason?.code === 'locked'
        ? { kind, key, message: `${key} is locked`, reason: { code: 'locked' } }
        : { kind, key, message, reason },
    );
  }

  /** The name of a layer, which is often its path. */
  source(name: string): string {
    return /[\\/]/.test(name) ? 'file' : name;
  }

  private isTelling(told: object): boolean {
    return keysRead.get(told)?.some((key) => this.catalog.slots.has(key) && !this.mayRead(key)) ?? false;
  }
}

function conflictOf(key: string): { key: string; message: string; reason: Reason } {
  return { key, message: `${key} conflicts with another setting`, reason: { code: 'conflict' } };
}
