import { html, nothing, type TemplateResult } from 'lit';
import type { Description } from '../../schema/description.js';
import { labelId } from '../controls/control.js';
import { renderDoc } from '../doc.js';
import type { Field } from '../field.js';
import type { Host } from '../host.js';

/** A field with its title beside it. */
export function renderLabelled(field: Field, id: string, about: Description, host: Host, tag?: string): TemplateResult {
  return html`<div class="part" ?data-wide=${field.isWide}>
    <div class="part-about">
      <label id=${labelId(id)} for=${id} dir="auto">${about.title}</label>
      ${tag ? html`<span class="tag" id="${id}:tag">${tag}</span>` : nothing}
      ${about.doc ? html`<p class="doc" id="${id}:doc">${renderDoc(about.doc, host)}</p>` : nothing}
    </div>
    ${field.renderControl([tag && `${id}:tag`, about.doc && `${id}:doc`])} ${field.renderError()}
  </div>`;
}

/** A field whose title is only heard. */
export function renderBare(field: Field, id: string, title: string): TemplateResult {
  return html`<label class="unseen" id=${labelId(id)} for=${id}>${title}</label>${field.renderControl()}`;
}
