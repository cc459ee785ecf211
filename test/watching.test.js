import { mkdirSync, renameSync, rmSync, statSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ignoreStalls } from './support/faults.js';
import {
  eventsOf,
  eventually,
  open,
  removeFolder,
  scaleDelays,
  sleep,
  temporaryFile,
  temporaryFolder,
} from './support/index.js';

const write = (path, name) => writeFileSync(path, JSON.stringify({ name }));
const hears = (config, name) => eventually(() => expect(config.get('name')).toBe(name));

async function watching(path) {
  const config = open(path);
  await sleep(200);
  return config;
}

it('@nodes @windows hears an edit made just after opening', async () => {
  const path = temporaryFile('{}');
  const config = open(path);
  write(path, 'at once');
  await hears(config, 'at once');
});

it('@nodes @windows survives repeated rename-saves, among its own', async () => {
  const path = temporaryFile('{}');
  const config = await watching(path);
  for (let round = 0; round < 10; round++) {
    write(`${path}.tmp`, `round ${round}`);
    // On Windows a rename fails while anyone reads the file, so editors try again.
    await eventually(() => renameSync(`${path}.tmp`, path));
    await hears(config, `round ${round}`);
    config.set('editor.fontSize', 20 + round);
    await config.flush();
  }
});

it.each([2, 20])('@windows needs no poll to hear an edit after %i saves in a row', async (saves) => {
  // A backup looks at the file too.
  scaleDelays({ poll: 1000, backup: 1000 });
  const config = await watching(temporaryFile('{}'));
  for (const name of ['first', 'second', 'third']) {
    for (let count = 0; count < saves; count++) {
      config.set('editor.fontSize', 20 + count);
      config.flushSync();
    }
    await sleep(150);
    write(config.path, name);
    await hears(config, name);
  }
});

it('ends on the last of a burst of writes', async () => {
  const path = temporaryFile('{}');
  const config = await watching(path);
  for (const gap of [0, 5, 20, 40]) {
    for (let count = 0; count < 8; count++) {
      await sleep(gap);
      write(path, `${gap}-${count}`);
    }
    await hears(config, `${gap}-7`);
  }
});

it('hears a write that keeps the size and the time', async () => {
  const path = temporaryFile('{"name":"a"}');
  const config = await watching(path);
  const { atime, mtime } = statSync(path);
  write(path, 'b');
  utimesSync(path, atime, mtime);
  await hears(config, 'b');
});

it('@nodes @windows survives a folder that is missing, deleted and made again', async () => {
  const path = join(temporaryFolder(), 'a', 'b', 'settings.json');
  const config = await watching(path);
  for (const name of ['first', 'second']) {
    mkdirSync(dirname(path), { recursive: true });
    write(path, name);
    await hears(config, name);
    await removeFolder(dirname(dirname(path)));
    await hears(config, 'anonymous');
  }
});

it('shows no flicker when an editor moves the file away and writes a new one', async () => {
  const path = temporaryFile('{"name":"a"}');
  const config = await watching(path);
  const events = eventsOf(config);
  ignoreStalls();
  renameSync(path, `${path}~`);
  await sleep(60);
  write(path, 'b');
  await hears(config, 'b');
  expect(events).toHaveLength(1);
});

it('hears nothing when told not to watch, or once closed', async () => {
  const path = temporaryFile('{}');
  const [deaf, closed, listening] = [open(path, { watch: false }), await watching(path), open(path)];
  await closed.close();
  write(path, 'x');
  await hears(listening, 'x');
  expect([deaf.diff(), closed.diff()]).toEqual([{}, {}]);
});

describe.runIf(process.platform !== 'win32')('symlinks', () => {
  it("watches a dangling link's target, and follows the link when it is pointed elsewhere", async () => {
    const [path, first, second] = [temporaryFile(), temporaryFile(), temporaryFile('{"name":"moved"}')];
    symlinkSync(first, path);
    const config = await watching(path);
    for (const name of ['appeared', 'changed']) {
      write(first, name);
      await hears(config, name);
    }
    rmSync(path);
    symlinkSync(second, path);
    await hears(config, 'moved');
    write(second, 'changed again');
    await hears(config, 'changed again');
  });
});
