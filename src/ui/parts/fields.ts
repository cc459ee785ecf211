import { html, nothing, type TemplateResult } from 'lit';
import type { Part } from '../../schema/description.js';
import { fieldOf } from '../../schema/paths.js';
import type { JsonObject } from '../../base/json.js';
import { withEntries } from '../../base/revisions.js';
import { titleOf } from '../../base/words.js';
import type { Fault, Write } from '../controls/control.js';
import { Field } from '../field.js';
import { icon } from '../icons.js';
import { claimUndo } from '../undo.js';
import { blamedSteps } from './blame.js';
import { Editor } from './editor.js';
import { renderLabelled } from './labelled.js';
import { fieldIn, isKnown, startOf } from './shapes.js';
import { applied, renderClear, type Maybe } from './writing.js';

interface Held {
  readonly value: Maybe;
  fault?: Fault;
}

/** An object with known fields. */
export class FieldsEditor extends Editor {
  readonly #byName = new Map<string, Field>();
  /** An object that was not set, until the store takes it. */
  #held: Held | undefined;

  protected get fields(): Field[] {
    return [...this.#byName.values()];
  }

  protected dropDrafts(): void {
    this.#held = undefined;
  }

  protected override render(): TemplateResult {
    const { context } = this;
    const { id, draft, description, strings, disabled } = context;
    if (draft) this.dropDrafts();
    const value = this.#held?.value ?? draft;
    if (!value) {
      const add = (): void => {
        void this.#write(startOf({ ...description, default: undefined }));
        this.focusLater(`${id}/`);
      };
      return this.renderGroup(
        html`<button type="button" class="add" ?disabled=${disabled} @click=${add}>
          ${icon('add')}${strings.add}
        </button>`,
      );
    }
    const shown = Object.entries(description.fields!).filter(([, part]) => !part.hidden);
    const hasOthers = isKnown(description.item) || Object.keys(value).some((name) => !fieldOf(description, name));
    const cancel = (): void => {
      this.dropDrafts();
      context.hold(draft);
      context.focus('.add');
    };
    const cancelButton = html`<button type="button" @click=${cancel}>${strings.cancel}</button>
      <span class="tag">${strings.notStored}</span>`;
    const others = { ...context, id: `${id}/`, draft: value, write: this.#write };
    return this.renderGroup(
      html`${shown.map(([name, part]) => this.#renderField(name, part, value))}
        ${hasOthers && description.item ? html`<prefdict-entries .context=${others}></prefdict-entries>` : nothing}
        <div class="part-actions">${this.#held ? cancelButton : renderClear(context)}</div>`,
      (event) => this.#held && claimUndo(event) && cancel(),
    );
  }

  #renderField(name: string, part: Part, object: Maybe): TemplateResult {
    const { host, strings, lockedEntries } = this.context;
    if (!this.#byName.has(name)) this.#byName.set(name, new Field(() => this.requestUpdate()));
    const field = this.#byName.get(name)!;
    const id = `${this.context.id}/${encodeURIComponent(name)}`;
    const description = this.describe(part, name, part.title ?? host.translate(titleOf(name)));
    const value = fieldIn(object, name, part);
    const locked = lockedEntries?.includes(name);
    const write: Write = (change, gesture) =>
      this.#write(
        (latest) => withEntries((latest ?? {}) as JsonObject, [[name, applied(change, fieldIn(latest, name, part))]]),
        gesture,
      );
    this.follow(field, { id, description, value, write, locked, fault: this.#held?.fault });
    const unset = value === undefined ? strings.notSet : undefined;
    const tag = locked ? strings.lockedEntry : part.required ? strings.required : unset;
    return renderLabelled(field, id, description, host, tag);
  }

  readonly #write: Write = async (change, gesture) => {
    const { draft, description, write, fail } = this.context;
    if (draft) return write(change, gesture);
    const held: Held = (this.#held = { value: applied(change, this.#held?.value) });
    this.requestUpdate();
    try {
      await write(held.value, gesture);
    } catch (error) {
      const steps = blamedSteps(error, description.key, description);
      if (steps.length) held.fault = { key: [description.key, ...steps].join('.'), error };
      else fail(error);
    }
    this.requestUpdate();
  };
}
