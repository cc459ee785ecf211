import { css } from './tag.js';

export const choices = css`
  .radios {
    display: flex;
    flex-wrap: wrap;
    gap: 0.2em 1.5em;
  }
  .radios label {
    display: flex;
    gap: 0.5em;
    align-items: center;
    min-height: 1.9em;
  }
  .radios input {
    flex: none;
    margin: 0;
  }
  .picker {
    position: relative;
    width: 16em;
    min-width: 0;
  }
  .picker input {
    width: 100%;
    padding-inline-end: 2em;
    text-overflow: ellipsis;
  }
  .picker > .popup {
    position: absolute;
    z-index: 2;
    inset: 100% 0 auto;
    margin-top: 3px;
    overflow: hidden;
    border: 1px solid var(--outline);
    border-radius: var(--radius);
    background: var(--surface);
    box-shadow: 0 4px 14px #0003;
  }
  .popup [role='listbox'] {
    max-height: 16em;
    overflow-y: auto;
    overflow-anchor: none;
  }
  .popup [role='option'],
  .popup p:has(*) {
    height: 2em;
    padding-inline: 0.65em;
    overflow: hidden;
    line-height: 2em;
    text-overflow: ellipsis;
    white-space: nowrap;
  }
  .popup [role='option']:hover {
    background: var(--tint);
  }
  .popup .current {
    font-weight: 600;
  }
  .popup [role='option'][aria-selected='true'] {
    background: var(--accent);
    color: var(--on-accent);
  }
  @media (forced-colors: active) {
    .popup [aria-selected='true'] {
      outline: 2px solid;
      outline-offset: -2px;
    }
  }
  .control > .clear {
    align-self: start;
  }
  .control > .null {
    flex: none;
  }
  /* They come and go, so they stand where that does not move the control. */
  @container (min-width: 521px) {
    .row:not(.wide) > .control > :is(.clear, .null) {
      order: -1;
    }
  }
  .row > .control > .switch ~ :is(.clear, .null) {
    order: -1;
  }
  .custom {
    flex: 1;
    min-width: 0;
  }
`;
