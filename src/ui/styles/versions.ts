import { css } from './tag.js';

/** The History page, and what the window shows of sync. */
export const versions = css`
  .versions {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 0.3em;
  }
  .versions header {
    display: flex;
    gap: 1em;
    align-items: center;
    justify-content: space-between;
  }
  .versions header button {
    flex: none;
  }
  .version {
    padding: 0.75em 1.15em;
    overflow-wrap: anywhere;
    user-select: text;
  }
  .card.version > * {
    border: 0;
  }
  .version h3 {
    margin: 0;
    font-size: inherit;
    font-weight: 600;
  }
  .version h3 .doc {
    display: block;
    font-weight: 400;
  }
  .version tbody tr:last-child > * {
    border: 0;
  }
  .version td .quiet {
    float: inline-end;
    margin-block: -0.4em;
  }
  .sync {
    display: flex;
    gap: 0.6em;
    align-items: center;
    padding-block: 0.5em;
    padding-inline: 2.2em 1.3em;
    border-block-end: 1px solid var(--border);
    background: var(--surface);
    color: var(--muted);
  }
  .sync p {
    flex: 1;
    overflow-wrap: anywhere;
    user-select: text;
  }
  .sync button {
    flex: none;
    color: var(--text);
  }
  .sync strong {
    margin-inline-end: 0.3em;
    color: var(--text);
    font-weight: 500;
  }
  .sync[data-state='offline'] > .icon {
    color: var(--warning);
  }
  .sync[data-state='error'] > .icon {
    color: var(--danger);
  }
  .row:has(.pin) {
    --reset-width: 4.2em;
  }
  .pin {
    display: grid;
    place-items: center;
    width: 2em;
    height: 2.2em;
    margin-inline-start: auto;
    color: var(--muted);
  }
  .pin > * {
    grid-area: 1 / 1;
  }
  .pin input {
    width: 100%;
    height: 100%;
    min-height: 0;
    margin: 0;
    border: 0;
    border-radius: var(--radius);
    background: none;
    appearance: none;
  }
  .pin .icon {
    pointer-events: none;
  }
  .pin :checked + .icon {
    color: var(--accent);
    fill: currentcolor;
  }
  @container (max-width: 700px) {
    .sync {
      padding-inline: 0.95em;
    }
  }
`;
