import { html } from 'lit';
import { fold } from '../model/matching.js';

/** The text, with a mark on whatever a global pattern finds in its folded form. */
export function marked(text: string, pattern: RegExp | undefined): unknown {
  if (!pattern || fold(text).search(pattern) < 0) return text;
  let folded = '';
  // For each letter of the folded text, where it came from.
  const origins: number[] = [];
  for (const { 0: letter, index } of text.matchAll(/.\p{M}*/gsu)) {
    folded += fold(letter);
    while (origins.length < folded.length) origins.push(index);
  }
  const pieces: unknown[] = [];
  let end = 0;
  for (const { 0: found, index } of folded.matchAll(pattern)) {
    const start = Math.max(end, origins[index]!);
    pieces.push(text.slice(end, start));
    end = origins[index + found.length] ?? text.length;
    pieces.push(html`<mark>${text.slice(start, end)}</mark>`);
  }
  return [...pieces, text.slice(end)];
}
