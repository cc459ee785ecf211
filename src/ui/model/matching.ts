// What counts as the same word, for a search and for its marks.

const KATAKANA_OFFSET = 0x60;
/** Other scripts may have no spaces, so a word of theirs may start anywhere. */
export const WORD_START = '(?<![A-Z])';

/** Text without its case, accents, hyphens and underscores, and in one kind of kana. */
export function fold(text: string): string {
  const plain = /^[\0-~]*$/.test(text)
    ? text
    : text
        .normalize('NFKD')
        .replace(/[\u0300-\u036f\u064b-\u065f]/g, '')
        .normalize()
        .replace(/[\u30a1-\u30f6]/g, (kana) => String.fromCharCode(kana.charCodeAt(0) - KATAKANA_OFFSET));
  return plain.toUpperCase().replace(/[-_]/g, '');
}

/** The folded words of a query. A dot parts them, unless it is in a number. */
export function wordsOf(query: string): string[] {
  return fold(query.replace(/(^|\s)--no-/g, ' '))
    .split(/[\s=]|\.(?!\d)/)
    .filter(Boolean);
}

/** A pattern for some text, that may have a space between any two letters if it starts a word: `FONTSIZE`. */
function literal(text: string): string {
  const letters = Array.from(text, (letter) => letter.replace(/[$()*+.?[\\\]^{|}]/, '\\$&'));
  return letters.length < 6 ? letters.join('') : `(?:${letters.join('')}|${WORD_START}${letters.join(' ?')})`;
}

/** A pattern for a word, in the singular or the plural. */
export function patternOf(word: string): string {
  const [, stem, ending] = /^(.{3,}?)(IES|Y|E?S)$/.exec(word) ?? [];
  if (!stem) return literal(word);
  return `${literal(stem)}(?:${ending === 'IES' || ending === 'Y' ? 'IES?|Y' : `${ending}|E?(?![A-Z])`})`;
}

/** A pattern for a word with a letter wrong, missing, extra or swapped. A short one would match too much. */
export function slipsOf(word: string): string | undefined {
  if (!/^[\p{L}\p{M}]{4,30}$/u.test(word)) return undefined;
  const slips = word.split('').flatMap((letter, at) => {
    const [before, after] = [word.slice(0, at), word.slice(at + 1)];
    const swapped = before + after.slice(0, 1) + letter + after.slice(1);
    return at || word.length > 5 ? [swapped, `${before}\\S?${after}`, `${before}\\S${letter}${after}`] : swapped;
  });
  return `${WORD_START}(?:${slips.join('|')})`;
}
