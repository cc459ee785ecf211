import { TextDecoder } from 'node:util';

export type Encoding = 'utf-8' | 'utf-8-bom' | 'utf-16le' | 'utf-16be';

function encodingOf(bytes: Buffer): Encoding {
  const mark = bytes.toString('hex', 0, 3);
  if (mark.startsWith('fffe')) return 'utf-16le';
  if (mark.startsWith('feff')) return 'utf-16be';
  return mark === 'efbbbf' ? 'utf-8-bom' : 'utf-8';
}

function textIn(bytes: Buffer, encoding: Encoding, fatal: boolean): string {
  return new TextDecoder(encoding.replace('-bom', ''), { fatal }).decode(bytes);
}

/** UTF-8, or UTF-16 where a byte-order mark says so. Throws for anything else. */
export function decode(bytes: Buffer): { text: string; encoding: Encoding } {
  const encoding = encodingOf(bytes);
  return { text: textIn(bytes, encoding, true), encoding };
}

/** For bytes that `decode` refuses: the text before the first bad one, which tells its line. */
export function textBeforeFault(bytes: Buffer): string {
  const encoding = encodingOf(bytes);
  const mended = encode(textIn(bytes, encoding, false), encoding);
  const end = bytes.findIndex((byte, at) => byte !== mended[at]);
  return textIn(bytes.subarray(0, end), encoding, false);
}

export function encode(text: string, encoding: Encoding): Buffer {
  if (encoding === 'utf-8') return Buffer.from(text);
  const bytes = Buffer.from(`\ufeff${text}`, encoding === 'utf-8-bom' ? 'utf8' : 'utf16le');
  return encoding === 'utf-16be' ? bytes.swap16() : bytes;
}
