import { css } from './tag.js';

export const shortcuts = css`
  .recorder {
    display: grid;
    max-width: 16em;
  }
  :is(.recorder, .keys) .message .icon {
    color: var(--warning);
  }
  .recorder .shortcut {
    min-width: 10em;
  }
  :is(.shortcut, .by-key)[aria-pressed='true'] {
    border-color: var(--accent);
    color: var(--accent);
  }
  kbd {
    padding: 0.1em 0.4em;
    border-radius: 4px;
    background: var(--tint);
    font: inherit;
    font-size: 0.92em;
  }
  .chord + .chord::before {
    content: '›';
    margin-inline: 0.15em 0.4em;
    color: var(--muted);
  }
  .row:has(> .control > .keys) {
    grid-template-columns: minmax(8em, 1fr) minmax(0, auto) 2.2em;
    padding-block: 0.15em;
  }
  .keys {
    display: flex;
    flex: 1;
    flex-wrap: wrap;
    gap: 0.25em 0.35em;
    align-items: center;
    justify-content: end;
  }
  .keys .message {
    flex-basis: 100%;
    justify-content: end;
  }
  .keys .message:not(:has(*)) {
    position: absolute;
  }
  .chip {
    display: flex;
    align-items: center;
    min-height: 1.9em;
    padding-inline: 0.25em;
    border: 1px solid var(--border);
    border-radius: var(--radius);
    white-space: nowrap;
  }
  .keys button {
    min-width: 1.85em;
    min-height: 1.85em;
    padding: 0;
    border-color: transparent;
    background: none;
    color: var(--muted);
  }
  .chip button {
    margin-inline-end: -0.25em;
  }
  .keys [aria-pressed='true'] {
    padding-inline: 0.6em;
  }
  .keymap {
    gap: 0.15em;
  }
  .action {
    flex: 1;
    min-width: 0;
    overflow-wrap: anywhere;
  }
  .keymap .entry-line > .control:has(.keys) {
    flex: 2;
  }
  .keymap .recorder {
    flex: 1;
    max-width: none;
  }
  .search .by-key {
    z-index: 1;
    justify-self: end;
  }
  .search .by-key .icon {
    margin: 0;
    color: inherit;
  }
  .search:has(.by-key) input {
    padding-inline-end: 2.2em;
  }
  @container (max-width: 520px) {
    .recorder {
      flex: 1;
      max-width: none;
    }
    .row > .control > .keys {
      justify-content: start;
    }
  }
`;
