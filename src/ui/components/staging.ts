// Apply and Cancel, for the sections whose changes wait for them.
import { html, type TemplateResult } from 'lit';
import type { Host, Screen } from '../host.js';

/** Resolves to false, with the cause in view, if a staged row still holds something that was refused. */
export async function applyStaged(host: Host, { notice, goTo }: Screen): Promise<boolean> {
  const unfinished = await host.model.applyStaged();
  if (unfinished !== undefined) goTo(unfinished);
  notice(unfinished === undefined ? host.strings.applied : host.strings.mendFirst);
  return unfinished === undefined;
}

/** Asks what is to become of staged changes, if there are any. Resolves to whether none are left. */
export async function settleStaged(host: Host, screen: Screen): Promise<boolean> {
  const { model, strings } = host;
  if (!model.hasStagedChanges) return true;
  const wantsApply = await screen.ask({
    title: strings.applyTitle,
    body: html`<p>${strings.applyBody}</p>`,
    confirm: strings.apply,
    cancel: strings.keepEditing,
    other: { label: strings.discard, run: () => model.discardStaged() },
  });
  return wantsApply ? applyStaged(host, screen) : !model.hasStagedChanges;
}

export function renderApplyBar({ model, strings }: Host, apply: () => void): TemplateResult {
  const isIdle = !model.hasStagedChanges;
  // They are not `disabled`, which would drop the focus.
  return html`<div class="apply-bar">
    <span class="doc" role="status">${isIdle ? '' : strings.notAppliedYet}</span>
    <button type="button" aria-disabled=${isIdle} @click=${() => isIdle || model.discardStaged()}>
      ${strings.cancel}
    </button>
    <button type="button" class="primary" aria-disabled=${isIdle} @click=${() => isIdle || apply()}>
      ${strings.apply}
    </button>
  </div>`;
}
