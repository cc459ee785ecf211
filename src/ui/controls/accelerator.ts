// Electron turns an accelerator into a virtual key code, by the names that the keys have on a US keyboard.

export const isMac = (): boolean => navigator.userAgent.includes('Mac');

/** Text with the main modifier of each accelerator in it as this system names it. */
export const asShown = (text: string): string => text.replace(/CommandOrControl|CmdOrCtrl/gi, isMac() ? '⌘' : 'Ctrl');

/** Runs of keys, by the code of the first. */
const RUNS = {
  8: 'Backspace Tab',
  13: 'Return',
  27: 'Escape',
  32: 'Space PageUp PageDown End Home Left Up Right Down',
  44: 'PrintScreen Insert Delete',
  106: 'nummult numadd',
  109: 'numsub numdec numdiv',
  173: 'VolumeMute VolumeDown VolumeUp MediaNextTrack MediaPreviousTrack MediaStop MediaPlayPause',
  186: '; = , - . / `',
  219: "[ \\ ] '",
};
const NAMES = new Map(
  Object.entries(RUNS).flatMap(([first, names]) => names.split(' ').map((name, at) => [Number(first) + at, name])),
);

const PLAIN = ";=,-./`[\\]'1234567890";
const SHIFTED = ':+<_>?~{|}"!@#$%^&*()';

function keyNameOf({ keyCode, key, altKey, shiftKey }: KeyboardEvent): string | undefined {
  if (keyCode >= 96 && keyCode <= 105) return `num${keyCode - 96}`;
  if (keyCode >= 112 && keyCode <= 135) return `F${keyCode - 111}`;
  if ((keyCode >= 48 && keyCode <= 57) || (keyCode >= 65 && keyCode <= 90)) return String.fromCharCode(keyCode);
  const name = NAMES.get(keyCode);
  if (name?.length !== 1) return name;
  // Layouts lend these codes to other signs, such as Ö, which a global shortcut would look for on some other key.
  const isItself = key === name || (shiftKey && key === SHIFTED[PLAIN.indexOf(name)]);
  // Option changes what every key types.
  return isItself || (altKey && isMac()) ? name : undefined;
}

/** A key press as an accelerator, or undefined when there is none that it would set off. */
export function acceleratorOf(event: KeyboardEvent): string | undefined {
  const { ctrlKey, metaKey, altKey, shiftKey } = event;
  const name = keyNameOf(event);
  if (!name || (event.getModifierState('AltGraph') && !isMac())) return undefined;
  const [primary, secondary] = isMac() ? [metaKey, ctrlKey && 'Control'] : [ctrlKey, metaKey && 'Super'];
  return [primary && 'CommandOrControl', secondary, altKey && 'Alt', shiftKey && 'Shift', name]
    .filter(Boolean)
    .join('+');
}

const SYNONYMS = new Map(
  Object.entries({
    control: 'ctrl',
    command: 'cmd',
    '⌘': 'cmd',
    super: 'cmd',
    meta: 'cmd',
    option: 'alt',
    enter: 'return',
    escape: 'esc',
    plus: '+',
  }),
);

/** The key presses of a sequence, which a space parts. */
export function chordsOf(accelerator: string): string[] {
  return accelerator.trim().split(/(?<!\+\s*)\s+(?!\s*\+)/);
}

const MODIFIERS = ['ctrl', 'cmd', 'alt', 'shift'];

/** Whether text is a key with some modifier. */
export function isKeyPress(text: string): boolean {
  const keys = spellingOf(text).split(' ');
  return text.includes('+') && keys.length > 1 && keys.filter((key) => !MODIFIERS.includes(key)).length === 1;
}

/** The same for all accelerators that mean the same key presses on this system. */
export function spellingOf(accelerator: string): string {
  const chords = chordsOf(accelerator);
  if (chords.length > 1) return chords.map(spellingOf).join(' then ');
  const keys = accelerator
    .toLowerCase()
    .split('+')
    .flatMap((part) => {
      const word = part.trim().replace(/^(commandorcontrol|cmdorctrl)$/, isMac() ? 'cmd' : 'ctrl');
      const name = SYNONYMS.get(word) ?? word;
      return name.length === 1 && SHIFTED.includes(name) ? ['shift', PLAIN[SHIFTED.indexOf(name)]] : name || [];
    });
  return [...new Set(keys)].sort().join(' ');
}
