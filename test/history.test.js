import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { listOf, mapOf, setting } from 'prefdict';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  eventsOf,
  eventually,
  hexCipher,
  open,
  savedBefore,
  savedIn,
  scaleDelays,
  temporaryFile,
  textOf,
  textsBeside,
} from './support/index.js';
import { connectByHand } from './support/wire.js';

beforeEach(() => scaleDelays({ backup: 1 / 10, halfSaved: 1 / 10 }));

const DAY = 86_400_000;

function moveClock(ms) {
  const now = Date.now() + ms;
  vi.useFakeTimers({ toFake: ['Date'], now, shouldAdvanceTime: true });
  onTestFinished(() => vi.useRealTimers());
}

const causesOf = async (config) => (await config.history()).map(({ cause }) => cause);
const latestOf = async (config) => (await config.history())[0];

describe('what is kept', () => {
  it('is nothing for a new store, whatever it changes on its first day', async () => {
    const config = open(temporaryFile());
    expect(await config.history()).toEqual([]);
    for (const name of 'ab') {
      config.set('name', name);
      await config.flush();
    }
    expect(await config.history()).toEqual([]);
  });

  it.each([
    ['reset', (config) => config.reset()],
    ['import', (config) => config.import({ theme: 'light' })],
    ['deletion', (config) => (rmSync(config.path), config.reload())],
  ])('are the choices from before a %s', async (cause, act) => {
    const config = open(await savedBefore(temporaryFile(), { theme: 'dark', tags: ['x', 'y'] }));
    const before = config.export();
    act(config);
    const latest = await latestOf(config);
    expect(latest).toMatchObject({ cause, time: expect.closeTo(Date.now(), -5) });
    await config.restore(latest.id);
    expect([config.export(), savedIn(config.path)]).toEqual([before, { theme: 'dark', tags: ['x', 'y'] }]);
  });

  it('are no choices at all, if an import found none', async () => {
    const config = open(temporaryFile());
    config.import({ theme: 'dark' });
    await config.restore((await latestOf(config)).id);
    expect(config.diff()).toEqual({});
  });

  it('are those from before a migration, which are migrated as they are restored', async () => {
    const migrations = [(data) => void ((data.name = data.nick), delete data.nick)];
    const config = open(temporaryFile('{"nick": "old"}'), { migrations });
    config.set('name', 'new');
    const version = (await config.history()).find(({ cause }) => cause === 'migration');
    expect(version.changes).toEqual([{ key: 'name', value: 'old', previous: 'new' }]);
  });

  it('are those from before a repair', async () => {
    const config = open(temporaryFile('{"name": "a"}'));
    writeFileSync(config.path, '{"name": ');
    config.reload();
    await config.repair();
    config.set('name', 'b');
    const version = (await config.history()).find(({ cause }) => cause === 'repair');
    expect(version.changes).toEqual([{ key: 'name', value: 'a', previous: 'b' }]);
  });

  it('are those from before each deletion, and each keeps its id', async () => {
    const path = temporaryFile();
    const ids = [];
    let config;
    for (const name of 'ab') {
      await config?.close();
      await savedBefore(path, { name });
      rmSync(path);
      config = open(path);
      ids.unshift((await latestOf(config)).id);
    }
    expect((await config.history()).map(({ id, changes }) => [id, changes[0].value])).toEqual([
      [ids[0], 'b'],
      [ids[1], 'a'],
    ]);
  });

  it("are those from before a day's first change, once however many runs there are", async () => {
    const path = await savedBefore(temporaryFile(), { name: 'monday' });
    moveClock(DAY);
    for (const name of ['morning', 'noon']) await savedBefore(path, { name });
    const config = open(path);
    expect(await config.history()).toMatchObject([{ cause: 'day', changes: [{ value: 'monday', previous: 'noon' }] }]);
    config.set('name', 'evening');
    await config.flush();
    moveClock(DAY);
    config.set('name', 'wednesday');
    expect((await config.history()).map(({ changes }) => changes[0].value)).toEqual(['evening', 'monday']);
  });

  it.each(['running', 'closed'])('are those from before an edit by hand, with the app %s', async (app) => {
    const path = await savedBefore(temporaryFile(), { name: 'mine' });
    const running = app === 'running' && open(path);
    writeFileSync(path, '{}');
    const config = running || open(path);
    await eventually(() => expect(config.diff()).toEqual({}));
    expect(await config.history()).toMatchObject([{ cause: 'day', changes: [{ key: 'name', value: 'mine' }] }]);
  });

  it('are those from before a reset in a window', async () => {
    const config = open(temporaryFile());
    config.set('name', 'a');
    const { replica, drain } = await connectByHand(config, { allow: 'write' });
    const reset = replica.reset();
    drain();
    await reset;
    expect(await causesOf(config)).toEqual(['reset']);
  });

  it('is bounded, and many of one cause push out no other', async () => {
    const config = open(temporaryFile());
    config.set('name', 'first');
    config.reset();
    for (let count = 0; count < 30; count++) config.import({ name: `${count}` });
    expect(await causesOf(config)).toEqual([...Array(5).fill('import'), 'reset']);
    expect(readdirSync(dirname(config.path)).filter((name) => name.includes('before'))).toHaveLength(6);
  });

  it('is newest first, also when the same choices come again and the clock is set back', async () => {
    const config = open(temporaryFile());
    for (const act of ['reset', 'import', 'reset']) {
      config.set('name', 'same');
      config[act](act === 'import' ? { name: 'other' } : undefined);
      await config.flush();
      moveClock(-1000_000);
    }
    expect(await causesOf(config)).toEqual(['reset', 'import']);
  });

  it('leaves out a copy that has been damaged', async () => {
    const config = open(temporaryFile('{"name": "a"}'));
    writeFileSync(`${config.path}.before-20260101T000000000Z-reset`, '{"name": ');
    expect(await config.history()).toEqual([]);
  });
});

