import { html, type TemplateResult } from 'lit';
import type { Host } from '../host.js';
import { acceleratorOf, asShown, chordsOf } from './accelerator.js';
import { EDITOR } from '../../store/api/editor.js';

const MODIFIER = /^(Control|Shift|Alt|AltGraph|Meta|Super|Fn|CapsLock|NumLock)$/;
/** How long a sequence waits for its second key. */
const SEQUENCE_MS = 1500;
/** No event tells a button that it has left the page. */
const STILL_THERE_MS = 250;

export interface Recording {
  readonly host: Host;
  readonly takesSequence?: boolean | undefined;
  /** Escape goes on to the field, which takes its refusal away. */
  readonly hasRefusal?: boolean;
  /** Backspace gives an empty text. */
  recorded(this: void, accelerator: string): void;
  fail?(this: void, error: Error): void;
  redraw(this: void): void;
}

export function renderKeys(accelerator: string): TemplateResult[] {
  return chordsOf(asShown(accelerator)).map(
    (chord) => html`<span class="chord">${chord.split(/\+(?!$)/).map((cap) => html`<kbd>${cap}</kbd> `)}</span>`,
  );
}

/** What a button needs to take a key press, or two in turn. The app's global shortcuts are suspended meanwhile. */
export class Recorder {
  isOn = false;
  /** The first key press of a sequence. */
  #first: string | undefined;
  #recording!: Recording;
  #pause: ReturnType<typeof setTimeout> | undefined;
  #watch: ReturnType<typeof setInterval> | undefined;

  /** Call it at each drawing. */
  for(recording: Recording): this {
    this.#recording = recording;
    return this;
  }

  /** What the button says while it listens. */
  get prompt(): unknown {
    return this.#first ? html`${renderKeys(this.#first)}…` : this.#recording.host.strings.recordShortcut;
  }

  readonly toggle = ({ currentTarget }: Event): void => {
    if (this.isOn) return this.stop();
    const button = currentTarget as HTMLButtonElement;
    this.isOn = true;
    clearInterval(this.#watch);
    this.#watch = setInterval(() => (button.isConnected && !button.disabled) || this.stop(), STILL_THERE_MS);
    this.#recording.host.store[EDITOR].setRecording?.(true);
    this.#recording.redraw();
  };

  readonly keyPressed = (event: KeyboardEvent): void => {
    if (!this.isOn || MODIFIER.test(event.key)) return;
    const { host, takesSequence, hasRefusal, fail } = this.#recording;
    const pressed = acceleratorOf(event);
    // Tab still leaves, or a keyboard user would be trapped.
    if (pressed === 'Tab' || pressed === 'Shift+Tab') return;
    if (pressed !== 'Escape' || !hasRefusal) event.preventDefault();
    if (event.repeat) return;
    if (!pressed) return fail?.(new Error(host.strings.unusableKey));
    if (pressed === 'Escape') this.#end(undefined);
    else if (this.#first) this.#end(`${this.#first} ${pressed}`);
    else if (pressed === 'Backspace' || !takesSequence) this.#end(pressed === 'Backspace' ? '' : pressed);
    else {
      this.#first = pressed;
      this.#pause = setTimeout(this.stop, SEQUENCE_MS);
      this.#recording.redraw();
    }
  };

  /** Not before the keys are up, or holding them a moment longer would set off the shortcut that they have just become. */
  readonly keyReleased = (): void => {
    if (!this.isOn) this.stop();
  };

  readonly stop = (): void => {
    if (this.isOn) this.#end(this.#first);
    if (this.#watch === undefined) return;
    clearInterval(this.#watch);
    this.#watch = undefined;
    this.#recording.host.store[EDITOR].setRecording?.(false);
  };

  #end(accelerator: string | undefined): void {
    clearTimeout(this.#pause);
    [this.isOn, this.#first] = [false, undefined];
    if (accelerator !== undefined) this.#recording.recorded(accelerator);
    this.#recording.redraw();
  }
}
