// The values of `format` that are enforced. Where the validator's own check differs from electron-store's, it is
// brought into line, since apps have saved what that one takes.
import { format as checks, type Schema } from '@cfworker/json-schema';

type Check = (text: string) => boolean;

const URI_TEXT = /^(?:[\w.~:/?#[\]@!$&'()*+,;=-]|%[\da-f]{2})*$/i;

function succeeds(make: () => unknown): boolean {
  try {
    make();
    return true;
  } catch {
    return false;
  }
}

/** `+01` and `+0100` as `+01:00`. */
const withFullOffset = (text: string): string =>
  text.replace(/([+-]\d\d)(\d\d)?$/, (_, hours: string, minutes: string = '00') => `${hours}:${minutes}`);

export const FORMATS = new Map<unknown, Check>([
  ['date', checks.date!],
  ['time', (text) => checks.time!(withFullOffset(text))],
  ['date-time', (text) => checks['date-time']!(withFullOffset(text))],
  ['email', (text) => checks.email!(text) && text.includes('.', text.lastIndexOf('@'))],
  ['hostname', (text) => checks.hostname!(text.replace(/\.$/, ''))],
  ['ipv4', (text) => checks.ipv4!(text) && !/\b0\d/.test(text)],
  ['ipv6', checks.ipv6!],
  ['uri', (text) => /^[a-z][a-z\d+.-]*:./i.test(text) && URI_TEXT.test(text)],
  ['uri-reference', (text) => URI_TEXT.test(text)],
  // Settings often name a local server, which the validator's `url` refuses.
  ['url', (text) => /^(?:https?|ftp):\/\/[^\s/]\S*$/i.test(text) && succeeds(() => new URL(text))],
  ['uuid', (text) => checks.uuid!(text.replace(/^urn:uuid:/i, ''))],
  ['regex', (text) => succeeds(() => new RegExp(text))],
  ['password', () => true],
]);

/** A schema that runs `check`. The app may use the validator too, so its formats are added to and never changed. */
export function asFormat(name: string, check: Check): Schema {
  const format = `prefdict:${name}`;
  checks[format] = check;
  return { format };
}

/** Validators read a pattern as Unicode. One that is valid only without that flag was written for none. */
export function regExpOf(pattern: unknown): RegExp | undefined {
  if (typeof pattern !== 'string') return undefined;
  const flags = ['u', ''].find((each) => succeeds(() => new RegExp(pattern, each)));
  return flags === undefined ? undefined : new RegExp(pattern, flags);
}
