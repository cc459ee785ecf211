// The table in docs/file.md, row by row.
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setting } from 'prefdict';
import { beforeEach, describe, expect, it } from 'vitest';
import { fail, makeBusy } from './support/faults.js';
import { copiesOf, defaults, eventsOf, eventually, kindsOf, open, opening, runScript } from './support/index.js';
import {
  savedBefore,
  savedIn,
  scaleDelays,
  sleep,
  temporaryFile,
  temporaryFolder,
  textOf,
  textsBeside,
} from './support/index.js';

const FORMATS = ['json', 'yaml', 'toml'];
const fileIn = (format) => temporaryFile(undefined, `settings.${format}`);
const textIn = (format, values) => {
  const lines = Object.entries(values).map((entry) => entry.map((part) => JSON.stringify(part)));
  if (format === 'json') return `{\n${lines.map((line) => line.join(': ')).join(',\n')}\n}\n`;
  return lines.map((line) => `${line.join(format === 'yaml' ? ': ' : ' = ')}\n`).join('');
};
const BROKEN = '{ "name": ["an hour of edits"';

// damage.test.js has the editors that are caught midway, and waits in real time.
beforeEach(() => scaleDelays({ halfSaved: 1 / 10, readRetry: 1 / 10, saveRetry: 1 / 10 }));

describe('sound text', () => {
  it('gives the values, and a change edits it and makes no copy', async () => {
    const path = temporaryFile('{"name": "a"} // mine');
    const config = open(path);
    expect(config.diff()).toEqual({ name: 'a' });
    config.set('name', 'b');
    await config.flush();
    expect([textOf(path), copiesOf(path)]).toEqual(['{"name": "b"} // mine', []]);
  });

  const max = setting(10, { validate: (value, dict) => value >= dict.get('min') });
  it.each([
    ['text in place of a list', '{"tags": "kubectl"}', (c) => c.update((draft) => void draft.tags.push('b'))],
    ['a value out of range', '{"editor": {"fontSize": 900}}', (c) => c.set('editor.fontSize', 20)],
    ['a value that is reset', '{"theme": "solarized"}', (c) => c.reset()],
    ['a key given twice', '{"name": "a", "name": "b"}', (c) => c.set('name', 'b')],
    ['a value that another key rules out', '{"min": 5, "max": 3}', (c) => c.update({ min: 1, max: 7 })],
  ])('is copied aside before a save replaces %s', async (_, text, change) => {
    const config = open(temporaryFile(text), { defaults: { ...defaults, min: 0, max } });
    change(config);
    await config.flush();
    expect([copiesOf(config.path), config.problems]).toEqual([[text], []]);
  });

  it('is copied aside when the refused text came just before the save', async () => {
    const config = open(temporaryFile('{}'), { watch: false });
    writeFileSync(config.path, '{"tags": "kubectl"}');
    config.set('tags', ['b']);
    await config.flush();
    expect(copiesOf(config.path)).toEqual(['{"tags": "kubectl"}']);
  });

  it('is not copied while a refused value stays in it', async () => {
    const config = open(temporaryFile('{"theme": "solarized", "name": "a"}'));
    config.set('name', 'b');
    await config.flush();
    expect([savedIn(config.path), copiesOf(config.path)]).toEqual([{ theme: 'solarized', name: 'b' }, []]);
  });
});

