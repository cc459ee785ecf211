import { MAX_DEPTH, type Json } from '../base/json.js';
import type { Member } from './member.js';
import type { Plan } from './plan.js';

export type FormatName = 'json' | 'yaml' | 'toml';

export interface Splice {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export interface Parser {
  /** Returns the root, or throws a ParseFailure. */
  parse(text: string): Member;
}

export interface Format extends Parser {
  readonly name: FormatName;
  /** A file with no entries. It is never empty, because an empty file is a sign of damage. */
  readonly blank: string;
  /** Finds a comment in a line whose names and values are left out. */
  readonly commentSign: RegExp;
  /** Where a group's own lines start and end, if its member does not tell. */
  extentOf?(text: string, group: Member): readonly [number, number];
  /** Whether a group is there only as the first part of dotted keys. */
  isDottedGroup?(member: Member): boolean;
  /** One entry with a dotted key, on one line, that can stand at the top level beside any others. */
  line(key: string, value: Json): string;
  /** `text` ends with a line break, and `root` came from this format's `parse`. */
  splices(text: string, root: Member, plan: Plan): Splice[];
  /** The same data with no entry that depends on one that the plan changes, for when one edit changed a second entry. */
  untangle?(text: string, root: Member, plan: Plan): string;
}

/** Why a text cannot be read. Told apart by its fields, since formats loaded on demand have their own classes. */
export interface ParseFailure extends Error {
  readonly fault: 'syntax' | 'limit';
  readonly offset: number;
}

export function parseFailure(kind: ParseFailure['fault'], message: string, offset: number): ParseFailure {
  return Object.assign(new Error(message), { fault: kind, offset });
}

export function isFault(error: unknown): error is ParseFailure {
  return error instanceof Error && 'fault' in error;
}

export function requireDepth(depth: number, offset: number): void {
  if (depth > MAX_DEPTH) throw parseFailure('limit', `it is nested more than ${MAX_DEPTH} levels deep`, offset);
}
