// The parser passes each character of a string as an argument, so one of some 100,000 overflows the stack. It gets a
// short stand-in for each long string, and the string itself a part at a time.
import { ParseError, parseTOML, type AST } from 'toml-eslint-parser';
import { TOKEN } from './toml-statements.js';

const LONGEST = 32_768;

/** No part ends inside an escape, a line break or a character. */
const PART = /(?:\\(?:U\w{8}|u\w{4}|x\w\w|\s+|[^])|\r\n|[^]){1,8192}/gu;

interface LongString {
  readonly value: string;
  readonly end: number;
}

const parse = (text: string): AST.TOMLTopLevelTable => parseTOML(text, { tomlVersion: '1.1' }).body[0];

function valueOf(written: string, start: number): string {
  const [opening, quote] = /^("""|'''|.)(?:\r?\n)?/.exec(written)! as unknown as [string, string];
  // A line break straight after three quotes is dropped, so each part starts with one of its own.
  const head = `k=${quote}${quote.length > 1 ? '\n' : ''}`;
  const parts = Array.from(written.slice(opening.length, -quote.length).matchAll(PART), ({ 0: part, index }) => {
    try {
      return ((parse(head + part + quote).body[0] as AST.TOMLKeyValue).value as AST.TOMLStringValue).value;
    } catch (error) {
      if (error instanceof ParseError) error.index += start + opening.length + index - head.length;
      throw error;
    }
  });
  return parts.join('');
}

function restore(node: AST.TOMLNode, strings: ReadonlyMap<number, LongString>): void {
  let parts: readonly AST.TOMLNode[] = [];
  if (node.type === 'TOMLKeyValue') parts = [node.key, node.value];
  else if (node.type === 'TOMLKey') parts = node.keys;
  else if (node.type === 'TOMLArray') parts = node.elements;
  else if ('body' in node) parts = node.type === 'TOMLTable' ? [node.key, ...node.body] : node.body;
  for (const part of parts) restore(part, strings);
  const long = (node.type === 'TOMLValue' || node.type === 'TOMLQuoted') && strings.get(node.range[0]);
  if (long) node.value = long.value;
  node.range[1] = long ? long.end : Math.max(node.range[1], parts.at(-1)?.range[1] ?? 0);
}

export function parseToml(text: string): AST.TOMLTopLevelTable {
  if (text.length <= LONGEST) return parse(text);
  const strings = new Map<number, LongString>();
  const shortened = text.replace(TOKEN, (written: string, start: number) => {
    if (written.length <= LONGEST || written.startsWith('#')) return written;
    const quote = /^(?:"""|'''|.)/.exec(written)![0];
    if (!written.endsWith(quote)) return written;
    strings.set(start, { value: valueOf(written, start), end: start + written.length });
    // The same length keeps every other offset true.
    return `${quote}long string at ${start}${quote}`.padEnd(written.length);
  });
  const table = parse(shortened);
  if (strings.size) restore(table, strings);
  return table;
}
