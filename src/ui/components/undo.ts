import { html, nothing } from 'lit';
import type { Answer, UndoLabel } from '../model/history.js';
import type { Host } from '../host.js';
import { shortcutLetterOf } from '../keys.js';
import { distinctTitles } from '../naming.js';
import { fill } from '../strings.js';
import { wordError } from '../wording.js';

type Direction = 'undo' | 'redo';

const SHOWN_MS = 4000;

function directionOf(event: KeyboardEvent | InputEvent): Direction | undefined {
  // The Edit menu of macOS and a text field's own menu send no key.
  if ('inputType' in event) return ({ historyUndo: 'undo', historyRedo: 'redo' } as const)[event.inputType];
  const letter = shortcutLetterOf(event);
  return letter === 'y' || (letter === 'z' && event.shiftKey) ? 'redo' : letter === 'z' ? 'undo' : undefined;
}

function noteOf(direction: Direction, label: UndoLabel | undefined, host: Host): string {
  const { strings } = host;
  const verb = direction === 'undo' ? 'undid' : 'redid';
  if (!label) return direction === 'undo' ? strings.nothingToUndo : strings.nothingToRedo;
  return typeof label === 'object'
    ? fill(strings[verb], { title: distinctTitles(host)(label.key) })
    : strings[`${verb}${label === 'import' ? 'Import' : 'ResetAll'}`];
}

/** Takes undo and redo over from the browser, whose own would reach into some other field, and says what they did. */
export class Undo {
  #last: { readonly note: string; readonly answer: Answer | undefined } | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  readonly #redraw: () => void;

  constructor(redraw: () => void) {
    this.#redraw = redraw;
  }

  handle(event: KeyboardEvent | InputEvent, host: Host): void {
    const direction = directionOf(event);
    if (!direction || event.defaultPrevented) return;
    event.preventDefault();
    const target = event.target as HTMLInputElement;
    if (target.closest('dialog')) return;
    // The query is the last thing that the user typed, and may hide the setting that would change.
    if (direction === 'undo' && target.type === 'search' && target.value) {
      target.value = '';
      return void target.dispatchEvent(new Event('input'));
    }
    const { label, answer } = host.model.history[direction]() ?? {};
    this.#last = { note: noteOf(direction, label, host), answer };
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.#last = undefined;
      this.#redraw();
    }, SHOWN_MS);
    this.#redraw();
  }

  render(host: Host): unknown {
    const { note, answer } = this.#last ?? {};
    const text = answer?.state === 'refused' ? wordError(answer.error, host) : note;
    return html`<div role="status">${text ? html`<p class="toast"><bdi>${text}</bdi></p>` : nothing}</div>`;
  }
}
