import fs, { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setting } from 'prefdict';
import { beforeEach, expect, it, onTestFinished } from 'vitest';
import { before, makeBusy } from './support/faults.js';
import {
  defaults,
  eventually,
  kindsOf,
  open,
  opening,
  runScript,
  savedBefore,
  savedIn,
  scaleDelays,
  sleep,
  temporaryFile,
} from './support/index.js';

// No editor is midway through a save here.
beforeEach(() => scaleDelays({ halfSaved: 1 / 10 }));

const backupOf = (path) => savedIn(`${path}.bak`);
const options = { defaults: { ...defaults, port: setting(8080, { validate: (port) => port > 1023 }) } };

it.each([
  ['the wrong type', { port: 'junk' }],
  ['a value that validate refuses', { port: 80 }],
  ['a value in place of a group', { port: 9000, editor: 5 }],
  ['two values', { port: 9000, editor: { fontSize: 30 }, 'editor.fontSize': 31 }],
])('keeps the last good value when the file has %s, and takes its other changes', async (_, bad) => {
  const path = await savedBefore(temporaryFile(), { port: 9000, 'editor.fontSize': 20 }, options);
  writeFileSync(path, JSON.stringify({ editor: { fontSize: 20 }, ...bad, name: 'by hand' }));
  await open(path, options).close();
  await savedBefore(path, { theme: 'dark' }, options);
  writeFileSync(path, '');
  expect(open(path, options).diff()).toEqual({ port: 9000, 'editor.fontSize': 20, name: 'by hand', theme: 'dark' });
});

it('keeps a good value that was spoilt before it could be backed up', async () => {
  scaleDelays({ backup: 1 / 10 });
  const path = await savedBefore(temporaryFile(), { port: 9000 }, options);
  const config = open(path, options);
  config.set('port', 9001);
  config.flushSync();
  writeFileSync(path, '{"port": 80}');
  await eventually(() => expect(backupOf(path)).toEqual({ port: 9001 }));
});

it("prefers another writer's backup of a spoilt value to its own older memory", async () => {
  const path = await savedBefore(temporaryFile(), { port: 9000 }, options);
  const stale = open(path, { ...options, watch: false });
  await savedBefore(path, { port: 9001 }, options);
  writeFileSync(path, '{"port": 80}');
  await stale.close();
  expect(backupOf(path)).toEqual({ port: 9001 });
});

it.each(['', '{ "name": '])('is not put back in time by a stale store that closes over %j', async (damage) => {
  const path = await savedBefore(temporaryFile(), { name: 'old' });
  const stale = open(path, { watch: false });
  await savedBefore(path, { name: 'new' });
  writeFileSync(path, damage);
  await stale.close();
  expect(backupOf(path)).toEqual({ name: 'new' });
});

it('ends on the newer of what two stores remember, whichever sees the damage first', async () => {
  const path = temporaryFile('{"name": "old"}');
  const [stale, current] = [open(path, { watch: false }), open(path, { watch: false })];
  await new Promise((resolve) => setTimeout(resolve, 20));
  current.set('name', 'new');
  current.flushSync();
  writeFileSync(path, '');
  await stale.close();
  await current.close();
  expect(backupOf(path)).toEqual({ name: 'new' });
});

it('ends on the newer when the stale store had just opened the file that a save replaced', async () => {
  const path = temporaryFile('{"name": "old"}');
  const [stale, current] = [open(path), open(path, { watch: false })];
  const realOpen = fs.open;
  onTestFinished(() => void (fs.open = realOpen));
  fs.open = (file, ...rest) => {
    if (file !== path) return realOpen(file, ...rest);
    fs.open = realOpen;
    const done = rest.pop();
    realOpen(file, ...rest, (...result) => {
      current.set('name', 'new');
      current.flushSync();
      writeFileSync(path, '');
      done(...result);
    });
  };
  await eventually(() => expect(kindsOf(stale)).toContain('syntax'));
  await stale.close();
  await current.close();
  expect([current.get('name'), backupOf(path)]).toEqual(['new', { name: 'new' }]);
});

