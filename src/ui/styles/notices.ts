import { css } from './tag.js';

/** The banner, the notice, the Apply bar and the dialogs. */
export const notices = css`
  .banner {
    display: flex;
    flex-wrap: wrap;
    justify-content: end;
    gap: 0.75em;
    align-items: start;
    max-height: 40%;
    padding: 0.9em 2.2em;
    overflow: auto;
    border-block-end: 1px solid color-mix(in srgb, var(--warning) 30%, var(--surface));
    background: color-mix(in srgb, #f5b327 16%, var(--surface));
    user-select: text;
  }
  .banner > .icon {
    margin-block-start: 0.15em;
    color: var(--warning);
  }
  .banner > div {
    flex: 1 1 min(18em, 85%);
  }
  .banner strong {
    font-weight: 600;
  }
  .banner ul {
    list-style: none;
  }
  .offers {
    display: flex;
    gap: 0.6em;
    align-self: center;
  }
  .toast {
    width: fit-content;
    max-width: calc(100% - 2em);
    margin: 0.5em auto;
    padding: 0.6em 1.1em;
    border-radius: calc(var(--radius) + 4px);
    outline: 1px solid transparent;
    background: var(--text);
    color: var(--surface);
  }
  .apply-bar {
    display: flex;
    gap: 0.6em;
    align-items: center;
    padding: 0.65em 1.3em;
    border-block-start: 1px solid var(--border);
    background: var(--surface);
  }
  .apply-bar > span {
    flex: 1;
  }
  .apply-bar [aria-disabled='true'] {
    border-color: var(--border);
    background: none;
    color: var(--muted);
  }
  dialog {
    width: min(34em, 100vw - 2.5em);
    padding: 1.5em;
    border: 1px solid var(--border);
    border-radius: calc(var(--radius) + 6px);
    background: var(--surface);
    box-shadow: 0 12px 40px #0004;
    color: inherit;
    user-select: text;
  }
  dialog::backdrop {
    background: #0006;
  }
  #dialog-body > * {
    margin-block-start: 0.75em;
  }
  dialog:has(table) {
    width: min(46em, 100vw - 2.5em);
  }
  .buttons {
    display: flex;
    flex-wrap: wrap;
    gap: 0.6em;
    justify-content: end;
    margin-block-start: 1.5em;
  }
  .buttons .other {
    margin-inline-end: auto;
  }
  .changes {
    max-height: 40vh;
    overflow: auto;
  }
  .skipped {
    max-height: 20vh;
    overflow: auto;
  }
  .skipped strong {
    font-weight: 500;
  }
  .skipped ul {
    padding-inline-start: 1.3em;
    color: var(--muted);
  }
  .keep {
    display: flex;
    gap: 0.55em;
    align-items: center;
  }
  .keep input {
    margin: 0;
  }
  table {
    width: 100%;
    border-collapse: collapse;
    table-layout: fixed;
  }
  th,
  td {
    padding-block: 0.45em;
    padding-inline: 0 0.75em;
    border-block-end: 1px solid var(--border);
    font-weight: 500;
    text-align: start;
    vertical-align: top;
  }
  thead th,
  td:first-of-type {
    color: var(--muted);
    font-weight: 400;
  }
`;
