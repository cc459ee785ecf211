// Secrets inside the entries of a map, and the items of a keyed list.
import { CheckedDict, listOf, mapOf, setting } from 'prefdict';
import { envLayer, objectLayer } from 'prefdict/layers';
import { toJsonSchema } from 'prefdict/reference';
import Ajv from 'ajv';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import {
  eventsOf,
  eventually,
  hexCipher as cipher,
  open,
  savedIn,
  stubEnv,
  temporaryFile,
  textOf,
  textsBeside,
  thrownBy,
} from './support/index.js';
import { connectLive } from './support/wire.js';

const secret = (rules) => setting('', { secret: true, ...rules });
const host = {
  id: '',
  name: '',
  password: secret({ validate: (text) => !text.includes(' ') || `${text} has a space` }),
};
const defaults = {
  hosts: listOf(host, { key: 'id' }),
  accounts: mapOf({ user: '', auth: { token: secret() } }, { merge: true }),
  token: secret(),
};
const TWO = '{"hosts":[{"id":"a"},{"id":"b"}]}';
const opened = (content, options) => open(temporaryFile(content), { defaults, cipher, watch: false, ...options });
const passwordsOf = (config) =>
  Promise.all(config.get('hosts').map((_, at) => config.getSecret(`hosts.${at}.password`)));

it.each(['json', 'yaml', 'toml'])('saves each encrypted in its own item, in %s', async (format) => {
  const path = temporaryFile(undefined, `settings.${format}`);
  const config = open(path, { defaults, cipher });
  config.set('hosts', [{ id: 'a' }, { id: 'b', password: '' }]);
  await config.setSecret('hosts.1.password', 'hunter2');
  await config.setSecret('accounts.me@example.com.auth.token', 'sesame');
  await config.close();
  const again = open(path, { defaults, cipher });
  expect([await passwordsOf(again), await again.getSecret('accounts.me@example.com.auth.token')]).toEqual([
    ['', 'hunter2'],
    'sesame',
  ]);
  expect([again.problems, again.get('accounts')]).toEqual([[], { 'me@example.com': { user: '', auth: {} } }]);
  expect(textsBeside(path).join()).not.toMatch(/hunter2|sesame/);
  if (format === 'json') expect(new Ajv({ strict: false }).validate(toJsonSchema(again), savedIn(path))).toBe(true);
});

it('is in nothing that is read, plain or encrypted, in main or on the way to a window', async () => {
  const seenByRules = [];
  const watched = { ...defaults, hosts: listOf(host, { key: 'id', validate: (list) => !!seenByRules.push(list) }) };
  const config = opened(TWO, {
    defaults: watched,
    below: [objectLayer({ accounts: { work: { auth: { token: 'sesame' } } } })],
  });
  const [{ replica, traffic, settled }, events] = [await connectLive(config), eventsOf(config)];
  await config.setSecret('hosts.0.password', 'hunter2');
  config.set('hosts.0.name', 'first');
  await settled();
  const refusals = [() => config.set('hosts.1.id', 'a'), () => config.set('hosts.0.name', 1)].map(
    (each) => thrownBy(each).message,
  );
  const read = [config, replica].map((store) => [
    store.snapshot,
    store.describe(),
    store.inspect('hosts'),
    store.inspect('accounts'),
  ]);
  const all = JSON.stringify([
    read,
    events,
    traffic,
    seenByRules,
    refusals,
    config.export(),
    config.diff(),
    config.clone(),
  ]);
  for (const text of ['hunter2', 'sesame', cipher.encrypt('hunter2')]) expect(all).not.toContain(text);
  expect([config.get('hosts.0'), replica.get('hosts.0')]).toEqual(Array(2).fill({ id: 'a', name: 'first' }));
  expect(await config.getSecret('accounts.work.auth.token')).toBe('sesame');
});

