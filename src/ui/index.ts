import type { FormActions, FormButton, FormCommands } from './actions.js';
import { Form } from './components/form.js';
import { Row } from './components/row.js';
import type { FormStrings } from './strings.js';

export type { FormActions, FormButton, FormCommands } from './actions.js';
export type { FormStrings } from './strings.js';

/** `<prefdict-form>`: the whole settings form. Importing this module defines it. */
export interface SettingsForm extends HTMLElement {
  /** A renderer's replica, or a CheckedDict. */
  store: { describe(): unknown; inspect(key: never): unknown } | undefined;
  /** Translations of the form's own text. */
  strings: FormStrings | undefined;
  actions: FormActions | undefined;
  /** Goes to a key, a path into a value, a group, or a section's untranslated title or titles, each time it is assigned. */
  at: string | readonly string[] | undefined;
  buttons: readonly FormButton[] | undefined;
  /** Untranslated titles of the sections that come first, in this order. */
  sections: readonly string[] | undefined;
  commands: FormCommands | undefined;
  /** The sections whose changes wait for Apply, by their untranslated titles, or `true` for all. */
  staged: boolean | readonly string[] | undefined;
  /** Asks what is to become of changes that wait for Apply, if there are any. Resolves to whether none are left. */
  settle(): Promise<boolean>;
  /** Assign a function to translate the app's own text. Reading gives the boolean that every element has. */
  get translate(): boolean;
  set translate(value: boolean | ((text: string) => string) | undefined);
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
