import { html } from 'lit';
import { labelId, type ControlView } from './control.js';

interface Draft {
  readonly accelerator: string;
  readonly recording: boolean;
}

const isMac = (): boolean => navigator.userAgent.includes('Mac');

const KEY_NAMES: Readonly<Record<string, string>> = { ' ': 'Space', '+': 'Plus', Enter: 'Return' };

/** A key press as an Electron accelerator, or undefined while only modifiers are down. */
function acceleratorOf({ key, code, ctrlKey, metaKey, altKey, shiftKey }: KeyboardEvent): string | undefined {
  if (/^(Control|Shift|Alt|AltGraph|Meta|CapsLock|Dead|Unidentified)$/.test(key)) return undefined;
  // Shift, Alt and non-Latin layouts change what a key types, and an accelerator names the key itself.
  const physical = /^[a-z]$/i.test(key) ? undefined : /^(?:Key|Digit)(.)$/.exec(code)?.[1];
  const name = physical ?? KEY_NAMES[key] ?? (key.length === 1 ? key.toUpperCase() : key.replace('Arrow', ''));
  const [primary, secondary] = isMac() ? [metaKey, ctrlKey && 'Control'] : [ctrlKey, metaKey && 'Super'];
  return [primary && 'CommandOrControl', secondary, altKey && 'Alt', shiftKey && 'Shift', name]
    .filter(Boolean)
    .join('+');
}

function capsOf(accelerator: string): string[] {
  return accelerator.replace(/CommandOrControl|CmdOrCtrl/, isMac() ? '⌘' : 'Ctrl').split('+');
}

export const shortcut: ControlView<Draft> = {
  fits: (value) => typeof value === 'string',
  toDraft: (value) => ({ accelerator: value as string, recording: false }),
  toValue: ({ accelerator }) => accelerator,
  render({ id, draft: { accelerator, recording }, strings, describedBy, disabled, edit, hold }) {
    const stop = (): void => void (recording && hold({ accelerator, recording: false }));
    const record = (event: KeyboardEvent): void => {
      const pressed = recording ? acceleratorOf(event) : undefined;
      // Tab still leaves, or a keyboard user would be trapped.
      if (!pressed || pressed === 'Tab' || pressed === 'Shift+Tab') return;
      event.preventDefault();
      if (pressed === 'Escape') stop();
      else edit({ accelerator: pressed === 'Backspace' ? '' : pressed, recording: false });
    };
    const caps = accelerator ? capsOf(accelerator).map((cap) => html`<kbd>${cap}</kbd> `) : strings.noShortcut;
    return html`<button
      type="button"
      class="shortcut"
      id=${id}
      aria-labelledby="${labelId(id)} ${id}:keys"
      aria-describedby=${describedBy}
      aria-pressed=${recording}
      title=${strings.recordHelp}
      ?disabled=${disabled}
      @click=${() => hold({ accelerator, recording: !recording })}
      @keydown=${record}
      @blur=${stop}
    >
      <span id="${id}:keys" dir="ltr">${recording ? strings.recordShortcut : caps}</span>
    </button>`;
  },
};
