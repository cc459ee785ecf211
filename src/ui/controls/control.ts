import { noChange, type TemplateResult } from 'lit';
import { directive, Directive, type ElementPart } from 'lit/directive.js';
import type { Description } from '../../schema/description.js';
import type { Json } from '../../base/json.js';
import type { FormActions } from '../actions.js';
import type { Host } from '../host.js';
import type { Field } from '../model/field.js';
import type { FormStrings } from '../strings.js';

export interface Context {
  readonly description: Description;
  readonly strings: Required<FormStrings>;
  readonly lang: string;
}

/** `typing` waits for Enter, or for the field to be left. The writes of one `sliding` are undone together. */
export type Manner = 'typing' | 'sliding';

/** A field of the model, as it is drawn. */
export interface FieldView {
  readonly host: Host;
  readonly field: Field;
  /** For a part, `key` is its path. */
  readonly description: Description;
  /** The id for the element that its label points at. */
  readonly id: string;
  /** Some layer holds a value. All that may be known of a secret. */
  readonly isSet?: boolean;
  /** It is a secret that Reset would not remove. */
  readonly canBlank?: boolean;
  /** The user's choice, to show in place of the value while it is not among the choices. */
  readonly unavailable?: Json | undefined;
}

/** A draft is what a control holds, which need not be a value yet: `1.` on the way to `1.5`, or a blank line in a list. */
export interface ControlContext<Draft> extends Context {
  readonly draft: Draft;
  /** The id for the element that the row's label points at. */
  readonly id: string;
  readonly describedBy: string;
  readonly disabled: boolean;
  readonly invalid: boolean;
  /** Some layer holds a value. All that may be known of a secret. */
  readonly isSet: boolean;
  readonly canBlank: boolean;
  readonly actions: FormActions;
  readonly host: Host;
  /** For a control that is made of fields. */
  readonly field: Field;
  /** How it draws those: with the title beside it, with one that is only heard, and the error of one drawn so. */
  readonly draw: {
    labelled(view: FieldView, tag?: string): TemplateResult;
    bare(view: FieldView): TemplateResult;
    error(view: FieldView): unknown;
  };
  /** Shows the draft, and applies it. */
  edit(this: void, draft: Draft, manner?: Manner): void;
  fail(this: void, error: unknown): void;
  /** For a control with a state of its own. */
  redraw(this: void): void;
  /** Moves the focus, once the row has been drawn again. */
  focus(this: void, selector: string): void;
}

export interface ControlView<Draft> {
  /** It takes a line of its own, under the label. */
  readonly wide?: boolean;
  /** What is typed in it stays when it is refused. */
  readonly holdsText?: boolean;
  /** Whether it can show this value. */
  fits(value: Json, description: Description): boolean;
  /** `value` is undefined while it is not set. */
  toDraft(value: Json | undefined, lang: string): Draft;
  /** Whether the user has emptied it, which unsets an optional value. */
  isEmpty(draft: Draft): boolean;
  /** Throws the reason if the draft is no value. */
  toValue(draft: Draft, context: Context): Json;
  render(context: ControlContext<Draft>): TemplateResult;
}

export function valueOf(event: Event): string {
  return (event.target as HTMLInputElement).value;
}

/** The id of the row's label, for controls that are more than one element. */
export function labelId(id: string): string {
  return `${id}:label`;
}

class TextField extends Directive {
  render(_text: string, _context?: ControlContext<never>): unknown {
    return noChange;
  }

  override update({ element }: ElementPart, [text, context]: Parameters<this['render']>): unknown {
    const field = element as HTMLInputElement;
    if (context) {
      field.id = context.id;
      field.setAttribute('aria-describedby', context.describedBy);
      field.setAttribute('aria-invalid', String(context.invalid));
    }
    if (field.value !== text) {
      const { selectionStart, selectionEnd, selectionDirection } = field;
      field.value = text;
      if (field.matches(':focus'))
        field.setSelectionRange(selectionStart, selectionEnd, selectionDirection ?? undefined);
    }
    return noChange;
  }
}

/** Gives a text field its text without moving its caret. With a context, it also ties the field to its row. */
export const field = directive(TextField) as <Draft>(text: string, context?: ControlContext<Draft>) => unknown;
