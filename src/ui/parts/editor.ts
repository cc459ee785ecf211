import { html, LitElement, type TemplateResult } from 'lit';
import type { Description, Part } from '../../schema/description.js';
import { labelId } from '../controls/control.js';
import type { Field, Subject } from '../field.js';
import type { PartsContext } from './writing.js';

/** A control that is made of fields. It is an element because it keeps them, and their drafts, between drawings. */
export abstract class Editor extends LitElement {
  static override properties = { context: { attribute: false } };

  declare context: PartsContext;
  #generation: number | undefined;

  protected abstract get fields(): Field[];

  /** Forgets whatever is not stored yet. */
  protected abstract dropDrafts(): void;

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    // One that is only being moved is back by then.
    queueMicrotask(() => this.isConnected || this.fields.forEach((field) => field.apply()));
  }

  protected override createRenderRoot(): HTMLElement {
    return this;
  }

  protected override willUpdate(): void {
    const { generation, disabled } = this.context;
    if (disabled || generation !== this.#generation) this.dropDrafts();
    this.#generation = generation;
  }

  protected describe(part: Part, step: string, title: string): Description {
    const { key, schema } = this.context.description;
    return { ...(schema && { schema: {} }), ...part, key: `${key}.${step}`, title };
  }

  protected follow(
    field: Field,
    own: Pick<Subject, 'id' | 'description' | 'value' | 'write'> & Partial<Subject>,
  ): void {
    const { host, generation, disabled, fault } = this.context;
    field.follow({
      ...own,
      host: { ...host, generation },
      isSet: !!own.value,
      locked: disabled || !!own.locked,
      fault: own.fault ?? fault,
    });
  }

  protected renderGroup(content: TemplateResult, undo?: (event: KeyboardEvent | InputEvent) => void): TemplateResult {
    const { id, describedBy } = this.context;
    return html`<div
      class="parts"
      role="group"
      aria-labelledby=${labelId(id)}
      aria-describedby=${describedBy}
      @keydown=${undo}
      @beforeinput=${undo}
    >
      ${content}
    </div>`;
  }

  /** Drawing takes a microtask for each level. */
  protected focusLater(id: string): void {
    const controls = (): HTMLElement[] => [...this.querySelectorAll<HTMLElement>('input, select, textarea, button')];
    setTimeout(() =>
      controls()
        .find((control) => control.id.startsWith(id))
        ?.focus(),
    );
  }
}
