import { html, nothing, type TemplateResult } from 'lit';
import { isCircumstance, type Problem } from '../../store/problems.js';
import type { Host } from '../host.js';
import { icon } from './icons.js';
import { fill } from '../strings.js';
import { wordProblem } from '../wording.js';

const MAX_LISTED = 3;

/** The first few problems, and how many more there are. */
export function problemTexts(problems: readonly Problem[], host: Host): TemplateResult[] {
  const texts = problems
    .slice(0, MAX_LISTED)
    .map((problem) => html`<bdi title=${problem.path ?? nothing}>${wordProblem(problem, host)}</bdi>`);
  const count = problems.length - texts.length;
  return count ? [...texts, html`<bdi>${fill(host.strings.moreProblems, { count })}</bdi>`] : texts;
}

/** File and save problems. A missing required value, a choice that is gone and a refused shortcut show only on their rows. */
export function renderBanner(
  all: readonly Problem[],
  host: Host,
  openFile: ((path?: string) => void) | undefined,
  repair: (() => void) | undefined,
): unknown {
  const problems = all.filter((problem) => problem.kind !== 'required' && !isCircumstance(problem));
  if (!problems.length) return nothing;
  const { strings } = host;
  const path = problems.find((problem) => problem.path)?.path;
  const button = html`<button type="button" @click=${() => openFile!(path)}>${strings.openFile}</button>`;
  const repairButton = html`<button type="button" @click=${repair}>${strings.repair}</button>`;
  return html`<div class="banner" role="alert">
    ${icon('warning')}
    <div>
      <strong>${problems.some(({ kind }) => kind === 'save') ? strings.saveProblem : strings.problems}</strong>
      <ul>
        ${problemTexts(problems, host).map((text) => html`<li>${text}</li>`)}
      </ul>
    </div>
    <span class="offers">
      ${openFile && path ? button : nothing}
      ${repair && problems.some(({ repairable }) => repairable) ? repairButton : nothing}
    </span>
  </div>`;
}