describe.each(['main', 'a replica'])('from %s', (where) => {
  async function setUp() {
    const config = opened(TWO);
    const store = where === 'main' ? config : (await connectLive(config)).replica;
    await store.setSecret('hosts.0.password', 'of-a');
    await store.setSecret('hosts.1.password', 'of-b');
    await config.flush();
    return { config, store };
  }

  it.each([
    [
      'a whole new list',
      (store) => store.set('hosts', [{ id: 'c' }, { id: 'b', name: 'x' }, { id: 'a' }]),
      ['', 'of-b', 'of-a'],
    ],
    ['a whole item', (store) => store.set('hosts.0', { id: 'a', name: 'x' }), ['of-a', 'of-b']],
    ['another item in its place', (store) => store.set('hosts.0', { id: 'z' }), ['', 'of-b']],
    ['a new key', (store) => store.set('hosts.0.id', 'z'), ['of-a', 'of-b']],
    ['a recipe', (store) => store.update(({ hosts }) => void (hosts.reverse()[0].id = 'z')), ['of-b', 'of-a']],
    ['a removal', (store) => store.reset('hosts.0'), ['of-b']],
    ['a reset of one', (store) => store.reset('hosts.1.password'), ['of-a', '']],
    ['an empty text', (store) => store.setSecret('hosts.0.password', ''), ['', 'of-b']],
  ])('stays with its own item through %s', async (_, change, passwords) => {
    const { config, store } = await setUp();
    await change(store);
    await config.close();
    expect(await passwordsOf(open(config.path, { defaults, cipher }))).toEqual(passwords);
    expect(textOf(config.path).match(/\$secret/g)).toHaveLength(passwords.filter(Boolean).length);
  });

  it('is reached by no other call, and is checked without being quoted', async () => {
    const { config, store } = await setUp();
    const failure = (attempt) => (async () => attempt())().catch((error) => error);
    for (const attempt of [
      () => store.get('hosts.0.password'),
      () => store.set('hosts.0.password', 'x'),
      () => store.set('hosts.0', { id: 'a', password: 'x' }),
      () => store.set('hosts', [{ id: 'a', password: { $secret: '00' } }]),
      () => store.update(({ hosts }) => void (hosts[0].password = 'x')),
      () => store.setSecret('hosts.0.name', 'x'),
    ])
      expect(await failure(attempt)).toMatchObject({ code: 'secret' });
    expect((await failure(() => store.setSecret('hosts.5.password', 'x'))).message).toBe('hosts has no item 5');
    const refused = await failure(() => store.setSecret('hosts.0.password', 'open sesame'));
    expect([refused.code, JSON.stringify([refused.message, refused.reason]).includes('sesame')]).toEqual([
      'invalid-value',
      false,
    ]);
    expect(await passwordsOf(config)).toEqual(['of-a', 'of-b']);
  });
});

it('reaches the item that it was meant for, however slow the cipher is', async () => {
  const config = opened(TWO);
  const [first, second] = [config.setSecret('hosts.0.password', 'of-a'), config.setSecret('hosts.1.password', 'of-b')];
  config.reset('hosts.0');
  await expect(first).rejects.toThrow('has been removed');
  await second;
  expect(await passwordsOf(config)).toEqual(['of-b']);
});

it('refuses a window that sends text or ciphertext in place of a mark', async () => {
  const config = opened('{"accounts":{"work":{}}}');
  const { up, traffic, settled } = await connectLive(config);
  const at = ['work', 'auth', 'token'];
  const ops = [
    ['accounts', at, 'plain'],
    ['accounts', at, { $secret: '00' }],
    ['accounts', [...at, '$secret'], '00'],
    ['accounts', at, 7],
    ['token', [], 'plain'],
  ];
  for (const [index, [key, at, value]] of ops.entries()) {
    const edit = [[key, [{ kind: 'set', at, value }]]];
    up.queue.push(
      JSON.stringify({ prefdict: 0, id: 100 + index, op: 'write', set: [], reset: [], onlyChanges: false, edit }),
    );
  }
  await settled();
  expect(traffic.filter((text) => text.includes('"code":"secret"'))).toHaveLength(ops.length);
});

