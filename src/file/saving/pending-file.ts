import { parseDocument } from '../../formats/document.js';
import { json } from '../../formats/json/json.js';
import { discardCompanion, writeCompanion } from '../../fs/atomic-write.js';
import { pendingPath } from '../state/companions.js';
import { MAX_FILE_BYTES, TOO_LARGE, type Content } from '../state/content.js';
import { quietly, reasonOf } from '../../fs/errno.js';
import type { FileState } from '../state/file-state.js';
import type { RequireLock } from '../../fs/lock.js';
import { versionOf } from '../migrating/migrations.js';
import type { SettingsFile } from '../settings-file.js';
import type { IoTask } from '../../fs/io-task.js';
import { pendingText, type PendingChanges } from '../state/pending-changes.js';
import { InternalError } from '../../base/reason.js';
import { pendingPathFor } from '../state/disk-snapshot.js';

/** Replaces the changes that wait beside the file, as `state` has them. `stored` is called as they land. Use it under the lock. */
export function* writePending(
  file: SettingsFile,
  state: FileState,
  pending: PendingChanges,
  requireLock: RequireLock,
  stored?: () => void,
): IoTask {
  const { spec } = file;
  const path = pendingPathFor(spec, state.seen);
  const { pending: before, pendingByLink } = state.seen;
  const like = state.seen.file.stats ?? state.good?.content.stats;
  if (before.problem && !before.bytes)
    throw new InternalError(before.error ? reasonOf(before.error) : before.problem.message, before.problem.reason);
  function* discardByLink(): IoTask {
    if (!pendingByLink?.bytes) return;
    yield* discardCompanion(pendingPath(spec.companions), '{}\n');
    file.wrote({ pendingByLink: undefined }, state);
  }
  if (!pending.size) {
    yield* discardByLink();
    yield* discardCompanion(path, '{}\n');
    return void file.wrote({ pending: {} }, state);
  }
  // An older release of the app may be saving over a newer one's file.
  const version = Math.max(spec.catalog.migrations.length, quietly(() => versionOf(state.good!.document)) ?? 0);
  const text = pendingText(pending, version);
  const bytes = Buffer.from(text);
  if (bytes.length > MAX_FILE_BYTES)
    throw new InternalError(`with the changes that wait for it, ${TOO_LARGE}`, { code: 'too-large' });
  const written: Content = { bytes, document: parseDocument(json, text) };
  const changed = (): void => {
    file.wrote({ pending: written }, state);
    stored?.();
  };
  yield* writeCompanion(path, bytes, like, { confirm: requireLock, changed });
  yield* discardByLink();
}
