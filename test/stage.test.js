import fc from 'fast-check';
import { CheckedDict, listOf, mapOf, setting } from 'prefdict';
import { override } from 'prefdict/layers';
import { describe, expect, it } from 'vitest';
import { eventsOf, hexCipher as cipher, open, runs, savedIn, temporaryFile, textOf } from './support/index.js';
import { connectLive } from './support/wire.js';

const defaults = {
  target: setting('none', { choices: ['none', 'webdav', 's3'] }),
  folder: setting('notes', { adapt: (text) => text.trim() }),
  archive: setting('', { computed: (get) => `${get('folder')}/old` }),
  min: 1,
  max: setting(10, { validate: (max, dict) => max >= dict.get('min') || 'below min' }),
  account: { user: '', password: setting('', { secret: true, validate: (text) => text.length > 2 || 'too short' }) },
  hosts: listOf({ id: '', port: 22, password: setting('', { secret: true }) }, { key: 'id' }),
  tags: mapOf(0, { merge: true, default: { given: 1 } }),
};

describe.each(['main', 'a replica'])('a stage in %s', (where) => {
  async function setUp(content, options) {
    const config = open(temporaryFile(content), { defaults, cipher, watch: false, ...options });
    const link = where === 'main' ? {} : await connectLive(config);
    const { replica: store = config, settled = async () => {} } = link;
    return { config, store, staged: store.stage(), settled, events: eventsOf(config), link };
  }
  const refusal = (attempt) =>
    (async () => attempt())().then(
      () => 'taken',
      ({ message }) => message,
    );

  it('holds its changes back, and applies them in one event', async () => {
    const { config, store, staged, events } = await setUp();
    const writing = staged.set('target', 'webdav');
    expect([staged.get('target'), staged.isDirty]).toEqual(['webdav', true]);
    await writing;
    await staged.update({ account: { user: 'ada' } });
    await staged.setSecret('account.password', 'hunter2');
    await config.flush();
    expect([store.get('target'), await config.getSecret('account.password'), events]).toEqual(['none', '', []]);
    await staged.apply();
    expect(events.map(({ changes }) => changes.map(({ key }) => key))).toEqual([['target', 'account.user']]);
    expect([staged.isDirty, staged.snapshot]).toEqual([false, config.snapshot]);
    await config.flush();
    expect([await config.getSecret('account.password'), textOf(config.path).includes('hunter2')]).toEqual([
      'hunter2',
      false,
    ]);
  });

  it('reads and checks as its store would, with what is staged already', async () => {
    const { staged } = await setUp();
    await staged.set('folder', ' work ');
    expect([staged.get('folder'), staged.get('archive')]).toEqual(['work', 'work/old']);
    expect(await refusal(() => staged.set('min', 20))).toContain('below min');
    expect(await refusal(() => staged.set('target', 'ftp'))).toContain('must be one of');
    expect(await refusal(() => staged.set('tagret', 's3'))).toContain('Did you mean target?');
    expect(await refusal(() => staged.setSecret('account.password', 'x'))).toContain('too short');
    await staged.set('max', 30);
    await staged.set('min', 20);
    expect(await refusal(() => staged.set('max', 15))).toContain('below min');
    expect(staged.snapshot).toMatchObject({ min: 20, max: 30, target: 'none' });
  });

  it('never shows a value that is then refused, and judges each write without such a one', async () => {
    const { staged } = await setUp();
    const seen = [];
    staged.subscribe('min', (min) => seen.push(min));
    const results = await Promise.all([refusal(() => staged.set('min', 20)), refusal(() => staged.set('max', 5))]);
    expect([results[1], seen, staged.get('max')]).toEqual(['taken', [], 5]);
  });

  it('is clean again once a value is changed back, or discarded', async () => {
    const { config, staged, settled } = await setUp('{"min":2}');
    await staged.set('target', 's3');
    await staged.set('target', 'none');
    expect(staged.isDirty).toBe(false);
    await staged.reset('min');
    const sealing = staged.setSecret('account.password', 'hunter2');
    expect([staged.get('min'), staged.isDirty]).toEqual([1, true]);
    staged.discard();
    await sealing;
    await staged.apply();
    await settled();
    expect([staged.get('min'), staged.isDirty, await config.getSecret('account.password')]).toEqual([2, false, '']);
  });

  it('follows its store, and keeps what others do to the same list', async () => {
    const { config, staged, settled } = await setUp('{"hosts":[{"id":"a"},{"id":"b"}]}');
    await staged.set('hosts.1.port', 2222);
    await staged.set('hosts.2', { id: 'c' });
    await staged.setSecret('hosts.2.password', 'of c');
    config.update((draft) => void draft.hosts.shift());
    config.set('target', 's3');
    await settled();
    const hosts = [
      { id: 'b', port: 2222 },
      { id: 'c', port: 22 },
    ];
    expect(staged.snapshot).toMatchObject({ target: 's3', hosts });
    await staged.apply();
    await config.flush();
    expect([config.get('hosts'), await config.getSecret('hosts.1.password')]).toEqual([hosts, 'of c']);
    expect(savedIn(config.path).hosts[1]).toEqual({ id: 'c', password: { $secret: cipher.encrypt('of c') } });
  });

  it('applies nothing if a part is refused by then, and keeps it all staged', async () => {
    const { config, staged, settled } = await setUp();
    await staged.update({ target: 's3', min: 5 });
    await staged.setSecret('account.password', 'hunter2');
    const lock = override(config, { target: 'webdav' });
    await settled();
    await expect(staged.apply()).rejects.toMatchObject({ code: 'locked', key: 'target' });
    expect([config.get('min'), await config.getSecret('account.password'), staged.isDirty]).toEqual([1, '', true]);
    lock.restore();
    await staged.apply();
    expect([config.get('target'), config.get('min')]).toEqual(['s3', 5]);
  });

  it('waits for a secret that is still being encrypted, and tells if there is no way to', async () => {
    const { config, staged } = await setUp();
    void staged.setSecret('account.password', 'hunter2');
    await staged.apply();
    expect(await config.getSecret('account.password')).toBe('hunter2');
    const bare = await setUp(undefined, { cipher: undefined });
    expect(await refusal(() => bare.staged.setSecret('account.password', 'hunter2'))).toContain('no cipher');
    expect(bare.staged.isDirty).toBe(false);
  });

  it('drops its change to a key that is removed', async () => {
    const { config, staged, settled } = await setUp();
    config.addGroup('plugin', { depth: 1 });
    await settled();
    await staged.scope('plugin').set('depth', 2);
    await staged.set('min', 3);
    config.removeKey('plugin');
    await settled();
    await staged.apply();
    expect([staged.has('plugin.depth'), config.get('min')]).toEqual([false, 3]);
  });

  it('ends as the same writes to the store itself would', async () => {
    const [n, name] = [fc.integer({ min: 0, max: 14 }), fc.constantFrom('given', 'x', 'y')];
    const write = fc.oneof(
      fc.tuple(fc.constant('set'), fc.constantFrom('min', 'max', 'hosts.0.port', 'hosts.1.port'), n),
      fc.tuple(
        fc.constant('set'),
        name.map((each) => `tags.${each}`),
        fc.option(n, { nil: undefined }),
      ),
      fc.tuple(fc.constant('set'), fc.constantFrom('hosts.0', 'hosts.1', 'hosts.2'), fc.record({ id: name })),
      fc.tuple(fc.constant('set'), fc.constant('folder'), name),
      fc.tuple(fc.constant('reset'), fc.constantFrom('min', 'max', 'hosts', 'hosts.0', 'tags', 'tags.given', 'folder')),
    );
    const property = fc.asyncProperty(
      fc.array(write, { maxLength: 4 }),
      fc.array(write, { maxLength: 12 }),
      async (first, then) => {
        const [direct, main] = [new CheckedDict({ defaults }), new CheckedDict({ defaults })];
        const run = async (store, [method, ...args]) => (await refusal(() => store[method](...args))) === 'taken';
        for (const each of first) for (const store of [direct, main]) await run(store, each);
        const staged = (where === 'main' ? main : (await connectLive(main)).replica).stage();
        for (const each of then) {
          expect(await run(staged, each)).toBe(await run(direct, each));
          expect(staged.snapshot).toEqual(direct.snapshot);
        }
        await staged.apply();
        expect([main.snapshot, staged.isDirty]).toEqual([direct.snapshot, false]);
      },
    );
    await fc.assert(property, runs(150));
  });
});

