import { callListener } from '../base/errors.js';
import type { Spec } from '../schema/spec.js';
import type { Reason } from '../base/reason.js';
import type { Json } from '../base/json-types.js';
import { partAt, show } from '../base/json.js';
import { unmetShape } from '../schema/description.js';

export type ProblemKind =
  | 'invalid-value'
  | 'ambiguous'
  | 'unknown-key'
  | 'required'
  | 'unavailable'
  | 'shortcut'
  | 'secret'
  | 'syntax'
  | 'recovered'
  | 'limit'
  | 'read'
  | 'watch'
  | 'save'
  | 'migration'
  | 'conflicted-copy';

/** Something that is wrong now. It leaves the list when its cause does. */
export interface Problem {
  readonly kind: ProblemKind;
  readonly message: string;
  readonly reason?: Reason;
  readonly key?: string;
  readonly path?: string;
  /** Counted from 1. */
  readonly line?: number;
  readonly column?: number;
  /** It is the user's file that does not parse, so `repair()` would end it. */
  readonly repairable?: true;
}

/** Where a value was written: a variable, a flag, or a line of a file. */
export interface Place {
  readonly label: string;
  readonly path?: string;
  readonly line?: number;
  readonly column?: number;
}

export function problemAt(
  place: Place | undefined,
  kind: ProblemKind,
  message: string,
  reason: Reason | undefined,
  key?: string,
): Problem {
  const { label, ...position } = place ?? { label: '' };
  return {
    kind,
    message: label ? `${label}: ${message}` : message,
    ...(reason && { reason: label && !place!.path ? { ...reason, origin: label } : reason }),
    ...(key !== undefined && { key }),
    ...position,
  };
}

/** Whoever typed a bad value into a file or a shell cannot see the key's doc, so the message quotes it. */
export function withDoc(message: string, { rules }: Spec): string {
  return rules.doc ? `${message} (${rules.doc})` : message;
}

/** A choice of the user's that a function does not offer for now, such as an unplugged headset, is no fault of the file. */
export function unlessUnavailable(problem: Problem, spec: Spec, given: unknown): Problem {
  const { code, steps = [] } = problem.reason ?? {};
  const checker = code === 'choices' ? spec.checkerAlong(steps) : undefined;
  const value = steps.reduce<Json | undefined>(partAt, given as Json);
  if (typeof checker?.rules.choices !== 'function' || checker.rules.secret || value === undefined) return problem;
  if (unmetShape({ type: checker.shape.type }, value)) return problem;
  const message = `${show(value)} is not available for ${[spec.key, ...steps].join('.')} now, and comes back when it is`;
  const reason = { code: 'unavailable', value, ...(steps.length > 0 && { steps }) } as const;
  return { kind: 'unavailable', key: spec.key, message, reason };
}

/** Whether it tells of the machine as it is now, and not of something that a person wrote. */
export function isCircumstance({ kind }: Problem): boolean {
  return kind === 'unavailable' || kind === 'shortcut';
}

/** Two values that one rule refuses may have the same message. */
const idOf = ({ key, message }: Problem): string => `${key}\n${message}`;

/** The problems that `before` lacks, or undefined when the two lists are alike. */
function addedSince(before: readonly Problem[], now: readonly Problem[]): Problem[] | undefined {
  const known = new Set(before.map(idOf));
  const added = now.filter((problem) => !known.has(idOf(problem)));
  return added.length || now.length !== before.length ? added : undefined;
}

/** The current problems. Each owner replaces its own share of them as a whole. */
export class ProblemList {
  readonly listeners = new Set<(problem: Problem) => void>();
  /** Takes a new problem when there is no listener. */
  unheard: ((problem: Problem) => void) | undefined;
  /** Work that the list waits for. It is done when the list is next read or refreshed. */
  owed: (() => void) | undefined;
  private readonly byOwner = new Map<unknown, readonly Problem[] | (() => readonly Problem[])>();
  private stale = false;
  private list: readonly Problem[] = Object.freeze([]);
  private announced = this.list;

  get all(): readonly Problem[] {
    this.catchUp();
    return this.list;
  }

  /** A function is called only when the list is next brought up to date. */
  replace(owner: unknown, problems: readonly Problem[] | (() => readonly Problem[])): void {
    if (typeof problems === 'function' || problems.length) this.byOwner.set(owner, problems);
    else if (!this.byOwner.delete(owner)) return;
    this.stale = true;
  }

  catchUp(): void {
    if (this.owed) this.update();
  }

  /** Brings `all` up to date. Returns the problems to announce, or undefined when nothing changed. */
  refresh(): Problem[] | undefined {
    this.update();
    const before = this.announced;
    this.announced = this.list;
    return before === this.list ? undefined : (addedSince(before, this.list) ?? []);
  }

  subscribe(listener: (problem: Problem) => void): () => void {
    // Or the new listener would hear them twice.
    if (this.all !== this.announced) this.announce(this.refresh() ?? []);
    const own = (problem: Problem): void => listener(problem);
    this.listeners.add(own);
    for (const problem of this.all) callListener(own, problem);
    return () => void this.listeners.delete(own);
  }

  announce(problems: readonly Problem[]): void {
    for (const problem of problems) {
      if (!this.listeners.size) this.unheard?.(problem);
      for (const listener of [...this.listeners]) callListener(listener, problem);
    }
  }

  private update(): void {
    this.owed?.();
    if (!this.stale) return;
    for (const [owner, share] of this.byOwner) if (typeof share === 'function') this.replace(owner, share());
    this.stale = false;
    const current = [...this.byOwner.values()].flat() as Problem[];
    if (addedSince(this.list, current)) this.list = Object.freeze(current);
  }
}
