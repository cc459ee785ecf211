import { html, type TemplateResult } from 'lit';
import type { FormStrings } from '../strings.js';

const PATHS = {
  search: 'M7 12A5 5 0 1 0 7 2a5 5 0 0 0 0 10Zm3.7-1.3L14 14',
  reset: 'M2.8 3v3.2H6M3.1 6.1A5.3 5.3 0 1 1 2.9 9.4',
  remove: 'm4 4 8 8m0-8-8 8',
  add: 'M8 3v10M3 8h10',
  lock: 'M3.5 7h9v6.5h-9zM5.5 7V5a2.5 2.5 0 0 1 5 0v2',
  warning: 'M8 2 1.5 13.5h13zM8 6.5v3m0 2v.1',
  info: 'M8 14A6 6 0 1 0 8 2a6 6 0 0 0 0 12Zm0-6.5V11m0-5.8v.1',
  chevron: 'm4 6 4 4 4-4',
  sync: 'M13.2 3v3.2H10M12.9 6.1A5.3 5.3 0 0 0 3 6.4M2.8 13V9.8H6M3.1 9.9a5.3 5.3 0 0 0 9.9-.3',
  pin: 'M5.5 2.5h5L10 7l2 3H4l2-3zM8 10v4',
};

/** For the sidebar. Apps name these, so a name must stay. */
const PLACES: Readonly<Record<string, string>> = {
  general: 'M2 5h7m4 0h1M2 11h1m4 0h7M9 5a2 2 0 1 0 0-.01M3 11a2 2 0 1 0 0-.01',
  appearance: 'M2 8a6 6 0 1 0 0-.01M8 2v12m0-8h5.5M8 10h5.5',
  editor: 'm2.5 13.5.7-3.2L11 2.5 13.5 5l-7.8 7.8z',
  files: 'M2 3.5h4l1.5 2H14V13H2z',
  keyboard: 'M1.5 4h13v8.5h-13zM5 10h6M5 7h.1M8 7h.1M11 7h.1',
  network: 'M2 8a6 6 0 1 0 0-.01M2 8h12M8 2c-3 3-3 9 0 12 3-3 3-9 0-12',
  notifications: 'M2.5 11.5 4 9.5v-3a4 4 0 0 1 8 0v3l1.5 2zM7 14h2',
  account: 'M5 5a3 3 0 1 0 0-.01M2.5 14c1-4.5 10-4.5 11 0',
  privacy: PATHS.lock,
  plugins: 'M6 2v3m4-3v3M4 5h8v2.5a4 4 0 0 1-8 0zm4 6.5V14',
  sound: 'M2 6h2.5L8 3v10l-3.5-3H2zm9-.5c1.5 1.5 1.5 3.5 0 5',
  window: 'M2 3h12v10H2zm0 3h12',
  updates: 'M8 2v8M5 7l3 3 3-3M3 13.5h10',
  advanced: 'M5 4.5 1.5 8 5 11.5m6-7L14.5 8 11 11.5',
  search: PATHS.search,
  sync: PATHS.sync,
  about: PATHS.info,
  list: 'M3 4h10M3 8h10M3 12h10',
};

function drawn(path: string): TemplateResult {
  return html`<svg class="icon" viewBox="0 0 16 16" aria-hidden="true"><path d=${path}></path></svg>`;
}

export function icon(name: keyof typeof PATHS): TemplateResult {
  return drawn(PATHS[name]);
}

export function namedIcon(name: string): TemplateResult | undefined {
  return Object.hasOwn(PLACES, name) ? drawn(PLACES[name]!) : undefined;
}

/** A built-in icon by name, SVG path data, or an emoji. Undefined for anything else. */
export function placeIcon(given = ''): TemplateResult | undefined {
  if (/^m\s*[-+.\d][-+.,\d\smlhvcsqtaze]*$/i.test(given)) return drawn(given);
  const isEmoji = /^[\d#*]?[^\0-~]{1,16}$/.test(given);
  return isEmoji ? html`<span class="icon emoji" aria-hidden="true">${given}</span>` : namedIcon(given);
}

/** For a fold or a section that has a refused value or an unfinished item inside. */
export function unsavedMark({ notStored }: Required<FormStrings>): TemplateResult {
  return html`<span class="unsaved" role="img" aria-label=${notStored} title=${notStored}>${icon('warning')}</span>`;
}
