import { createHash } from 'node:crypto';
import loadPage from 'on-demand:page';
import type { PageOptions } from './page-options.js';

const BASE_STYLE = 'html,body,main,prefdict-form{height:100%;margin:0}html{color-scheme:light dark}';

/** `<` cannot end the element that holds the text once it is an escape, in JSON and in CSS alike. */
function inert(text: string, escape: string): string {
  return text.replaceAll('<', escape);
}

function hashOf(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

/** The settings window as one document with nothing to fetch, so that it survives bundling and asar. */
export function pageResponse(options: PageOptions, css: string): Response {
  const script = loadPage();
  // The HTML parser turns CRLF into LF, and the hash must match what it sees.
  const style = BASE_STYLE + inert(css, '\\3c ').replace(/\r\n?/g, '\n');
  const policy = `default-src 'none'; script-src ${hashOf(script)}; style-src ${hashOf(style)}; base-uri 'none'; form-action 'none'`;
  const html =
    `<!doctype html><html><head><meta charset="utf-8"><style>${style}</style></head><body>` +
    `<script type="application/json" id="options">${inert(JSON.stringify(options), '\\u003c')}</script>` +
    `<script>${script}</script></body></html>`;
  return new Response(html, { headers: { 'content-type': 'text/html', 'content-security-policy': policy } });
}
