// TOML's four kinds of string.

export const STRING_OR_COMMENT = /"""[^]*?"""|'''[^]*?'''|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*/g;

/** What no literal string can hold, and what would be invisible in one. */
const NEEDS_ESCAPE = /(?![\t\n])[\p{Cc}\p{Cs}\p{Zl}\p{Zp}]/u;

export function quoted(text: string): string {
  return JSON.stringify(text).replaceAll('\x7f', '\\u007f');
}

/** Quotes are escaped only where they could close the string. */
function escapedLine(line: string): string {
  return line.replace(/[^"]+|"{3,}|"+$/g, (part) => quoted(part).slice(1, -1));
}

/** Writes text in the kind of string that `source` is, if that is a literal or a multi-line one that can hold it. */
export function stringLike(value: string, source: string, eol: string): string | undefined {
  const isLiteral = source.startsWith("'") && !NEEDS_ESCAPE.test(value);
  const isMultiLine = /^(?:'''|""")/.test(source);
  if (isLiteral && !isMultiLine && !/['\n]/.test(value)) return `'${value}'`;
  if (!isMultiLine && !(isLiteral && /[\\\n]/.test(value))) return undefined;
  const lines = value.split('\n');
  // A line break right after the quotes is not part of the text.
  const startsBelow = isMultiLine ? /^.{3}[\r\n]/.test(source) || value.startsWith('\n') : lines.length > 1;
  const opening = startsBelow ? eol : '';
  if (isLiteral && !/'''|'$/.test(value)) return `'''${opening}${lines.join(eol)}'''`;
  return `"""${opening}${lines.map(escapedLine).join(eol)}"""`;
}
