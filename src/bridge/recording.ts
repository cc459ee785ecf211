// While a page listens for a shortcut, the app's global shortcuts must not take the keys from it.
import { callListener } from '../base/errors.js';

const recorders = new Set<object>();

/** Each is told when the first page starts to listen, and when the last one stops. */
export const recordingListeners = new Set<() => void>();

export function isRecording(): boolean {
  return recorders.size > 0;
}

export function setRecording(recorder: object, isOn: boolean): void {
  const before = isRecording();
  if (isOn) recorders.add(recorder);
  else recorders.delete(recorder);
  if (before !== isRecording()) for (const listener of recordingListeners) callListener(listener);
}
