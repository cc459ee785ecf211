import { html, nothing, type TemplateResult } from 'lit';
import type { FormStrings } from '../strings.js';

export interface Question {
  readonly title: string;
  /** A function is called at each drawing. */
  readonly body: unknown;
  /** The label of the button that goes ahead. Without one, the dialog only informs. */
  readonly confirm?: string;
  readonly cancel?: string;
  /** A third button. It answers as Cancel does, once it has run. */
  readonly other?: { readonly label: string; run(): void };
  readonly destructive?: boolean;
}

/** Shows a modal dialog, and resolves to whether the user went ahead. */
export type Ask = (question: Question) => Promise<boolean>;

export function renderDialog(
  { title, body, confirm, cancel, other, destructive }: Question,
  strings: Required<FormStrings>,
  answer: (confirmed: boolean) => void,
): TemplateResult {
  const close = (result: string) => (event: Event) => {
    // jsdom's dialog has no methods.
    (event.target as Element).closest('dialog')!.close?.(result);
    // The `close` event waits for the next frame, by when the same question may have been asked again.
    answer(result === 'yes');
  };
  const confirmButton = html`<button type="button" class=${destructive ? 'danger' : 'primary'} @click=${close('yes')}>
    ${confirm}
  </button>`;
  const chooseOther = (event: Event): void => {
    other!.run();
    close('')(event);
  };
  return html`<dialog
    aria-labelledby="dialog-title"
    aria-describedby="dialog-body"
    @close=${(event: Event) => answer((event.target as HTMLDialogElement).returnValue === 'yes')}
  >
    <h2 id="dialog-title">${title}</h2>
    <div id="dialog-body">${typeof body === 'function' ? (body as () => unknown)() : body}</div>
    <div class="buttons">
      ${other ? html`<button type="button" class="other" @click=${chooseOther}>${other.label}</button>` : nothing}
      <button type="button" autofocus @click=${close('')}>
        ${cancel ?? (confirm ? strings.cancel : strings.close)}
      </button>
      ${confirm ? confirmButton : nothing}
    </div>
  </dialog>`;
}
