import { html, type TemplateResult } from 'lit';
import type { Host } from '../host.js';
import { marked } from './marks.js';

/** Code, or a link. An address may hold a pair of brackets. */
const MARKUP = /`([^`\n]+)`|\[([^[\]\n]+)\]\((https:\/\/[^\s/()](?:[^\s()]|\([^\s()]*\))*)\)/g;

function renderLink(content: unknown, url: string, { actions }: Host): TemplateResult {
  const open = async (event: MouseEvent): Promise<void> => {
    if (!actions.openLink || event.button > 1) return;
    event.preventDefault();
    const link = event.currentTarget!;
    try {
      await actions.openLink(url);
    } catch (detail) {
      link.dispatchEvent(new CustomEvent('link-failed', { bubbles: true, detail }));
    }
  };
  // prettier-ignore
  return html`<a href=${url} title=${url} target="_blank" rel="noopener noreferrer" @click=${open} @auxclick=${open}>${content}</a>`;
}

function piecesOf(doc: string, host: Host, pattern: RegExp | undefined): unknown[] {
  const pieces: unknown[] = [];
  let end = 0;
  for (const { 0: whole, 1: code, 2: text, 3: url, index } of doc.matchAll(MARKUP)) {
    pieces.push(
      marked(doc.slice(end, index), pattern),
      code
        ? html`<code class="code" dir="ltr">${marked(code, pattern)}</code>`
        : renderLink(piecesOf(text!, host, pattern), url!, host),
    );
    end = index + whole.length;
  }
  return [...pieces, marked(doc.slice(end), pattern)];
}

/** Backticks give code and `[text](https://…)` a link. All else is text. `pattern` is what a search marks. */
export function renderDoc(doc: string, host: Host, pattern?: RegExp): TemplateResult {
  return html`<bdi>${piecesOf(doc, host, pattern)}</bdi>`;
}
