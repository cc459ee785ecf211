import { isAlias, isMap, isScalar, isSeq } from 'yaml';
import type { Alias, Pair, ParsedNode, Scalar, YAMLMap, YAMLSeq } from 'yaml';
import { equal, isJsonObject, type Json } from '../../base/json.js';
import { isInCurlyQuotes, type Misreading } from '../../sources/matching/misreadings.js';
import { parseFailure, requireDepth } from '../format.js';
import { doubtIn, objectOf, type Member } from '../member.js';
import { afterBlanks, beforeBlanks, endOfMatch, matchAt } from '../text.js';
import { KEY_NOT_TEXT } from './yaml-errors.js';
import { parseYaml } from './yaml-parse.js';

/** Where an anchor is: on the key or the value of the member whose `afterColon` is `owner`. */
export interface Anchor {
  readonly owner: number;
  readonly isOnKey: boolean;
}

/** How a member depends on other text. */
interface Links {
  /** Its value is an alias. */
  readonly alias?: Anchor | undefined;
  readonly keyAlias?: { readonly anchor: Anchor; readonly start: number; readonly end: number };
  /** Its `<<` entries, which are not among its members. */
  readonly merges?: readonly YamlMember[] | undefined;
}

export interface YamlMember extends Member {
  readonly members?: readonly YamlMember[] | undefined;
  readonly items?: readonly YamlMember[] | undefined;
  /** Just past the colon, or an item's dash, or a key that has no colon. */
  readonly afterColon: number;
  /** Its value is written between brackets or braces. */
  readonly flow: boolean;
  readonly links?: Links | undefined;
  /** A scalar's tag. */
  readonly tag?: string | undefined;
}

export interface YamlRoot extends YamlMember {
  readonly textLength: number;
}

type Value = Pick<
  YamlMember,
  'value' | 'members' | 'items' | 'end' | 'spelling' | 'links' | 'origin' | 'doubt' | 'tag'
>;
type ParsedPair = Pair<ParsedNode, ParsedNode | null>;

/** How much aliases may add to a file, counted in values and characters. It stops an alias bomb. */
const ALIAS_BUDGET = 1_000_000;

