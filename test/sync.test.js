// The situations in which other products have lost settings.
import { cpSync, existsSync, mkdirSync, readdirSync, renameSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { listOf, mapOf, setting } from 'prefdict';
import { folderRemote, syncSettings } from 'prefdict/sync';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { eventsOf, open, savedIn, scaleDelays, temporaryFile, temporaryFolder, textOf } from './support/index.js';
import { before, fail } from './support/faults.js';
import { asSystem, BY_HAND, defaults, filesIn, group, Machine, syncAll, watched } from './support/sync.js';

beforeEach(() => scaleDelays(BY_HAND));

const server = (name, port = 22, home = '') => ({ name, port, home });
const MINE = { theme: 'dark', 'editor.fontSize': 20, tags: ['a', 'b'], servers: [server('one', 1)] };
const choicesOf = (machines) => machines.map(({ choices }) => choices);
const inHistory = async ({ config }, key) =>
  (await config.history()).flatMap(({ changes }) =>
    changes.filter((each) => each.key === key).map(({ value }) => value),
  );

describe('a new install', () => {
  it('@windows @nodes gets everything in one event, and removes nothing', async () => {
    const [first, ...rest] = await group(1, MINE);
    const fresh = new Machine(first.remote);
    const events = eventsOf(fresh.config);
    await syncAll(fresh, first, ...rest);
    expect(choicesOf([first, fresh])).toEqual([MINE, MINE]);
    expect(events.map(({ source }) => source)).toEqual(['sync']);
    expect(savedIn(fresh.path).servers).toEqual([{ name: 'one', port: 1 }]);
    expect(fresh.sync.status).toEqual({ state: 'synced', lastSynced: expect.closeTo(Date.now(), -5) });
  });

  it.each([
    ['no choices', undefined, MINE],
    ['choices', '{"theme": "light", "name": "b", "tags": ["b"]}', { ...MINE, name: 'b' }],
  ])('with %s may start before the folder has arrived', async (_, text, expected) => {
    const { 0: first, folder } = await group(1, MINE);
    const late = join(temporaryFolder(), 'Notes');
    const fresh = new Machine(folderRemote(late), { text });
    await fresh.sync.now();
    cpSync(folder, late, { recursive: true });
    await fresh.sync.now();
    cpSync(late, folder, { recursive: true });
    await first.sync.now();
    expect(choicesOf([first, fresh])).toEqual([expected, expected]);
  });
});

describe('a machine with its own choices', () => {
  it('unites keys and lists, counts equal items once, and can restore what was overruled', async () => {
    const [first] = await group(1, { ...MINE, snippets: { x: '1' } });
    const own = { theme: 'light', name: 'b', tags: ['c', 'b'], servers: [{ name: 'two' }, { name: 'one', port: 9 }] };
    const second = new Machine(first.remote, { text: JSON.stringify({ ...own, snippets: { x: '2', y: '3' } }) });
    await syncAll(second, first);
    const united = { ...MINE, name: 'b', tags: ['a', 'b', 'c'], servers: [server('one', 1), server('two')] };
    expect(choicesOf([first, second])).toEqual(Array(2).fill({ ...united, snippets: { x: '1', y: '3' } }));
    const [latest] = await second.config.history();
    await second.config.restore(latest.id, { only: ['theme', 'servers'] });
    expect(second.choices).toMatchObject({ 'editor.fontSize': 20, tags: ['a', 'b', 'c'] });
    expect([latest.cause, second.config.get('theme'), second.config.get('servers.1.port')]).toEqual([
      'sync',
      'light',
      9,
    ]);
  });

  it('doubles nothing if its file is a copy, and both join at once', async () => {
    const text = '{"tags": ["a", "a", "b"], "servers": [{"name": "one"}, {}]}';
    const folders = [temporaryFolder(), temporaryFolder()];
    const machines = folders.map((folder) => new Machine(folderRemote(folder), { text }));
    await syncAll(...machines);
    cpSync(...folders, { recursive: true });
    await machines[1].sync.now();
    expect(machines[1].choices).toEqual({ tags: ['a', 'a', 'b'], servers: [server('one'), server('')] });
  });

  it('joins the group that it finds in another place, and founds one in an empty place', async () => {
    const [[mover], [other]] = [await group(1, { theme: 'light', tags: ['a'] }), await group(1, MINE)];
    mover.config.update({ theme: 'system', name: 'mover' });
    await mover.sync.now();
    mover.remote = other.remote;
    await mover.restart();
    await syncAll(mover, other);
    expect(choicesOf([mover, other])).toEqual(Array(2).fill({ ...MINE, name: 'mover' }));
    mover.remote = folderRemote(join(temporaryFolder(), 'new'));
    await mover.restart();
    await mover.sync.now();
    expect(mover.sync.status.state).toBe('synced');
  });
});

describe("one machine's file", () => {
  const LOSSES = {
    'is deleted': (path) => rmSync(path),
    'is cut to nothing': (path) => truncateSync(path),
    'is left with white space': (path) => writeFileSync(path, '\n'),
    'is left with braces': (path) => writeFileSync(path, '{}'),
  };

  describe.each(Object.entries(LOSSES))('%s', (_, lose) => {
    it('while the app runs: the others keep everything, and it comes back', async () => {
      const machines = await group(2, MINE);
      lose(machines[1].path);
      await syncAll(machines[1], machines[0]);
      expect(choicesOf(machines)).toEqual([MINE, MINE]);
    });

    it('and another process starts a new one before sync has seen that', async () => {
      const machines = await group(2, MINE);
      const { path } = machines[1];
      await machines[1].restart(async () => {
        lose(path);
        rmSync(`${path}.bak`);
        const other = open(path, { defaults });
        other.set('name', 'new');
        await other.close();
      });
      await syncAll(machines[1], machines[0]);
      expect(choicesOf(machines)).toEqual(Array(2).fill({ ...MINE, name: 'new' }));
    });
  });

  it.each([
    ['does not parse', '"dark"', '"dark', 'error'],
    ['has a bad value', '"dark"', '"drak"', 'synced'],
    ['has a slip in a name', '"theme"', '"thme"', 'synced'],
    ['has a slip in the name of a group', '"editor"', '"edtor"', 'synced'],
    ['has a bad item', '"port": 1', '"port": 0', 'synced'],
    ['has a slip in a field', '"port"', '"prot"', 'synced'],
  ])('%s: the others keep everything, and it goes on once mended', async (_, good, bad, state) => {
    const [first, second] = await group(2, MINE);
    second.editByHand(good, bad);
    await syncAll(second, first);
    await second.restart();
    await syncAll(second, first);
    expect([first.choices, second.sync.status]).toMatchObject([MINE, { state, message: expect.any(String) }]);
    first.config.set('name', 'later');
    second.editByHand(bad, good);
    await syncAll(first, second);
    expect(choicesOf([first, second])).toEqual(Array(2).fill({ ...MINE, name: 'later' }));
    expect(second.sync.status.message).toBeUndefined();
  });

  it.each([
    ['a short name', '"env"', '"evn"'],
    ['the place of an entry', /"env": \{\s*("A": "1")\s*\}/, '"env": {}, $1'],
    ['a key field', '"id"', '"Id"'],
    ['a field that has quite another name', '"addr"', '"location"'],
  ])('has a slip in %s, which is no problem of its own: the others keep everything', async (_, good, bad) => {
    const values = { env: { A: '1' }, hosts: [{ id: 'home', addr: 'example.com' }] };
    const options = { defaults: { env: mapOf(''), hosts: listOf({ id: '', addr: '' }, { key: 'id' }) } };
    const [first, second] = await group(2, values, options);
    second.editByHand(good, bad);
    await syncAll(second, first);
    expect([first.choices, second.sync.status.trouble]).toEqual([values, 'refused']);
  });

  it('has names and fields that are not ours, which hold up no change', async () => {
    const text = '{"theme": "dark", "themes": 1, "servers": [{"name": "one", "note": "mine"}, {"name": "two"}]}';
    const first = new Machine(folderRemote(temporaryFolder()), { text });
    const second = new Machine(first.remote);
    await syncAll(first, second);
    first.config.update({ theme: 'light', servers: [{ name: 'one' }] });
    await syncAll(first, second);
    expect(second.choices).toEqual({ theme: 'light', servers: [server('one')] });
  });

  it.each(['settings.json', 'settings.yaml'])('is reset on purpose (%s), and the others follow', async (name) => {
    const [first] = await group(1, MINE);
    const second = new Machine(first.remote, { path: temporaryFile('{}', name) });
    await second.sync.now();
    await second.restart(() => {
      const other = open(second.path, { defaults });
      other.reset();
      return other.close();
    });
    await syncAll(second, first);
    expect(choicesOf([first, second])).toEqual([{}, {}]);
    expect(await inHistory(first, 'theme')).toContain('dark');
  });

  it.each([
    ['deleted', rmSync],
    ['damaged', (path) => writeFileSync(path, '{"format": 1')],
  ])('stays as it is when its sync state is %s, and joins anew', async (_, spoil) => {
    const machines = await group(2, MINE);
    await machines[1].restart(() => spoil(join(dirname(machines[1].path), '.settings.json.sync')));
    await syncAll(machines[1], machines[0]);
    expect(choicesOf(machines)).toEqual([MINE, MINE]);
  });
});

it('a machine that starts after months reverts nothing, and brings back no removed item', async () => {
  const [first, second] = await group(2, MINE);
  await second.restart(async () => {
    for (const change of [{ theme: 'light' }, { tags: ['b', 'c'] }, { servers: [] }]) {
      first.config.update(change);
      await first.sync.now();
    }
    first.config.reset('editor');
    await first.sync.now();
  });
  await syncAll(second, first);
  expect(choicesOf([first, second])).toEqual(Array(2).fill({ theme: 'light', tags: ['b', 'c'] }));
});

describe('two machines that are offline', () => {
  async function offline(values, options, change) {
    const inner = folderRemote(temporaryFolder());
    const machines = [0, 1].map(() => new Machine(watched(inner), options));
    machines[0].config.update(values);
    await syncAll(...machines);
    for (const { remote } of machines) remote.isDown = true;
    await change(...machines);
    for (const { remote } of machines) remote.isDown = false;
    await syncAll(...machines);
    expect(machines[0].choices).toEqual(machines[1].choices);
    return machines;
  }

  it('keep both sets of changes, with restarts and edits by hand', async () => {
    const [first] = await offline({ ...MINE, servers: [server('one', 1), server('two', 2)] }, {}, async (a, b) => {
      a.config.update({ name: 'a', 'servers.0.name': 'uno', 'snippets.a': '1', tags: ['z', 'a'] });
      await expect(a.sync.now()).rejects.toThrow('no route to the server');
      await a.restart();
      b.config.update({ 'servers.0.port': 11, 'snippets.b': '2', tags: ['a', 'b', 'c'] });
      await b.restart(() => b.editByHand('"port": 2', '"port": 12'));
      b.editByHand('"dark"', '"light"');
    });
    expect(first.choices).toEqual({
      ...{ theme: 'light', name: 'a', 'editor.fontSize': 20, tags: ['z', 'a', 'c'] },
      ...{ servers: [server('uno', 11), server('two', 12)], snippets: { a: '1', b: '2' } },
    });
  });

  it('keep a move beside an edit, and an addition beside a reset', async () => {
    const servers = ['one', 'two', 'three'].map((name) => server(name));
    const [first] = await offline({ servers, tags: ['a'] }, {}, (a, b) => {
      a.config.set('servers', servers.toReversed());
      a.config.reset('tags');
      b.config.update({ 'servers.0.port': 1, 'tags.1': 'b' });
    });
    expect(first.choices).toEqual({ servers: [servers[2], servers[1], server('one', 1)], tags: ['b'] });
  });

  it("keep the default's items where one resets a list and the other adds to it", async () => {
    const options = { defaults: { shells: ['bash', 'zsh'] } };
    const machines = await offline({ shells: ['bash', 'zsh', 'fish'] }, options, (a, b) => {
      a.config.reset('shells');
      b.config.set('shells.3', 'nu');
    });
    expect(machines[0].choices).toEqual({ shells: ['bash', 'zsh', 'nu'] });
    machines[0].config.reset('shells.0');
    await syncAll(...machines);
    expect(choicesOf(machines)).toEqual(Array(2).fill({ shells: ['zsh', 'nu'] }));
  });

  it.each([
    ['straight after a start', (machine, edit) => machine.restart().then(edit)],
    [
      'while sync is stopped',
      (machine, edit) =>
        machine.sync
          .stop()
          .then(edit)
          .then(() => (machine.sync = syncSettings(machine.config, { remote: machine.remote }))),
    ],
  ])('know an item that is renamed %s', async (_, around) => {
    const [first] = await offline({ servers: [server('x'), server('y')] }, {}, async (a, b) => {
      await around(a, () => a.config.set('servers.0.name', 'renamed'));
      b.config.set('servers.0.port', 1);
    });
    expect(first.choices.servers).toEqual([server('renamed', 1), server('y')]);
  });

  it('can put an item between two that were added at once', async () => {
    const machines = await offline({ tags: ['a'] }, {}, (a, b) =>
      [a, b].forEach(({ config }, n) => config.set('tags.1', `${n}`)),
    );
    const tags = machines[0].config.get('tags').toSpliced(2, 0, 'between');
    machines[0].config.set('tags', tags);
    await syncAll(...machines);
    expect(choicesOf(machines)).toEqual([{ tags }, { tags }]);
  });

  it('make first choices over one default, and neither double its items nor undo a change to them', async () => {
    const labels = listOf(
      { name: '', color: '' },
      { default: ['x', 'y', 'z'].map((name) => ({ name, color: 'red' })) },
    );
    const options = { defaults: { labels, words: mapOf('', { default: { a: '1', b: '2' } }) } };
    const [first] = await offline({}, options, (a, b) => {
      a.config.update({ 'labels.0.color': 'blue', 'words.a': '10' });
      a.config.reset('labels.1');
      b.config.update({ 'labels.3': { name: 'new' }, words: { a: '1', c: '3' } });
      b.config.update((draft) => void draft.labels.unshift(draft.labels.splice(2, 1)[0]));
    });
    expect(first.config.get('labels').map(({ name, color }) => name + color)).toEqual(['zred', 'xblue', 'new']);
    expect(first.config.get('words')).toEqual({ a: '10', c: '3' });
  });

  it('add one keyed or unique item once, and keep both shares of a setting with merge', async () => {
    const options = {
      defaults: {
        hosts: listOf({ id: '', a: 0, b: 0 }, { key: 'id' }),
        words: listOf('', { unique: true }),
        keys: mapOf('', { default: { x: '1', y: '2' }, merge: true }),
      },
    };
    const [first] = await offline({}, options, (a, b) => {
      a.config.update({ hosts: [{ id: 'h', a: 1 }], words: ['w'], keys: { x: '1' } });
      b.config.update({ hosts: [{ id: 'h', b: 2 }], words: ['w'], 'keys.z': '3' });
    });
    expect(first.choices).toEqual({ hosts: [{ id: 'h', a: 1, b: 2 }], words: ['w'], keys: { x: '1', z: '3' } });
    expect(savedIn(first.path).keys).toEqual({ y: null, z: '3' });
  });

  it('both reorder the built-in items of a list with merge, and a later change still holds', async () => {
    const options = { defaults: { words: listOf('', { default: ['a', 'b'], merge: true }) } };
    const machines = await offline({}, options, (a, b) => {
      a.config.set('words', ['b', 'a']);
      b.config.set('words', ['b', 'a', 'c']);
    });
    expect(machines[0].choices).toEqual({ words: ['b', 'a', 'c'] });
    machines[1].config.set('words', ['a', 'b']);
    await syncAll(...machines.toReversed());
    expect(choicesOf(machines)).toEqual([{}, {}]);
  });

  it('set one key, agree, and keep the loser in the history through many more arrivals', async () => {
    const machines = await offline(MINE, {}, (a, b) => (a.config.set('name', 'a'), b.config.set('name', 'b')));
    const [winner, loser] = machines[0].config.get('name') === 'a' ? machines : machines.toReversed();
    for (let size = 30; size < 45; size++) {
      winner.config.set('editor.fontSize', size);
      await syncAll(winner, loser);
    }
    expect(await inHistory(loser, 'name')).toEqual([loser === machines[0] ? 'a' : 'b']);
  });
});

it('files that differ in layout and comments upload nothing, and each keeps its own', async () => {
  const folder = temporaryFolder();
  const texts = {
    'a.json': '// mine\n{ "editor.font-size": "20", "servers": [{ "name": "one" /* home */, "port": 22 }] }',
    'b.yaml': '# ours\nservers:\n  - name: one # work\neditor:\n  fontSize: 20\n',
  };
  const [a, b] = Object.entries(texts).map(
    ([name, text]) => new Machine(folderRemote(folder), { path: temporaryFile(text, name) }),
  );
  await syncAll(a, b);
  expect([textOf(a.path), textOf(b.path)]).toEqual(Object.values(texts));
  const uploaded = filesIn(folder);
  a.editByHand('// mine\n{', '{ // still mine\n');
  await syncAll(a, b);
  expect(filesIn(folder)).toEqual(uploaded);
  b.config.set('servers.1', { name: 'two' });
  await syncAll(b, a);
  expect(textOf(a.path)).toMatch(/still mine[^]*"20"[^]*"one" \/\* home \*\/, "port": 22[^]*"two"/);
});

describe('what stays on a machine', () => {
  const options = {
    defaults: {
      ...defaults,
      open: setting('', { control: 'shortcut' }),
      keymap: mapOf(setting('', { control: 'shortcut' })),
      font: setting('', { sync: 'os' }),
      macros: listOf({ name: '', keys: setting('', { control: 'shortcut' }) }),
    },
  };

  it('is its shortcuts, which only its own system shares', async () => {
    const remote = folderRemote(temporaryFolder());
    const own = (mark) => ({ open: mark, keymap: { go: mark }, font: mark, macros: [{ name: 'm', keys: mark }] });
    const join = (text) => {
      const machine = new Machine(remote, { ...options, text });
      return machine.sync.now().then(() => machine);
    };
    const linux = await asSystem('linux', () => join(JSON.stringify(own('L'))));
    const mac = await asSystem('darwin', () => join(JSON.stringify({ ...own('M'), theme: 'dark' })));
    await asSystem('linux', () => linux.sync.now());
    const otherMac = await asSystem('darwin', () => join());
    expect(choicesOf([linux, mac, otherMac])).toEqual(['L', 'M', 'M'].map((mark) => ({ ...own(mark), theme: 'dark' })));
    mac.config.reset(['open', 'keymap', 'macros.0.keys']);
    await asSystem('darwin', () => syncAll(mac, otherMac));
    await asSystem('linux', () => linux.sync.now());
    expect(linux.choices).toEqual({ ...own('L'), theme: 'dark' });
    expect(otherMac.choices).toEqual({ font: 'M', macros: [{ name: 'm', keys: '' }], theme: 'dark' });
  });

  it('is a row that is kept local, also through a join and a restart, until it is let go', async () => {
    const { 0: first, folder } = await group(1, MINE);
    const second = new Machine(first.remote, { text: '{"editor.fontSize": 30, "name": "private"}' });
    for (const key of ['editor', 'name']) second.sync.keepLocal(key, true);
    await second.sync.now();
    await second.restart(() => rmSync(join(dirname(second.path), '.settings.json.sync')));
    first.config.set('editor.wordWrap', false);
    await syncAll(first, second);
    expect(second.choices).toEqual({ ...MINE, 'editor.fontSize': 30, name: 'private' });
    expect([second.sync.scopeOf('name'), JSON.stringify(filesIn(folder)).includes('private')]).toEqual([
      'local',
      false,
    ]);
    second.sync.keepLocal('editor.fontSize', false);
    await syncAll(second, first);
    expect([first, second].map(({ config }) => config.get('editor'))).toEqual([
      { fontSize: 20, wordWrap: false },
      { fontSize: 20, wordWrap: true },
    ]);
    expect(await inHistory(second, 'editor.fontSize')).toContain(30);
  });

  it('is a list that is kept local, which brings back nothing when it is let go', async () => {
    const [first, second] = await group(2, { tags: ['a', 'b'], theme: 'dark' });
    for (const key of ['tags', 'theme']) second.sync.keepLocal(key, true);
    second.config.set('tags.2', 'own');
    first.config.reset(['tags.0', 'theme']);
    await syncAll(first, second);
    for (const key of ['tags', 'theme']) second.sync.keepLocal(key, false);
    await syncAll(second, first);
    expect(choicesOf([first, second])).toEqual(Array(2).fill({ tags: ['b', 'own'] }));
  });

  it('is whatever it does after it has left, and it then joins anew', async () => {
    const machines = await group(2, MINE);
    machines[1].config.reset();
    await machines[1].sync.leave();
    await machines[1].restart();
    await syncAll(machines[1], machines[0]);
    expect(choicesOf(machines)).toEqual([MINE, MINE]);
  });

  it('is the password of an item, which the history brings back after a removal elsewhere is undone', async () => {
    const hosts = listOf({ id: '', password: setting('', { secret: true }) }, { key: 'id' });
    const [first, second] = await group(2, { hosts: [{ id: 'a' }] }, { defaults: { hosts, n: 0 } });
    await second.config.setSecret('hosts.0.password', 'hunter2');
    for (const change of [{ hosts: [] }, { hosts: [{ id: 'a' }] }, ...[1, 2, 3, 4, 5, 6].map((n) => ({ n }))]) {
      first.config.update(change);
      await syncAll(first, second);
    }
    const version = (await second.config.history()).find(({ changes }) => changes.some(({ secret }) => secret));
    await second.config.restore(version.id, { only: ['hosts'] });
    expect([await second.config.getSecret('hosts.0.password'), second.config.get('n')]).toEqual(['hunter2', 6]);
  });

  it("is the app's own state, paths, other layers' values and the remote's settings, unless sync says otherwise", async () => {
    const folder = temporaryFolder();
    const staying = {
      never: setting('', { sync: false }),
      hidden: setting('', { hidden: true }),
      transient: setting('', { transient: true }),
      ...Object.fromEntries(['file', 'folder', 'password'].map((control) => [control, setting('', { control })])),
    };
    const declared = { ...staying, recent: listOf(setting('', { control: 'file' })), where: '', site: '' };
    const options = { defaults: { ...declared, shared: setting('', { control: 'folder', sync: true }) } };
    const values = { ...Object.fromEntries(Object.keys(staying).map((key) => [key, 'STAYS'])), recent: ['STAYS'] };
    const below = [{ name: 'site', values: () => ({ site: 'STAYS' }) }];
    const first = new Machine(folderRemote(folder), { ...options, below, text: JSON.stringify({ where: folder }) });
    first.config.update({ ...values, shared: 'goes', where: 'STAYS' });
    const second = new Machine(first.remote, options);
    await syncAll(first, second);
    expect(second.choices).toEqual({ shared: 'goes' });
    expect(JSON.stringify(filesIn(folder))).not.toContain('STAYS');
  });

  it('is a field that names a folder, which stays with its item whatever happens to that', async () => {
    const [first, second] = await group(2, { servers: [server('one', 1, '/a'), server('two', 2)] });
    second.config.set('servers.0.home', '/b');
    first.config.update({ 'servers.0.name': 'uno', 'servers.0.port': 3 });
    first.config.update((draft) => void draft.servers.reverse());
    await syncAll(first, second);
    expect([first, second].map(({ config }) => config.get('servers.1'))).toEqual([
      server('uno', 3, '/a'),
      server('uno', 3, '/b'),
    ]);
  });

  it('is every byte of a secret, plain or encrypted', async () => {
    const secret = setting('', { secret: true, sync: true });
    const options = {
      defaults: { token: secret, tokens: mapOf({ secret }), hosts: listOf({ id: '', port: 0, secret }, { key: 'id' }) },
    };
    const folder = temporaryFolder();
    const text = '{"token": "hunter2", "hosts": [{"id": "typed", "secret": "hunter2"}]}';
    const first = new Machine(folderRemote(folder), { ...options, text });
    const second = new Machine(first.remote, { ...options, text, cipher: undefined });
    const sent = [];
    for (const key of ['token', 'tokens.a.secret', 'hosts.0.secret']) {
      await syncAll(second, first);
      sent.push(...Object.values(filesIn(folder)));
      await first.config.setSecret(key, 'hunter3');
    }
    second.config.set('hosts.0.port', 1);
    await syncAll(second, first);
    const all = [...sent, ...Object.values(filesIn(folder))].join();
    expect(all).toContain('typed');
    expect(all).not.toMatch(/hunter|68756e746572|secret|token\b/);
    expect([first.config.get('hosts.0.port'), await first.config.getSecret('hosts.0.secret')]).toEqual([1, 'hunter3']);
  });
});

describe('a value that a machine refuses or does not know', () => {
  const wider = {
    ...defaults,
    editor: { ...defaults.editor, fontSize: setting(14, { range: [1, 999] }) },
    servers: listOf({ name: '', port: 22, user: '' }),
    plugin: '',
  };

  it('stays in the shared state, and is taken once it can be', async () => {
    const servers = [
      { name: 'one', port: 1, user: 'me' },
      { name: 'two', port: 2, user: '' },
    ];
    const [first] = await group(1, { servers, plugin: 'p' }, { defaults: wider });
    const second = new Machine(first.remote);
    await second.sync.now();
    first.config.update({
      'editor.fontSize': 500,
      'servers.1.port': 0,
      'servers.2': { name: 'three', port: 0 },
      name: 'a',
    });
    await syncAll(first, second);
    expect(second.choices).toEqual({ name: 'a', servers: [server('one', 1), server('two', 2)] });
    expect(second.sync.status).toMatchObject({ state: 'synced', message: expect.stringContaining('between 8 and 72') });
    second.config.set('servers.0.port', 11);
    await syncAll(second, first);
    expect(first.config.get('servers').map(({ port, user }) => port + user)).toEqual(['11me', '0', '0']);
    second.config.addKey('plugin', '');
    await second.sync.now();
    expect(second.config.get('plugin')).toBe('p');
    await second.restart(undefined, { defaults: wider });
    await syncAll(second, first);
    expect([second.choices, first.config.get('editor.fontSize')]).toEqual([first.choices, 500]);
  });

  it('may be one that a policy locks, or that breaks a rule with another', async () => {
    const max = setting(10, { validate: (value, dict) => value >= dict.get('min') });
    const options = { defaults: { min: 0, max, name: '', n: 0 } };
    const [first] = await group(1, { name: 'a' }, options);
    const second = new Machine(first.remote, {
      ...options,
      above: [{ name: 'policy', values: () => ({ name: 'p' }) }],
    });
    await second.sync.now();
    first.config.update({ min: 8, n: 1 });
    second.config.set('max', 5);
    await syncAll(first, second);
    expect([first, second].map(({ config }) => config.snapshot)).toEqual([
      { min: 8, max: 10, name: 'a', n: 1 },
      { min: 0, max: 5, name: 'p', n: 1 },
    ]);
  });
});

describe('an old and a new app', () => {
  const renaming =
    (from, to, change = (value) => value) =>
    (data) => {
      if (from in data) data[to] = change(data[from]);
      delete data[from];
    };
  const { name, ...rest } = defaults;
  const V1 = {
    defaults: { ...rest, nick: name },
    migrations: [renaming('name', 'nick', (text) => text.toUpperCase())],
  };
  const V2 = { defaults: { ...rest, handle: name }, migrations: [...V1.migrations, renaming('nick', 'handle')] };

  it("drop none of each other's data, and agree after the upgrade", async () => {
    const [old, upgraded] = await group(2, { ...MINE, name: 'a' });
    upgraded.config.set('tags.2', 'unsent');
    await upgraded.restart(undefined, V1);
    await upgraded.sync.now();
    upgraded.config.update({ theme: 'light', 'servers.0.port': 5 });
    upgraded.config.reset('tags.0');
    old.config.update({ name: 'b', 'servers.0.name': 'uno', 'servers.1': { name: 'two' } });
    await syncAll(upgraded, old);
    expect(old.choices).toEqual({ ...MINE, name: 'b', servers: [server('uno', 1), server('two')] });
    expect(old.sync.status).toMatchObject({ state: 'error', message: expect.stringContaining('newer version') });
    const agreed = {
      ...MINE,
      theme: 'light',
      nick: 'B',
      tags: ['b', 'unsent'],
      servers: [server('uno', 5), server('two')],
    };
    expect(upgraded.choices).toEqual(agreed);

    old.config.set('editor.wordWrap', false);
    await old.restart(undefined, V1);
    const fresh = new Machine(old.remote, V1);
    await syncAll(old, upgraded, fresh);
    expect(choicesOf([old, upgraded, fresh])).toEqual(Array(3).fill({ ...agreed, 'editor.wordWrap': false }));
    expect(old.sync.status.state).toBe('synced');
  });

  it.each([
    ['a choice', { name: 'private' }, { handle: 'PRIVATE' }],
    ['the default', {}, {}],
  ])('keep a row local that holds %s, when migrations rename it', async (_, own, migrated) => {
    const [other, pinned] = await group(2);
    pinned.sync.keepLocal('name', true);
    pinned.config.update(own);
    other.config.set('name', 'shared');
    await syncAll(other, pinned);
    const upgrade = { ...V2, migrations: [...V2.migrations, (data) => void (data.theme ??= 'dark')] };
    for (const each of [pinned, other]) await each.restart(undefined, upgrade);
    await syncAll(pinned, other);
    expect(choicesOf([pinned, other])).toEqual([
      { theme: 'dark', ...migrated },
      { theme: 'dark', handle: 'SHARED' },
    ]);
    expect(['handle', 'theme'].map((key) => pinned.sync.scopeOf(key))).toEqual(['local', 'all']);

    pinned.sync.keepLocal('handle', false);
    await pinned.restart();
    await syncAll(pinned, other);
    expect(pinned.config.get('handle')).toBe('SHARED');
  });

  it.each([
    ['had no choices', {}],
    ['has lost its file', { name: 'a' }],
  ])('lose no setting that a migration fills in, to a machine that %s', async (_, values) => {
    const [other, bare] = await group(2, values);
    await bare.config.close();
    other.config.set('theme', 'light');
    await other.sync.now();
    const upgrade = { migrations: [(data) => void (data.theme ??= 'dark')] };
    await other.restart(undefined, upgrade);
    await other.sync.now();
    await bare.restart(() => rmSync(bare.path, { force: true }), upgrade);
    await syncAll(bare, other);
    expect(choicesOf([other, bare])).toEqual(Array(2).fill({ ...values, theme: 'light' }));
  });

  it('take an old change in once, however many new machines and versions there are', async () => {
    const [old] = await group(1, { name: 'a', theme: 'dark', tags: ['a', 'b'] });
    const middle = new Machine(old.remote, V1);
    await middle.sync.now();
    middle.config.reset(['theme', 'tags.0']);
    await middle.sync.now();
    const newest = [new Machine(old.remote, V2), new Machine(old.remote, V2)];
    await syncAll(...newest);
    old.config.update({ 'tags.2': 'c', name: 'b' });
    await syncAll(old, newest[0]);
    newest[0].config.set('handle', 'mine');
    await syncAll(...newest);
    expect(choicesOf(newest)).toEqual(Array(2).fill({ handle: 'mine', tags: ['b', 'c'] }));
    await syncAll(middle, ...newest);
    expect([middle, ...newest].map(({ choices }) => choices.tags)).toEqual(Array(3).fill(['b', 'c']));
  });

  it("carry over another system's shortcuts, and the keys of a plugin that is not loaded", async () => {
    const extra = { open: setting('', { control: 'shortcut' }), plugin: { level: 0 } };
    const [old] = await asSystem('darwin', () =>
      group(1, { open: 'M', 'plugin.level': 2 }, { defaults: { name, ...extra } }),
    );
    await asSystem('linux', () => new Machine(old.remote, { ...V1, defaults: { open: extra.open } }).sync.now());
    const mac = new Machine(old.remote, { ...V1, defaults: extra });
    await asSystem('darwin', () => mac.sync.now());
    expect(mac.choices).toEqual({ open: 'M', 'plugin.level': 2 });
  });

  it('say so if a migration fails, and send nothing from a file that is newer than its app', async () => {
    const [old, upgraded] = await group(2, { name: 'a' });
    const failing = new Machine(old.remote, { migrations: [(data) => void data.missing.part] });
    await failing.sync.now();
    expect(failing.sync.status).toMatchObject({
      state: 'error',
      message: expect.stringContaining('migration 1 failed'),
    });
    await upgraded.restart(undefined, V1);
    await upgraded.restart(undefined, { defaults, migrations: [] });
    await syncAll(upgraded, old);
    expect([old.choices, upgraded.sync.status.trouble]).toEqual([{ name: 'a' }, 'file']);
  });

  it('follow each other both ways across a rename by aliases', async () => {
    const renamed = {
      defaults: { nick: setting('', { aliases: ['name'] }), labels: listOf('', { aliases: ['tags'] }) },
    };
    const [old, upgraded] = await group(2, { tags: ['a', 'b'] });
    await upgraded.restart(undefined, renamed);
    upgraded.config.update({ nick: 'new', labels: ['b'] });
    await syncAll(upgraded, old);
    expect(old.choices).toEqual({ name: 'new', tags: ['b'] });
    old.config.set('name', 'old');
    await old.restart(undefined, renamed);
    const fresh = new Machine(old.remote, renamed);
    await syncAll(old, upgraded, fresh);
    expect(choicesOf([old, upgraded, fresh])).toEqual(Array(3).fill({ nick: 'old', labels: ['b'] }));
  });
});

it('an edit made after seeing another wins, though the clocks are a year apart', async () => {
  onTestFinished(() => vi.useRealTimers());
  const today = Date.now();
  const inYears = (years, work) => (
    vi.useFakeTimers({ toFake: ['Date'], now: today + years * 31_536_000_000 }),
    work()
  );
  const [ahead] = await inYears(1, () => group(1, { name: 'ahead' }));
  const behind = new Machine(ahead.remote);
  for (const [years, machine, name] of [
    [0, behind, 'behind'],
    [1, ahead, 'ahead again'],
    [0, behind, 'last'],
  ]) {
    await inYears(years, () => machine.sync.now());
    machine.config.set('name', name);
    await syncAll(machine, ahead, behind);
    expect(choicesOf([ahead, behind])).toEqual([{ name }, { name }]);
  }
});

describe('the remote', () => {
  it('may hold a file that is cut short, which is read once it is whole', async () => {
    const { 0: first, 1: second, folder } = await group(2, MINE);
    first.config.set('name', 'a');
    await first.sync.now();
    const [[name, whole]] = Object.entries(filesIn(folder));
    truncateSync(join(folder, name), whole.length - 1);
    await second.sync.now();
    expect([second.choices, second.sync.status.trouble]).toEqual([MINE, 'incomplete']);
    writeFileSync(join(folder, name), whole, 'latin1');
    await second.sync.now();
    expect(second.choices).toEqual({ ...MINE, name: 'a' });
  });

  it('gets a file again that was damaged for good', async () => {
    const { 0: first, folder } = await group(1, MINE);
    truncateSync(join(folder, readdirSync(folder)[0]), 90);
    const second = new Machine(first.remote);
    await syncAll(second, first);
    expect(second.choices).toEqual(MINE);
  });

  it('may hold junk and something huge, which stay as they are', async () => {
    const { 0: first, folder } = await group(1, MINE);
    const like = (digit) => `v0-${digit.repeat(32)}-${digit.repeat(12)}.prefdict`;
    const junk = ['desktop.ini', like('1').replace('v0', 'v9'), like('2')];
    for (const name of junk) writeFileSync(join(folder, name), 'junk');
    truncateSync(join(folder, like('2')), 100 * 2 ** 20);
    mkdirSync(join(folder, like('3')));
    const second = new Machine(first.remote, { text: '{"name": "b"}' });
    await syncAll(second, first);
    expect([first.choices, second.sync.status.state]).toEqual([{ ...MINE, name: 'b' }, 'synced']);
    expect(readdirSync(folder)).toEqual(expect.arrayContaining(junk));
    expect(readdirSync(folder)).toHaveLength(5);
  });

  it('may be unmounted, and is then not made anew', async () => {
    const { 0: first, 1: second, folder } = await group(2, MINE);
    const away = join(temporaryFolder(), 'away');
    renameSync(folder, away);
    first.config.set('name', 'a');
    await first.restart();
    await expect(first.sync.now()).rejects.toThrow(`${folder} is not there`);
    expect([first.sync.status.state, existsSync(folder), first.choices]).toEqual([
      'offline',
      false,
      { ...MINE, name: 'a' },
    ]);
    renameSync(away, folder);
    await syncAll(first, second);
    expect(second.config.get('name')).toBe('a');
    const never = new Machine(folderRemote(join(away, 'drive', 'Notes')));
    await expect(never.sync.now()).rejects.toThrow('is not there');
  });

  it('may be emptied: nothing is deleted, it is filled again, and that is not yet called synced', async () => {
    const { 0: first, folder } = await group(1, MINE);
    for (const name of readdirSync(folder)) rmSync(join(folder, name));
    await first.sync.now();
    expect([first.choices, first.sync.status]).toMatchObject([MINE, { state: 'offline', trouble: 'emptied' }]);
    const second = new Machine(first.remote);
    await syncAll(second, first);
    expect([second.choices, first.sync.status.state]).toEqual([MINE, 'synced']);
  });
});

it.each([1, 2, 3, 4, 5, 6])(
  'a disk that fills up at write %i of an arrival doubles and reverts nothing',
  async (last) => {
    const [first, second] = await group(2, { name: 'a', tags: ['a'] });
    first.config.update({ name: 'b', tags: ['a', 'b'] });
    await first.sync.now();
    let writes = 0;
    const mend = fail(
      'open',
      'ENOSPC',
      (path, flags) => flags === 'w' && path.startsWith(dirname(second.path)) && ++writes >= last,
    );
    await second.sync.now().catch((error) => expect(error.message).toContain('ENOSPC'));
    await second.config.close().catch((error) => expect(error.code).toBe('save-failed'));
    mend();
    first.config.update({ name: 'c', 'tags.1': 'c' });
    await first.sync.now();
    second.start();
    await syncAll(second, first);
    expect(choicesOf([first, second])).toEqual(Array(2).fill({ name: 'c', tags: ['a', 'c'] }));
  },
);

it('a first choice made after a failed arrival brings back no default item that the group has removed', async () => {
  const [first, second] = await group(2, {}, { defaults: { words: ['built-in'] } });
  first.config.set('words', []);
  await first.sync.now();
  const mend = fail('open', 'EIO', (path, flags) => flags === 'w' && path.startsWith(second.path));
  await expect(second.sync.now()).rejects.toThrow('EIO');
  await expect(second.config.close()).rejects.toThrow('EIO');
  mend();
  second.start();
  second.config.set('words.1', 'own');
  await syncAll(second, first);
  expect(choicesOf([first, second])).toEqual(Array(2).fill({ words: ['own'] }));
});

describe('one profile', () => {
  it('undoes nothing that one store has taken in while the other has a change unsaved', async () => {
    const [first, other] = await group(2, { tags: ['a', 'goes'] });
    const twin = new Machine(first.remote, { path: first.path });
    await twin.sync.now();
    other.config.reset('tags.1');
    await syncAll(other, first);
    let count = 0;
    twin.config.set('tags.0', 'typing');
    const stop = before('readdir', () => twin.config.set('tags.0', `typing ${++count}`));
    await twin.sync.now();
    stop();
    await other.sync.now();
    expect(other.config.get('tags')).not.toContain('goes');
    await syncAll(other, twin, first);
    expect(choicesOf([first, twin, other])).toEqual(Array(3).fill({ tags: [`typing ${count}`] }));
  });

  it('may be copied to a second machine', async () => {
    const [first] = await group(1, MINE);
    const path = temporaryFile();
    await first.restart(() => cpSync(dirname(first.path), dirname(path), { recursive: true }));
    const second = new Machine(first.remote, { path });
    first.config.update({ name: 'a', 'tags.2': 'first' });
    second.config.update({ theme: 'light', tags: ['second', 'b'] });
    await syncAll(first, second);
    expect(choicesOf([first, second])).toEqual(
      Array(2).fill({ ...MINE, name: 'a', theme: 'light', tags: ['second', 'b', 'first'] }),
    );
  });

  it('may be synced by two stores at once', async () => {
    const [first, other] = await group(2, { tags: ['start'] });
    const twin = new Machine(first.remote, { path: first.path });
    const machines = [first, twin, other];
    const added = ['start'];
    for (let round = 0; round < 5; round++) {
      machines.forEach(({ config }, at) =>
        config.update(({ tags }) => void tags.push(added[added.push(`${at}.${round}`) - 1])),
      );
      await Promise.all(machines.map(({ sync }) => sync.now()));
    }
    await syncAll(...machines);
    expect(machines.map(({ config }) => config.get('tags').toSorted())).toEqual(Array(3).fill(added.sort()));
  });
});
