import { ParseError, type AST } from 'toml-eslint-parser';
import type { Json } from '../../base/json.js';
import { parseFailure, requireDepth } from '../format.js';
import { objectOf, type Member } from '../member.js';
import { KEY_TWICE, lastSignBefore, NO_VALUE, TABLE_TWICE, tomlCause } from './toml-faults.js';
import { parseToml } from './toml-long-strings.js';
import { statementsIn } from './toml-statements.js';

/** The entries under one `[header]`, or before the first. */
export interface Section {
  readonly path: readonly string[];
  /** The end of its last entry, or of its header. Undefined for a top section with no entries. */
  end: number | undefined;
}

export interface TomlMember extends Member {
  value: Json;
  members?: TomlMember[] | undefined;
  /** Of an `[[array]]` too, which is spread. */
  items?: TomlMember[];
  /** Its own text: a `key = value`, or a header. A table that is only implied has none. */
  line?: readonly [number, number] | undefined;
  /** A table's value is spread over lines, not written after an `=`. */
  readonly spread: boolean;
  /** Where a spread table's own entries go. */
  section?: Section;
}

function namesOf(key: AST.TOMLKey): string[] {
  return key.keys.map((part) => (part.type === 'TOMLBare' ? part.name : part.value));
}

function spreadTable(name: string, start: number): TomlMember {
  return { name, start, valueStart: start, end: start, value: {}, members: [], spread: true };
}

/** Most tables are small, and an index for each would take more memory than they do. */
const MAX_UNINDEXED = 16;

/** Builds the tree from one statement after another. The parser sees only one, so clashes of names are found here. */
class Reader {
  private readonly text: string;
  private readonly names = new Map<TomlMember, Map<string, TomlMember>>();
  private readonly root = spreadTable('', 0);
  /** The table under whose header the next entry stands. */
  private current = { table: this.root, depth: 1 };
  /** Where the statement that is being read starts. */
  private base = 0;

  constructor(text: string) {
    this.text = text;
    this.root.section = { path: [], end: undefined };
  }

  read(): TomlMember {
    for (const [start, end] of statementsIn(this.text)) {
      this.base = start;
      const { table, depth } = this.current;
      const node = this.parseStatement(end);
      if (node?.type === 'TOMLTable') this.addHeader(node);
      else if (node) this.addEntry(table, node, depth, table.section);
    }
    this.fillValues(this.root);
    return this.root;
  }

  private parseStatement(end: number): AST.TOMLTable | AST.TOMLKeyValue | undefined {
    const { text, base } = this;
    try {
      // The parser gives a `0` at the very end of the text an empty range.
      return parseToml(text.slice(base, end) + (text[end - 1] === '0' ? ' ' : '')).body[0];
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      const offset = Math.min(base + error.index, end);
      const cause = tomlCause(error.message, text, offset);
      // The parser misses a value only on a later line.
      throw parseFailure('syntax', cause, cause === NO_VALUE ? lastSignBefore(text, offset) : offset);
    }
  }

  private addHeader(node: AST.TOMLTable): void {
    const start = this.base + node.range[0];
    const path = namesOf(node.key);
    const isItem = node.kind === 'array';
    let [table, depth] = [this.root, path.length + (isItem ? 2 : 1)];
    for (const name of path) {
      if (table.items) depth++;
      table = this.tableIn(table.items?.at(-1) ?? table, name, start);
    }
    requireDepth(depth, start);
    const isNew = table.start === start;
    if (isItem ? !isNew && !table.items : (table.section ?? table.items))
      throw parseFailure('syntax', TABLE_TWICE, start);
    if (isItem) (table.items ??= []).push((table = spreadTable('', start)));
    const headerEnd = this.text.indexOf(']', this.base + node.key.range[1]) + (isItem ? 2 : 1);
    table.line = [start, headerEnd];
    table.section = { path, end: headerEnd };
    this.current = { table, depth };
  }

  private addEntry(table: TomlMember, node: AST.TOMLKeyValue, depth: number, section?: Section): void {
    const [start, end] = [this.base + node.range[0], this.base + node.range[1]];
    const names = namesOf(node.key);
    const name = names.pop()!;
    requireDepth(depth + names.length, start);
    for (const step of names) {
      table = this.tableIn(table, step, start);
      if (table.line ?? table.items) throw parseFailure('syntax', KEY_TWICE, start);
      if (section) table.section ??= section;
    }
    if (section) section.end = end;
    if (this.find(table, name)) throw parseFailure('syntax', KEY_TWICE, start);
    this.adopt(table, this.readValue(node.value, depth + names.length, name, [start, end]));
  }

  private readValue(node: AST.TOMLContentNode, depth: number, name = '', line?: TomlMember['line']): TomlMember {
    const [valueStart, end] = [this.base + node.range[0], this.base + node.range[1]];
    const start = line?.[0] ?? valueStart;
    // Each is made in one go, since copying with a spread is several times slower.
    if (node.type === 'TOMLValue') {
      const source = node.kind === 'string' ? undefined : this.text.slice(valueStart, end);
      // Dates and times stay as they were written.
      const [value, spelling] = typeof node.value === 'object' ? [source!, undefined] : [node.value, source];
      return { name, start, valueStart, end, value, spread: false, line, spelling };
    }
    requireDepth(depth + 1, valueStart);
    const member: TomlMember = { name, start, valueStart, end, value: null, spread: false, line };
    if (node.type === 'TOMLArray') {
      member.items = node.elements.map((item) => this.readValue(item, depth + 1));
      member.value = member.items.map(({ value }) => value);
    } else if (this.text.slice(valueStart, end) !== NULL) {
      member.members = [];
      for (const entry of node.body) this.addEntry(member, entry, depth + 1);
      this.fillValues(member);
    }
    return member;
  }

  private find(table: TomlMember, name: string): TomlMember | undefined {
    const members = table.members!;
    if (members.length <= MAX_UNINDEXED) return members.find((member) => member.name === name);
    if (!this.names.has(table)) this.names.set(table, new Map(members.map((member) => [member.name, member])));
    return this.names.get(table)!.get(name);
  }

  private adopt(table: TomlMember, member: TomlMember): TomlMember {
    this.names.get(table)?.set(member.name, member);
    table.members!.push(member);
    return member;
  }

  private tableIn(parent: TomlMember, name: string, start: number): TomlMember {
    const table = this.find(parent, name) ?? this.adopt(parent, spreadTable(name, start));
    if (!table.spread) throw parseFailure('syntax', KEY_TWICE, start);
    return table;
  }

  private fillValues(table: TomlMember): void {
    for (const part of table.items ?? table.members!) if (part.spread) this.fillValues(part);
    if (table.items) table.members = undefined;
    table.value = table.items ? table.items.map(({ value }) => value) : objectOf(table.members!);
  }
}

/** TOML has no null, so this stands for it. */
export const NULL = '{ "$null" = true }';

export function readToml(text: string): TomlMember {
  try {
    return new Reader(text).read();
  } catch (error) {
    // A number of 100,000 digits, or a string with millions of escapes, overflows a stack.
    throw error instanceof RangeError ? parseFailure('limit', 'a value in it is too long to read', 0) : error;
  }
}
