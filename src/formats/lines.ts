import { fault, objectOf, type Member, type Parser } from './format.js';

/** How one kind of `name = value` file is written. The values are all text. */
interface Dialect {
  /** Matches up to the value, and captures the name. Sticky. */
  readonly label: RegExp;
  /** Where a comment starts after a value. `#ff0000` at the start of one is no comment. */
  readonly comment: RegExp;
  /** Matches a quoted value and the rest of its line, and captures the value with its quotes. Sticky. */
  readonly quoted: RegExp;
  unquote(quoted: string): string;
}

const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', '"': '"', '\\': '\\' };

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

function readEntry(text: string, start: number, dialect: Dialect): Member {
  const label = matchAt(dialect.label, text, start);
  // The line is not quoted, since it may hold a secret.
  if (!label) throw fault('syntax', 'expected name = value, a [section] or a comment', start);
  const valueStart = start + label[0].length;
  const quoted = matchAt(dialect.quoted, text, valueStart);
  const [written] = quoted ?? matchAt(/[^\r\n]*/y, text, valueStart)!;
  if (!quoted && /^(["'])(?!.*\1)/.test(written)) throw fault('syntax', 'the quote is not closed', valueStart);
  const value = quoted ? dialect.unquote(quoted[1]!) : written.split(dialect.comment, 1)[0]!.trimEnd();
  return { name: label[1]!.trim(), start, valueStart, end: valueStart + written.length, value };
}

function parserFor(dialect: Dialect): Parser {
  const group = (name: string, start: number, members: Member[]): Member => ({
    ...{ name, start, valueStart: start, end: members.at(-1)?.end ?? start },
    ...{ members, value: objectOf(members) },
  });
  return {
    parse(text) {
      const top: Member[] = [];
      const sections: [name: string, start: number, members: Member[]][] = [];
      for (let at = 0; at < text.length;) {
        const skipped = matchAt(/\s+|[#;][^\r\n]*/y, text, at);
        const header = skipped ? null : matchAt(/\[([^\]\r\n]+)\]/y, text, at);
        if (header) sections.push([header[1]!.trim(), at, []]);
        if (skipped ?? header) at += (skipped ?? header)![0].length;
        else {
          const entry = readEntry(text, at, dialect);
          (sections.at(-1)?.[2] ?? top).push(entry);
          at = entry.end;
        }
      }
      return group('', 0, [...top, ...sections.map((section) => group(...section))]);
    },
  };
}

/** INI, and `key = value` with no sections. It has no escapes, so that a Windows path stays as it is. */
export const ini = parserFor({
  label: /([^=:\r\n]+)[=:][^\S\r\n]*/y,
  comment: /(?:^|\s)[#;](?:\s|$)/,
  quoted: /("[^"\r\n]*"|'[^'\r\n]*')[ \t]*(?:[#;].*)?$/my,
  unquote: (quoted) => quoted.slice(1, -1),
});

/** `.env`. A quoted value may span lines. `$NAME` is not expanded. */
export const dotenv = parserFor({
  label: /(?:export[ \t]+)?([\w.-]+)[^\S\r\n]*=[^\S\r\n]*/y,
  comment: /\s#|^#(?:\s|$)/,
  quoted: /("[^"\\]*(?:\\[^][^"\\]*)*"|'[^']*')[ \t]*(?:#.*)?$/my,
  unquote(quoted) {
    const text = quoted.slice(1, -1).replaceAll('\r\n', '\n');
    return quoted.startsWith('"') ? text.replace(/\\([nr"\\])/g, (_, char: string) => ESCAPES[char]!) : text;
  },
});
