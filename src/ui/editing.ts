import { messageOf } from '../core/errors.js';
import { equal, type Json } from '../core/json.js';

/** Half-typed text is often invalid, so its reason waits for a pause. */
const ERROR_DELAY_MS = 400;
/** For this long after a key press, a change from elsewhere does not replace what is being typed. */
const TYPING_MS = 1000;

/** What the user has put in one control, for as long as it must be shown in place of the store's value. */
export class Editing {
  /** Why the draft was refused. */
  error: string | undefined;
  private draft: { content: unknown } | undefined;
  private refusal: string | undefined;
  /** What the store held once it had taken the draft. It can differ from the draft: `adapt` may trim it. */
  private stored: Json | undefined;
  private writes = 0;
  private isHeld = false;
  private typingTimer: ReturnType<typeof setTimeout> | undefined;
  private errorTimer: ReturnType<typeof setTimeout> | undefined;
  private readonly currentValue: () => Json | undefined;
  private readonly changed: () => void;

  constructor(currentValue: () => Json | undefined, changed: () => void) {
    this.currentValue = currentValue;
    this.changed = changed;
  }

  /** The draft to show, or undefined when the store's value should be. */
  shown(hasFocus: boolean): { content: unknown } | undefined {
    const isBusy = this.writes > 0 || this.refusal !== undefined;
    const stands = this.isHeld || this.typingTimer !== undefined || equal(this.stored, this.currentValue());
    if (!isBusy && !(hasFocus && stands)) this.draft = undefined;
    return this.draft;
  }

  /** Keeps a draft that is not to be applied yet. */
  hold(content: unknown, isTyping: boolean): void {
    this.draft = { content };
    this.isHeld = isTyping;
    this.stored = this.currentValue();
    this.changed();
  }

  /** Keeps a draft, and applies it with `write`. Resolves to whether it was accepted. */
  async apply(content: unknown, isTyping: boolean, write: () => unknown): Promise<boolean> {
    const draft = (this.draft = { content });
    this.isHeld = false;
    this.writes++;
    clearTimeout(this.typingTimer);
    clearTimeout(this.errorTimer);
    this.typingTimer = isTyping ? setTimeout(() => this.stopTyping(), TYPING_MS) : undefined;
    this.changed();
    let refusal: string | undefined;
    try {
      await write();
    } catch (error) {
      refusal = messageOf(error);
    }
    this.writes--;
    if (this.draft === draft) {
      this.refusal = refusal;
      this.stored = this.currentValue();
      if (refusal && this.typingTimer !== undefined && !this.error) {
        this.errorTimer = setTimeout(() => this.revealError(), ERROR_DELAY_MS);
      } else this.error = refusal;
    }
    this.changed();
    return refusal === undefined;
  }

  revealError(): void {
    this.error = this.refusal;
    this.changed();
  }

  /** Goes back to the store's value, with `error` to say why if something failed. */
  discard(error?: string): void {
    this.draft = this.refusal = undefined;
    this.error = error;
    this.changed();
  }

  private stopTyping(): void {
    this.typingTimer = undefined;
    this.changed();
  }
}
