// The document that a key holds.
import { migrating } from '../layers/migrating.js';
import { parseBytes, type Content } from '../disk/state/content.js';
import { messageOf } from '../core/errors.js';
import type { Fill } from '../core/outside/source.js';
import { problemAt, type Problem } from '../core/values/problems.js';
import { causeOf } from '../formats/causes.js';
import { parseDocument, type Document } from '../formats/document.js';
import { decode } from '../disk/system/encoding.js';
import { placesIn, readEntries } from '../formats/entries.js';
import { excerptOf } from '../formats/excerpt.js';
import { isFault, type FormatName } from '../formats/format.js';
import { formatNamed } from '../formats/index.js';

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

export function fillOf(document: Document, label: string): Fill {
  const fill: Fill = (reading, wanted) =>
    readEntries(reading, wanted ? excerptOf(document, wanted) : document, label, { source: label, untyped: false });
  return migrating(fill, () => ({ format: formatNamed(formatOfText(document.text)), document }), { label });
}
