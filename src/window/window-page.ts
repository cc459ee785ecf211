import { createHash } from 'node:crypto';
import loadPage from 'on-demand:page';
import type { PageOptions } from './page-options.js';

const BASE_STYLE = 'html,body,main,prefdict-form{height:100%;margin:0}html{color-scheme:light dark}';

/** The switch lies inside the form, and so has the form's colours. */
const SWITCH_STYLE = `
prefdict-form:has(>.sides){display:grid;grid-template:auto minmax(0,1fr)/minmax(0,1fr)}
.sides{display:grid;grid-auto-flow:column;grid-auto-columns:minmax(0,max-content);gap:.25em;padding:.35em .75em 0;border-block-end:1px solid var(--border);background:var(--sidebar);user-select:none}
.sides button{padding:.65em .9em;overflow:hidden;border:0;border-block-end:2px solid var(--sidebar);background:none;color:var(--muted);font:inherit;font-weight:500;text-overflow:ellipsis;white-space:nowrap}
.sides button:hover{color:var(--text)}
.sides button[aria-selected=true]{border-color:var(--accent);color:var(--text)}
.sides button:focus-visible{border-radius:var(--radius) var(--radius) 0 0;outline:2px solid var(--accent);outline-offset:-2px}
@media (forced-colors:active){.sides button{border-color:Canvas}.sides button[aria-selected=true]{border-color:Highlight}}
`;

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
  const style = BASE_STYLE + SWITCH_STYLE + inert(css, '\\3c ').replace(/\r\n?/g, '\n');
  const scripts = [script, options.script].flatMap((text) => (text ? hashOf(text) : [])).join(' ');
  const policy = `default-src 'none'; script-src ${scripts}; style-src ${hashOf(style)}; base-uri 'none'; form-action 'none'`;
  const html =
    `<!doctype html><html><head><meta charset="utf-8"><style>${style}</style></head><body>` +
    `<script type="application/json" id="options">${inert(JSON.stringify(options), '\\u003c')}</script>` +
    `<script>${script}</script></body></html>`;
  return new Response(html, { headers: { 'content-type': 'text/html', 'content-security-policy': policy } });
}
