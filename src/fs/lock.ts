import { constants } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, parse } from 'node:path';
import { delayOf } from './delays.js';
import { digestOf } from './digest.js';
import { codeOf, isDenied, Overtaken } from './errno.js';
import { access, readdir, remove, stat, utimes, writeFile } from './io.js';
import { sharedByCopies } from './shared.js';
import { asOneStep, isBlocking, optionally, runLater, runNow, sleep, type IoTask } from './io-task.js';
import { byWait, isGone, newHolder } from './ticket-holder.js';
import { setIdleTimeout } from './timers.js';
import { InternalError } from '../base/reason.js';

/** A writer waits a little longer than an abandoned ticket counts. */
const PATIENCE = 1.2;
/** How long one ticket waits. A new one is then put down, which tells the time anew. */
const ROUND_MS = 200;
/** A round that took longer was held up by this process, as when it was suspended, and not by the other writer. */
const LONGEST_ROUND_MS = 2000;

/** The names of the tickets that this thread is using. */
const inUse = sharedByCopies('tickets', new Set<string>());

/** Throws `Overtaken` if the lock has been taken away. */
export type RequireLock = () => IoTask;

export interface LockOptions {
  /** How long to wait for other writers. By default, long enough to outlast an abandoned ticket. */
  readonly patienceMs?: number;
  /** The first ticket is put down with a blocking call, so that the write is under way when its caller goes on. */
  readonly isEager?: boolean;
}

const prefixOf = (target: string): string => `.${basename(target)}.lock-`;

/**
 * Removes the temporary files of writes that will never finish: the empty ones, and those made while an abandoned
 * ticket was held. That tells them from a user's own `settings.json.20240101`.
 */
function* sweep(target: string, names: readonly string[], abandonedAt: readonly number[]): IoTask {
  const { base, name: stem } = parse(target);
  for (const name of names) {
    if (!/\.\d{5,10}$/.test(name) || ![base, `${stem}.schema.json`].some((ours) => name.startsWith(`${ours}.`)))
      continue;
    const path = join(dirname(target), name);
    const { size, mtimeMs = -1 } = (yield* optionally(stat(path))) ?? {};
    if (size === 0 || abandonedAt.some((time) => mtimeMs >= time && mtimeMs < time + delayOf('staleLock'))) {
      yield* optionally(remove(path));
    }
  }
}

/** When a ticket was made, by the clock of whoever keeps the files. Undefined once it is deleted. */
function* timeOf(ticket: string): IoTask<number | undefined> {
  try {
    return (yield* stat(ticket))?.mtimeMs;
  } catch (error) {
    // Windows lists a deleted file while a program has it open, and refuses every call on it.
    if (isDenied(error) || codeOf(error) === 'EBUSY') return undefined;
    throw error;
  }
}

/** The name of the living rival that has waited longest, if there is one. What abandoned ones left is cleared on the way. */
function* findRival(target: string, own: string): IoTask<string | undefined> {
  const [folder, prefix] = [dirname(target), prefixOf(target)];
  const names = yield* readdir(folder);
  const abandoned = new Map<string, number>();
  for (const name of names.filter((each) => each.startsWith(prefix) && each !== own).sort(byWait)) {
    if (inUse.has(name)) return name;
    const made = yield* timeOf(join(folder, name));
    if (made === undefined) continue;
    // Measured against our own ticket, since a file server's clock need not agree with this machine's.
    const age = ((yield* timeOf(join(folder, own))) ?? made) - made;
    if (Math.abs(age) < delayOf('staleLock') && !(yield* isGone(name.slice(prefix.length)))) return name;
    abandoned.set(name, made);
  }
  yield* sweep(target, names, [...abandoned.values()]);
  for (const name of abandoned.keys()) yield* optionally(remove(join(folder, name)));
  return undefined;
}

/** Dated 1970, a ticket is abandoned for all to see. */
const backdate = (ticket: string): IoTask => optionally(utimes(ticket, 1, 1));

