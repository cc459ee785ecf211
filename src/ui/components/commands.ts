import { html, nothing } from 'lit';
import type { Description } from '../../schema/description.js';
import { exportInPage } from '../actions.js';
import type { Host, Screen } from '../host.js';
import { distinctTitles } from '../naming.js';
import type { Answer } from '../model/history.js';
import { fill } from '../strings.js';
import { EDITOR } from '../../store/api/editor.js';
import { entriesLostByReset } from '../model/differences.js';
import { settleStaged } from './staging.js';

// Each command resolves to whether it did something.

/** Rejects with the store's refusal. */
export async function taken({ model }: Host, answer: Answer): Promise<true> {
  await model.history.answered;
  if (answer.state === 'refused') throw answer.error;
  return true;
}

function renderLostEntries(chosen: readonly Description[], host: Host): unknown {
  const { store, strings } = host;
  const losses = chosen.map((each) => [each.key, entriesLostByReset(store, each)] as const).filter(([, lost]) => lost);
  if (!losses.length) return nothing;
  const [count, titleOf] = [losses.reduce((sum, [, lost]) => sum + lost, 0), distinctTitles(host)];
  return html`<div class="skipped">
    <strong>${fill(strings.resetAllEntries, { count })}</strong>
    <ul>
      ${losses.map(([key, lost]) => html`<li>${fill(strings.placed, { place: titleOf(key), problem: lost })}</li>`)}
    </ul>
  </div>`;
}

/** Hidden settings are the app's own state, such as window bounds, and are left alone. */
export async function resetAll(host: Host, { ask }: Screen, isSynced: boolean): Promise<boolean> {
  const { store, strings, model } = host;
  const { chosen } = model;
  const isOverlay = chosen.some(({ key }) => store.inspect(key).layers.some(({ own }) => own));
  const body = html`<p>${isOverlay ? strings.resetOverlayBody : strings.resetAllBody}</p>
    ${isSynced ? html`<p>${strings.reachesOthers}</p>` : nothing} ${renderLostEntries(chosen, host)}
    ${chosen.some(({ secret }) => secret) ? html`<p>${strings.resetAllSecrets}</p>` : nothing}`;
  const question = { title: strings.resetAllTitle, body, confirm: strings.resetAllConfirm, destructive: true };
  return (await ask(question)) && taken(host, model.resetAll());
}

export async function repairFile({ strings, actions }: Host, { ask }: Screen): Promise<boolean> {
  const { repairTitle: title, repairBody, repairConfirm: confirm } = strings;
  if (!(await ask({ title, body: html`<p>${repairBody}</p>`, confirm }))) return false;
  const path = await actions.repairFile!();
  if (path)
    await ask({ title: strings.repaired, body: html`<p><bdi>${fill(strings.repairedCopy, { path })}</bdi></p>` });
  return true;
}

export async function exportSettings(host: Host, screen: Screen): Promise<boolean> {
  const { store, actions, strings } = host;
  if (!(await settleStaged(host, screen))) return false;
  const isWritten = await (actions.exportSettings ?? exportInPage)(await store[EDITOR].exportChoices());
  if (isWritten) screen.notice(strings.exported);
  return isWritten;
}
