import { constants, type Stats } from 'node:fs';
import { messageOf, reasonIn } from '../../base/errors.js';
import { problemAt, type Place, type Problem } from '../../store/problems.js';
import { causeOf } from '../../formats/causes.js';
import { parseDocument, type Document } from '../../formats/document.js';
import { decode, textBeforeFault, type Encoding } from '../../fs/encoding.js';
import { placesIn } from '../../formats/entries.js';
import { isFault, type Parser } from '../../formats/format.js';
import { codeOf, fileReasonOf, isBusy, quietly, reasonOf } from '../../fs/errno.js';
import { fstat, readFile, stampOf, withFile } from '../../fs/io.js';
import { sleep, type IoTask } from '../../fs/io-task.js';
import type { Reason } from '../../base/reason.js';

export const MAX_FILE_BYTES = 16 * 1024 * 1024;
export const TOO_LARGE = 'it is larger than the limit of 16 MB';

const BUSY_DELAYS_MS = [10, 20, 40, 80, 150, 200];
const MOST_READS = 5;
const NOT_UTF8 = 'this line is not UTF-8: save the file as UTF-8';

/** What one read of a file found. With neither bytes nor a problem, the file does not exist. */
export interface Content {
  readonly bytes?: Buffer | undefined;
  readonly stats?: Stats | undefined;
  /** The system's own error, if it could not be read. */
  readonly error?: unknown;
  /** What a power cut leaves behind, if that is what it holds. */
  readonly wiped?: 'empty' | 'nul' | undefined;
  readonly encoding?: Encoding | undefined;
  readonly document?: Document | undefined;
  readonly problem?: Problem | undefined;
  /** Its document was read from bytes in that code page, and a save converts them. */
  readonly isWindows1252?: boolean | undefined;
}

/** A parser for files whose bytes are not their text. */
export interface Unwrapping extends Parser {
  /** Throws if there is no text to be had. */
  unwrap?(bytes: Buffer): Buffer;
}

/** For a link whose `target` is missing. */
export function awayProblem(path: string, target: string): Problem {
  const message = `it leads to ${target}, which is not there: connect its drive, or remove the link`;
  return problemAt({ label: path, path }, 'read', message, { code: 'away' });
}

/** For a file or a folder that the system would not read. */
export function readProblem(path: string, error: unknown): Problem {
  return problemAt({ label: path, path }, 'read', reasonOf(error), fileReasonOf(error) ?? { code: 'unreadable' });
}

export function isSameContent(a: Content, b: Content): boolean {
  if (a.bytes && b.bytes) return a.bytes.equals(b.bytes);
  return !a.bytes && !b.bytes && a.problem?.message === b.problem?.message;
}

/** Undefined if the file changed meanwhile. */
function* bytesIn(descriptor: number, place: Place, mayRetry: boolean): IoTask<Content | undefined> {
  const stats = yield* fstat(descriptor);
  if (!stats.isFile()) return { problem: problemAt(place, 'read', 'it is not a regular file', { code: 'unreadable' }) };
  if (stats.size > MAX_FILE_BYTES) return { problem: problemAt(place, 'limit', TOO_LARGE, { code: 'too-large' }) };
  // A file that has just been replaced or deleted bears the time of that, and so would pass for the newest content.
  if (mayRetry && !stats.nlink) return undefined;
  const bytes = yield* readFile(descriptor);
  // After a write in place, the bytes may be new ones, cut to the old size.
  return mayRetry && stampOf(yield* fstat(descriptor)) !== stampOf(stats) ? undefined : { bytes, stats };
}

/** Reads a file without parsing it, and never throws. */
export function* readBytes(path: string): IoTask<Content> {
  const place = { label: path, path };
  try {
    // Non-blocking, or a named pipe in the file's place would hang the app.
    const flags = constants.O_RDONLY | (constants.O_NONBLOCK ?? 0);
    for (let reads = 1; ; reads++) {
      const found = yield* withFile(path, flags, (file) => bytesIn(file, place, reads < MOST_READS));
      if (found) return found;
    }
  } catch (error) {
    return codeOf(error) === 'ENOENT' ? {} : { error, problem: readProblem(path, error) };
  }
}

export function parseBytes(bytes: Buffer, path: string, parser: Unwrapping): Content {
  try {
    bytes = parser.unwrap?.(bytes) ?? bytes;
  } catch (error) {
    return { problem: problemAt({ label: path, path }, 'read', messageOf(error), reasonIn(error)) };
  }
  const decoded = quietly(() => decode(bytes));
  const text = decoded?.text ?? textBeforeFault(bytes);
  const broken = (kind: 'syntax' | 'limit', message: string, offset: number, reason: Reason): Content => ({
    problem: problemAt(placesIn(text, path)(offset), kind, message, reason),
  });
  const nul = text.indexOf('\0');
  if (!bytes.length) return { ...broken('syntax', 'the file is empty', 0, { code: 'empty' }), wiped: 'empty' };
  // A crash leaves runs of them. UTF-16 with no byte-order mark has single ones.
  if (bytes.includes('\0\0\0\0') || !bytes.some(Boolean))
    return { ...broken('syntax', 'the file holds NUL bytes', Math.max(nul, 0), { code: 'empty' }), wiped: 'nul' };
  if (!decoded || nul >= 0) return broken('syntax', NOT_UTF8, nul < 0 ? text.length : nul, { code: 'encoding' });
  try {
    return { encoding: decoded.encoding, document: parseDocument(parser, text) };
  } catch (error) {
    if (!isFault(error)) return broken('syntax', messageOf(error), 0, reasonIn(error) ?? { code: 'syntax' });
    if (error.fault === 'limit')
      return broken('limit', error.message, error.offset, { code: 'too-large', detail: error.message });
    const { message, offset, reason } = causeOf(text, error);
    return broken('syntax', message, offset, reason);
  }
}

/**
 * Reads and parses a file, and never throws. Bytes that are as `known` has them are not parsed again. A file that is
 * busy is given half a second, unless it is known to have been busy already.
 */
export function* readContent(path: string, parser: Unwrapping, known?: Content): IoTask<Content> {
  let found = yield* readBytes(path);
  for (const delay of isBusy(known?.error) ? [] : BUSY_DELAYS_MS) {
    if (!isBusy(found.error)) break;
    yield* sleep(delay);
    found = yield* readBytes(path);
  }
  if (!found.bytes) return found;
  return { ...(known && isSameContent(found, known) ? known : parseBytes(found.bytes, path, parser)), ...found };
}
