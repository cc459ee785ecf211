import { nameInGroup } from './json.js';

/** The words of one part of a key, whether it is written `fontSize`, `font-size` or `font_size`. */
export function wordsIn(part: string): string[] {
  return part.split(/[-_ ]+|(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/).filter(Boolean);
}

/** `editor.fontSize` reads "Font Size". */
export function titleOf(key: string): string {
  const words = wordsIn(nameInGroup(key));
  return words.map((word) => word.replace(/^./u, (initial) => initial.toUpperCase())).join(' ');
}