describe.each(FORMATS)('%s with a syntax error', (format) => {
  async function brokenAfter(values, options) {
    const path = await savedBefore(fileIn(format), values);
    writeFileSync(path, BROKEN);
    return open(path, options);
  }

  it('is left alone, while changes are durable beside it', async () => {
    const config = await brokenAfter({ name: 'kept', tags: ['x'] });
    config.set('theme', 'dark');
    config.reset('tags');
    await config.flush();
    for (const store of [config, open(config.path)]) {
      expect([store.diff(), kindsOf(store)]).toEqual([{ name: 'kept', theme: 'dark' }, ['syntax', 'recovered']]);
    }
    await config.close();
    expect(textOf(config.path)).toBe(BROKEN);
  });

  it.each([
    ['while the app runs', true],
    ['between runs', false],
  ])('takes in those changes when it is mended %s, unless the text changed the same key', async (_, isRunning) => {
    let config = await brokenAfter({ name: 'old', theme: 'light', tags: ['x'] });
    config.update({ name: 'by the app', theme: 'dark', 'editor.fontSize': 20 });
    config.reset('tags');
    await (isRunning ? config.flush() : config.close());
    writeFileSync(config.path, textIn(format, { name: 'by hand', theme: 'light', tags: ['x'] }));
    if (!isRunning) config = open(config.path);
    await eventually(() => expect([config.problems, existsSync(`${config.path}.pending`)]).toEqual([[], false]));
    for (const store of [config, open(config.path)]) {
      expect(store.diff()).toEqual({ name: 'by hand', theme: 'dark', 'editor.fontSize': 20 });
    }
    expect(textOf(`${config.path}.pending.bak`)).toContain('by the app');
  });

  it('is replaced by repair, which keeps a copy', async () => {
    const config = await brokenAfter({ name: 'kept' });
    config.set('theme', 'dark');
    await config.flush();
    config.set('editor.fontSize', 20);
    expect(config.problems[0]).toMatchObject({ kind: 'syntax', repairable: true });
    const copy = await config.repair();
    expect([textOf(copy), config.problems]).toEqual([BROKEN, []]);
    expect(open(config.path).diff()).toEqual({ name: 'kept', theme: 'dark', 'editor.fontSize': 20 });
    // Windows lists a deleted file for as long as the watcher's read has it open.
    await eventually(() => expect(existsSync(`${config.path}.pending`)).toBe(false));
    expect(await config.repair()).toBeUndefined();
  });
});

