import { html, nothing, type TemplateResult } from 'lit';
import { isReset, type OpsByKey } from '../../store/changes/ops.js';
import { differencesAt, type Difference } from '../model/differences.js';
import type { Host, Screen } from '../host.js';
import { importInPage, type Imported } from '../actions.js';
import { EDITOR, type ImportedFile } from '../../store/api/editor.js';
import { equal, isWithin } from '../../base/json.js';
import { distinctTitles } from '../naming.js';
import { renderDifferences, renderMore } from './differences.js';
import { wordProblem } from '../wording.js';
import { fill } from '../strings.js';
import { settleStaged } from './staging.js';
import { taken } from './commands.js';

const MOST_SKIPPED = 20;

interface Preview {
  readonly edits: OpsByKey;
  readonly differences: readonly Difference[];
  readonly skipped: readonly string[];
  readonly isNewer: boolean;
  /** The file names some setting that can be used. */
  readonly namesAny: boolean;
}

async function previewOf(
  host: Host,
  { values, ignored = [], problems = [] }: Imported & Partial<ImportedFile>,
  merge: boolean,
): Promise<Preview> {
  const { store, strings } = host;
  const editor = store[EDITOR];
  const plan = await editor.planImport(values, merge);
  const isInDoubt = (key: string): boolean => problems.some((problem) => problem.key && isWithin(key, problem.key));
  const edits = new Map([...plan.edits].filter(([key, ops]) => !(isReset(ops) && isInDoubt(key))));
  const after = await editor.preview(edits);
  const titleOf = distinctTitles(host);
  const differences = Array.from(edits.keys(), (key) =>
    differencesAt(key, titleOf(key), editor.base.valueOf(key), after.get(key), host),
  );
  const skipped = [...problems, ...plan.skipped].map((problem) => wordProblem(problem, host));
  return {
    edits,
    differences: differences.flat(),
    skipped: [
      ...skipped,
      ...(ignored.length ? [fill(strings.importIgnored, { keys: ignored.slice(0, MOST_SKIPPED).join(', ') })] : []),
    ],
    isNewer: plan.isNewer,
    namesAny: [...edits.values()].some((ops) => !isReset(ops)) || !plan.skipped.length,
  };
}

function renderPreview({ differences, skipped, isNewer }: Preview, host: Host): TemplateResult {
  const { strings } = host;
  const left = html`<div class="skipped" tabindex="0" role="group" aria-labelledby="skipped-title">
    <strong id="skipped-title">${strings.importSkipped}</strong>
    <ul>
      ${skipped.slice(0, MOST_SKIPPED).map((text) => html`<li><bdi>${text}</bdi></li>`)}
    </ul>
    ${renderMore(skipped.length - MOST_SKIPPED, host)}
  </div>`;
  return html`${isNewer ? html`<p>${strings.fileNewer}</p>` : nothing}
    <div class="changes" tabindex="0" role="group" aria-labelledby="dialog-title">
      ${differences.length ? renderDifferences(differences, strings.newValue, host) : html`<p>${strings.importNothing}</p>`}
    </div>
    ${skipped.length ? left : nothing}`;
}

/** Shows what a file would change and what of it would be skipped, and then makes the changes in one write. */
export async function importSettings(host: Host, screen: Screen): Promise<boolean> {
  const { strings, actions, model } = host;
  if (!(await settleStaged(host, screen))) return false;
  const imported = await (actions.importSettings ?? importInPage)();
  if (!imported) return false;
  await model.history.answered;
  const [restoring, merging] = await Promise.all([previewOf(host, imported, false), previewOf(host, imported, true)]);
  // A file of something else must not pass for one that resets everything.
  let keepsOthers = !restoring.namesAny;
  if (!restoring.differences.length && !merging.differences.length)
    return screen.ask({ title: strings.importFailed, body: renderPreview(restoring, host) });
  const toggle = (): void => {
    keepsOthers = !keepsOthers;
    model.changed([]);
  };
  const box = (): TemplateResult =>
    html`<label class="keep"
      ><input type="checkbox" .checked=${keepsOthers} @change=${toggle} />${strings.importKeep}</label
    >`;
  const body = (): TemplateResult =>
    html`${renderPreview(keepsOthers ? merging : restoring, host)}${equal(restoring.differences, merging.differences) ? nothing : box()}`;
  if (!(await screen.ask({ title: strings.importTitle, body, confirm: strings.importConfirm }))) return false;
  const { edits } = keepsOthers ? merging : restoring;
  return edits.size > 0 && taken(host, model.import(edits));
}