it('reads a staged secret in main, as a test of a connection must', async () => {
  const config = open(temporaryFile(), { defaults, cipher });
  await config.setSecret('account.password', 'the old one');
  const staged = config.stage();
  expect(await staged.getSecret('account.password')).toBe('the old one');
  await staged.setSecret('account.password', 'the new one');
  expect(await staged.getSecret('account.password')).toBe('the new one');
  staged.reset('account.password');
  expect([await staged.getSecret('account.password'), await config.getSecret('account.password')]).toEqual([
    '',
    'the old one',
  ]);
  await expect((await connectLive(config)).replica.stage().getSecret('account.password')).rejects.toMatchObject({
    code: 'secret',
  });
});

it("tells a window's stage nothing of the keys that it may not read", async () => {
  const main = new CheckedDict({ defaults });
  const allow = (key) => (key === 'folder' || key === 'min' ? 'write' : key === 'target' ? 'read' : 'none');
  const { replica, traffic } = await connectLive(main, { allow });
  const staged = replica.stage();
  await staged.set('folder', 'work');
  await expect(staged.set('min', 20)).rejects.toThrow('min conflicts with another setting');
  await expect(staged.set('target', 's3')).rejects.toMatchObject({ code: 'forbidden' });
  expect(traffic.join()).not.toMatch(/archive|max/);
});