describe('restore', () => {
  it('makes the changes that were listed, in one event, and can itself be taken back', async () => {
    const config = open(temporaryFile('# mine\nname: a\ntags: [x]\n', 's.yaml'));
    config.import({ theme: 'dark', tags: ['x'] });
    const { id, changes } = await latestOf(config);
    expect(changes).toEqual([
      { key: 'theme', value: 'system', previous: 'dark' },
      { key: 'name', value: 'a', previous: 'anonymous' },
    ]);
    const events = eventsOf(config);
    expect(await config.restore(id)).toEqual({ skipped: [] });
    expect(events).toEqual([{ source: 'code', changes }]);
    expect(textOf(config.path)).toContain('# mine');
    const undo = await latestOf(config);
    expect(undo.cause).toBe('restore');
    await config.restore(undo.id);
    expect(config.diff()).toEqual({ theme: 'dark', tags: ['x'] });
  });

  it('takes only the settings and groups that are named', async () => {
    const config = open(temporaryFile('{"name": "a", "editor.fontSize": 9, "theme": "dark"}'));
    config.import({ tags: [] });
    const { id } = await latestOf(config);
    await expect(config.restore(id, { only: ['thme'] })).rejects.toThrow('Did you mean theme?');
    await config.restore(id, { only: ['editor', 'name'] });
    expect(config.diff()).toEqual({ name: 'a', 'editor.fontSize': 9, tags: [] });
  });

  it('names an id that it does not have', async () => {
    const config = open(temporaryFile('{"name": "a"}'));
    await expect(config.restore('../settings.json')).rejects.toThrow('../settings.json is not in the history');
    expect(config.get('name')).toBe('a');
  });

  it('skips what is locked or no longer valid, and takes the rest', async () => {
    const before = open(temporaryFile('{"name": "a", "theme": "dark", "editor.fontSize": 900}'));
    before.reset();
    await before.close();
    const config = open(before.path, { above: [{ name: 'policy', values: () => ({ theme: 'light' }) }] });
    const { skipped } = await config.restore((await latestOf(config)).id);
    expect([skipped.map(({ key }) => key).sort(), savedIn(config.path)]).toEqual([
      ['editor.fontSize', 'theme'],
      { name: 'a' },
    ]);
  });

  it('brings back a share of a setting with merge', async () => {
    const config = open(temporaryFile(), { defaults: { keys: mapOf('', { default: { a: '1' }, merge: true }) } });
    config.set('keys', { b: '2' });
    config.reset();
    await config.restore((await latestOf(config)).id);
    expect([config.get('keys'), savedIn(config.path)]).toEqual([{ b: '2' }, { keys: { a: null, b: '2' } }]);
  });
});

describe("secrets and the app's own state", () => {
  const password = setting('', { secret: true });
  const options = {
    cipher: hexCipher,
    defaults: {
      n: 0,
      token: password,
      launches: setting(0, { hidden: true }),
      hosts: listOf({ id: '', password }, { key: 'id' }),
    },
  };

  async function filled() {
    const config = open(temporaryFile(), options);
    config.update({ n: 1, launches: 1, hosts: [{ id: 'a' }] });
    await config.setSecret('token', 'plain-token');
    await config.setSecret('hosts.0.password', 'plain-password');
    return config;
  }
  const privateIn = async (config) => [
    config.get('launches'),
    await config.getSecret('token'),
    await config.getSecret('hosts.0.password'),
  ];

  it('come back with the reset that dropped them, and are never shown', async () => {
    const config = await filled();
    config.reset();
    const latest = await latestOf(config);
    expect(JSON.stringify(latest) + textsBeside(config.path, /before/).join()).not.toContain('plain-');
    expect(JSON.stringify(latest)).not.toContain('$secret');
    await config.restore(latest.id);
    expect(await privateIn(config)).toEqual([1, 'plain-token', 'plain-password']);
  });

  it('keep the values that they have', async () => {
    const config = await filled();
    config.reset();
    const { id } = await latestOf(config);
    config.update({ launches: 2, hosts: [{ id: 'a' }] });
    await config.setSecret('token', 'newer');
    await config.setSecret('hosts.0.password', 'newest');
    await config.restore(id);
    expect([config.get('n'), ...(await privateIn(config))]).toEqual([1, 2, 'newer', 'newest']);
  });

  it('stay away if the user removed them, but for those inside items', async () => {
    const config = await filled();
    config.import({ n: 2 });
    config.reset(['token', 'launches']);
    await config.restore((await latestOf(config)).id);
    expect(await privateIn(config)).toEqual([0, '', 'plain-password']);
  });

  it('are not kept as plain text, even where the file has them so', async () => {
    const config = open(temporaryFile('{"token": "plain-token", "n": 1}'), { ...options, cipher: undefined });
    config.import({ n: 2 });
    await config.flush();
    expect(textsBeside(config.path, /before/).map((text) => JSON.parse(text))).toEqual([
      { token: '', n: 1 },
      { token: '', n: 1 },
    ]);
  });
});
