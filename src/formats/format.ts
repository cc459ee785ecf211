import { MAX_DEPTH, setOwn, type Json, type JsonObject } from '../core/json.js';
import type { Plan } from './plan.js';

export type FormatName = 'json' | 'yaml' | 'toml';

/** One `name: value` of a file, or its root. A name that is written twice gives two members. */
export interface Member {
  readonly name: string;
  /** Where the name starts. */
  readonly start: number;
  readonly valueStart: number;
  readonly end: number;
  readonly value: Json;
  /** Present when the value is an object. */
  readonly members?: readonly Member[] | undefined;
  /** How an unquoted number or boolean was written, in formats where it may have been meant as text. */
  readonly spelling?: string | undefined;
}

export interface Splice {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export interface Parser {
  /** Returns the root, or throws a Fault. */
  parse(text: string): Member;
}

export interface Format extends Parser {
  readonly name: FormatName;
  /** A file with no entries. It is never empty, because an empty file is a sign of damage. */
  readonly blank: string;
  /** Finds what may be a comment that removing a whole group would take along. */
  readonly commentSign?: RegExp;
  /** One entry with a dotted key, on one line, that can stand at the top level beside any others. */
  line(key: string, value: Json): string;
  /** `text` ends with a line break, and `root` came from this format's `parse`. */
  splices(text: string, root: Member, plan: Plan): Splice[];
  /** A quicker way to the root of `edited`, where there is one. It must have parsed the text, and found the plan's data. */
  reparse?(edited: string, root: Member, plan: Plan): Member | undefined;
  /** The same data with no entry that depends on another, for when editing one entry changed a second. */
  untangle?(text: string): string;
}

/** Why a text cannot be read. Told apart by its fields, since formats loaded on demand have their own classes. */
export interface Fault extends Error {
  readonly fault: 'syntax' | 'limit';
  readonly offset: number;
}

export function fault(kind: Fault['fault'], message: string, offset: number): Fault {
  return Object.assign(new Error(message), { fault: kind, offset });
}

export function isFault(error: unknown): error is Fault {
  return error instanceof Error && 'fault' in error;
}

export function requireDepth(depth: number, offset: number): void {
  if (depth > MAX_DEPTH) throw fault('limit', `it is nested more than ${MAX_DEPTH} levels deep`, offset);
}

export function objectOf(members: readonly { name: string; value: Json }[]): JsonObject {
  const object: Record<string, Json> = {};
  for (const { name, value } of members) setOwn(object, name, value);
  return object;
}
