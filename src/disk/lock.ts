import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  statSync,
  unlinkSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { codeOf, quietly } from './errno.js';
import { sleep, type Step, type Steps } from './steps.js';

/** No save takes this long. An older ticket's owner is frozen, or dead where we cannot see it. */
const STALE_MS = 10_000;
const PATIENCE_MS = STALE_MS + 2_000;

/** The files that this thread has locked. */
const held = new Set<string>();
let machine: string | undefined;

/** Process ids can be compared only on one host, and on Linux only within one container. */
function thisMachine(): string {
  return (machine ??= `${hostname().slice(0, 24)}${quietly(() => readlinkSync('/proc/self/ns/pid')) ?? ''}`.replace(
    /\W/g,
    '',
  ));
}

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
  // A killed process answers until its parent collects it.
  return !/\) Z [^)]*$/.test(quietly(() => readFileSync(`/proc/${pid}/stat`, 'latin1')) ?? '');
}

/** Removes the temporary file of a save that will never finish. Its age tells it from a user's own `settings.json.2024`. */
function sweep(target: string, names: readonly string[], since: number): void {
  const prefix = `${basename(target)}.`;
  for (const name of names) {
    if (!name.startsWith(prefix) || !/^\d{5,10}$/.test(name.slice(prefix.length))) continue;
    const path = join(dirname(target), name);
    const age = (quietly(() => statSync(path).mtimeMs) ?? -1) - since;
    if (age >= 0 && age < STALE_MS) quietly(() => unlinkSync(path));
  }
}

/** The pid of another living ticket holder, if there is one. Abandoned tickets are cleared on the way. */
function findRival(target: string, prefix: string, own: string): string | undefined {
  const folder = dirname(target);
  for (const name of readdirSync(folder)) {
    if (!name.startsWith(prefix) || name === own) continue;
    const [host, pid] = name.slice(prefix.length).split('-');
    const since = quietly(() => statSync(join(folder, name)).mtimeMs);
    if (since === undefined) continue;
    const isDead = host === thisMachine() && !isRunning(Number(pid));
    if (!isDead && Math.abs(Date.now() - since) < STALE_MS) return pid;
    sweep(target, readdirSync(folder), since);
    quietly(() => unlinkSync(join(folder, name)));
  }
  return undefined;
}

function createTicket(path: string): void {
  try {
    closeSync(openSync(path, 'wx', 0o600));
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    closeSync(openSync(path, 'wx', 0o600));
  }
}

/** A blocking save has called off all background work, so a lock still held here is its own caller's: a migration's, say. */
function waitForTurn(target: string): Step {
  const pause = sleep(1 + Math.random() * 10);
  const refuse = (): never => {
    throw new Error('it is being saved already, by the code that called this');
  };
  return held.has(target) ? { ...pause, now: refuse } : pause;
}

/**
 * Runs `work` while no other prefdict writes `target`. Each writer puts down a ticket that bears its pid,
 * and holds the lock if it then sees no other. Unlike one shared lock file, a dead writer's ticket can be
 * removed by anyone at once, with no risk of removing a newer one. `work` is given a function that throws
 * if that has happened to its own.
 */
export function* withLock(target: string, work: (requireLock: () => void) => Steps): Steps {
  const prefix = `.${basename(target)}.lock-`;
  const name = `${prefix}${thisMachine()}-${process.pid}-${Math.random().toString(36).slice(2)}`;
  const ticket = join(dirname(target), name);
  const requireLock = (): void => {
    if (!existsSync(ticket)) throw new Error('the lock was lost');
  };
  const deadline = performance.now() + PATIENCE_MS;
  for (;;) {
    createTicket(ticket);
    let rival: string | undefined;
    try {
      rival = findRival(target, prefix, name);
      if (rival === undefined) {
        held.add(target);
        return yield* work(requireLock);
      }
    } finally {
      if (rival === undefined) held.delete(target);
      quietly(() => unlinkSync(ticket));
    }
    if (performance.now() > deadline) throw new Error(`process ${rival} keeps the file locked`);
    yield waitForTurn(target);
  }
}
