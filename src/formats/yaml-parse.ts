// From text to the library's nodes for the one document that a file holds.
import { Composer, Parser, type CST, type Document, type ParsedNode } from 'yaml';
import { fault, requireDepth } from './format.js';
import { faultFor, SECOND_DOCUMENT } from './yaml-errors.js';

/** The library's check for duplicate keys is quadratic. */
const OPTIONS = { schema: 'core', resolveKnownTags: false, merge: false, uniqueKeys: false };

function requireShallow(token: CST.Token | null | undefined, depth: number): void {
  if (!token || !('items' in token)) return;
  requireDepth(depth, token.offset);
  for (const { key, value } of token.items) {
    requireShallow(key, depth + 1);
    requireShallow(value, depth + 1);
  }
}

/** The library's composer recurses without a limit, so the depth is checked on the way to it. */
function* shallowTokens(text: string): Generator<CST.Token> {
  for (const token of new Parser().parse(text)) {
    if (token.type === 'document') requireShallow(token.value, 1);
    yield token;
  }
}

function hasContent({ contents }: Document.Parsed): boolean {
  return contents !== null && contents.range[0] < contents.range[1];
}

/** The top node, unless the file holds only comments, directives and document markers. */
export function parseYaml(text: string): ParsedNode | undefined {
  let top: ParsedNode | undefined;
  for (const document of new Composer(OPTIONS).compose(shallowTokens(text), true, text.length)) {
    if (top && hasContent(document)) throw fault('syntax', SECOND_DOCUMENT, document.range[0]);
    if (document.errors[0]) throw faultFor(document.errors[0], text);
    if (hasContent(document)) top = document.contents!;
  }
  return top;
}
