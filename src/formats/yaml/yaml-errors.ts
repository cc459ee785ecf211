// The library's messages speak of its own workings, and some quote the text, which may be a secret.
import type { ErrorCode, YAMLError } from 'yaml';
import { parseFailure, type ParseFailure } from '../format.js';

export const SECOND_DOCUMENT = 'a second document starts here, and the file may hold only one (remove the --- or ...)';
export const KEY_NOT_TEXT = 'a key must be plain text (text that starts with [ or { needs quotes)';

const CAUSES: Record<ErrorCode, string> = {
  ALIAS_PROPS: 'an alias cannot have an anchor or a tag',
  BAD_ALIAS: 'a name must follow & or * (text that starts with either needs quotes)',
  BAD_COLLECTION_TYPE: 'the tag does not fit this kind of value',
  BAD_DIRECTIVE: 'the directive is not valid (text that starts with % needs quotes)',
  BAD_DQ_ESCAPE: 'the escape sequence is not valid (a backslash needs single quotes)',
  BAD_INDENT: 'the indentation does not line up with the lines above',
  BAD_PROP_ORDER: 'an anchor or a tag must come after the -, ? or : of its entry',
  BAD_SCALAR_START: 'text that starts with this character needs quotes',
  BLOCK_AS_IMPLICIT_KEY: 'text that holds ": " needs quotes, or else the next line is indented too far',
  BLOCK_IN_FLOW: 'a comma or a closing bracket is missing, or text between brackets needs quotes',
  DUPLICATE_KEY: 'a key is given twice',
  IMPOSSIBLE: 'this cannot be read (check the indentation and the quotes)',
  KEY_OVER_1024_CHARS: 'a key may be at most 1024 characters long',
  MISSING_CHAR: 'something is missing here, such as a space or a line break',
  MULTILINE_IMPLICIT_KEY: 'this line needs a colon and a space after its name',
  MULTIPLE_ANCHORS: 'a value can have only one anchor (text that starts with & needs quotes)',
  MULTIPLE_DOCS: SECOND_DOCUMENT,
  MULTIPLE_TAGS: 'a value can have only one tag (text that starts with ! needs quotes)',
  NON_STRING_KEY: KEY_NOT_TEXT,
  RESOURCE_EXHAUSTION: 'it is nested too deeply to read',
  TAB_AS_INDENT: 'this line is indented with a tab, and YAML allows only spaces',
  TAG_RESOLVE_FAILED: 'the tag is not valid (text that starts with ! needs quotes)',
  UNEXPECTED_TOKEN: 'this is not expected here (check the indentation; text that starts with a symbol needs quotes)',
};

/** Some codes cover several slips, which only the library's message tells apart. */
const FINER_CAUSES: readonly (readonly [RegExp, string])[] = [
  [/^Missing closing .?quote/, 'a closing quote is missing'],
  [/^Flow sequence .*end with a \]/, 'a closing ] is missing, or the lines before it are not indented'],
  [/^Flow map .*end with a \}/, 'a closing } is missing, or the lines before it are not indented'],
  [/^Missing , /, 'a comma or a colon is missing between brackets'],
  [/^Missing space after :/, 'a colon needs a space after it'],
  [/^Unexpected (,|empty item) in flow/, 'there is a comma too many'],
  [/^Comments must be separated/, 'text that starts with # needs quotes, and a comment needs a space before its #'],
  [/^Implicit map keys need to be followed/, CAUSES.MULTILINE_IMPLICIT_KEY],
  [/^Sequence item without -/, 'an item of a list needs a dash, or this line is indented wrongly'],
  [/^A block sequence may not/, 'this item is not in a list (check its indentation)'],
  [/^Missing directives-end/, 'a line of --- must follow the lines that start with %'],
  [/^Block collection cannot start/, 'the first entry must start on the line after ---'],
  [/^Block scalar header/, 'text must start on the line after | or > (text that starts with either needs quotes)'],
  [/^Block scalar/, 'the lines under | or > must all be indented at least as far as the first'],
  [/^Unexpected \S+ at node end/, 'text follows a closing quote or bracket (put quotes around the whole value)'],
];

export function yamlFailure({ code, message, pos }: YAMLError, text: string): ParseFailure {
  if (/^(?:\/[/*]|;)/.test(text.slice(pos[0], pos[0] + 2)))
    return parseFailure('syntax', 'a comment in YAML starts with #', pos[0]);
  const cause = FINER_CAUSES.find(([pattern]) => pattern.test(message))?.[1] ?? CAUSES[code];
  return parseFailure(code === 'RESOURCE_EXHAUSTION' ? 'limit' : 'syntax', cause, pos[0]);
}
