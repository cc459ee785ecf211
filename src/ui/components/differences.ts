import { html, nothing, type TemplateResult } from 'lit';
import type { Host } from '../host.js';
import type { Difference } from '../model/differences.js';
import { fill } from '../strings.js';

const MOST_LINES = 200;

export function renderMore(count: number, { strings }: Host): unknown {
  return count > 0 ? html`<p>${fill(strings.moreProblems, { count })}</p>` : nothing;
}

/** `afterTitle` heads the column of the values to come. A line's `offer` stands after its new value. */
export function renderDifferences(
  differences: readonly (Difference & { readonly offer?: unknown })[],
  afterTitle: string,
  host: Host,
): TemplateResult {
  const { strings } = host;
  const rows = differences.slice(0, MOST_LINES).map(
    ({ title, before, after, offer }) =>
      html`<tr>
        <th scope="row"><bdi>${title}</bdi></th>
        <td><bdi>${before}</bdi></td>
        <td>${offer}<bdi>${after}</bdi></td>
      </tr>`,
  );
  return html`<table>
      <thead>
        <tr>
          ${[strings.setting, strings.currentValue, afterTitle].map((name) => html`<th scope="col">${name}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${rows}
      </tbody>
    </table>
    ${renderMore(differences.length - MOST_LINES, host)}`;
}
