import { messageOf, reasonIn, SettingsError } from '../base/errors.js';
import type { Reason } from '../base/reason.js';

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | null | undefined)?.code;
}

/** Whether another program may have the file for a moment, as a virus scanner or an indexer does on Windows. */
export function isBusy(error: unknown): boolean {
  const code = codeOf(error) ?? '';
  return ['EBUSY', 'EPERM', 'EAGAIN'].includes(code) || (code === 'EACCES' && process.platform === 'win32');
}

/** Whether a folder takes no new file, though it may have room for one. */
export function isDenied(error: unknown): boolean {
  return ['EACCES', 'EPERM', 'EROFS', 'ENAMETOOLONG'].includes(codeOf(error) ?? '');
}

/** A message without the call and the path that Node adds. A temporary name would make each retry a new problem. */
export function reasonOf(error: unknown): string {
  const message = messageOf(error);
  return codeOf(error) ? message.replace(/,? \w+ '[^]*$|, \w+$/, '') : message;
}

/** Why a file could not be read or written, where the cause is one that its user can do something about. */
export function fileReasonOf(error: unknown): Reason | undefined {
  const code = codeOf(error) ?? '';
  // Windows reports a file that is in use as one that may not be touched.
  if (isBusy(error) && (process.platform === 'win32' || code !== 'EPERM')) return reasonIn(error) ?? { code: 'busy' };
  if (['EACCES', 'EPERM', 'EROFS'].includes(code)) return { code: 'denied' };
  if (['ENOTDIR', 'EISDIR', 'ELOOP'].includes(code)) return { code: 'unreadable' };
  if (['ENOSPC', 'EDQUOT'].includes(code)) return { code: 'disk-full' };
  return ['ENOENT', 'ENODEV', 'ENXIO', 'ESTALE', 'EHOSTDOWN'].includes(code) ? { code: 'away' } : reasonIn(error);
}

/** Gives a failure of the system a reason, for work that a user asked for. */
export function withReason<T>(work: Promise<T>, otherwise: Reason = { code: 'failed' }): Promise<T> {
  return work.catch((cause: unknown) => {
    if (cause instanceof SettingsError) throw cause;
    throw new SettingsError('failed', messageOf(cause), undefined, { cause, reason: fileReasonOf(cause) ?? otherwise });
  });
}

/** For tidying up, where failure leaves nothing worse than a spare file. */
export function quietly<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** What a write relied on has changed: an editor, which takes no lock, saved the file, say. The write starts again. */
export class Overtaken extends Error {}
