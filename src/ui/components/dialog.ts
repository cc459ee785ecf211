import { html, nothing, type TemplateResult } from 'lit';
import type { FormStrings } from '../strings.js';

export interface Question {
  readonly title: string;
  readonly body: unknown;
  /** The label of the button that goes ahead. Without one, the dialog only informs. */
  readonly confirm?: string;
  readonly destructive?: boolean;
}

/** Shows a modal dialog, and resolves to whether the user went ahead. */
export type Ask = (question: Question) => Promise<boolean>;

export function renderDialog(
  { title, body, confirm, destructive }: Question,
  strings: Required<FormStrings>,
  answer: (confirmed: boolean) => void,
): TemplateResult {
  const close = (result: string) => (event: Event) => {
    const dialog = (event.target as Element).closest('dialog')!;
    // jsdom's dialog has no methods.
    if (dialog.close) dialog.close(result);
    else answer(result === 'yes');
  };
  const confirmButton = html`<button type="button" class=${destructive ? 'danger' : 'primary'} @click=${close('yes')}>
    ${confirm}
  </button>`;
  return html`<dialog
    aria-labelledby="dialog-title"
    aria-describedby="dialog-body"
    @close=${(event: Event) => answer((event.target as HTMLDialogElement).returnValue === 'yes')}
  >
    <h2 id="dialog-title">${title}</h2>
    <div id="dialog-body">${body}</div>
    <div class="buttons">
      <button type="button" autofocus @click=${close('')}>${confirm ? strings.cancel : strings.close}</button>
      ${confirm ? confirmButton : nothing}
    </div>
  </dialog>`;
}
