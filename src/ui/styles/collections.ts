import { css } from './tag.js';

export const collections = css`
  .parts {
    flex: 1;
    min-width: 0;
  }
  .parts,
  .entries,
  .entry-body {
    position: relative;
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 0.45em;
  }
  .parts .control.control {
    grid-area: auto;
    min-width: 0;
    margin: 0;
  }
  .parts .add {
    justify-self: start;
  }
  .entry-line,
  .heads,
  .part,
  .part-actions,
  .boxes label {
    display: flex;
    gap: 0.45em;
    align-items: center;
  }
  .part,
  .part-actions {
    flex-wrap: wrap;
  }
  .part-actions:not(:has(*)) {
    display: none;
  }
  .entry-line > .control,
  .entry-line > .control > :is(input[type='text'], .shortcut),
  .heads > * {
    flex: 1;
    width: 0;
  }
  .heads {
    padding-inline-end: 2.8em;
    color: var(--muted);
    font-size: 0.94em;
  }
  .entry-line > .grip {
    width: 1.85em;
  }
  .grip:enabled {
    cursor: grab;
  }
  .lock {
    display: grid;
    flex: none;
    place-items: center;
    width: 2.2em;
    color: var(--muted);
  }
  .entry {
    position: relative;
  }
  [data-drop]::after {
    content: '';
    position: absolute;
    inset: auto 0 -2px;
    border-block-start: 2px solid var(--accent);
  }
  [data-drop='before']::after {
    inset: -2px 0 auto;
  }
  .folds {
    gap: 0;
    border: 1px solid var(--border);
    border-radius: var(--radius);
  }
  .folds > * + * {
    border-block-start: 1px solid var(--border);
  }
  .folds > * > .entry-line {
    gap: 0;
    padding: 0.2em;
  }
  .folds > * > .message {
    padding: 0 0.9em 0.6em;
  }
  .summary {
    flex: 1;
    justify-content: start;
    padding-inline: 0.45em;
    border: 0;
    background: none;
    white-space: nowrap;
  }
  .summary bdi {
    overflow: hidden;
    text-overflow: ellipsis;
  }
  .summary .doc {
    flex-shrink: 1000;
    white-space: inherit;
  }
  .summary[aria-expanded='false'] > .icon {
    rotate: -90deg;
  }
  .summary[aria-expanded='false']:dir(rtl) > .icon {
    rotate: 90deg;
  }
  .entry-body {
    padding: 0.3em 0.9em 0.8em;
  }
  .part {
    min-height: 2.2em;
  }
  .part-about {
    flex: 1 1 7em;
  }
  .part > .control:has(> input[type='text']) {
    flex: 0 1 max(60%, 18em);
  }
  .part > .message,
  .part[data-wide][data-wide] > .control {
    flex: 1 1 100%;
  }
  .part > .control > .fields {
    padding-inline-start: 0.9em;
    border-inline-start: 2px solid var(--border);
  }
  .parts .message > * {
    margin-block-start: 0.1em;
  }
  .parts .message .icon {
    margin-block-start: 0.25em;
  }
  .boxes {
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(9em, 1fr));
    gap: 0 0.9em;
  }
  .boxes label {
    min-height: 1.9em;
  }
  .boxes input {
    margin: 0;
  }
  @container (max-width: 520px) {
    .part > .control:has(> input[type='text']) {
      flex-basis: 100%;
    }
  }
`;
