import { html, nothing, type TemplateResult } from 'lit';
import type { FormButton } from '../actions.js';
import { renderDoc } from './doc.js';
import type { Host } from '../host.js';
import { icon } from './icons.js';
import { marked } from './marks.js';
import { translated } from '../translation.js';
import { wordError } from '../wording.js';
import type { Ask } from './dialog.js';

/** The rows of the app's buttons. Their state is kept here, since a row may be drawn anew while its button runs. */
export class Buttons {
  readonly #running = new Set<string>();
  readonly #failures = new Map<string, unknown>();
  readonly #redraw: () => void;

  readonly #ask: Ask;

  constructor(redraw: () => void, ask: Ask) {
    this.#ask = ask;
    this.#redraw = redraw;
  }

  render(id: string, button: FormButton, host: Host, pattern: RegExp | undefined): TemplateResult {
    const { title, doc } = translated(button, host.translate);
    const isBusy = this.#running.has(id);
    const failure = this.#failures.has(id) && wordError(this.#failures.get(id), host);
    // It is not `disabled`, which would drop the focus.
    return html`<div class="row">
      <div class="about" id="${id}:about">
        <div class="name"><bdi>${marked(title, pattern)}</bdi></div>
        ${doc ? html`<p class="doc">${renderDoc(doc, host, pattern)}</p>` : nothing}
      </div>
      <div class="control">
        <span class="doc" role="status">${isBusy ? host.strings.working : nothing}</span>
        <button
          type="button"
          aria-describedby="${id}:about"
          aria-disabled=${isBusy}
          @click=${() => this.#run(id, button, host)}
        >
          <bdi>${marked(host.translate(button.label), pattern)}</bdi>
        </button>
      </div>
      ${failure === false ? nothing : html`<p class="message error" role="alert">${icon('warning')}<bdi>${failure}</bdi></p>`}
    </div>`;
  }

  async #run(id: string, button: FormButton, { translate }: Host): Promise<void> {
    if (this.#running.has(id)) return;
    if (button.confirm) {
      const [title, confirm] = [translate(button.title), translate(button.label)];
      const body = html`<p><bdi>${translate(button.confirm)}</bdi></p>`;
      if (!(await this.#ask({ title, body, confirm, destructive: true }))) return;
    }
    this.#running.add(id);
    this.#failures.delete(id);
    this.#redraw();
    try {
      await button.run();
    } catch (error) {
      this.#failures.set(id, error);
    }
    this.#running.delete(id);
    this.#redraw();
  }
}
