import type { FormActions } from './actions.js';
import { Form } from './form.js';
import { Row } from './row.js';
import type { FormStrings } from './strings.js';

export type { FormActions } from './actions.js';
export type { FormStrings } from './strings.js';

/** `<prefdict-form>`: the whole settings form. Importing this module defines it. */
export interface SettingsForm extends HTMLElement {
  /** A renderer's replica, or a CheckedDict. */
  store: { describe(): unknown; inspect(key: never): unknown } | undefined;
  /** Translations of the form's own text. */
  strings: Partial<FormStrings> | undefined;
  actions: FormActions | undefined;
  /** Resolves when the form has been drawn. */
  readonly updateComplete: Promise<boolean>;
}

declare global {
  interface HTMLElementTagNameMap {
    'prefdict-form': SettingsForm;
  }
}

if (!customElements.get('prefdict-form')) {
  customElements.define('prefdict-row', Row);
  customElements.define('prefdict-form', Form);
}
