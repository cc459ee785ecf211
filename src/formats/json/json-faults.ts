// Why a JSON text cannot be read, in a person's words. The text is never quoted, since it may hold a secret.
import { printParseErrorCode, type ParseErrorCode } from 'jsonc-parser';

export const NO_OBJECT = 'the file must hold one object, between { and }';
const BAD_ESCAPE = 'a backslash in text must be doubled, unless it starts an escape such as \\n';
const BAD_NUMBER = 'this number is not complete';

const CAUSES: Readonly<Record<string, string>> = {
  InvalidSymbol: 'text needs double quotes around it',
  InvalidNumberFormat: BAD_NUMBER,
  UnexpectedEndOfNumber: BAD_NUMBER,
  PropertyNameExpected: 'a name in double quotes is missing',
  ValueExpected: 'a value is missing',
  ColonExpected: 'a colon is missing after the name',
  CommaExpected: 'a comma is missing before this',
  CloseBraceExpected: 'a { is never closed',
  CloseBracketExpected: 'a [ is never closed',
  EndOfFileExpected: 'only comments may come after the last }: a brace may be missing or one too many',
  UnexpectedEndOfComment: 'a comment is never closed with */',
  UnexpectedEndOfString: 'a quote is never closed on its line',
  InvalidUnicode: BAD_ESCAPE,
  InvalidEscapeCharacter: BAD_ESCAPE,
  InvalidCharacter: 'text cannot hold a tab or another control character: write an escape such as \\t',
};

/** `opener` is the brace or the bracket that is open at `offset`. */
export function jsonCause(code: ParseErrorCode, text: string, offset: number, opener: '{' | '[' | undefined): string {
  const name = printParseErrorCode(code);
  const [before, found] = [text.slice(0, offset).trimEnd().at(-1), text[offset]];
  if (opener && (found === undefined || found === (opener === '{' ? ']' : '}'))) return `a ${opener} is never closed`;
  if (found === '=') return 'a name needs a colon after it, not =';
  if (name === 'InvalidSymbol' && text[offset - 1] === '"')
    return 'a quote is missing before this, or one inside text needs a backslash';
  const isOutside = !opener && found !== '#' && (name === 'EndOfFileExpected' || name === 'InvalidSymbol');
  if (isOutside) return before === '}' ? CAUSES.EndOfFileExpected! : NO_OBJECT;
  if (found === "'") return 'JSON takes double quotes, not single ones';
  if (found === '#') return before === ':' ? CAUSES.InvalidSymbol! : 'a comment in JSON starts with //';
  if (found === ';') return 'entries need a comma between them, not a semicolon';
  if (found === ',' && opener && (before === ',' || before === opener)) return 'there is a comma too many';
  if (found === ':' && opener === '[') return 'a [ is never closed, or a name stands in a list';
  if (name === 'CommaExpected' && /^0\d/.test(text.slice(offset - 1, offset + 1)))
    return 'a number cannot start with 0';
  if (name === 'InvalidSymbol' && opener === '{' && (before === '{' || before === ','))
    return 'a name needs double quotes';
  const word = text.slice(offset, offset + 12);
  if (/^(?:None|Null|NULL|undefined)\b/.test(word)) return 'JSON writes this as null';
  if (/^-?(?:NaN|Infinity)\b/.test(word)) return 'JSON has no NaN or Infinity';
  if (name === 'InvalidSymbol' && /\d$|\+\d/.test(text.slice(offset - 1, offset + (found === '+' ? 2 : 0))))
    return 'a number takes only digits, a minus and one point: anything else is text, and needs double quotes';
  return CAUSES[name] ?? 'this is not JSON';
}
