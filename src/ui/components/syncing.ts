// What the settings window shows of sync: its state, Sync Now, and a pin on each row.
import { html, nothing } from 'lit';
import { live } from 'lit/directives/live.js';
import type { SyncScope, SyncStatus, SyncTrouble } from '../../base/sync-status.js';
import type { FormSync, Host } from '../host.js';
import { fill, type FormStrings } from '../strings.js';
import { icon } from './icons.js';

const STATES: Readonly<Record<SyncStatus['state'], keyof FormStrings>> = {
  synced: 'synced',
  syncing: 'syncing',
  offline: 'syncOffline',
  error: 'syncError',
};

/** Any other trouble has only its message, which names the place at fault. */
const TROUBLES: Readonly<Partial<Record<SyncTrouble, keyof FormStrings>>> = {
  unreachable: 'syncUnreachable',
  missing: 'syncMissing',
  emptied: 'syncEmptied',
  password: 'syncPassword',
  certificate: 'syncCertificate',
  full: 'syncFull',
  newer: 'syncNewer',
  file: 'syncFile',
  incomplete: 'syncIncomplete',
  refused: 'syncRefused',
};

export function renderSyncBar(sync: FormSync | undefined, { strings }: Host): unknown {
  if (!sync) return nothing;
  const { state, trouble, message } = sync.status;
  const sentence = trouble && TROUBLES[trouble];
  return html`<div class="sync" data-state=${state}>
    ${icon(state === 'error' || state === 'offline' ? 'warning' : 'sync')}
    <p role=${trouble ? 'status' : nothing} title=${message ?? nothing}>
      <strong>${strings[STATES[state]]}</strong> <bdi>${sentence ? strings[sentence] : message}</bdi>
    </p>
    <button type="button" @click=${() => sync.now()}>${strings.syncNow}</button>
  </div>`;
}

/** A row that never syncs has an empty space in its place, which keeps the controls in line. */
export function renderPin(
  scope: SyncScope,
  title: string,
  { strings }: Host,
  keep: (isLocal: boolean) => void,
): unknown {
  if (scope === 'never') return html`<span class="pin"></span>`;
  return html`<span class="pin">
    <input
      type="checkbox"
      aria-label=${fill(strings.placed, { place: title, problem: strings.keepLocal })}
      title=${strings.keepLocal}
      .checked=${live(scope === 'local')}
      @change=${() => keep(scope !== 'local')}
    />${icon('pin')}
  </span>`;
}