describe('a syntax error', () => {
  it('that no watcher has seen yet is left alone, and what was only in memory survives a kill', async () => {
    const path = temporaryFile('{"text": "never backed up"}');
    const script = `fs.writeFileSync(config.path, '{"n": '); config.set('n', 1); await config.flush();`;
    await runScript(`${opening(path, 'watch: false')} ${script} process.kill(process.pid, 'SIGKILL')`);
    const after = open(path, { defaults: { n: 0, text: '' } });
    expect([textOf(path), after.snapshot]).toEqual(['{"n": ', { n: 1, text: 'never backed up' }]);
  });

  it('does not let an old bad value, which the backup has a good one for, overrule a change', async () => {
    const path = await savedBefore(temporaryFile(), { theme: 'light' });
    writeFileSync(path, '{"theme": "blue", "name": "a"}');
    await open(path).close();
    writeFileSync(path, '{"theme": "blue" "name": "a"}');
    await savedBefore(path, { theme: 'dark' });
    writeFileSync(path, '{"theme": "blue", "name": "a"}');
    await open(path).close();
    expect([savedIn(path), copiesOf(path)]).toEqual([{ theme: 'dark', name: 'a' }, [expect.stringContaining('blue')]]);
  });

  it("lets two stores hear each other's changes", async () => {
    const path = temporaryFile(BROKEN);
    const stores = [open(path), open(path)];
    stores[0].set('name', 'a');
    stores[1].set('theme', 'dark');
    for (const store of stores) await eventually(() => expect(store.diff()).toEqual({ name: 'a', theme: 'dark' }));
  });

  it("keeps a plugin's change waiting until its key is declared", async () => {
    const path = temporaryFile(BROKEN);
    const first = open(path).addKey('plugin.level', 1);
    first.set('plugin.level', 2);
    await first.close();
    writeFileSync(path, '{}');
    await savedBefore(path, { name: 'a' });
    expect(open(path).addKey('plugin.level', 1).get('plugin.level')).toBe(2);
    await eventually(() => expect(savedIn(path)).toEqual({ name: 'a', plugin: { level: 2 } }));
  });

  it('migrates changes that waited through an update of the app', async () => {
    const path = await savedBefore(temporaryFile(BROKEN), { 'save.delay': 2 }, { defaults: { save: { delay: 1 } } });
    writeFileSync(path, '{}');
    const migrations = [(data) => void (data.save?.delay && (data.save.delay *= 1000))];
    await open(path, { defaults: { save: { delay: 1000 } }, migrations }).flush();
    expect(savedIn(path)).toEqual({ $version: 1, save: { delay: 2000 } });
  });

  it('migrates them among the values that they were made over', async () => {
    const old = { defaults: { width: 1, height: 1, theme: '' } };
    const path = await savedBefore(temporaryFile(), { width: 800, height: 600, theme: 'dark' }, old);
    const sound = textOf(path);
    writeFileSync(path, BROKEN);
    await savedBefore(path, { width: 900 }, old);
    const join = ({ width = 1, height = 1, theme = 'light' }) => ({ size: [width, height], theme });
    const config = open(path, { defaults: { size: [1, 1], theme: '' }, migrations: [join] });
    expect(config.snapshot).toEqual({ size: [900, 600], theme: 'dark' });
    writeFileSync(path, sound.replace('600', '700'));
    await eventually(() => expect(savedIn(path)).toEqual({ $version: 1, size: [900, 700], theme: 'dark' }));
  });

  it("does not migrate again what an older release of the app left beside a newer one's file", async () => {
    const newer = { defaults: { n: 0 }, migrations: [(data) => void (data.n *= 10)] };
    const path = await savedBefore(temporaryFile(), { n: 10 }, newer);
    writeFileSync(path, BROKEN);
    await savedBefore(path, { n: 20 }, { defaults: { n: 0 } });
    expect(open(path, newer).get('n')).toBe(20);
  });

  it('leaves nothing to write when it is undone', async () => {
    const text = '{"$version": "1.2.0", "name": "a"}';
    const config = open(temporaryFile(text));
    for (const [next, kinds] of [
      [BROKEN, ['syntax']],
      [text, []],
    ]) {
      writeFileSync(config.path, next);
      await eventually(() => expect(kindsOf(config)).toEqual(kinds));
    }
    await config.close();
    expect([textOf(config.path), textsBeside(config.path)]).toEqual([text, [text, text]]);
  });

  it('lets a save go through where the waiting changes cannot be deleted', async () => {
    const path = await savedBefore(temporaryFile(BROKEN), { name: 'waited' });
    writeFileSync(path, '{}');
    fail('unlink', 'EPERM', (each) => each.endsWith('.pending'));
    const config = open(path);
    await config.flush();
    config.reset('name');
    await config.close();
    expect(open(path).diff()).toEqual({});
  });

  it('keeps the latest five of the copies that repair makes', async () => {
    const config = open(temporaryFile('{"name": "good"}'), { watch: false });
    for (const round of [1, 2, 3, 4, 5, 6, 7, 7]) {
      writeFileSync(config.path, `{ broken ${round}`);
      await config.repair();
    }
    expect(copiesOf(config.path)).toEqual([3, 4, 5, 6, 7].map((round) => `{ broken ${round}`));
    expect(savedIn(config.path)).toEqual({ name: 'good' });
  });

  it('is not repaired by a store that does not write', async () => {
    const [reader, closed] = [open(temporaryFile(BROKEN), { persistent: false }), open(temporaryFile(BROKEN))];
    await closed.close();
    await expect(reader.repair()).rejects.toMatchObject({ code: 'readonly' });
    await expect(closed.repair()).rejects.toMatchObject({ code: 'closed' });
  });
});

