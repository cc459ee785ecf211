// The document that a key holds.
import type { LayerData } from '../../sources/matching/source.js';
import { parseBytes, type Content } from '../../file/state/content.js';
import type { Document } from '../../formats/document.js';
import { readEntries } from '../../formats/entries.js';
import type { FormatName } from '../../formats/format.js';
import { formatNamed } from '../../formats/index.js';
import { migrating } from '../../sources/migrating.js';

/** A key has no extension, so its first line tells. Trying each in turn would let YAML read broken JSON. */
export function formatOfText(text: string): FormatName {
  const first = /^[ \t]*([^\s#].*)/m.exec(text)?.[1] ?? '';
  if (/^[{/]/.test(first)) return 'json';
  return /^(?:\[|(?:[\w. \t-]|"[^"]*"|'[^']*')+=)/.test(first) ? 'toml' : 'yaml';
}

/** With neither a document nor a problem, the key is empty. */
export function parseKey(bytes: Buffer, label: string): Content {
  return bytes.length ? parseBytes(bytes, label, { parse: (text) => formatNamed(formatOfText(text)).parse(text) }) : {};
}

export function documentData(document: Document, label: string): LayerData {
  const data: LayerData = (matched) => readEntries(matched, document, label, { source: label, untyped: false });
  return migrating(data, () => ({ format: formatNamed(formatOfText(document.text)), document }), { label });
}
