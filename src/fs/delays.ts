import { sharedByCopies } from './shared.js';

/** In milliseconds. */
const DELAYS = {
  /** From a change to its backup. */
  backup: 1000,
  /** How long a file that looks half saved is given to be finished. */
  halfSaved: 300,
  /** How long a managed plist may be away, as it is while macOS refreshes its profiles. */
  plistRefresh: 5000,
  /** Between polls of a watched file, for the changes that the system does not tell of. */
  poll: 500,
  /** Between looks at a file that could not be read. */
  readRetry: 500,
  /** Before a failed save is first tried again. The wait then doubles, up to four times. */
  saveRetry: 250,
  /** No save takes this long. An older lock's holder is frozen, or dead where we cannot see it. */
  staleLock: 10_000,
  /** Between readings of the registry. */
  registryPoll: 30_000,
  /** Before a change in the registry is read again, in case it was half made. */
  registrySettle: 1000,
  /** How long changes must have stopped before they are synced. */
  syncRest: 400,
  /** The first wait between listings of a server, and after a failure. A folder is listed twice as often. */
  syncPoll: 2000,
  /** Until a WebDAV request is given up. */
  webdavRequest: 20_000,
  /** Until a call of any remote is given up. */
  remoteCall: 60_000,
};

type DelayName = keyof typeof DELAYS;

/** No part of the API. Our tests put factors here, to shorten or stretch a delay. */
const scales = sharedByCopies<Partial<Record<DelayName, number>>>('delayScales', {});

export function delayOf(name: DelayName): number {
  return DELAYS[name] * (scales[name] ?? 1);
}