describe.each([
  ['empty', ''],
  ['NUL-filled', '\0'.repeat(64)],
])('a file that is %s', (_, damage) => {
  it.each(FORMATS)('gives way to the backup, and a change replaces it (%s)', async (format) => {
    const path = await savedBefore(fileIn(format), { name: 'kept' });
    writeFileSync(path, damage);
    await open(path).close();
    const config = open(path);
    expect([config.diff(), kindsOf(config), textOf(path)]).toEqual([{ name: 'kept' }, ['syntax', 'recovered'], damage]);
    config.set('theme', 'dark');
    await config.flush();
    expect([open(path).diff(), config.problems, copiesOf(path)]).toEqual([{ name: 'kept', theme: 'dark' }, [], []]);
  });

  it("gives way to another writer's backup, where that is newer than what the store remembers", async () => {
    const path = await savedBefore(temporaryFile(), { name: 'old' });
    const stale = open(path, { watch: false });
    await savedBefore(path, { name: 'new' });
    writeFileSync(path, damage);
    stale.set('theme', 'dark');
    await stale.flush();
    expect([savedIn(path), stale.get('name')]).toEqual([{ name: 'new', theme: 'dark' }, 'new']);
  });

  it('gives way to what the store remembers, where that is newer than the backup', async () => {
    const path = await savedBefore(temporaryFile(), { name: 'old' });
    const config = open(path, { watch: false });
    config.set('name', 'new');
    config.flushSync();
    writeFileSync(path, damage);
    config.set('theme', 'dark');
    config.flushSync();
    expect(savedIn(path)).toEqual({ name: 'new', theme: 'dark' });
  });
});

describe('@windows a busy file', () => {
  it.each([true, false])('gives way to the backup, and is read by itself later (watch: %s)', async (watch) => {
    const path = await savedBefore(temporaryFile(), { name: 'backed up' });
    writeFileSync(path, '{"name": "by hand"}');
    const release = makeBusy(path);
    const config = open(path, { watch });
    expect([config.get('name'), kindsOf(config)]).toEqual(['backed up', ['read', 'recovered']]);
    await sleep(200);
    release();
    await eventually(() => expect([config.get('name'), config.problems]).toEqual(['by hand', []]));
  });

  it('makes a change wait, and merges it with what the file turns out to hold', async () => {
    const text = '{"name": "by hand", "theme": "light", "tags": ["a", "x"]}';
    const path = temporaryFile(text);
    const release = makeBusy(path);
    const config = open(path);
    config.update({ theme: 'dark', tags: ['a', 'z'] });
    await expect(config.flush()).rejects.toMatchObject({ code: 'save-failed', cause: { code: 'EBUSY' } });
    release();
    await eventually(() => expect(config.problems).toEqual([]));
    const merged = { name: 'by hand', theme: 'dark', tags: ['a', 'x', 'z'] };
    expect([config.diff(), savedIn(path), copiesOf(path)]).toEqual([merged, merged, [text]]);
  });

  it('gets a change in the next run, if it was busy to the end of this one', async () => {
    const path = await savedBefore(temporaryFile(), { name: 'a', theme: 'light' });
    const config = open(path);
    const release = makeBusy(path);
    config.set('theme', 'dark');
    await expect(config.close()).rejects.toThrow('EBUSY');
    release();
    await open(path).close();
    expect([savedIn(path), copiesOf(path)]).toEqual([{ name: 'a', theme: 'dark' }, []]);
  });

  it('gets it even over a value that the store never saw, which is copied aside', async () => {
    const path = temporaryFile('{"theme": "light"}');
    const release = makeBusy(path);
    await expect(savedBefore(path, { theme: 'dark' })).rejects.toThrow('EBUSY');
    release();
    await open(path).close();
    expect([savedIn(path), copiesOf(path)]).toEqual([{ theme: 'dark' }, ['{"theme": "light"}']]);
  });
});

