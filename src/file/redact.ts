import { nameInGroup, partAt } from '../base/json.js';
import { looseNamesOf } from '../store/spellings.js';
import type { Slot } from '../store/slot.js';
import { dataOf, parseDocument, type Document } from '../formats/document.js';
import { json } from '../formats/json/json.js';
import { migrate } from './migrating/migrations.js';
import type { FileSpec } from './state/file-state.js';
import { entriesIn } from './state/file-values.js';
import { quietly } from '../fs/errno.js';
import { decode, encode } from '../fs/encoding.js';
import type { Json } from '../base/json-types.js';
import { secretsIn } from '../schema/secret-parts.js';
import { shapeOfSecrets } from '../store/secret-marks.js';
import type { Part } from '../schema/description.js';
import { looseName } from '../base/suggest.js';

/** Shorter text turns up by chance, so it is taken out only where it is a whole value. */
const TELLTALE_LENGTH = 8;
/** A regular expression has a size limit. */
const PIECE = /[^]{1,200}(?:[^]{1,100}$)?/g;

/** Matches a character however JSON, YAML or TOML may write it inside a string. */
function patternFor(char: string): string {
  // Long text may be folded, and a block is indented.
  if (/\s/.test(char)) return String.raw`(?:\s|\\[nrt]|\\u00[0-2a][\da-f])+`;
  const hex = char.charCodeAt(0).toString(16).padStart(4, '0');
  const escape = hex.replace(/[a-f]/g, (digit) => `[${digit}${digit.toUpperCase()}]`);
  return String.raw`(?:\\u${escape}|${char === "'" ? "''|" : ''}\\?\u${hex})`;
}

/** Longest first. One that holds another may have lost that part already, so what is left of it counts too. */
function textsOf(secrets: readonly string[]): string[] {
  const remains = secrets.flatMap((secret) => secrets.map((other) => secret.replaceAll(other, '')));
  return [...new Set([...secrets, ...remains.filter(({ length }) => length >= TELLTALE_LENGTH)])].sort(
    (a, b) => b.length - a.length,
  );
}

/** Bytes that are no text are edited as Latin-1, which keeps each of them. */
function edited(bytes: Buffer, edit: (text: string, isDecoded: boolean) => string): Buffer {
  const { text = bytes.toString('latin1'), encoding } = quietly(() => decode(bytes)) ?? {};
  const result = edit(text, !!encoding);
  return result === text ? bytes : encoding ? encode(result, encoding) : Buffer.from(result, 'latin1');
}

function cutOut(text: string, secrets: readonly string[]): string {
  for (const secret of textsOf(secrets)) {
    for (const piece of secret.trim().replace(/\s+/g, ' ').match(PIECE) ?? []) {
      const pattern = piece.split('').map(patternFor).join('');
      const whole = String.raw`(?<=[:=,[-][ \t]*(["']?))${pattern}(?=\1(?:[ \t]*(?:[,\]}#\r\n]|//|$)|(?<=["'])(?![ \t]*[:=])))`;
      text = text.replace(new RegExp(piece.length < TELLTALE_LENGTH ? whole : pattern, 'g'), '');
    }
  }
  return text;
}

/** A file's bytes with these secrets cut out. It works on the text, which need not parse and may hold them in comments. */
export function redacted(bytes: Buffer, secrets: Iterable<string>): Buffer {
  const plain = [...secrets];
  const asBytes = plain.map((secret) => Buffer.from(secret).toString('latin1'));
  return edited(bytes, (text, isDecoded) => cutOut(text, isDecoded ? plain : [...plain, ...asBytes]));
}

/** Also under the name that a migration changes, and in a copy of changes that waited. */
function plainValuesIn(document: Document, slots: readonly Slot[], { format, catalog }: FileSpec): string[] {
  const versions = [document, quietly(() => migrate(format, document, catalog))].map((each) =>
    entriesIn(each, catalog),
  );
  return slots.flatMap((slot) => {
    const written = versions
      .flatMap((entries) => entries.get(slot) ?? [])
      .map(({ spelling, value }) => spelling ?? value);
    const wait = partAt(dataOf(document).changes, slot.spec.key);
    const values = [...written, partAt(wait, 'value'), partAt(wait, 'before')];
    const inside = (value: Json | undefined): Json[] =>
      secretsIn(shapeOfSecrets(slot.node), value).map(({ stored }) => stored);
    return values
      .flatMap(inside)
      .flatMap((value) => (typeof value === 'string' || typeof value === 'number' ? String(value) : []));
  });
}

function secretFieldsOf({ item, fields = {} }: Part): string[] {
  const own = Object.entries(fields).flatMap(([name, field]) =>
    field.secret ? looseName(name) : secretFieldsOf(field),
  );
  return [...own, ...(item ? secretFieldsOf(item) : [])];
}

const WRITTEN_VALUE = String.raw`"(?:[^"\\\r\n]|\\.)*"?|'[^'\r\n]*'?|[^\s{#,][^\r\n,}]*`;

/** A copy's bytes without any plain value that it gives these secrets, whatever that is. */
export function withoutPlainSecrets(bytes: Buffer, slots: readonly Slot[], spec: FileSpec): Buffer {
  if (!slots.length) return bytes;
  return edited(bytes, (text) => {
    const document = quietly(() => parseDocument(spec.format, text)) ?? quietly(() => parseDocument(json, text));
    if (document) return cutOut(text, plainValuesIn(document, slots, spec));
    // In broken text, only the name before a value tells.
    const names = slots.flatMap(({ spec, node }) =>
      node ? secretFieldsOf(node.shape) : looseNamesOf(spec).map(nameInGroup),
    );
    const anySpelling = names.map((name) => name.split('').map(patternFor).join('[-_]?')).join('|');
    return text.replace(
      new RegExp(String.raw`(?<![\w-])((?:${anySpelling})["'“”]?[ \t]*[:=][ \t]*)(?:${WRITTEN_VALUE})`, 'gi'),
      '$1""',
    );
  });
}
