// Pressing a mouse button leaves a field. Were its text applied then, an error or a removed line would move the page
// before the button is released, and the click would miss.

const ENDINGS = ['pointerup', 'mouseup', 'dragstart', 'contextmenu', 'keydown'];

/** Defined while a press lasts. */
let waiting: (() => void)[] | undefined;

function released(): void {
  for (const type of ENDINGS) removeEventListener(type, released, true);
  const works = waiting ?? [];
  waiting = undefined;
  for (const work of works) work();
}

/** For `mousedown`. */
export function notePress({ button, target }: MouseEvent): void {
  released();
  // These act on the press itself, and an open menu keeps its release from the page.
  if (button || (target as Element).closest('select, [type=range]')) return;
  waiting = [];
  for (const type of ENDINGS) addEventListener(type, released, true);
}

/** Runs at once, or else when the press ends, which is still ahead of its click. */
export function afterPress(work: () => void): void {
  if (waiting) waiting.push(work);
  else work();
}
