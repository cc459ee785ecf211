// Numbers as a language writes them. All text that the form reads as a number, or shows for one, passes through here.

const DIRECTION_MARKS = /[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/g;
const FULL_WIDTH = /[\uff01-\uff5e]/g;
const ARABIC_DIGIT = /[\u0660-\u0669\u06f0-\u06f9]/;
const [ARABIC_POINT, ARABIC_GROUP] = ['\u066b', '\u066c'];

interface Notation {
  readonly format: Intl.NumberFormat;
  readonly point: string;
  readonly group: string;
}

const notations = new Map<string, Notation>();

/** Unicode lays out every script's digits in tens, from zero up, and some of those follow each other. */
function digitOf(sign: string): string {
  let before = 0;
  while (/\p{Nd}/u.test(String.fromCodePoint(sign.codePointAt(0)! - before - 1))) before++;
  return String(before % 10);
}

/** One spelling for the signs that mean the same in every language. */
function unified(text: string): string {
  return text
    .replace(DIRECTION_MARKS, '')
    .replace(FULL_WIDTH, (sign) => sign.normalize('NFKC'))
    .replace(/\p{Nd}/gu, digitOf)
    .replace(/\s/g, ' ')
    .replaceAll('\u2212', '-')
    .replaceAll('’', "'");
}

/** A language that Intl does not know is read as English. Left to itself, Intl would take the system's. */
export function localesOf(lang: string): string[] {
  try {
    return Intl.getCanonicalLocales([lang.replaceAll('_', '-'), 'en']);
  } catch {
    return ['en'];
  }
}

/** Loading a language's data takes a whole frame, so whole numbers in plain digits do without. */
function notationOf(lang: string): Notation {
  if (!notations.has(lang)) {
    const format = new Intl.NumberFormat(localesOf(lang), { numberingSystem: 'latn', useGrouping: true });
    const parts = format.formatToParts(1234567.5);
    const signFor = (type: string): string => unified(parts.find((part) => part.type === type)?.value ?? ' ');
    notations.set(lang, { format, point: signFor('decimal'), group: signFor('group') });
  }
  return notations.get(lang)!;
}

/** Whether the groups have one sign, and stand just where the language puts them. */
function isWellGrouped(whole: string, signs: readonly string[], { format }: Notation): boolean {
  const parts = format.formatToParts(BigInt(whole.replace(/\D/g, '')));
  const groups = parts.flatMap(({ type, value }) => (type === 'integer' ? value : []));
  return signs.some((sign) => groups.join(sign) === whole);
}

/** The text as JavaScript would write it, with every digit that was typed. Undefined if it is no number, or in doubt. */
export function plainNumeral(typed: string, lang: string): string | undefined {
  const text = unified(typed).trim();
  if (/^[+-]?\d+$/.test(text)) return text;
  const notation = notationOf(lang);
  const pointed = text.replace(notation.point, ARABIC_POINT);
  const parts = /^([+-]?)(\d+(?:[ .,'\u066c]\d+)*)?(?:\u066b(\d*))?(e[+-]?\d+)?$/i.exec(pointed);
  const [, sign = '', whole = '', fraction = '', exponent = ''] = parts ?? [];
  if (!whole && !fraction) return undefined;
  // Between Arabic digits, a comma may stand for their decimal sign, which looks like one.
  const groupSigns = [' ', ARABIC_GROUP, ...(ARABIC_DIGIT.test(typed) ? [] : [notation.group])];
  if (/\D/.test(whole) && (exponent || !isWellGrouped(whole, groupSigns, notation))) return undefined;
  return `${sign}${whole.replace(/\D/g, '')}${fraction && `.${fraction}`}${exponent}`;
}

const significantDigits = (numeral: string): string => numeral.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');

/** NaN when the text is no number, or in doubt. */
export function numberIn(typed: string, lang: string): number {
  const numeral = plainNumeral(typed, lang);
  if (!numeral) return NaN;
  const value = Number(numeral);
  // A long fraction may be rounded, but 9007199254740993 must not become its neighbour, nor 1e-400 zero.
  return Number.isInteger(value) && significantDigits(numeral) !== significantDigits(String(value)) ? NaN : value;
}

/** With no groups and no rounding, so that it reads back the same and stays easy to edit. */
export function numeralOf(value: number, lang: string): string {
  return String(value).replace('.', () => notationOf(lang).point);
}
