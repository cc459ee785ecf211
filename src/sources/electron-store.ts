import type { Layer } from './matching/layer.js';
import { objectData, Source, type LayerData, type Upgrader } from './matching/source.js';
import type { Unwrapping } from '../file/state/content.js';
import type { Document } from '../formats/document.js';
import { formatNamed, formatOfPath } from '../formats/index.js';
import { readEntries } from '../formats/entries.js';
import { positionsIn } from '../formats/text.js';
import { objectOf } from '../formats/member.js';
import { ALGORITHMS, plainBytes } from './conf-encryption.js';
import { fileOrigin, unreadPart } from './file-origin.js';
import { fullPathOf } from './full-path.js';
import { SourceWatcher } from './source-watcher.js';
import { hasNested, narrowed, withoutStale, type Data } from './stale-keys.js';
import { watchedLayer } from './watched-layer.js';

export interface ElectronStoreOptions {
  /** As it was given to electron-store. */
  readonly encryptionKey?: string | ArrayBufferView | undefined;
  /** By default each is tried. */
  readonly encryptionAlgorithm?: 'aes-256-cbc' | 'aes-256-gcm' | 'aes-256-ctr' | undefined;
}

const BOOKKEEPING = '__internal__';

function passwordOf(key: ElectronStoreOptions['encryptionKey']): Buffer | undefined {
  if (ArrayBuffer.isView(key)) return Buffer.from(new Uint8Array(key.buffer, key.byteOffset, key.byteLength));
  if (key && typeof key !== 'string') throw new TypeError('encryptionKey must be a string, a Buffer or a typed array');
  return key ? Buffer.from(key) : undefined;
}

function dataFor({ text, root }: Document, path: string, upgrade: Upgrader | undefined): LayerData {
  // conf writes a default named `a.b` under that name, but reads and sets it nested.
  const isShadowed = (name: string): boolean => name.includes('.') && hasNested(root.value, name);
  const live = root.members!.filter(({ name }) => !isShadowed(name));
  const upgraded = upgrade?.(objectOf(live));
  const positionOf = positionsIn(text);
  const members = live.filter(({ name }) => name !== BOOKKEEPING);
  return (matched) => {
    const data = upgraded ? ({ ...upgraded, [BOOKKEEPING]: undefined } as Data) : objectOf(members);
    const current = withoutStale(data, matched, { label: path, path });
    if (upgraded) return objectData(current, path)(matched);
    // A program wrote it, so there is no text to doubt.
    readEntries(matched, { text: '', root: narrowed({ ...root, members }, current), positionOf }, path, {
      source: path,
    });
  };
}

/** The file of electron-store or conf, plain or encrypted. In a folder, that is `config.json`. */
export function electronStoreLayer(path: string, options: ElectronStoreOptions = {}): Layer {
  if (!path || typeof path !== 'string') throw new TypeError('electronStoreLayer needs the path of the old file');
  const password = passwordOf(options.encryptionKey);
  const algorithms = ALGORITHMS.filter((each) => each === (options.encryptionAlgorithm ?? each));
  if (!algorithms.length) throw new TypeError(`encryptionAlgorithm must be one of ${ALGORITHMS.join(', ')}`);
  const parserFor = (each: string): Unwrapping => {
    const format = formatNamed(formatOfPath(each) ?? 'json');
    return { parse: (text) => format.parse(text), unwrap: (bytes) => plainBytes(bytes, format, password, algorithms) };
  };
  const name = fullPathOf(path);
  const watcher = new SourceWatcher(fileOrigin(name, parserFor, (each) => each === 'config.json'));
  const source = (upgrade?: Upgrader): Source => {
    const { parts, problems } = watcher.source((content, each) => {
      if (content.document) return { name: each, data: dataFor(content.document, each, upgrade) };
      return upgrade ? { name: each, problem: content.problem } : unreadPart(content, each);
    });
    return new Source(parts, problems, true);
  };
  // It has no cache, which would hold in plain text what the file may hold encrypted.
  return watchedLayer({ name, watchers: [watcher], source });
}
