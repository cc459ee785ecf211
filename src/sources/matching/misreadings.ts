// Valid text that a parser reads as something else than was meant.

const BACKSLASHES =
  'looks like a Windows path, but a single backslash starts an escape such as \\t: double each backslash, or use /';

/** Each with the code of its reason, and what follows a setting's name in its message. */
export const MISREADINGS = {
  rounded: ['rounded', 'is a whole number with more digits than can be held exactly: past 15 digits, it must be text'],
  backslash: ['backslash', BACKSLASHES],
  backslashInName: ['backslash', `has a name that ${BACKSLASHES}`],
  curly: ['curly-quotes', 'is in curly quotes: use straight ones, in their place or around them'],
  hash: ['hash', 'starts with #, which makes a comment of it: text that starts with # needs quotes'],
  tagged: ['ambiguous', 'starts with !, which makes a tag of its first word: text that starts with ! needs quotes'],
} as const;

export type Misreading = keyof typeof MISREADINGS;

/** Whether a whole number lost digits when it was read. One that is written as it prints is what a program stored. */
export function isRoundedInteger(written: string, value: number): boolean {
  if (!(Math.abs(value) > Number.MAX_SAFE_INTEGER)) return false;
  const digits = /^[+-]?(\d+|0x[\da-f]+|0o[0-7]+|0b[01]+)$/i.exec(written.replaceAll('_', ''))?.[1];
  if (!digits || digits === String(Math.abs(value))) return false;
  return !Number.isFinite(value) || BigInt(digits) !== BigInt(Math.abs(value));
}

export function isPath({ control }: { readonly control?: string | undefined }): boolean {
  return control === 'file' || control === 'folder';
}

/** What an escape reads as: a control character, a no-break space, or a separator of lines or paragraphs. */
export const ESCAPED_CHARACTER = /[^ -~\xa1-\u2027\u202a-\uffff]/;

const OTHER = String.raw`[ -~\xa1-\u2027\u202a-\uffff]`;
const FOLDER_VARIABLE = String.raw`\$\{?[\w.:]{0,40}(?:[Hh]ome|HOME|[Dd]ir|DIR|[Ff]older|[Rr]oot|ROOT|PROFILE|APPDATA|TEMP|TMP)\}?`;
const ROOT = String.raw`(?:[C-Zc-z]:(?:/[!-~]{0,255})?|%[\w()]+%|${FOLDER_VARIABLE}|~|\.\.?|\\[\w.$-]+)(?:\\${OTHER}{0,1000})?`;
/** It has eaten the first letter of a name. A capital or a drive after a line break starts the next line. */
const EATEN = String.raw`(?:[\t\n\r](?![a-z]:)[a-z\xdf-\uffff\d\\._-]|(?![\t\n\r]|${OTHER})[^][^])`;
/** A path at the start of the text, one on a drive within a command, or one word with a backspace or a form feed in it. */
const MANGLED_PATH = new RegExp(
  String.raw`^${ROOT}${EATEN}|(?:[=/][C-Z]:|[ ;"'][C-Zc-z]:(?![\n\r]))${EATEN}|^[\w.:-]+[\b\f][a-z]{2}[^ ]*$`,
);

/**
 * Whether escapes have mangled a Windows path, as "C:\temp" is read as C:, a tab and "emp". `written` is the text with its
 * escapes. A `\u` escape is taken at its word, which is how such text is saved.
 */
export function isMistypedPath(value: string, written: string, setting: { readonly control?: string } = {}): boolean {
  if (setting.control === 'multiline' || !/\\[abefnrtvx0NLP_]/.test(written.replaceAll('\\\\', ''))) return false;
  return (isPath(setting) ? ESCAPED_CHARACTER : MANGLED_PATH).test(value);
}

/** `“a” and “b”` is prose. A comment's sign or a comma may have cut off the closing quote. */
export function isInCurlyQuotes(text: string): boolean {
  if (/^[“„][^"“”]+$/.test(text)) return true;
  return /^[“”„‘’‚]/.test(text) && /["'“”‘’]$/.test(text.slice(1)) && !/[^\s,] [“„‘]/.test(text);
}
