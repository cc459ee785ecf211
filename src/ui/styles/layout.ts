import { css } from './tag.js';

export const layout = css`
  .layout {
    position: relative;
    display: grid;
    grid-template: 'find content' auto 'groups content' minmax(0, 1fr) 'commands content' auto / 16.5em minmax(0, 1fr);
    height: 100%;
    user-select: none;
  }
  .find,
  nav,
  .commands {
    display: flex;
    flex-direction: column;
    padding: 0.75em;
    border-inline-end: 1px solid var(--border);
    background: var(--sidebar);
  }
  .find {
    grid-area: find;
    gap: 0.6em;
    padding-block: 1.1em 0.4em;
  }
  .search {
    display: grid;
    align-items: center;
  }
  .search > * {
    grid-area: 1 / 1;
  }
  .search .icon {
    z-index: 1;
    margin-inline-start: 0.65em;
    color: var(--muted);
    pointer-events: none;
  }
  .search input {
    width: 100%;
    padding-inline-start: 2.2em;
  }
  .filter {
    display: flex;
    gap: 0.55em;
    align-items: center;
    min-height: 1.9em;
    padding-inline: 0.75em;
    color: var(--muted);
    white-space: nowrap;
  }
  .filter input {
    margin: 0;
  }
  nav {
    grid-area: groups;
    overflow: auto;
  }
  .commands {
    grid-area: commands;
    border-block-start: 1px solid var(--border);
  }
  nav button,
  .commands button {
    justify-content: start;
    padding-inline: 0.75em;
    border: 0;
    background: none;
    text-align: start;
  }
  nav button {
    min-height: 2.35em;
  }
  nav [aria-current='true'] {
    background-color: var(--accent);
    color: var(--on-accent);
    font-weight: 500;
  }
  .commands button {
    color: var(--muted);
  }
  .content {
    display: flex;
    grid-area: content;
    flex-direction: column;
    min-height: 0;
  }
  .scroller {
    position: relative;
    flex: 1;
    overflow-y: scroll;
    scroll-padding-block: 3em;
  }
  .page {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 1.9em;
    max-width: 58em;
    margin-inline: auto;
    padding-block: 1.5em 2.5em;
    padding-inline: 2.2em 1.3em;
  }
  h2:focus-visible {
    outline: none;
    text-decoration: underline 2px var(--accent);
    text-underline-offset: 0.3em;
  }
  h2 {
    font-size: 1.15em;
    font-weight: 600;
  }
  .doc {
    color: var(--muted);
    font-size: 0.94em;
    white-space: pre-line;
  }
  .doc,
  .message,
  .banner li,
  dialog,
  label {
    overflow-wrap: anywhere;
  }
  .card {
    margin-block-start: 0.65em;
    border: 1px solid var(--border);
    border-radius: calc(var(--radius) + 4px);
    background: var(--surface);
  }
  prefdict-row {
    display: block;
  }
  .row {
    display: grid;
    grid-template: 'about control reset' / minmax(0, 1fr) auto var(--reset-width, 2.2em);
    align-items: center;
    column-gap: 0.4em;
    padding-block: 0.75em;
    padding-inline: 1.15em 0.45em;
  }
  .row.wide {
    grid-template: 'about reset' 'control .' / minmax(0, 1fr) var(--reset-width, 2.2em);
  }
  .about {
    display: grid;
    grid-area: about;
    align-content: center;
    min-height: 2.2em;
    padding-inline-end: 1.2em;
  }
  .name {
    display: flex;
    flex-wrap: wrap;
    gap: 0 0.55em;
    align-items: center;
    font-weight: 500;
  }
  .dot {
    width: 0.5em;
    height: 0.5em;
    border-radius: 50%;
    background: var(--accent);
    forced-color-adjust: none;
  }
  .unsaved {
    display: inline-flex;
    flex: none;
    color: var(--danger);
  }
  [aria-current='true'] > .unsaved {
    color: inherit;
  }
  .tag {
    padding: 0.05em 0.55em;
    border-radius: 1em;
    background: var(--tint);
    color: var(--muted);
    font-size: 0.85em;
  }
  .control {
    display: flex;
    grid-area: control;
    gap: 0.5em;
    align-items: center;
  }
  .wide .control {
    margin-block: 0.55em 0.2em;
  }
  .reset {
    display: flex;
    grid-area: reset;
  }
  .message {
    display: flex;
    grid-column: 1 / -1;
    gap: 0.45em;
    color: var(--muted);
    font-size: 0.94em;
    user-select: text;
  }
  .message > * {
    margin-block-start: 0.45em;
  }
  .message .icon {
    margin-block-start: 0.6em;
  }
  .row-problems {
    grid-column: 1 / -1;
  }
  .error {
    color: var(--danger);
  }
  .fold {
    display: flex;
    justify-content: start;
    width: 100%;
    padding: 0.7em 1em;
    border: 0;
    border-radius: 0;
    background: none;
    color: var(--muted);
  }
  .fold[aria-expanded='true'] > .icon {
    rotate: 180deg;
  }
  .card > * + * {
    border-block-start: 1px solid var(--border);
  }
  .more {
    justify-self: center;
  }
  .empty {
    padding-block: 6em;
    color: var(--muted);
    text-align: center;
  }
  @container (max-width: 700px) {
    .layout {
      grid-template: 'find' auto 'groups' auto 'content' minmax(0, 1fr) 'commands' auto / minmax(0, 1fr);
    }
    .find,
    nav,
    .commands {
      flex-direction: row;
      border-inline-end: 0;
    }
    .find {
      padding-block: 0.75em 0;
    }
    .search {
      flex: 1;
    }
    nav {
      padding-block: 0.55em;
      border-block-end: 1px solid var(--border);
    }
    .commands {
      flex-wrap: wrap;
      justify-content: center;
      padding: 0.35em;
    }
    .page {
      padding-block: 1.1em 1.5em;
      padding-inline: 0.95em 0.05em;
    }
    .banner {
      padding-inline: 0.95em;
    }
  }
  @container (max-width: 520px) {
    .row:not(:has(.switch)) {
      grid-template: 'about reset' 'control .' / minmax(0, 1fr) var(--reset-width, 2.2em);
    }
    .row:not(:has(.switch)) .control {
      margin-block: 0.45em 0.2em;
    }
    .control > :is([type='range'], [type='text'], [type='password'], .select, .shortcut) {
      flex: 1;
    }
    select {
      max-width: none;
    }
  }
`;
