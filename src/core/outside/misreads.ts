// Valid text that a parser reads as something else than was meant.

const BACKSLASHES =
  'looks like a Windows path, but a single backslash starts an escape such as \\t: double each backslash, or use /';

/** Each with the code of its reason, and what follows a setting's name in its message. */
export const MISREADS = {
  rounded: ['rounded', 'is a whole number with more digits than can be held exactly: past 15 digits, it must be text'],
  backslash: ['backslash', BACKSLASHES],
  backslashInName: ['backslash', `has a name that ${BACKSLASHES}`],
  brokenPath: ['backslash', 'is a path with a tab or a line break in it: double each backslash, or use /'],
  curly: ['curly-quotes', 'is in curly quotes: use straight ones, in their place or around them'],
  tagged: ['ambiguous', 'starts with !, which makes a tag of its first word: text that starts with ! needs quotes'],
} as const;

export type Misread = keyof typeof MISREADS;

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

/** An escape that begins what could be a folder's name, and not the next path of a list or a line of prose. */
const ESCAPE = String.raw`\\(?:[nrt](?![A-Za-z]:)[\p{Ll}\d\\._-]|[abefv0NLP_][\p{L}\d\\._ -]|x[\da-f]{2})`;
/** Only its name tells a variable that holds a folder from one in a template of several lines. */
const FOLDER_VARIABLE = String.raw`\$\{?[\w.:]{0,40}(?:[Hh]ome|HOME|[Dd]ir|DIR|[Ff]older|[Rr]oot|ROOT|PROFILE|APPDATA|TEMP|TMP)\}?`;
/** A doubled backslash stands as NUL here, which no text that is read can hold. */
const ROOT = String.raw`(?:[C-Zc-z]:(?:/[^\s"\\\0]{0,255})?|%[\w()]+%|${FOLDER_VARIABLE}|~|\.\.?|\0[\w.$-]+)(?:\0[^"\\]{0,1000})?`;
const AS_A_WHOLE = `^"+${ROOT}${ESCAPE}`;
/** Within other text, "Option C:\nfirst" is as likely, so a line break takes a second folder or an extension. */
const WITHIN_TEXT = String.raw`[=/][C-Z]:${ESCAPE}|[\s;,('"][C-Zc-z]:(?:(?!\\[nr])${ESCAPE}|${ESCAPE}[\w-]{0,255}[\\.]\w)`;
/** Made when it is first needed, since its Unicode classes would slow every start. */
let rootedPath: RegExp | undefined;

/** With no root to go by, it takes an escape that text has no use for, or a file's name after one that is no line break. */
function isRelativePath(text: string): boolean {
  if (!/^"+[\p{L}\d_. \\/-]{1,1000}"+$/u.test(text)) return false;
  return (
    /\\[abevNLP]\p{L}{2}|^\S*\\f\p{L}{2}\S*$/u.test(text) ||
    (/\\(?:t|r\w)/.test(text) && /^[^.]*\.[a-z]\w{1,3}"+$/.test(text))
  );
}

/** What those escapes read as: a control character, a no-break space, or a separator of lines or paragraphs. */
export const ESCAPED_CHARACTER = /[^ -~\xa1-\u2027\u202a-\uffff]/;

/** `written` is a string as the file has it, with its quotes. With `holdsPath`, its setting is known to hold a path. */
export function hasSingleBackslashes(written: string, holdsPath = false): boolean {
  if (!written.startsWith('"')) return false;
  const text = written.replaceAll('\\\\', '\0');
  if (holdsPath) return /\\[abefnrtv0NLP_]/.test(text);
  rootedPath ??= new RegExp(`${AS_A_WHOLE}|${WITHIN_TEXT}`, 'u');
  return rootedPath.test(text) || isRelativePath(text);
}

/**
 * Of the strings that `hasSingleBackslashes`, those that no program would store: one that starts as a path and has no
 * backslash doubled after that, or has an escape that text has no use for. Saved files may hold the others.
 */
export function isSurelyMistyped(written: string): boolean {
  const text = written.replaceAll('\\\\', '\0');
  return /\\[abefvx0NLP_]/.test(text) || /^"+(?:[a-z]:|%[\w()]+%|\0[\w.$-]+)\\[^\0]*$/i.test(text);
}

/** `“a” and “b”` is prose. A comment's sign or a comma may have cut off the closing quote. */
export function isInCurlyQuotes(text: string): boolean {
  if (/^[“„][^"“”]+$/.test(text)) return true;
  return /^[“”„‘’‚]/.test(text) && /["'“”‘’]$/.test(text.slice(1)) && !/[^\s,] [“„‘]/.test(text);
}
