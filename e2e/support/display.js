import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { XVFB_ARGS } from '../../scripts/run.mjs';

/** Runs `use` with DISPLAY on an X server of this process's own, where no other test's window can take the focus. */
export async function withOwnDisplay(use) {
  const args = ['-displayfd', '1', ...XVFB_ARGS, '-nolisten', 'tcp'];
  const server = spawn('Xvfb', args, { stdio: ['ignore', 'pipe', 'ignore'] });
  const stop = () => server.kill();
  process.once('exit', stop);
  const ended = once(server, 'exit');
  const started = once(createInterface(server.stdout), 'line');
  const [number] = await Promise.race([started, ended.then(() => [])]);
  if (!number) throw new Error('Xvfb did not start');
  process.env.DISPLAY = `:${number}`;
  await use();
  stop();
  await ended;
}
