// The text that `reg export` writes. Unlike what `reg query` prints, it is Unicode.

/** A whole number is in decimal digits and unsigned, since a QWORD may not fit a number. */
export type RegistryData =
  | { readonly type: 'text' | 'expandable' | 'dword' | 'qword'; readonly data: string }
  | { readonly type: 'lines'; readonly data: readonly string[] }
  | { readonly type: 'binary' };

export type RegistryValue = RegistryData & { readonly name: string };

export interface RegistryKey {
  /** In full, from `HKEY_`. */
  readonly path: string;
  readonly values: RegistryValue[];
}

/** Windows leaves a line break inside the quotes as it is. */
const QUOTED = String.raw`"([^"\\]*(?:\\[^][^"\\]*)*)"`;
const BYTES = String.raw`hex(?:\(([\da-f]+)\))?:([\da-f, \t]*(?:\\\r?\n[\da-f, \t]*)*)`;
const LINE = String.raw`\s*(?:\[(.+)\]|(?:@|${QUOTED})=(?:${QUOTED}|dword:([\da-f]{8})|${BYTES}))[ \t]*(?:[\r\n]|$)`;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', 0: '\0' };

const unescaped = (text: string): string => text.replace(/\\([^])/g, (_, char: string) => ESCAPES[char] ?? char);
const untilNul = (text: string): string => text.split('\0', 1)[0]!;

/** `kind` is the number of the value's type, as in `winnt.h`. */
function dataIn(kind: number, hex: string): RegistryData {
  const bytes = Buffer.from(hex.replace(/[^\da-f]/gi, ''), 'hex');
  const text = bytes.toString('utf16le');
  if (kind === 1 || kind === 2) return { type: kind === 1 ? 'text' : 'expandable', data: untilNul(text) };
  if (kind === 7) return { type: 'lines', data: /[^\0]/.test(text) ? text.replace(/\0+$/, '').split('\0') : [] };
  if (kind === 4 && bytes.length === 4) return { type: 'dword', data: String(bytes.readUInt32LE()) };
  if (kind === 5 && bytes.length === 4) return { type: 'dword', data: String(bytes.readUInt32BE()) };
  if (kind === 11 && bytes.length === 8) return { type: 'qword', data: String(bytes.readBigUInt64LE()) };
  return { type: 'binary' };
}

/** Throws unless all of it is understood: a part that was passed over would be a lock that came off. */
export function parseExport(text: string): RegistryKey[] {
  const keys: RegistryKey[] = [];
  const line = new RegExp(LINE, 'iy');
  line.lastIndex = /^\s*Windows Registry Editor.*/.exec(text)?.[0].length ?? 0;
  for (const end = text.trimEnd().length; line.lastIndex < end || !keys.length;) {
    const [whole, path, name = '', quoted, dword, kind = '3', hex = ''] = line.exec(text) ?? [];
    const values = keys.at(-1)?.values;
    if (path !== undefined) keys.push({ path, values: [] });
    else if (!whole || !values) throw new Error('what reg.exe exported is damaged');
    else if (quoted !== undefined)
      values.push({ name: unescaped(name), type: 'text', data: untilNul(unescaped(quoted)) });
    else if (dword) values.push({ name: unescaped(name), type: 'dword', data: String(parseInt(dword, 16)) });
    else values.push({ name: unescaped(name), ...dataIn(parseInt(kind, 16), hex) });
  }
  return keys;
}
