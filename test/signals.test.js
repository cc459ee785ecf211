import { describe, expect, it } from 'vitest';
import { opening, savedIn, startScript, temporaryFile } from './support/index.js';

/** Runs a script that prints once it has made its change, and sends it a signal then. */
async function signalled(signal, script) {
  const path = temporaryFile();
  // Its save is held up, so that the signal finds the change unsaved however slow the machine is.
  const stall = 'const { fsync } = fs; fs.fsync = () => {};';
  const { child, ended } = startScript(
    `${stall} ${opening(path)} const alive = setInterval(() => {}, 1000); ${script}; console.log('ready')`,
  );
  child.stdout.once('data', () => child.kill(signal));
  const { code, stdout } = await ended;
  return { saved: savedIn(path), code, signal: child.signalCode, stdout };
}

describe.skipIf(process.platform === 'win32')('in plain Node', () => {
  it.each(['SIGINT', 'SIGTERM', 'SIGHUP'])(
    '@nodes %s saves the last change, and still ends the process',
    async (signal) => {
      expect(await signalled(signal, "config.set('n', 1)")).toMatchObject({ saved: { n: 1 }, signal });
    },
  );

  it.each(['on', 'once'])("leaves the ending to the app's own handler, added with %s", async (add) => {
    const handler = `process.${add}('SIGTERM', () => setTimeout(() => (console.log('mine'), config.set('n', 2), process.exit(7)), 50));`;
    expect(await signalled('SIGTERM', `${handler} config.set('n', 1)`)).toEqual({
      saved: { n: 2 },
      code: 7,
      signal: null,
      stdout: 'ready\nmine\n',
    });
  });

  it('does not hold up a library that ends the process only when nobody else listens', async () => {
    const script = `process.on('SIGINT', function last() {
      if (process.listenerCount('SIGINT') === 1) process.off('SIGINT', last).kill(process.pid, 'SIGINT');
    }); config.set('n', 1)`;
    expect(await signalled('SIGINT', script)).toMatchObject({ saved: { n: 1 }, signal: 'SIGINT' });
  });

  it('is ended by a signal that came during blocking work before a save', async () => {
    const work =
      "process.kill(process.pid, 'SIGTERM'); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);";
    const script = `config.set('n', 1); ${work} config.flushSync(); return`;
    expect(await signalled('SIGKILL', script)).toMatchObject({ saved: { n: 1 }, signal: 'SIGTERM' });
  });

  it.each([
    // The clock stands still, as if the machine never stalled between the two calls.
    [
      'flushSync',
      "const { now } = performance; performance.now = () => 0; config.set('n', 1); config.flushSync(); performance.now = now",
    ],
    ['flush', "fs.fsync = fsync; config.set('n', 1); await config.flush()"],
  ])('lets Ctrl+C stop a busy loop after %s', async (_, saving) => {
    const script = `${saving}; fs.writeSync(1, 'ready'); for (;;)`;
    expect(await signalled('SIGINT', script)).toMatchObject({ saved: { n: 1 }, signal: 'SIGINT' });
  });
});
