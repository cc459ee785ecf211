import { readdirSync, renameSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { before, fail } from './support/faults.js';
import {
  eventually,
  open,
  opening,
  runScript,
  savedIn,
  scaleDelays,
  sleep,
  startScript,
  temporaryFile,
  textOf,
} from './support/index.js';

const isTicket = (name) => String(name).includes('.lock-');
const ticketsBeside = (path) => readdirSync(dirname(path)).filter(isTicket);

/** No ticket grows stale within a test, so a save that waits for one that it should not never ends. */
const neverStale = () => scaleDelays({ staleLock: 1000 });

async function save(config, name = 'mine') {
  config.set('name', name);
  await config.flush();
  expect(savedIn(config.path).name).toBe(name);
}

const HANG = `() => { fs.writeSync(1, 'stuck'); for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0); }`;

/** A process that stops for ever while it holds the lock. By default that is in a migration. */
async function stuckWriter(path, script = opening(path, `migrations: [${HANG}]`)) {
  const writer = startScript(script);
  await eventually(() => expect(writer.output.stdout).toContain('stuck'));
  return writer;
}

function ticketFromElsewhere(path) {
  const ticket = join(dirname(path), '.settings.json.lock-elsewhere-1-x');
  writeFileSync(ticket, '');
  return ticket;
}

it("@windows waits for a living writer, takes over from a dead one, and sweeps only that one's files", async () => {
  neverStale();
  const path = temporaryFile('{}');
  writeFileSync(`${path}.20240101`, "the user's own copy");
  utimesSync(`${path}.20240101`, 1e9, 1e9);
  // Its disk hangs, with the new text written.
  const writer = await stuckWriter(
    path,
    `${opening(path)} fs.fsyncSync = ${HANG}; config.set('n', 1); config.flushSync()`,
  );
  const saved = save(open(path, { watch: false }));
  await sleep(100);
  expect(textOf(path)).toBe('{}');
  writer.child.kill('SIGKILL');
  await saved;
  const names = () => readdirSync(dirname(path)).filter((name) => !name.includes('.bak'));
  await eventually(() => expect(names()).toEqual(['settings.json', 'settings.json.20240101']));
});

it('fails a save that a living writer keeps waiting, and makes it later', async () => {
  scaleDelays({ staleLock: 1 / 20, saveRetry: 1 / 10 });
  const path = temporaryFile('{}');
  const ticket = ticketFromElsewhere(path);
  // A file server's clock decides a ticket's age, so this one is always as new as the waiting writer's own.
  const stop = before('stat', (each) => isTicket(each) && utimesSync(each, 2e9, 2e9));
  const config = open(path, { watch: false });
  config.set('name', 'mine');
  await expect(config.flush()).rejects.toThrow('another process keeps it locked');
  stop();
  rmSync(ticket);
  await eventually(() => expect([savedIn(path), config.problems]).toEqual([{ name: 'mine' }, []]));
});

it('does not count a stall of its own process as time spent waiting', async () => {
  const path = temporaryFile('{}');
  const writer = await stuckWriter(path);
  const config = open(path, { watch: false });
  config.set('name', 'mine');
  const flushed = config.flush();
  const now = performance.now.bind(performance);
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + 60_000);
  onTestFinished(() => clock.mockRestore());
  setTimeout(() => writer.child.kill('SIGKILL'), 600);
  await flushed;
  expect(savedIn(path)).toEqual({ name: 'mine' });
});

it('takes over from a writer that has been frozen for long', async () => {
  const path = temporaryFile('{}');
  await stuckWriter(path);
  for (const name of readdirSync(dirname(path))) utimesSync(join(dirname(path), name), 1e9, 1e9);
  const config = open(path);
  config.set('name', 'mine');
  await config.flush();
  expect(savedIn(path)).toEqual({ name: 'mine' });
});

it('does not deadlock with a second store on the same file in one process', async () => {
  const path = temporaryFile();
  const [a, b] = [open(path), open(path)];
  a.set('name', 'a');
  const flushed = a.flush();
  b.set('theme', 'dark');
  b.flushSync();
  await flushed;
  expect(savedIn(path)).toEqual({ name: 'a', theme: 'dark' });
});

/** Leaves the ticket of a writer that was killed, as if its pid had since gone to `pid`. */
async function ticketOfReusedPid(path, pid) {
  neverStale();
  const writer = await stuckWriter(path);
  writer.child.kill('SIGKILL');
  await writer.ended;
  const [ticket] = ticketsBeside(path);
  renameSync(join(dirname(path), ticket), join(dirname(path), ticket.replace(/(\.lock-\w*-)\d+/, `$1${pid}`)));
}