it('holds the old values during a write in place, and never goes back to them after it', async () => {
  const path = temporaryFile('{"name": "old"}');
  // A file with a second name is written in place.
  fs.linkSync(path, `${path}.link`);
  const config = open(path, { watch: false });
  let during;
  before('open', (file, flags) => file === path && flags === 'r+' && (during = backupOf(path)));
  config.set('name', 'new');
  config.flushSync();
  expect(during).toEqual({ name: 'old' });
  writeFileSync(path, '');
  await config.reload();
  await config.close();
  expect([config.get('name'), backupOf(path)]).toEqual(['new', { name: 'new' }]);
});

it('is made in the end, however long other writers keep the lock', async () => {
  scaleDelays({ backup: 1 / 50, staleLock: 1000 });
  const path = await savedBefore(temporaryFile(), { name: 'old' });
  const config = open(path, { watch: false });
  config.set('name', 'new');
  config.flushSync();
  const ticket = join(dirname(path), '.settings.json.lock-elsewhere-1-abc');
  writeFileSync(ticket, '');
  // Long enough for more tries than another kind of failure gets.
  await sleep(3500);
  expect(backupOf(path)).toEqual({ name: 'old' });
  rmSync(ticket);
  await eventually(() => expect(backupOf(path)).toEqual({ name: 'new' }));
});

it('is waited for when it is busy and the file is empty', async () => {
  const path = await savedBefore(temporaryFile(), { name: 'kept' });
  writeFileSync(path, '');
  const release = makeBusy(`${path}.bak`);
  const config = open(path, { watch: false });
  config.set('theme', 'dark');
  await expect(config.flush()).rejects.toThrow('EBUSY');
  release();
  await eventually(() => expect([savedIn(path), config.problems]).toEqual([{ name: 'kept', theme: 'dark' }, []]));
});

it('catches up with an edit made between runs, without waiting for the end of this one', async () => {
  const path = await savedBefore(temporaryFile(), { name: 'old' });
  writeFileSync(path, '{"name": "by hand"}');
  open(path, { watch: false });
  await eventually(() => expect(backupOf(path)).toEqual({ name: 'by hand' }));
});

it("gives back the file's encoding and comments", async () => {
  const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
  const path = temporaryFile(utf16('{"name": "Zoë"} // mine'));
  await open(path).close();
  writeFileSync(path, '');
  await savedBefore(path, { name: 'Noël' });
  expect(readFileSync(path)).toEqual(utf16('{"name": "Noël"} // mine'));
});

it('keeps the last good value of a key that another one rules out', async () => {
  const range = { defaults: { low: 0, high: setting(9, { validate: (high, dict) => high > dict.get('low') }) } };
  const path = await savedBefore(temporaryFile(), { low: 1, high: 7 }, range);
  const config = open(path, { ...range, watch: false });
  writeFileSync(path, '{"low": 5, "high": 3}');
  await config.close();
  expect(backupOf(path)).toEqual({ low: 5, high: 7 });
});

it('@windows is let go of when close() resolves, since Windows cannot delete the folder of an open file', async () => {
  const path = await savedBefore(temporaryFile(), { n: 1 }, { defaults: { n: 0 } });
  const { stdout } = await runScript(`
    const { readFile } = fs;
    const waiting = setTimeout(() => {}, 30_000);
    fs.readFile = (file, done) => {
      if (!String(file).endsWith('.bak')) return readFile(file, done);
      let isOpen = true;
      readFile(file, (...result) => ((isOpen = false), done(...result)));
      clearTimeout(waiting);
      queueMicrotask(() => config.close().then(() => console.log({ isOpen })));
    };
    ${opening(path, 'watch: false')}
    config.set('n', 2);`);
  expect([stdout.trim(), backupOf(path)]).toEqual(['{ isOpen: false }', { n: 2 }]);
});
