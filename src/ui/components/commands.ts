import { html, nothing, type TemplateResult } from 'lit';
import { meansUnset, type Description } from '../../schema/description.js';
import { equal, isCollection, isList, type Json } from '../../base/json.js';
import { isOwn } from '../../store/slot.js';
import { exported, withPasswords } from '../../store/exporting.js';
import { EDITOR, TREE } from '../../store/api/view.js';
import { exportInPage, importInPage } from '../actions.js';
import { labelOf } from '../controls/choice.js';
import type { Ask } from './dialog.js';
import type { Host } from '../host.js';
import { distinctTitles } from '../naming.js';
import { hasPassword } from '../model/shapes.js';
import { valueWithShare } from '../model/shares.js';
import type { Answer } from '../model/history.js';
import type { LooseStore } from '../model/store.js';
import { fill } from '../strings.js';
import { translated } from '../translation.js';
import { WriteBuilder } from '../../store/writes.js';

type Change = readonly [key: string, value: Json | undefined];

// Each command resolves to whether it did something.

function chosen({ store }: Host): { description: Description; value: Json | undefined; own?: boolean }[] {
  return store.describe().flatMap((description) => {
    const layer = store.inspect(description.key).layers.find(isOwn);
    return layer ? { description, ...layer } : [];
  });
}

/** Rejects with the store's refusal. */
async function taken({ model }: Host, answer: Answer): Promise<true> {
  await model.history.answered;
  if (answer.state === 'refused') throw answer.error;
  return true;
}

/** Hidden settings are the app's own state, such as window bounds, and are left alone. */
export async function resetAll(host: Host, ask: Ask): Promise<boolean> {
  const {
    resetAllTitle: title,
    resetAllBody,
    resetOverlayBody,
    resetAllSecrets,
    resetAllConfirm: confirm,
  } = host.strings;
  const warning = host.model.chosen.some(({ secret }) => secret) ? html`<p>${resetAllSecrets}</p>` : nothing;
  if (
    !(await ask({
      title,
      body: html`<p>${chosen(host)[0]?.own ? resetOverlayBody : resetAllBody}</p>
        ${warning}`,
      confirm,
      destructive: true,
    }))
  )
    return false;
  return taken(host, host.model.resetAll());
}

export async function repairFile({ strings, actions }: Host, ask: Ask): Promise<boolean> {
  const { repairTitle: title, repairBody, repairConfirm: confirm } = strings;
  if (!(await ask({ title, body: html`<p>${repairBody}</p>`, confirm }))) return false;
  const path = await actions.repairFile!();
  if (path)
    await ask({ title: strings.repaired, body: html`<p><bdi>${fill(strings.repairedCopy, { path })}</bdi></p>` });
  return true;
}

export async function exportSettings(host: Host): Promise<boolean> {
  // Only main knows what its rules made of the latest edits.
  await host.model.history.answered;
  const entries = chosen(host).map(
    ({ description, value }) => [description.key, exported(description, value!)] as const,
  );
  const choices = Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as Record<string, Json>;
  return (host.actions.exportSettings ?? exportInPage)(choices);
}

function renderChanges(host: Host, changes: readonly Change[]): TemplateResult {
  const { store, strings, translate } = host;
  const titleOf = distinctTitles(host);
  const rows = changes.map(([key, value]) => {
    const description = translated(store.describe(key) as Description, translate);
    const textOf = (each: Json): string => {
      if (hasPassword(description)) return '••••';
      return typeof each === 'boolean' ? (each ? strings.on : strings.off) : labelOf(description, each);
    };
    const cell = (each: Json | undefined): TemplateResult =>
      html`<td>
        <bdi>${each === undefined ? strings.notSet : textOf(each)}</bdi>
      </td>`;
    return html`<tr>
      <th scope="row" title=${key}>${titleOf(key)}</th>
      ${cell(store.get(key))}${cell(value)}
    </tr>`;
  });
  return html`<div class="changes" tabindex="0" role="group" aria-labelledby="dialog-title">
    <table>
      <thead>
        <tr>
          ${[strings.setting, strings.currentValue, strings.newValue].map((name) => html`<th scope="col">${name}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${rows}
      </tbody>
    </table>
  </div>`;
}

/** What a file means by its entry. It has null for a value that is not set, and only its share of one with `merge`. */
function valueMeant(store: LooseStore, key: string, entry: Json): Json | undefined {
  const description = store.describe(key) as Description;
  if (meansUnset(description, entry)) return undefined;
  const isShare = description.merge && isCollection(entry) && isList(entry) === isList(description.default);
  return isShare ? valueWithShare(description, store.inspect(key), entry) : entry;
}

/** Shows what a file would change, then applies all of it or none. */
export async function importSettings(host: Host, ask: Ask): Promise<boolean> {
  const { store, strings, actions } = host;
  const imported = await (actions.importSettings ?? importInPage)();
  if (!imported) return false;
  await host.model.history.answered;
  const writes = new WriteBuilder(store[EDITOR].base).set(
    { node: store[TREE].root, steps: [] },
    imported.values,
  ).writes;
  const values = Array.from(writes, ([key, { value }]): Change => {
    if (value === undefined) return [key, undefined];
    // The host's action gives whole values, and the page only the file as it is.
    const meant = actions.importSettings ? value : valueMeant(store, key, value);
    return [key, meant && withPasswords(store.describe(key) as Description, meant, store.get(key))];
  });
  const changes = values.filter(([key, value]) => !equal(store.get(key), value));
  const keys = imported.ignored?.slice(0, 20).join(', ');
  const ignored = keys ? html`<p>${fill(strings.importIgnored, { keys })}</p>` : nothing;
  if (!changes.length)
    return ask({
      title: strings.importFailed,
      body: html`<p>${strings.importNothing}</p>
        ${ignored}`,
    });
  const body = html`${renderChanges(host, changes)}${ignored}`;
  if (!(await ask({ title: strings.importTitle, body, confirm: strings.importConfirm }))) return false;
  return taken(host, host.model.import(Object.fromEntries(changes)));
}
