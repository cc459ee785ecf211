import type { IoTask } from '../../fs/io-task.js';
import { readBytes } from './content.js';

/**
 * Whether the file at a path that we write is somebody else's, since it does not begin as ours do. Ours may have been
 * through a formatter, or been cut short or zeroed by a power cut. `opening` has no white space.
 */
export function* isForeignFile(path: string, opening: string): IoTask<boolean> {
  const { bytes, problem, error } = yield* readBytes(path);
  // With no error from the system, the problem is that it is no regular file, or too large.
  if (!bytes) return !!problem && !error;
  const text = bytes.toString().replace(/[\s\0]+/g, '');
  return !opening.startsWith(text.slice(0, opening.length));
}
