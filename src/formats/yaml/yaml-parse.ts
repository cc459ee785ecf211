// From text to the library's nodes for the one document that a file holds.
import { Composer, Lexer, Parser, type CST, type Document, type ParsedNode } from 'yaml';
import { parseFailure, requireDepth } from '../format.js';
import { yamlFailure, SECOND_DOCUMENT } from './yaml-errors.js';

/** The library's check for duplicate keys is quadratic. */
const OPTIONS = { schema: 'core', resolveKnownTags: false, merge: false, uniqueKeys: false };

/**
 * The library has no limit on depth, so its parser is fed one token at a time and stopped on the way down.
 * Its stack holds the document, the open lists and maps, and at most one scalar. The reader counts levels exactly.
 */
function* shallowTokens(text: string): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      // Only the first error is reported, and a run of stray brackets would make one each.
      if (token.type === 'error') return;
    }
    requireDepth(parser.stack.length - 2, parser.stack.at(-2)?.offset ?? 0);
  }
  yield* parser.end();
}

function hasContent({ contents }: Document.Parsed): boolean {
  return contents !== null && contents.range[0] < contents.range[1];
}

/** The top node, unless the file holds only comments, directives and document markers. */
export function parseYaml(text: string): ParsedNode | undefined {
  let top: ParsedNode | undefined;
  for (const document of new Composer(OPTIONS).compose(shallowTokens(text), true, text.length)) {
    if (top && hasContent(document)) throw parseFailure('syntax', SECOND_DOCUMENT, document.range[0]);
    if (document.errors[0]) throw yamlFailure(document.errors[0], text);
    if (hasContent(document)) top = document.contents!;
  }
  return top;
}
