// How conf, the library behind electron-store, encrypts a file.
import { isUtf8 } from 'node:buffer';
import type { DecipherGCM } from 'node:crypto';
import { InternalError } from '../base/reason.js';
import { quietly } from '../fs/errno.js';
import { decode } from '../fs/encoding.js';
import type { Parser } from '../formats/format.js';

export const ALGORITHMS = ['aes-256-cbc', 'aes-256-gcm', 'aes-256-ctr'] as const;
export type Algorithm = (typeof ALGORITHMS)[number];

const IV_BYTES = 16;
const TAG_BYTES = 16;
const COLON = 0x3a;
/** Noise of this length is all but never valid UTF-8. */
const TELLING_BYTES = 24;

// eslint-disable-next-line @typescript-eslint/no-require-imports -- loading it would slow every start
const crypto = (): typeof import('node:crypto') => require('node:crypto') as typeof import('node:crypto');

function decrypt(algorithm: Algorithm, key: Buffer, iv: Buffer, body: Buffer): Buffer | undefined {
  return quietly(() => {
    const decipher = crypto().createDecipheriv(algorithm, key, iv);
    const hasTag = algorithm === 'aes-256-gcm';
    if (hasTag && body.length < TAG_BYTES) return undefined;
    if (hasTag) (decipher as DecipherGCM).setAuthTag(body.subarray(-TAG_BYTES));
    return Buffer.concat([decipher.update(hasTag ? body.subarray(0, -TAG_BYTES) : body), decipher.final()]);
  });
}

/** The key and the IV of `createCipher`, which the earliest releases used, and which Node has since removed. */
function opensslKey(password: Buffer): [key: Buffer, iv: Buffer] {
  const next = (previous: Buffer): Buffer => crypto().createHash('md5').update(previous).update(password).digest();
  const first = next(Buffer.alloc(0));
  const second = next(first);
  return [Buffer.concat([first, second]), next(second)];
}

/** A file does not say which form it has, so each is tried, the newest first. */
function* decryptions(
  bytes: Buffer,
  password: Buffer,
  algorithms: readonly Algorithm[],
): Generator<Buffer | undefined> {
  const iv = bytes.subarray(0, IV_BYTES);
  // Older releases made text of the IV to use it as the salt.
  for (const salt of bytes[IV_BYTES] === COLON ? [iv, iv.toString()] : []) {
    const key = crypto().pbkdf2Sync(password, salt, 10_000, 32, 'sha512');
    for (const algorithm of algorithms) yield decrypt(algorithm, key, iv, bytes.subarray(IV_BYTES + 1));
  }
  yield decrypt('aes-256-cbc', ...opensslKey(password), bytes);
}

/** An editor may have saved it in another encoding, which is a problem of its own. */
function isText(bytes: Buffer): boolean {
  return !!quietly(() => decode(bytes)) || /^[\s -~]{4}[\s -\xff]*$/.test(bytes.toString('latin1'));
}

/** The text of a file. It may be plain although there is a key, since conf encrypts it only at its next write. */
export function plainBytes(
  bytes: Buffer,
  parser: Parser,
  password: Buffer | undefined,
  algorithms: readonly Algorithm[],
): Buffer {
  const parses = (text: Buffer): boolean => isUtf8(text) && !!quietly(() => parser.parse(text.toString()).members);
  if (password && !parses(bytes)) {
    // Text that is cut short is let through, for the parser to say where it ends.
    for (const text of decryptions(bytes, password, algorithms)) {
      if (text && (parses(text) || (text.length >= TELLING_BYTES && isUtf8(text)))) return text;
    }
  }
  if (isText(bytes)) return bytes;
  const message = password
    ? 'it cannot be decrypted: the encryptionKey is wrong, or the file is damaged'
    : 'it is encrypted or damaged, and no encryptionKey was given';
  throw new InternalError(message, { code: 'unreadable' });
}
