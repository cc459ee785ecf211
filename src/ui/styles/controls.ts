import { css } from './tag.js';

export const controls = css`
  button,
  select,
  textarea,
  input:where([type='text'], [type='password'], [type='search']),
  .amount {
    min-width: 0;
    min-height: 2.2em;
    padding: 0.3em 0.65em;
    border: 1px solid var(--outline);
    border-radius: var(--radius);
    background: var(--surface);
    color: inherit;
    font: inherit;
  }
  ::placeholder {
    color: var(--muted);
  }
  :disabled,
  .amount:has(:disabled) {
    opacity: 0.55;
  }
  :is(input:not([type='checkbox'], [type='range']), select, textarea):focus-visible,
  .amount:focus-within {
    outline: 2px solid var(--accent);
    outline-offset: -1px;
  }
  .control [aria-invalid='true'],
  .control .amount:has([aria-invalid='true']) {
    border-color: var(--danger);
    outline-color: var(--danger) !important;
  }
  button {
    display: inline-flex;
    flex: none;
    gap: 0.45em;
    align-items: center;
    justify-content: center;
    padding-inline: 0.9em;
  }
  button:enabled:hover {
    background-image: linear-gradient(var(--tint), var(--tint));
  }
  .primary,
  .danger {
    border-color: transparent;
    background-color: var(--accent);
    color: var(--on-accent);
    font-weight: 500;
  }
  .danger {
    background-color: var(--danger);
  }
  .quiet {
    width: 2.2em;
    padding: 0;
    border-color: transparent;
    background: none;
    color: var(--muted);
  }
  .control > input:is([type='text'], [type='password']) {
    width: 16em;
  }
  .control > input.short[type] {
    width: 7em;
  }
  .wide .control > input[type],
  textarea {
    flex: 1;
    resize: vertical;
  }
  .code {
    font-family: Menlo, Consolas, monospace;
    font-size: 0.95em;
  }
  .select {
    display: grid;
    align-items: center;
  }
  .select > * {
    grid-area: 1 / 1;
  }
  .select .icon {
    justify-self: end;
    margin-inline-end: 0.55em;
    color: var(--muted);
    pointer-events: none;
  }
  select {
    appearance: none;
    min-width: 10em;
    max-width: 16em;
    padding-inline-end: 2em;
    text-overflow: ellipsis;
  }
  .amount {
    display: flex;
    flex: none;
    align-items: center;
    min-width: 5.6em;
    padding: 0;
  }
  .amount input[type] {
    flex: 1;
    box-sizing: content-box;
    width: 5ch;
    min-height: 0;
    border: 0;
    outline: 0 !important;
    background: none;
    opacity: 1;
    text-align: end;
    font-variant-numeric: tabular-nums;
  }
  /* A number runs from left to right in every language, and stays beside its unit. */
  .amount:dir(rtl) input[type] {
    text-align: start;
  }
  .amount input.long {
    width: 13ch;
  }
  .unit {
    margin-inline: -0.35em 0.65em;
    color: var(--muted);
  }
  [type='range'] {
    appearance: none;
    width: 9.9em;
    min-width: 0;
    height: 1.85em;
    margin: 0;
    border-radius: var(--radius);
    background: linear-gradient(var(--outline), var(--outline)) center / 100% 3px no-repeat;
    font: inherit;
  }
  [type='range']::-webkit-slider-thumb {
    appearance: none;
    width: 1.15em;
    height: 1.15em;
    border-radius: 50%;
    background: var(--accent);
    box-shadow: 0 0 0 2px var(--surface);
  }
  [type='color'] {
    width: 2.2em;
    height: 2.2em;
    padding: 2px;
    border: 1px solid var(--outline);
    border-radius: var(--radius);
    background: none;
    font: inherit;
  }
  ::-webkit-color-swatch-wrapper {
    padding: 0;
  }
  ::-webkit-color-swatch {
    border: 0;
    border-radius: calc(var(--radius) - 2px);
  }
  .switch {
    appearance: none;
    width: 2.75em;
    height: 1.6em;
    margin: 0.3em 0;
    padding: 0.2em;
    border-radius: 1em;
    background: color-mix(in srgb, var(--text) 42%, var(--surface));
    font: inherit;
  }
  .switch::before {
    content: '';
    display: block;
    width: 1.2em;
    height: 1.2em;
    border-radius: 50%;
    background: var(--surface);
  }
  .switch:checked {
    background: var(--accent);
  }
  .switch:checked::before {
    margin-inline-start: 1.15em;
  }
  @media (prefers-reduced-motion: no-preference) {
    .switch::before {
      transition: margin 0.12s;
    }
  }
  @media (forced-colors: active) {
    .switch,
    [type='range'] {
      appearance: auto;
    }
    .switch::before {
      content: none;
    }
  }
  .add {
    justify-self: start;
  }
`;