it('encrypts what the file holds as plain text, leaves the rest alone, and cuts it out of the copies', async () => {
  const path = temporaryFile('{"hosts":[\n{"id":"a", "password":"hunter2", "later":1} // mine\n]}');
  const before = open(path, { defaults: { hosts: listOf({ id: '', password: '' }), n: 0 } });
  before.import({ n: 1 }, { merge: true });
  await before.close();
  expect(textsBeside(path, /before/).join()).toContain('hunter2');
  const config = open(path, { defaults, cipher });
  expect(await passwordsOf(config)).toEqual(['hunter2']);
  await config.flush();
  expect(textOf(path)).toMatch(/"later":1\} \/\/ mine/);
  await eventually(() => expect(textsBeside(path).join()).not.toContain('hunter2'));
  expect(await passwordsOf(config)).toEqual(['hunter2']);
});

it("adopts an old store's passwords, and saves none until it is encrypted", async () => {
  const hosts = ['a', 'b'].map((id) => ({ id, password: `hunter-${id}` }));
  const [path, adopt] = [temporaryFile(), objectLayer({ hosts })];
  const locked = open(path, {
    defaults,
    adopt,
    cipher: { ...cipher, encrypt: () => Promise.reject(new Error('locked')) },
  });
  locked.onProblem(() => {});
  expect(await passwordsOf(locked)).toEqual(['hunter-a', 'hunter-b']);
  await locked.close();
  expect(textsBeside(path).join()).not.toContain('hunter');
  await open(path, { defaults, adopt, cipher }).close();
  expect(await passwordsOf(open(path, { defaults, cipher }))).toEqual(['hunter-a', 'hunter-b']);
  expect(textsBeside(path).join()).not.toContain('hunter');
});

it('still tells of an item that was not adopted once the others are encrypted', async () => {
  const config = opened(undefined, { adopt: objectLayer({ hosts: [{ id: 'a', password: 'x' }, { id: 'a' }] }) });
  config.onProblem(() => {});
  await config.flush();
  expect([textOf(config.path).includes('$secret'), config.problems]).toMatchObject([true, [{ key: 'hosts' }]]);
});

it('keeps the item of a secret that will not decrypt, and never passes that for "not set"', async () => {
  const decrypt = () => Promise.reject(new Error('locked'));
  const config = opened('{"hosts":[{"id":"a","password":{"$secret":"61"}}]}', { cipher: { ...cipher, decrypt } });
  await expect(config.getSecret('hosts.0.password')).rejects.toMatchObject({ code: 'secret' });
  config.set('hosts.0.name', 'x');
  await config.flush();
  expect(savedIn(config.path).hosts).toEqual([{ id: 'a', name: 'x', password: { $secret: '61' } }]);
  const broken = opened('{"hosts":[{"id":');
  broken.onProblem(() => {});
  await expect(broken.getSecret('hosts.0.password')).rejects.toMatchObject({ code: 'secret' });
});

it("merges with another process's change to the same item", async () => {
  const path = temporaryFile(TWO);
  const [one, two] = [1, 2].map(() => open(path, { defaults, cipher, watch: false }));
  await one.setSecret('hosts.1.password', 'of-b');
  two.update(({ hosts }) => void (hosts.reverse()[0].name = 'x'));
  await one.flush();
  await two.flush();
  expect([two.get('hosts.0.name'), await passwordsOf(two)]).toEqual(['x', ['of-b', '']]);
});

