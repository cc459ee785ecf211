import { html, nothing } from 'lit';
import type { Answer } from '../model/history.js';
import type { Host } from '../host.js';
import { wordError } from '../wording.js';

const SHOWN_MS = 4000;

/** A line under the rows that says for a moment what was just done. */
export class Notice {
  #last: { readonly text: string; readonly answer: Answer | undefined } | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  readonly #redraw: () => void;

  constructor(redraw: () => void) {
    this.#redraw = redraw;
  }

  /** If the store refuses what was done, it says that instead. */
  show(text: string, answer?: Answer): void {
    this.#last = { text, answer };
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.#last = undefined;
      this.#redraw();
    }, SHOWN_MS);
    this.#redraw();
  }

  render(host: Host): unknown {
    const { text: done, answer } = this.#last ?? {};
    const text = answer?.state === 'refused' ? wordError(answer.error, host) : done;
    return html`<div role="status">${text ? html`<p class="toast"><bdi>${text}</bdi></p>` : nothing}</div>`;
  }
}