it('does not wait for a dead writer whose pid is now its own', async () => {
  const path = temporaryFile('{}');
  await ticketOfReusedPid(path, process.pid);
  await save(open(path));
  await eventually(() => expect(ticketsBeside(path)).toEqual([]));
});

it.runIf(process.platform === 'linux')(
  "does not wait for a dead writer whose pid is now another program's",
  async () => {
    const path = temporaryFile('{}');
    await ticketOfReusedPid(path, process.ppid);
    await save(open(path));
    await eventually(() => expect(ticketsBeside(path)).toEqual([]));
  },
);

it('outlasts an abandoned ticket from another machine, in real time', async () => {
  const path = temporaryFile('{}');
  const ticket = ticketFromElsewhere(path);
  const config = open(path);
  const made = Date.now() / 1000 - 8;
  utimesSync(ticket, made, made);
  config.set('name', 'mine');
  config.flushSync();
  expect([savedIn(path), ticketsBeside(path)]).toEqual([{ name: 'mine' }, []]);
});

it('waits for a ticket from another machine until that is taken up', async () => {
  neverStale();
  const path = temporaryFile('{}');
  const ticket = ticketFromElsewhere(path);
  const saved = save(open(path));
  await sleep(300);
  expect(textOf(path)).toBe('{}');
  rmSync(ticket);
  await saved;
});

it('holds nobody up with a ticket that it could not delete, and deletes it later', async () => {
  neverStale();
  const path = temporaryFile('{}');
  const config = open(path, { watch: false });
  const stop = fail('unlink', 'EBUSY', isTicket);
  for (const name of ['first', 'second']) await save(config, name);
  await config.close();
  expect(ticketsBeside(path).length).toBeGreaterThan(1);
  const cannotDelete = `fs.unlinkSync = () => { throw new Error('EBUSY'); };`;
  expect((await runScript(`${opening(path)} ${cannotDelete} config.set('n', 1); config.flushSync()`)).code).toBe(0);
  stop();
  await save(open(path, { watch: false }), 'third');
  await eventually(() => expect([savedIn(path), ticketsBeside(path)]).toEqual([{ name: 'third', n: 1 }, []]));
});

it('passes over a ticket whose deletion is pending', async () => {
  neverStale();
  const path = temporaryFile('{}');
  const ticket = ticketFromElsewhere(path);
  for (const call of ['stat', 'unlink', 'open']) fail(call, 'EPERM', (each) => each === ticket);
  await save(open(path));
});

it.each([60_000, -3_600_000])("holds when the file server's clock is %i ms off", async (offset) => {
  const path = temporaryFile('{}');
  const writer = await stuckWriter(path);
  const now = Date.now;
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => now() + offset);
  onTestFinished(() => clock.mockRestore());
  const config = open(path, { watch: false });
  config.set('name', 'mine');
  const flushed = config.flush();
  await new Promise((resolve) => setTimeout(resolve, 700));
  expect(textOf(path)).toBe('{}');
  writer.child.kill('SIGKILL');
  await flushed;
  expect(savedIn(path)).toEqual({ name: 'mine' });
});

it('starts again when its lock was taken away', async () => {
  const path = temporaryFile('{}');
  const config = open(path, { watch: false });
  config.set('name', 'mine');
  const flushed = config.flush();
  renameSync(join(dirname(path), ticketsBeside(path)[0]), join(dirname(path), 'taken'));
  await flushed;
  expect(savedIn(path)).toEqual({ name: 'mine' });
});

it('does not freeze on a lock that a second copy of prefdict holds in the same process', async () => {
  neverStale();
  const path = temporaryFile('{}');
  const { code, stderr } = await runScript(`
    ${opening(path)}
    for (const name of Object.keys(require.cache)) delete require.cache[name];
    const other = new (require('prefdict').ConfigDict)('other', { path: config.path, defaults: { n: 0, text: '' } });
    other.set('text', 'x');
    const flushed = other.flush();
    config.set('n', 1);
    config.flushSync();
    await flushed;`);
  expect([code, stderr, savedIn(path)]).toEqual([0, '', { n: 1, text: 'x' }]);
});

it('@windows leaves no ticket or temporary file, whenever the process exits during a save', async () => {
  const left = await Promise.all(
    [0, 3, 10, 30, 100, 300].map(async (turns) => {
      const path = temporaryFile('{}');
      const wait = `for (let turn = 0; turn < ${turns}; turn++) await new Promise(setImmediate);`;
      await runScript(`${opening(path)} config.set('n', 1); config.flush(); ${wait} process.exit()`);
      return [savedIn(path), readdirSync(dirname(path)).sort()];
    }),
  );
  expect(left).toEqual(left.map(() => [{ n: 1 }, ['settings.json', 'settings.json.bak']]));
});
