import type { Dictionary } from './page-options.js';

/**
 * Gives `use` a synchronous translation. A text that the dictionary lacks stands for itself until `fetch` has answered,
 * for all those of one drawing at once, and then `use` is called again.
 */
export function translateFrom(
  dictionary: Dictionary,
  fetch: (texts: string[]) => Promise<Dictionary>,
  use: (translate: (text: string) => string) => void,
): void {
  const known = new Map(dictionary);
  const lacking: string[] = [];

  async function fetchLacking(): Promise<void> {
    const news = (await fetch(lacking.splice(0))).filter(([text, translation]) => text !== translation);
    for (const [text, translation] of news) known.set(text, translation);
    // A new function each time, so that nothing made with the old one is kept.
    if (news.length) use((text) => translate(text));
  }

  function translate(text: string): string {
    if (text && !known.has(text)) {
      known.set(text, text);
      if (lacking.push(text) === 1) setTimeout(() => void fetchLacking());
    }
    return known.get(text) ?? text;
  }

  use(translate);
}