it("never copies a layer's secret into the file", async () => {
  stubEnv({ RECORDS_HOSTS__0__PASSWORD: 'from-env' });
  const below = [objectLayer({ accounts: { work: { auth: { token: 'sesame' } } } })];
  const config = opened(TWO, { below, above: [envLayer('RECORDS')] });
  config.update({ 'hosts.0.name': 'x', 'accounts.work.user': 'ada' });
  await expect(config.setSecret('hosts.0.password', 'mine')).rejects.toMatchObject({ code: 'locked' });
  await config.flush();
  expect([await passwordsOf(config), textOf(config.path).match(/from-env|sesame/)]).toEqual([['from-env', ''], null]);
  const whole = opened(undefined, { below: [objectLayer({ hosts: [{ id: 'a', password: 'sesame' }] })] });
  expect(() => whole.set('hosts.0.name', 'x')).toThrow("would copy a layer's secret");
});

describe('an overlay', () => {
  it("blanks its parent's secret, also after a restart, until it is reset", async () => {
    const config = opened();
    await config.setSecret('token', 'of the user');
    await config.setSecret('accounts.work.auth.token', 'of the user');
    const options = { path: temporaryFile(), only: 'all' };
    const read = (store) => Promise.all(['token', 'accounts.work.auth.token'].map((key) => store.getSecret(key)));
    const first = config.overlay('records.profile', options);
    await first.setSecret('token', '');
    await first.setSecret('accounts.work.auth.token', '');
    await first.close();
    const profile = config.overlay('records.profile', options);
    expect([await read(profile), await read(config), profile.problems]).toEqual([
      ['', ''],
      Array(2).fill('of the user'),
      [],
    ]);
    profile.observe('token', (now) => (profile.last = now), { immediate: true });
    expect(profile.last.isSet).toBe(false);
    profile.reset(['token', 'accounts.work.auth.token']);
    expect(await read(profile)).toEqual(Array(2).fill('of the user'));
  });

  it.each([true, false])(
    "gets its parent's secret back at a reset inside a keyed item, with merge %s",
    async (merge) => {
      const config = opened(TWO, { defaults: { hosts: listOf(host, { key: 'id', merge }) } });
      await config.setSecret('hosts.1.password', 'of-b');
      const profile = config.overlay('records.keyed', { path: temporaryFile(), only: 'all' });
      await profile.setSecret('hosts.1.password', '');
      expect(await passwordsOf(profile)).toEqual(['', '']);
      profile.reset('hosts.1.password');
      expect(await passwordsOf(profile)).toEqual(['', 'of-b']);
    },
  );

  it("gives a project's file none of the user's", async () => {
    const config = opened(TWO);
    await config.setSecret('hosts.0.password', 'hunter2');
    await config.setSecret('accounts.work.auth.token', 'hunter2');
    const project = config.overlay('records.project', { path: temporaryFile(), only: ['hosts', 'accounts'] });
    project.update({ hosts: project.get('hosts').slice(0, 1), accounts: { work: { user: 'ada' } } });
    await project.flush();
    expect([textOf(project.path).includes('$secret'), await project.getSecret('accounts.work.auth.token')]).toEqual([
      false,
      'hunter2',
    ]);
  });
});

it.each([
  [listOf(host), 'a list with secrets needs key'],
  [mapOf(listOf(host)), 'a list with secrets needs key'],
  [mapOf(secret()), 'a secret must be a field'],
  [listOf(host, { key: 'password' }), 'which is a secret'],
  [mapOf(host, { heading: 'password' }), 'which is a secret'],
  [mapOf(host, { heading: 'nmae' }), 'its heading is nmae, but its items have no such field'],
  [mapOf(host, { adapt: (map) => map }), 'adapt could drop the secrets'],
  [mapOf(host, { schema: z.record(z.string(), z.any()) }), 'schema could drop the secrets'],
  [mapOf(host, { default: { a: { password: 'x' } } }), 'its default holds a secret'],
  [mapOf({ token: setting('x', { secret: true }) }), "must have the default ''"],
  [
    mapOf({ kind: setting('a', { choices: ['a'] }), n: setting(0, { when: { kind: 'b' } }) }),
    'the when rule of n can never be met',
  ],
])('refuses a declaration that could lose or show one (%#)', (a, message) => {
  expect(() => new CheckedDict({ defaults: { a } })).toThrow(message);
});
