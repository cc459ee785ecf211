import { migrating, versionIn, writtenAs } from '../sources/migrating.js';
import { delayOf } from '../fs/delays.js';
import { decode } from '../fs/encoding.js';
import { quietly } from '../fs/errno.js';
import load from 'on-demand:plist';
import { typesOf, type Part } from '../schema/description.js';
import { partOf } from '../schema/paths.js';
import { isPlainObject, joinKey, MAX_DEPTH } from '../base/json.js';
import type { Layer } from '../sources/matching/layer.js';
import { Source, type LayerData, type SourcePart } from '../sources/matching/source.js';
import { InternalError } from '../base/reason.js';
import type { Content, Unwrapping } from '../file/state/content.js';
import { dataOf } from '../formats/document.js';
import { json } from '../formats/json/json.js';
import { fileOrigin, isAt } from '../sources/file-origin.js';
import { fullPathOf } from '../sources/full-path.js';
import { meaningsOf, numberFor, partAtPath, refuseBinary } from './registry-reading.js';
import { SourceWatcher } from '../sources/source-watcher.js';
import { watchedLayer } from '../sources/watched-layer.js';

interface Preferences {
  readonly values: object;
  /** The dotted names of those that were left out, as they hold `<data>`. */
  readonly binary: string[];
}

/** A binary plist can refer to one object many times, so a small one may unfold into a vast one. */
const MAX_VALUES = 1_000_000;

function preferencesOf(root: unknown): Preferences {
  if (!isPlainObject(root)) throw new InternalError('it must hold a dictionary', { code: 'syntax' });
  const binary: string[] = [];
  let count = 0;
  const plain = (value: unknown, name: string, depth: number): unknown => {
    if (++count > MAX_VALUES || depth > MAX_DEPTH / 2)
      throw new InternalError('it holds too many values, or is nested too deeply', { code: 'too-large' });
    if (ArrayBuffer.isView(value)) return void binary.push(name);
    if (value instanceof Date) return (value.toJSON() as string | null)?.replace('.000Z', 'Z');
    if (typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value))) return String(value);
    if (Array.isArray(value))
      return value.map((item, at) => plain(item, `${name}.${at}`, depth + 1)).filter((item) => item !== undefined);
    if (!isPlainObject(value)) return value;
    return Object.fromEntries(
      Object.entries(value).map(([key, part]) => [key, plain(part, joinKey(name, key), depth + 1)]),
    );
  };
  return { values: plain(root, '', 0) as object, binary };
}

function parsed(bytes: Buffer): unknown {
  // No tool writes an empty one, so it is damage, and not a way to say "no policy".
  if (!bytes.length) throw new InternalError('the file is empty', { code: 'syntax' });
  const source = bytes.toString('latin1', 0, 6) === 'bplist' ? bytes : quietly(() => decode(bytes).text);
  if (source === undefined) throw new InternalError('it is not UTF-8: save it as UTF-8', { code: 'encoding' });
  const { parsePlist } = load();
  try {
    return parsePlist(source);
  } catch (error) {
    // The parser's own words may quote a secret.
    const line = (error as { locator?: { lineNumber?: number } }).locator?.lineNumber;
    throw new InternalError(`it is not a valid property list${line ? `, near line ${line}` : ''}`, { code: 'syntax' });
  }
}

/** Files are read as text, so a plist is made JSON. */
const PLIST: Unwrapping = {
  unwrap: (bytes) => Buffer.from(JSON.stringify(preferencesOf(parsed(bytes)))),
  parse: (text) => json.parse(text),
};

/** Makes a boolean of each 0 or 1 inside a value, where that part takes one and no number. */
function withBooleans(part: Part | undefined, value: unknown): unknown {
  if (!part) return value;
  if (Array.isArray(value)) return value.map((item) => withBooleans(partOf(part, '0'), item));
  if (isPlainObject(value))
    return Object.fromEntries(
      Object.entries(value).map(([name, each]) => [name, withBooleans(partOf(part, name), each)]),
    );
  if (value !== 0 && value !== 1) return value;
  return typesOf(part).includes('boolean') && numberFor(part, value) !== value ? value === 1 : value;
}

function plistPart({ document, problem }: Content, path: string): SourcePart {
  if (!document) return { name: path, problem };
  const { values, binary } = dataOf(document) as unknown as Preferences;
  const data: LayerData = (reading) => {
    const { entries, catalog } = reading;
    const before = entries.length;
    reading.addValues(values, path);
    for (const entry of entries.splice(before)) {
      const { slot, steps = [], value } = entry;
      const part = partAtPath({ slot, steps });
      const meant = typeof value === 'number' ? numberFor(part, value) : withBooleans(part, value);
      entries.push({ ...entry, value: meant, source: path, place: () => ({ label: path, path }) });
    }
    for (const name of binary) {
      for (const meant of meaningsOf(catalog, name)) refuseBinary(reading, meant, { label: path, path });
    }
  };
  return {
    name: path,
    data: migrating(data, () => writtenAs(values), { label: path, path }),
    version: versionIn(values),
  };
}

/** Property lists, XML or binary, weakest first. */
export function plistLayer(name: string, given: readonly string[], cache: string | true): Layer {
  const paths = given.map(fullPathOf);
  const takes = (each: string): boolean => /^[^.].*\.plist$/.test(each);
  const refreshMs = delayOf('plistRefresh');
  const settleMs = ({ bytes }: Content): number | undefined => (bytes ? undefined : refreshMs);
  const watchers = paths.map((path) => new SourceWatcher({ ...fileOrigin(path, () => PLIST, takes), settleMs }));
  const source = (): Source => {
    const all = watchers.map((watcher) => watcher.source(plistPart));
    return new Source(
      all.flatMap(({ parts }) => parts),
      all.flatMap(({ problems }) => problems),
    );
  };
  const address = { id: given[0]!, owns: (each: string) => paths.some((path) => isAt(path, each)) };
  return watchedLayer({ name, watchers, source, address, cache });
}