const BETWEEN_PARTS = /(?:[ \t\r\n,]+|#[^\r\n]*)*/y;
/** In the place of a value, `#12ab34` or `#general` is no comment. */
const HASH_WORD = /[ \t]+#[^\s#]/y;
const ANCHOR_AND_TAG_BEFORE = /(?<=(?<!\S)((?:[&!]\S*[ \t]+){1,2}))/y;

class Reader {
  /** An anchor has no `target` while its own value is being read. */
  private readonly anchors = new Map<string, { anchor: Anchor; target?: Member }>();
  private readonly text: string;
  private budget = ALIAS_BUDGET;

  constructor(text: string) {
    this.text = text;
  }

  read(node: ParsedNode, depth: number, owner: number, isOnKey = false): Value {
    if (isAlias(node)) return this.readAlias(node, depth);
    if (!node.anchor) return this.readPlain(node, depth);
    const entry: { anchor: Anchor; target?: Member } = { anchor: { owner, isOnKey } };
    this.anchors.set(node.anchor, entry);
    const read = this.readPlain(node, depth);
    entry.target = {
      doubt: doubtIn(read),
      ...read,
      name: '',
      start: node.range[0],
      valueStart: node.range[0],
    };
    return read;
  }

  private readAlias({ source, range: [start, end] }: Alias.Parsed, depth: number): Value {
    const found = this.anchors.get(source);
    if (!found)
      throw parseFailure('syntax', 'the alias has no anchor before it (text that starts with * needs quotes)', start);
    if (!found.target) throw parseFailure('limit', 'an alias refers to itself, so its value would never end', start);
    const { target: origin, anchor: alias } = found;
    const { value, spelling } = origin;
    this.spend(origin, depth, start);
    return { value, spelling, end, origin, members: borrowed(origin, start, end), links: { alias } };
  }

  private readPlain(node: ParsedNode, depth: number): Value {
    if (isMap(node) || isSeq(node)) requireDepth(depth + 1, node.range[0]);
    if (isMap(node)) return this.readMap(node, depth + 1);
    if (isSeq(node)) return this.readList(node, depth + 1);
    const { text } = this;
    const value = (isScalar(node) ? node.value : null) as Json;
    let end = node.range[1];
    const spelling =
      typeof value === 'number' || typeof value === 'boolean' ? text.slice(node.range[0], end) : undefined;
    // A block scalar's range takes in its last line break.
    if (text[end - 1] === '\n') end -= text[end - 2] === '\r' ? 2 : 1;
    return { value, spelling, end, tag: node.tag, doubt: isScalar(node) ? doubtOf(node) : undefined };
  }

  /** Passes over white space, commas and comments. */
  private nextPart(offset: number): number {
    BETWEEN_PARTS.lastIndex = offset;
    BETWEEN_PARTS.test(this.text);
    return BETWEEN_PARTS.lastIndex;
  }

  private member(name: string, start: number, afterColon: number, node: ParsedNode | null, depth: number): YamlMember {
    const read: Value = node ? this.read(node, depth, afterColon) : { value: null, end: afterColon };
    const { value, members, items, spelling, links, origin, tag } = read;
    let doubt = origin ? origin.doubt && true : (read.doubt ?? doubtIn(read));
    let [valueStart, end] = [node?.range[0] ?? afterColon, read.end];
    if (node && node.range[0] === node.range[1]) {
      // An anchor or a tag is all the text that an empty value has.
      const isBare = !node.anchor && !node.tag;
      valueStart = isBare ? afterColon : afterBlanks(this.text, afterColon);
      end = isBare ? afterColon : beforeBlanks(this.text, end);
      if (endOfMatch(HASH_WORD, this.text, end)) doubt = 'hash';
    }
    const flow = (isMap(node) || isSeq(node)) && node.flow === true;
    return {
      name,
      start,
      afterColon,
      valueStart,
      end,
      value,
      members,
      items,
      spelling,
      flow,
      links,
      origin,
      doubt,
      tag,
    };
  }

  private readList(node: YAMLSeq.Parsed, depth: number): Value {
    let end = node.range[0] + (node.flow ? 1 : 0);
    const items = node.items.map((each): YamlMember => {
      // An item's range leaves out its dash, its anchor and its tag.
      const start = this.nextPart(end);
      const item = this.member('', start, node.flow ? start : start + 1, each, depth);
      end = item.end;
      return item;
    });
    return { value: items.map(({ value }) => value), items, end: node.flow ? node.range[1] : end };
  }

  /** A map's range may start after the anchor and the tag of its first key. */
  private firstEntryOf({ range: [start], flow, items: [first] }: YAMLMap.Parsed): number {
    const { text } = this;
    if (flow && text[start] === '{') return start + 1;
    if (!first || start < first.key.range[0] || !(first.key.anchor ?? first.key.tag)) return start;
    return start - (matchAt(ANCHOR_AND_TAG_BEFORE, text, start)?.[1]!.length ?? 0);
  }

  private readMap(node: YAMLMap.Parsed, depth: number): Value {
    let end = this.firstEntryOf(node);
    const entries = node.items.map((pair): YamlMember => {
      const entry = this.readPair(pair, Math.min(this.nextPart(end), pair.key.range[0]), depth);
      end = entry.end;
      return entry;
    });
    if (node.flow) end = node.range[1];
    if (!entries.some((entry) => this.isMerge(entry))) return { value: objectOf(entries), members: entries, end };
    const merges = entries.filter((entry) => this.isMerge(entry));
    const own = entries.filter((entry) => !this.isMerge(entry));
    const names = new Set(own.map(({ name }) => name));
    const inherited = merges
      .flatMap((merge) =>
        ((merge.origin ?? merge).items ?? [merge]).flatMap((source) => borrowed(source, merge.start, merge.end)!),
      )
      .filter(({ name }) => !names.has(name) && names.add(name));
    const members = [...inherited.reverse(), ...own];
    return { value: objectOf(members), members, end, links: { merges } };
  }

  private isMerge({ name, start, afterColon, value }: YamlMember): boolean {
    return (
      name === '<<' && !/["']|!!str/.test(this.text.slice(start, afterColon)) && [value].flat().every(isJsonObject)
    );
  }

  /** `start` is before the key's `?`, anchor and tag. */
  private readPair({ key, value }: ParsedPair, start: number, depth: number): YamlMember {
    const keyStart = key.range[0];
    if (isMap(key) || isSeq(key)) throw parseFailure('syntax', KEY_NOT_TEXT, keyStart);
    const afterColon = value ? this.nextPart(key.range[1]) + 1 : this.readPlain(key, depth).end;
    const read = this.read(key, depth, afterColon, true);
    if (typeof read.value === 'object' && read.value !== null) throw parseFailure('syntax', KEY_NOT_TEXT, keyStart);
    const name = typeof read.value === 'string' ? read.value : (read.spelling ?? this.text.slice(keyStart, read.end));
    // Text that is pasted from a web page. To YAML it is part of the name, so the entry would leave its group unseen.
    if (this.text[keyStart] === '\xa0') throw parseFailure('syntax', 'a no-break space is no indentation', keyStart);
    const entry = this.member(name, start, afterColon, value, depth);
    const member = read.doubt === 'curly' ? { ...entry, doubt: entry.doubt ?? true, hasCurlyName: true } : entry;
    const anchor = read.links?.alias;
    return anchor
      ? { ...member, links: { ...member.links, keyAlias: { anchor, start: keyStart, end: read.end } } }
      : member;
  }

  /** Goes by the members, since a name that is written twice is read twice. */
  private spend(member: Member, depth: number, offset: number): void {
    const { value, members, items } = member.origin ?? member;
    this.budget -= 1 + member.name.length + (typeof value === 'string' ? value.length : 0);
    if (this.budget < 0) throw parseFailure('limit', 'its aliases expand to too much data', offset);
    if (typeof value !== 'object' || value === null) return;
    requireDepth(depth + 1, offset);
    for (const part of members ?? items ?? []) this.spend(part, depth + 1, offset);
  }
}

/** A tag of one's own, such as `!secret`, is either text or an order that nothing here carries out. */
function doubtOf({ tag, type, value }: Scalar): Misreading | undefined {
  if (tag && /^!./.test(tag)) return 'tagged';
  return type === 'PLAIN' && typeof value === 'string' && isInCurlyQuotes(value) ? 'curly' : undefined;
}

/** Members that an alias stands for. They have no text of their own, which `afterColon: -1` marks. */
function borrowed(map: Member, start: number, end: number): YamlMember[] | undefined {
  if (!map.members) return undefined;
  const last = new Map(map.members.map((part) => [part.name, part]));
  const hidden = map.members.filter(({ name, value }) => !equal(value, last.get(name)!.value));
  const twins = new Map(hidden.map((part) => [part.name, part]));
  return [...last.values()].map((part) => {
    const { name, value, spelling, origin = part, twin = twins.get(name) } = part;
    const doubt = twin ? true : part.doubt;
    const members = borrowed(part, start, end);
    return {
      name,
      value,
      spelling,
      doubt,
      twin,
      origin,
      members,
      start,
      valueStart: start,
      end,
      afterColon: -1,
      flow: false,
    };
  });
}

export function hasOwnText({ afterColon }: YamlMember): boolean {
  return afterColon >= 0;
}

/** A map's own members and its `<<` entries, in the order of the text. */
export function entriesAsWritten({ members = [], links }: YamlMember): YamlMember[] {
  return [...members.filter(hasOwnText), ...(links?.merges ?? [])].sort((a, b) => a.start - b.start);
}

/** The end of the last line of a first document that has no entries: before the marker that closes it, if any. */
function endOfEmpty(text: string): number {
  const [first, second] = text.matchAll(/^(?:---|\.\.\.)/gm);
  const closing = first?.[0] === '...' ? first : second;
  // Nothing can go above a marker on the first line, but a new document can follow it.
  return closing?.index ? closing.index - 1 : text.length;
}

/** Reads YAML as plain data: tags build nothing, and aliases are copied within a budget. */
export function readYaml(text: string): YamlRoot {
  const top = parseYaml(text);
  const start = top?.range[0] ?? 0;
  const read = top ? new Reader(text).read(top, 0, start) : { value: {}, members: [], end: endOfEmpty(text) };
  if (!read.members)
    throw parseFailure(
      'syntax',
      'the file must hold entries of the form "name: value", with a space after the colon',
      start,
    );
  const flow = isMap(top) && top.flow === true;
  return { ...read, name: '', start, valueStart: start, afterColon: start, flow, textLength: text.length };
}
