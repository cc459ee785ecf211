// A property list as plain data. The build makes this a file of its own, which is loaded when a plist is found.
import { DOMParser, onWarningStopParsing } from '@xmldom/xmldom';
import { parse, parseBinary } from 'plist';

/** CDATA and comments, where what looks like a tag is none. */
const TEXT = /<!\[CDATA\[[^]*?\]\]>|<!--[^]*?-->/g;
const SCALAR = /<(integer|real|date|data)(?:>([^<]*)<\/\1|\s*\/)>/;
const SCALAR_OR_TEXT = new RegExp(`${TEXT.source}|${SCALAR.source}`, 'g');
const REPLACEMENT_OR_TEXT = new RegExp(`${TEXT.source}|\ufffd`, 'g');
const WELL_FORMED: Readonly<Record<string, RegExp>> = {
  integer: /^[+-]?\d{1,18}$/,
  real: /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i,
};

/** The parser reads `<integer>1,500</integer>` as 1, and gives up the file at a bad real or date. As text, each costs only itself. */
function doubtAsText(whole: string, tag?: string, written?: string): string {
  const text = written?.trim() ?? '';
  if (!tag || WELL_FORMED[tag]?.test(text)) return whole;
  // No setting takes data, so its content need not even be base64.
  if (tag === 'data') return '<data/>';
  return `<string>${tag === 'integer' && /^0x[\da-f]+$/i.test(text) ? BigInt(text) : text}</string>`;
}

/** The parser takes U+FFFD for damage, though it is a legal character, and comes with text that was once garbled. */
function escapeReplacements(found: string): string {
  return found.replaceAll('\ufffd', found.startsWith('<![') ? ']]>&#xFFFD;<![CDATA[' : '&#xFFFD;');
}

/** The text of an XML one, or the bytes of a binary one. What it throws may quote the file. */
export function parsePlist(source: string | Buffer): unknown {
  if (typeof source !== 'string') return parseBinary(source, { bigint: true });
  const xml = source.trim();
  // The parser would make up an empty value.
  if (/<\/key>\s*<\/dict>/.test(xml.replace(TEXT, ''))) throw new Error('a key has no value');
  const mended = xml.replace(REPLACEMENT_OR_TEXT, escapeReplacements).replace(SCALAR_OR_TEXT, doubtAsText);
  // plist lets xmldom print a fault, which may quote a secret, and go on with a guess.
  new DOMParser({ onError: onWarningStopParsing }).parseFromString(mended, 'text/xml');
  return parse(mended, { bigint: true });
}