/** A ticket that a scanner has open cannot be deleted yet, or on Windows may stay listed though it is. */
function* release(ticket: string, retryMs = 50): IoTask {
  if (process.platform === 'win32') yield* backdate(ticket);
  try {
    yield* remove(ticket);
  } catch {
    yield* backdate(ticket);
    if (retryMs < delayOf('staleLock')) setIdleTimeout(() => void runLater(release(ticket, retryMs * 2)), retryMs);
  }
}

function* putDown(ticket: string, requireWanted: () => void): IoTask {
  yield* writeFile(ticket, '', { encoding: 'utf8', flag: 'wx', mode: 0o600 });
  try {
    requireWanted();
  } catch {
    yield* release(ticket);
  }
}

/** A blocking write has called off all background ones, so a ticket still in use is its own caller's: a migration's, say. */
function* pauseFor(rival: string, longestMs: number): IoTask {
  if (isBlocking() && inUse.has(rival)) throw new Error('it is being saved already, by the code that called this');
  yield* sleep(1 + Math.random() * longestMs);
}

/** Other writers had the lock for longer than this one would wait. */
export class KeptLocked extends InternalError {}

/** The ticket could not be put down. */
class NoTicket extends Error {}

export type Work = (requireLock: RequireLock) => IoTask;

/** Puts down one ticket, and runs `work` once no other is there. If it gives way instead, it returns the other's name. */
function* tryLock(target: string, work: Work, since: number, isEager: boolean): IoTask<string | undefined> {
  const name = prefixOf(target) + newHolder(since);
  const ticket = join(dirname(target), name);
  let isDown = false;
  inUse.add(name);
  try {
    const puttingDown = asOneStep((requireWanted) => putDown(ticket, requireWanted));
    if (isEager) runNow(puttingDown);
    else yield* puttingDown;
    isDown = true;
    const end = performance.now() + ROUND_MS;
    let rival = yield* findRival(target, name);
    // If both gave way, writers on a slow disk could go on meeting for ever.
    while (rival && byWait(name, rival) < 0 && performance.now() < end) {
      yield* pauseFor(rival, 4);
      rival = yield* findRival(target, name);
    }
    if (!rival) yield* work(() => requireTicket(ticket));
    yield* release(ticket);
    isDown = false;
    return rival;
  } catch (error) {
    if (!isDown) throw new NoTicket('', { cause: error });
    yield* release(ticket);
    isDown = false;
    throw error;
  } finally {
    // It is still down only if the write was called off.
    if (isDown) runNow(release(ticket));
    inUse.delete(name);
  }
}

/**
 * Runs `work` while no other prefdict writes `target`, whose folder must exist. Each writer puts down a ticket that
 * bears its pid, and holds the lock if it then sees no other. Of two that meet, the one that has waited less takes its
 * ticket up again. Unlike one shared lock file, a dead writer's ticket can be removed by anyone at once, with no risk
 * of removing a newer one.
 */
export function* withLock(target: string, work: Work, options: LockOptions = {}): IoTask {
  const since = Date.now();
  let [patience, counted] = [options.patienceMs ?? delayOf('staleLock') * PATIENCE, performance.now()];
  for (let place = target, { isEager = false } = options; ; isEager = false) {
    let rival: string | undefined;
    try {
      rival = yield* tryLock(place, work, since, isEager);
    } catch (error) {
      if (!(error instanceof NoTicket)) throw error;
      // A container may have nothing writable but the file. Its writers then have only their last look to go by.
      if (place !== target) return yield* work(function* () {});
      if (!isDenied(error.cause)) throw error.cause;
      // The file may be writable though its folder is not. Its writers on this machine then meet elsewhere.
      place = join(tmpdir(), `prefdict-${digestOf(target)}`);
      continue;
    }
    if (!rival) return;
    patience -= Math.min(performance.now() - counted, LONGEST_ROUND_MS);
    counted = performance.now();
    if (patience < 0) throw new KeptLocked('another process keeps it locked', { code: 'busy' });
    const end = performance.now() + ROUND_MS;
    do yield* pauseFor(rival, 30);
    while (performance.now() < end && (yield* timeOf(join(dirname(place), rival))) !== undefined);
  }
}

function* requireTicket(ticket: string): IoTask {
  try {
    yield* access(ticket, constants.F_OK);
  } catch {
    throw new Overtaken('another process keeps taking its lock');
  }
}
