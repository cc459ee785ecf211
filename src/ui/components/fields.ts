import { html, nothing, type TemplateResult } from 'lit';
import { fieldOf } from '../../schema/paths.js';
import { isKnown } from '../model/shapes.js';
import { Entry } from '../model/value-field.js';
import { renderEntries } from './entries.js';
import { icon } from './icons.js';
import { focusAdded, renderClear, renderGroup, type PartsContext } from './parts.js';
import { isFieldShown } from '../model/conditions.js';

function renderMember({ id, host, strings, draw, field: object }: PartsContext, name: string): TemplateResult {
  const field = object.member(name);
  const { part, path, value } = field;
  const description = { title: name, ...part, key: path };
  const unset = value === undefined && !part.secret ? strings.notSet : undefined;
  const tag = field.isLocked && !object.isLocked ? strings.lockedEntry : part.required ? strings.required : unset;
  return draw.labelled({ host, field, description, id: `${id}/${encodeURIComponent(name)}` }, tag);
}

/** An object with known fields. */
export function renderFields(context: PartsContext): TemplateResult {
  const { id, field, draft, description, strings, disabled, focus } = context;
  if (!draft) {
    const add = (event: Event): void => {
      focusAdded(event, `${id}/`);
      field.create();
    };
    return renderGroup(
      context,
      html`<button type="button" class="add" ?disabled=${disabled} @click=${add}>${icon('add')}${strings.add}</button>`,
    );
  }
  const shown = Object.entries(description.fields!).filter(
    // One that is to blame for a refusal must be seen, whatever its `when` says.
    ([name, part]) => !part.hidden && (isFieldShown(field, part) || field.member(name).refusal),
  );
  const hasOthers = isKnown(description.item) || Object.keys(draft).some((name) => !fieldOf(description, name));
  const cancel = (): void => {
    field.unset();
    focus('.add');
  };
  const cancelButton = html`<button type="button" @click=${cancel}>${strings.cancel}</button>
    <span class="tag">${strings.notStored}</span>`;
  return renderGroup(
    context,
    html`${shown.map(([name]) => renderMember(context, name))}
      ${hasOthers && description.item ? renderEntries({ ...context, id: `${id}/` }) : nothing}
      <div class="part-actions">
        ${field.isUnfinished && !(field instanceof Entry) ? cancelButton : renderClear(context)}
      </div>`,
    'fields',
  );
}
