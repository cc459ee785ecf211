import type { UndoLabel } from '../model/history.js';
import type { Host } from '../host.js';
import { shortcutLetterOf } from '../keys.js';
import { distinctTitles } from '../naming.js';
import { fill } from '../strings.js';
import type { Notice } from './notice.js';

type Direction = 'undo' | 'redo';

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
export function handleUndo(event: KeyboardEvent | InputEvent, host: Host, notice: Notice): void {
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
  notice.show(noteOf(direction, label, host), answer);
}
