import { parseDocument } from '../../formats/document.js';
import { json } from '../../formats/json.js';
import { discardCompanion, writeCompanion } from '../system/atomic-write.js';
import { waitingPath } from '../state/companions.js';
import { MAX_FILE_BYTES, TOO_LARGE, type Content } from '../state/content.js';
import { quietly, reasonOf } from '../system/errno.js';
import type { FileState } from '../state/file-state.js';
import type { RequireLock } from '../system/lock.js';
import { versionOf } from '../migrating/migrations.js';
import type { SettingsFile } from '../settings-file.js';
import type { Steps } from '../system/steps.js';
import { waitingText, type Waiting } from '../state/waiting.js';
import { Trouble } from '../../core/reason.js';
import { waitingPathFor } from '../state/sighting.js';

/** Replaces the changes that wait beside the file, as `state` has them. `stored` is called as they land. Use it under the lock. */
export function* writeWaiting(
  file: SettingsFile,
  state: FileState,
  waiting: Waiting,
  requireLock: RequireLock,
  stored?: () => void,
): Steps {
  const { spec } = file;
  const path = waitingPathFor(spec, state.seen);
  const { waiting: before, waitingByLink } = state.seen;
  const like = state.seen.file.stats ?? state.good?.content.stats;
  if (before.problem && !before.bytes)
    throw new Trouble(before.error ? reasonOf(before.error) : before.problem.message, before.problem.reason);
  function* discardByLink(): Steps {
    if (!waitingByLink?.bytes) return;
    yield* discardCompanion(waitingPath(spec.companions), '{}\n');
    file.wrote({ waitingByLink: undefined }, state);
  }
  if (!waiting.size) {
    yield* discardByLink();
    yield* discardCompanion(path, '{}\n');
    return void file.wrote({ waiting: {} }, state);
  }
  // An older release of the app may be saving over a newer one's file.
  const version = Math.max(spec.catalog.migrations.length, quietly(() => versionOf(state.good!.document)) ?? 0);
  const text = waitingText(waiting, version);
  const bytes = Buffer.from(text);
  if (bytes.length > MAX_FILE_BYTES)
    throw new Trouble(`with the changes that wait for it, ${TOO_LARGE}`, { code: 'too-large' });
  const written: Content = { bytes, document: parseDocument(json, text) };
  const changed = (): void => {
    file.wrote({ waiting: written }, state);
    stored?.();
  };
  yield* writeCompanion(path, bytes, like, { confirm: requireLock, changed });
  yield* discardByLink();
}
