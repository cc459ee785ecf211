import { ParseError, parseTOML, type AST } from 'toml-eslint-parser';
import type { Json } from '../core/json.js';
import { fault, objectOf, requireDepth, type Member } from './format.js';

/** The entries under one `[header]`, or before the first. */
export interface Section {
  readonly path: readonly string[];
  /** The end of its last entry, or of its header. Undefined for a top section with no entries. */
  end: number | undefined;
}

export interface TomlMember extends Member {
  value: Json;
  members?: TomlMember[] | undefined;
  /** The tables of an `[[array]]`. */
  items?: TomlMember[];
  /** Its own text: a `key = value`, or a header. A table that is only implied has none. */
  line?: readonly [number, number];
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

class Reader {
  private readonly text: string;
  private readonly tables = new Map<TomlMember, Map<string, TomlMember>>();

  constructor(text: string) {
    this.text = text;
  }

  readDocument({ body: [top] }: AST.TOMLProgram): TomlMember {
    const root = spreadTable('', 0);
    root.section = { path: [], end: undefined };
    for (const node of top.body) {
      if (node.type === 'TOMLKeyValue') this.addEntry(root, node, 1, root.section);
      else this.addSection(root, node);
    }
    this.fillValues(root);
    return root;
  }

  private addSection(root: TomlMember, node: AST.TOMLTable): void {
    const [start] = node.range;
    const depth = node.resolvedKey.length + 1;
    requireDepth(depth, start);
    const path = namesOf(node.key);
    let table = root;
    for (const name of path) table = this.tableIn(table.items?.at(-1) ?? table, name, start);
    if (node.kind === 'array') (table.items ??= []).push((table = spreadTable('', start)));
    const headerEnd = this.text.indexOf(']', node.key.range[1]) + (node.kind === 'array' ? 2 : 1);
    table.line = [start, headerEnd];
    table.section = { path, end: headerEnd };
    for (const entry of node.body) this.addEntry(table, entry, depth, table.section);
  }

  private addEntry(table: TomlMember, node: AST.TOMLKeyValue, depth: number, section?: Section): void {
    const [start, end] = node.range;
    const names = namesOf(node.key);
    const name = names.pop()!;
    requireDepth(depth + names.length, start);
    for (const step of names) {
      table = this.tableIn(table, step, start);
      if (section) table.section ??= section;
    }
    if (section) section.end = end;
    table.members!.push({ ...this.readValue(node.value, depth + names.length), name, start, line: node.range });
  }

  private readValue(node: AST.TOMLContentNode, depth: number): TomlMember {
    const [start, end] = node.range;
    const member: TomlMember = { name: '', start, valueStart: start, end, value: null, spread: false };
    if (node.type === 'TOMLValue') {
      const source = this.text.slice(start, end);
      if (node.kind === 'string') return { ...member, value: node.value };
      // Dates and times stay as they were written.
      return typeof node.value === 'object'
        ? { ...member, value: source }
        : { ...member, value: node.value, spelling: source };
    }
    requireDepth(depth + 1, start);
    if (node.type === 'TOMLArray') {
      return { ...member, value: node.elements.map((item) => this.readValue(item, depth + 1).value) };
    }
    if (this.text.slice(start, end) === NULL) return member;
    member.members = [];
    for (const entry of node.body) this.addEntry(member, entry, depth + 1);
    this.fillValues(member);
    return member;
  }

  private tableIn(parent: TomlMember, name: string, start: number): TomlMember {
    let known = this.tables.get(parent);
    if (!known) this.tables.set(parent, (known = new Map<string, TomlMember>()));
    let table = known.get(name);
    if (!table) {
      known.set(name, (table = spreadTable(name, start)));
      parent.members!.push(table);
    }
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
    return new Reader(text).readDocument(parseTOML(text, { tomlVersion: '1.1' }));
  } catch (error) {
    if (error instanceof ParseError) throw fault('syntax', error.message, error.index);
    if (error instanceof RangeError) requireDepth(Infinity, 0);
    throw error;
  }
}
