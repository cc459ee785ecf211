import { isAlias, isMap, isScalar, isSeq, parseDocument, Parser } from 'yaml';
import type { CST, Pair, ParsedNode, YAMLMap } from 'yaml';
import { isJsonObject, isList, type Json } from '../core/json.js';
import { fault, objectOf, requireDepth, type Member } from './format.js';

export interface YamlMember extends Member {
  readonly members?: readonly YamlMember[] | undefined;
  /** Just past the colon. */
  readonly afterColon: number;
  /** Its value is written between brackets or braces. */
  readonly flow: boolean;
}

export interface AliasUse {
  readonly start: number;
  readonly end: number;
  readonly value: Json;
  /** It follows `<<`, so `start` is the start of that entry, and `value` holds only what the entry brought in. */
  readonly merged?: 'block' | 'flow';
}

type Value = Pick<YamlMember, 'value' | 'members' | 'end' | 'spelling'>;
type ParsedPair = Pair<ParsedNode, ParsedNode | null>;

/** How much aliases may add to a file, counted in values and characters. It stops an alias bomb. */
const ALIAS_BUDGET = 1_000_000;

/** The library's composer recurses, so the depth is checked while its parser, which does not, reads the text. */
function requireShallow(text: string): void {
  const pending = [...new Parser().parse(text)].map((token): [CST.Token | null | undefined, number] => [token, 0]);
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [token, depth] = next;
    if (token?.type === 'document') pending.push([token.value, depth]);
    if (!token || !('items' in token)) continue;
    requireDepth(depth + 1, token.offset);
    for (const item of token.items) pending.push([item.key, depth + 1], [item.value, depth + 1]);
  }
}

class Reader {
  readonly aliases: AliasUse[] = [];
  private readonly anchors = new Map<string, Value | undefined>();
  private readonly text: string;
  private budget = ALIAS_BUDGET;

  constructor(text: string) {
    this.text = text;
  }

  read(node: ParsedNode, depth: number): Value {
    const [start, end] = node.range;
    if (isAlias(node)) {
      const target = this.anchors.get(node.source);
      if (!target) {
        const why = this.anchors.has(node.source) ? 'refers to itself' : 'has no anchor before it';
        throw fault('syntax', `the alias *${node.source} ${why}`, start);
      }
      this.spend(target.value, depth, start);
      this.aliases.push({ start, end, value: target.value });
      return { ...target, end, members: borrowed(target.value, start, end) };
    }
    if (node.anchor) this.anchors.set(node.anchor, undefined);
    const value = this.readPlain(node, depth);
    if (node.anchor) this.anchors.set(node.anchor, value);
    return value;
  }

  private readPlain(node: ParsedNode, depth: number): Value {
    const [start, end] = node.range;
    if (isMap(node)) return this.readMap(node, depth + 1);
    if (isSeq(node)) {
      const items = node.items.map((item) => this.read(item, depth + 1));
      return { value: items.map(({ value }) => value), end: node.flow ? end : Math.max(start + 1, items.at(-1)!.end) };
    }
    const value = (isScalar(node) ? node.value : null) as Json;
    const spelling = typeof value === 'number' || typeof value === 'boolean' ? this.text.slice(start, end) : undefined;
    // A block scalar's range takes in its last line break.
    const lineBreak = /\r?\n$/.exec(this.text.slice(Math.max(start, end - 2), end))?.[0] ?? '';
    return { value, spelling, end: end - lineBreak.length };
  }

  private readMap(node: YAMLMap.Parsed, depth: number): Value {
    const members: YamlMember[] = [];
    const merges: YamlMember[] = [];
    let end = node.range[1];
    for (const pair of node.items) {
      const aliasCount = this.aliases.length;
      const member = this.readPair(pair, depth);
      if (!node.flow) end = member.end;
      const isMerge = this.text.startsWith('<<', member.start) && member.name === '<<';
      (isMerge && [member.value].flat().every(isJsonObject) ? merges : members).push(member);
      if (merges.at(-1) === member) this.aliases.length = aliasCount;
    }
    const names = new Set(merges.length ? members.map(({ name }) => name) : []);
    for (const merge of merges) {
      const brought = [merge.value].flat().flatMap((source) => borrowed(source, merge.start, merge.end)!);
      const fresh = brought.filter(({ name }) => !names.has(name) && names.add(name));
      for (const member of fresh) members.unshift(member);
      const merged = node.flow ? 'flow' : 'block';
      this.aliases.push({ start: merge.start, end: merge.end, value: objectOf(fresh), merged });
    }
    return { value: objectOf(members), members, end };
  }

  private readPair({ key, value }: ParsedPair, depth: number): YamlMember {
    const [start, keyEnd] = key.range;
    if (!isScalar(key)) throw fault('syntax', 'a key must be plain text', start);
    const colon = /[ \t]*:?/y;
    colon.lastIndex = keyEnd;
    colon.test(this.text);
    const afterColon = colon.lastIndex;
    const read = value ? this.read(value, depth) : { value: null, end: afterColon };
    const isEmpty = !value || value.range[0] === value.range[1];
    return {
      ...read,
      name: typeof key.value === 'string' ? key.value : this.text.slice(start, keyEnd),
      start,
      afterColon,
      valueStart: isEmpty ? afterColon : value.range[0],
      end: isEmpty ? afterColon : read.end,
      flow: (isMap(value) || isSeq(value)) && value.flow === true,
    };
  }

  private spend(value: Json, depth: number, offset: number): void {
    this.budget -= typeof value === 'string' ? 1 + value.length : 1;
    if (this.budget < 0) throw fault('limit', 'its aliases expand to too much data', offset);
    if (typeof value !== 'object' || value === null) return;
    requireDepth(depth + 1, offset);
    for (const item of isList(value) ? value : Object.entries(value).flat()) this.spend(item, depth + 1, offset);
  }
}

/** Members that an alias stands for. They have no text of their own, which `afterColon: -1` marks. */
function borrowed(value: Json, start: number, end: number): YamlMember[] | undefined {
  if (!isJsonObject(value)) return undefined;
  return Object.entries(value).map(([name, item]) => {
    const members = borrowed(item, start, end);
    return { name, value: item, members, start, valueStart: start, end, afterColon: -1, flow: false };
  });
}

/** Reads YAML as plain data: tags build nothing, and aliases are copied within a budget. */
export function readYaml(text: string): { root: YamlMember; aliases: AliasUse[] } {
  requireShallow(text);
  // The library's check for duplicate keys is quadratic, and its pretty errors quote the file, secrets included.
  const options = { schema: 'core', resolveKnownTags: false, merge: false, uniqueKeys: false, prettyErrors: false };
  const { contents, errors } = parseDocument(text, options);
  const [error] = errors;
  if (error) throw fault('syntax', error.message, error.pos[0]);
  const reader = new Reader(text);
  const start = contents?.range[0] ?? 0;
  const isEmpty = !contents || start === contents.range[1];
  const read = isEmpty ? { value: {}, members: [], end: text.length } : reader.read(contents, 0);
  if (!read.members) throw fault('syntax', 'the file must hold entries of the form "name: value"', start);
  const flow = isMap(contents) && contents.flow === true;
  return { root: { ...read, name: '', start, valueStart: start, afterColon: start, flow }, aliases: reader.aliases };
}
