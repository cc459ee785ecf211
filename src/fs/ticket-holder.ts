// A lock ticket is named `machine-pid-birth-thread-turn`.
import { hostname } from 'node:os';
import { codeOf } from './errno.js';
import { readFile, readlink } from './io.js';
import { optionally, runNow, type IoTask } from './io-task.js';
import { onFirstUse } from './test-runner.js';

let own: { readonly machine: string; readonly birth: string } | undefined;
// eslint-disable-next-line @typescript-eslint/no-require-imports -- loading it would slow every start
const threads = onFirstUse(() => require('node:worker_threads') as typeof import('node:worker_threads'));
const thisThread = (): string => String(threads().threadId);

/** What Linux tells of a process. `birth` sets it apart from an earlier one that had its pid. */
function* processInfo(pid: string): IoTask<{ isZombie: boolean; birth: string | undefined }> {
  const text = process.platform === 'linux' ? String((yield* optionally(readFile(`/proc/${pid}/stat`))) ?? '') : '';
  const fields = text.slice(text.lastIndexOf(')') + 2).split(' ');
  return { isZombie: fields[0] === 'Z', birth: fields[19] };
}

/** It blocks the first time, so a store asks when it opens. Pids mean something only on one host, in one container. */
export function thisProcess(): NonNullable<typeof own> {
  if (own) return own;
  const container = process.platform === 'linux' ? runNow(optionally(readlink('/proc/self/ns/pid'))) : undefined;
  const machine = `${hostname().slice(0, 24)}${container ?? ''}`.replace(/\W/g, '');
  return (own = { machine, birth: runNow(processInfo('self')).birth ?? '' });
}

/** Never the same twice: on Windows, a deleted file's name stays taken while any program has it open. */
export function newHolder(waitsSince: number): string {
  const { machine, birth } = thisProcess();
  const turn = Math.floor(waitsSince).toString(36).padStart(9, '0') + Math.random().toString(36).slice(2, 10);
  return [machine, process.pid, birth, thisThread(), turn].join('-');
}

/** Orders tickets by how long their holders have waited. Clocks that differ cost fairness, and not safety. */
export function byWait(a: string, b: string): number {
  return a.slice(a.lastIndexOf('-')) < b.slice(b.lastIndexOf('-')) ? -1 : 1;
}

/** Whether a ticket that this thread is not using is sure to have no living holder. */
export function* isGone(holder: string): IoTask<boolean> {
  const [machine, pid = '', birth, thread] = holder.split('-');
  if (machine !== thisProcess().machine || !/^[1-9]\d*$/.test(pid)) return false;
  if (Number(pid) === process.pid && thread === thisThread()) return true;
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    if (codeOf(error) !== 'EPERM') return true;
  }
  const found = yield* processInfo(pid);
  // A killed process answers until its parent collects it.
  return found.isZombie || (!!birth && !!found.birth && birth !== found.birth);
}