describe.runIf(process.platform !== 'win32')('a link whose target is away', () => {
  async function onDrive(linked) {
    const drive = join(temporaryFolder(), 'drive');
    const path = join(temporaryFolder(), 'app', 'settings.json');
    mkdirSync(drive);
    if (linked === 'file') mkdirSync(dirname(path));
    symlinkSync(...(linked === 'file' ? [join(drive, 'settings.json'), path] : [drive, dirname(path)]));
    await savedBefore(path, { name: 'kept' });
    return { path, drive, unplug: () => renameSync(drive, `${drive}~`), plug: () => renameSync(`${drive}~`, drive) };
  }

  it('gives way to the backup, with a problem, and keeps it', async () => {
    const { path, unplug } = await onDrive('file');
    unplug();
    await open(path).close();
    const config = open(path);
    expect([config.diff(), kindsOf(config)]).toEqual([{ name: 'kept' }, ['read', 'recovered']]);
    expect(config.problems[0].message).toContain('which is not there');
  });

  it.each([
    ['file', 'at start'],
    ['file', 'later'],
    ['folder', 'at start'],
    ['folder', 'later'],
  ])('makes a change wait, and creates nothing in its place (a linked %s, away %s)', async (linked, when) => {
    const { path, drive, unplug, plug } = await onDrive(linked);
    if (when === 'at start') unplug();
    const config = open(path);
    if (when === 'later') unplug();
    config.set('theme', 'dark');
    await expect(config.flush()).rejects.toThrow('which is not there');
    expect(existsSync(drive)).toBe(false);
    plug();
    await eventually(() => expect(config.problems).toEqual([]));
    for (const values of [config.diff(), savedIn(path)]) expect(values).toEqual({ name: 'kept', theme: 'dark' });
  });
});

describe('a deleted file', () => {
  it('means the defaults, and a change starts a new one', async () => {
    const config = open(await savedBefore(temporaryFile(), { name: 'old' }));
    rmSync(config.path);
    await eventually(() => expect([config.diff(), config.problems]).toEqual([{}, []]));
    config.set('theme', 'dark');
    await config.flush();
    expect(savedIn(config.path)).toEqual({ theme: 'dark' });
  });

  const killed = `process.kill(process.pid, 'SIGKILL')`;
  it.each([
    ['a whole run', ''],
    ['a run that is killed at once', killed],
    ['a run that is killed straight after its first save', `config.set('n', 1); config.flushSync(); ${killed}`],
  ])('does not come back when damage follows %s, though a copy is kept', async (_, script) => {
    const path = await savedBefore(temporaryFile(), { name: 'old' });
    rmSync(path);
    await runScript(opening(path) + script);
    writeFileSync(path, '');
    expect(open(path).diff()).toEqual({});
    expect(textsBeside(path, /\.deleted\.bak$/)).toEqual([expect.stringContaining('old')]);
  });

  it.each([
    ['had', () => savedBefore(temporaryFile(), { name: 'old' })],
    ['had not', () => temporaryFile('{"name": "old"}')],
  ])('does not come back through a store that never saw it go, and %s seen its backup', async (_, made) => {
    const path = await made();
    const stale = open(path, { watch: false });
    await open(path).close();
    await sleep(20);
    rmSync(path);
    await open(path).close();
    writeFileSync(path, '');
    stale.set('theme', 'dark');
    await stale.flush();
    expect(savedIn(path)).toEqual({ theme: 'dark' });
  });

  it('takes the changes that waited for it along', async () => {
    const config = open(temporaryFile(BROKEN));
    config.set('name', 'waited');
    await config.flush();
    const events = eventsOf(config);
    rmSync(config.path);
    await eventually(() =>
      expect([config.diff(), readdirSync(dirname(config.path))]).toEqual([{}, ['settings.json.pending.bak']]),
    );
    writeFileSync(config.path, '{"theme": "dark"}');
    await eventually(() => expect(config.diff()).toEqual({ theme: 'dark' }));
    expect(events).toHaveLength(2);
  });

  it('is not made again, nor its folder, by a store that only closes', async () => {
    const config = open(await savedBefore(join(temporaryFolder(), 'app', 's.json'), { name: 'old' }), { watch: false });
    rmSync(dirname(config.path), { recursive: true });
    await config.close();
    expect(existsSync(dirname(config.path))).toBe(false);
  });
});
