import { writeFileSync } from 'node:fs';
import { etcdLayer } from 'prefdict/etcd';
import { describe, expect, it } from 'vitest';
import { runScript, sleep, startScript, temporaryFile, textOf, textsBeside } from '../support/index.js';
import { clientOf, codesOf, deadHost, eventually, openWith, reaches, relayTo, sized, useFleet } from './support.js';

const fleet = useFleet();

it('@etcd follows a key that is absent, written, changed and deleted', async () => {
  const config = fleet.open();
  config.set('editor.fontSize', 10);
  await fleet.put(sized(20));
  await reaches(config, 20);
  expect(config.inspect('editor.fontSize')).toMatchObject({ locked: true, source: `etcd:${fleet.key}` });
  await fleet.put(sized(21));
  await reaches(config, 21);
  await fleet.admin().delete().key(fleet.key);
  await reaches(config, 10);
  expect(config.heard).toEqual([]);
});

it('@etcd reads JSON with comments, YAML, TOML and UTF-16', async () => {
  const config = fleet.open();
  const documents = [
    '// size = 1\n{ "editor.font-size": 20, }',
    '# a = b\neditor:\n  fontSize: 21',
    '# a: b\n[editor]\nfontSize = 22',
    '"editor".fontSize = 23',
    'name: a=b\neditor.fontSize: 24',
    Buffer.from(`\ufeff${sized(25)}`, 'utf16le'),
  ];
  for (const [index, document] of documents.entries()) {
    await fleet.put(document);
    await reaches(config, 20 + index);
  }
  expect(config.heard).toEqual([]);
});

it.each(['{ "editor": ', 'Bad Gateway', '[1, 2]', Buffer.alloc(8)])(
  'keeps the last good document over %j',
  async (bad) => {
    const cache = temporaryFile();
    await fleet.put(sized(20));
    const config = fleet.open({ cache });
    await reaches(config, 20);
    await fleet.put(bad);
    for (const store of [config, fleet.open({ cache })]) {
      await eventually(() => expect(store.problems).toMatchObject([{ kind: 'syntax', line: 1 }]));
      expect(store.problems[0]).not.toHaveProperty('path');
      expect(store.get('editor.fontSize')).toBe(20);
    }
    await fleet.put(sized(21));
    await reaches(config, 21);
    expect(config.problems).toEqual([]);
  },
);

it('keeps a faulty key with no option, also at a start with etcd out of reach', async () => {
  await fleet.put(sized(20));
  const config = fleet.open();
  await reaches(config, 20);
  await fleet.put('theme: dark\neditor.fontSize: 900');
  await eventually(() => expect([config.get('theme'), codesOf(config)]).toEqual(['dark', ['range']]));
  for (const store of [config, fleet.open({ client: clientOf([await deadHost()]) })])
    expect(store.inspect('editor.fontSize')).toMatchObject({ value: 20, locked: true });
});

it('lets a bad value cost only itself', async () => {
  await fleet.put('theme: dark\neditor.fontSize: 900');
  const config = fleet.open();
  await eventually(() => expect(config.get('theme')).toBe('dark'));
  expect(config.get('editor.fontSize')).toBe(14);
  const reason = { code: 'range', origin: `etcd:${fleet.key}` };
  expect(config.problems).toMatchObject([{ key: 'editor.fontSize', line: 2, reason }]);
  expect(config.problems[0]).not.toHaveProperty('path');
});

it('stacks organisation and team on one client, in a namespace too', async () => {
  const client = clientOf(fleet.hosts);
  const config = openWith({
    above: [fleet.layer({ client }), fleet.layer({ client: client.namespace(fleet.key), key: '/team' })],
  });
  await fleet.put('theme: dark\neditor.fontSize: 20');
  await client.put(`${fleet.key}/team`).value(sized(30));
  await eventually(() => expect([config.get('theme'), config.get('editor.fontSize')]).toEqual(['dark', 30]));
});

it('serves several stores from one layer, whichever of them close', async () => {
  const above = [fleet.layer()];
  const [first, second] = [openWith({ above }), openWith({ above })];
  await fleet.put(sized(20));
  await Promise.all([reaches(first, 20), reaches(second, 20)]);
  await first.close();
  await fleet.put(sized(21));
  await reaches(second, 21);
  expect(first.get('editor.fontSize')).toBe(20);
  await second.close();
  await fleet.put(sized(22));
  await reaches(openWith({ above }), 22);
});

it('with watch: false reads the key once, and again after reload()', async () => {
  await fleet.put(sized(20));
  const config = openWith({ above: [fleet.layer()], watch: false });
  await reaches(config, 20);
  await fleet.put(sized(21));
  await reaches(fleet.open(), 21);
  expect(config.get('editor.fontSize')).toBe(20);
  config.reload();
  await reaches(config, 21);
});

it('shares one watch among the layers of a key on one client, and hands on nothing stale', async () => {
  const calls = [];
  const note = (options, next) => (calls.push(options.method_definition.path), next(options));
  const client = clientOf(fleet.hosts, { defaultCallOptions: { interceptors: [note] } });
  await fleet.put(sized(20));
  const stores = [fleet.open({ client }), fleet.open({ client })];
  await Promise.all(stores.map((config) => reaches(config, 20)));
  await stores[0].close();
  await fleet.put(sized(21));
  await reaches(stores[1], 21);
  expect(calls).toHaveLength(2);
  await stores[1].close();
  expect(fleet.open({ client, cache: temporaryFile() }).get('editor.fontSize')).toBe(14);
});

it("keeps the client's interceptors, and leaves its default deadline off the watch", async () => {
  const calls = [];
  const note = (options, next) => (calls.push(options.method_definition.path.split('/').at(-1)), next(options));
  const defaultCallOptions = () => ({ deadline: Date.now() + 100, interceptors: [note] });
  await fleet.put(sized(20));
  const config = fleet.open({ client: clientOf(fleet.hosts, { defaultCallOptions }) });
  await reaches(config, 20);
  await sleep(800);
  expect(calls).toEqual(['Range', 'Watch']);
});

it("names the cause of an outage, also to a layer that meets only the client's circuit breaker", async () => {
  const client = clientOf([await deadHost()]);
  const first = fleet.open({ client, heartbeat: 100 });
  await sleep(1000);
  for (const config of [first, fleet.open({ client: client.namespace('acme/'), heartbeat: 100 })]) {
    await eventually(() => expect(codesOf(config)).toEqual(['unreadable']));
    expect(config.problems[0].message).toContain('ECONNREFUSED');
  }
});

it('names what is wrong with its arguments', () => {
  const client = clientOf(fleet.hosts);
  expect(() => etcdLayer({ hosts: fleet.hosts }, 'key')).toThrow('needs a client from the etcd3 package');
  expect(() => etcdLayer(client, 'key', { cahce: 'a' })).toThrow('Did you mean cache?');
  expect(() => etcdLayer(client, '')).toThrow('needs the key');
  expect(() => etcdLayer(client, 'key', { cache: true })).toThrow('cache must be the path of a file');
  expect(() => etcdLayer(client, 'key', { heartbeat: 15 })).toThrow('heartbeat must be between');
});

describe('the cache', () => {
  async function cacheOf(document) {
    const cache = temporaryFile();
    await fleet.put(document);
    const config = fleet.open({ cache });
    await reaches(config, 20);
    await config.close();
    return cache;
  }

  it('@etcd applies at once, until the live document comes', async () => {
    const cache = await cacheOf(sized(20));
    await fleet.put(sized(21));
    const config = fleet.open({ cache });
    expect(config.inspect('editor.fontSize')).toMatchObject({ value: 20, locked: true });
    await reaches(config, 21);
  });

  it('forgets a key that was deleted while the app was closed', async () => {
    const cache = await cacheOf(sized(20));
    await fleet.admin().delete().key(fleet.key);
    await reaches(fleet.open({ cache }), 14);
    expect(fleet.open({ cache }).get('editor.fontSize')).toBe(14);
  });

  it('holds no secret, unknown key or comment', async () => {
    const cache = await cacheOf('# was hunter1\ntoken: hunter2\nplugin.key: hunter3\neditor.fontSize: 20');
    expect(textOf(cache)).toContain('fontSize');
    expect(textsBeside(cache).join()).not.toContain('hunter');
    const config = fleet.open({ cache });
    await eventually(async () => expect(await config.getSecret('token')).toBe('hunter2'));
  });

  it('is not read for another key', async () => {
    const cache = await cacheOf(sized(20));
    expect(fleet.open({ cache, key: 'another' }).get('editor.fontSize')).toBe(14);
  });

  it('is replaced when it is damaged', async () => {
    const cache = await cacheOf(sized(20));
    writeFileSync(cache, textOf(cache).slice(0, 30));
    await reaches(fleet.open({ cache }), 20);
    expect(fleet.open({ cache }).get('editor.fontSize')).toBe(20);
  });

  it('can be shared by two keys', async () => {
    const cache = await cacheOf(sized(20));
    await fleet.admin().put(`${fleet.key}/team`).value(sized(30));
    const team = { cache, key: `${fleet.key}/team` };
    await reaches(fleet.open(team), 30);
    expect([{ cache }, team].map((options) => fleet.open(options).get('editor.fontSize'))).toEqual([20, 30]);
  });

  it('is read as format 2 saved it', () => {
    const entries = [{ key: 'editor.fontSize', value: 20, untyped: false, source: `etcd:${fleet.key}` }];
    const config = fleet.open({ cache: temporaryFile(JSON.stringify({ version: 1, entries }, null, 2)) });
    expect(config.inspect('editor.fontSize')).toMatchObject({ value: 20, locked: true });
  });
});

describe('a process', () => {
  const opening = (hosts, options = '', cache) => `
    const client = new (require('etcd3').Etcd3)({ hosts: ${JSON.stringify(hosts)} });
    const above = [require('prefdict/etcd').etcdLayer(client, '${fleet.key}', ${JSON.stringify({ cache })})];
    const config = new ConfigDict('child', { path: ${JSON.stringify(temporaryFile())}, defaults: { n: 0 }, above, ${options} });
    config.onProblem(() => {});
    const arrival = new Promise((resolve) => config.subscribe(resolve));`;

  it('@etcd ends after close(), and can use its client until then', async () => {
    await fleet.put('n: 1');
    const script = `${opening(fleet.hosts)} await arrival; await config.close(); console.log(await client.get('${fleet.key}'))`;
    expect(await runScript(script)).toEqual({ stdout: 'n: 1\n', stderr: '', code: 0 });
  });

  it.each([
    ['exits at once', 'process.exit()'],
    ['is killed a moment later', 'setTimeout(() => process.kill(process.pid, "SIGKILL"), 50)'],
  ])('has saved its cache if it %s', async (_, ending) => {
    const cache = temporaryFile();
    await fleet.put('n: 1');
    await runScript(`${opening(fleet.hosts, '', cache)} await arrival; ${ending}`);
    expect(openWith({ defaults: { n: 0 }, above: [fleet.layer({ cache })] }).get('n')).toBe(1);
  });

  it('ends with no close() once a store that does not watch has its answer', async () => {
    await fleet.put('n: 1');
    const script = `${opening(fleet.hosts, 'watch: false')} await arrival; console.log(config.get('n'))`;
    expect(await runScript(script)).toEqual({ stdout: '1\n', stderr: '', code: 0 });
  });

  it.each([
    ['refuses', deadHost],
    ['never answers', async () => (await relayTo()).url],
  ])('has no timer left after close() while etcd %s', async (_, host) => {
    const { ended } = startScript(`${opening([await host()])}
      for (let tick = 0; tick < 15; tick++) await new Promise((resolve) => setTimeout(resolve, 100));
      await config.close();
      await new Promise(setImmediate);
      console.log(process.getActiveResourcesInfo().filter((kind) => /Timeout|TCP/.test(kind)));`);
    expect(await ended).toEqual({ stdout: '[]\n', stderr: '', code: 0 });
  });
});

it('goes by a cache that another instance has renewed, when the same layer is used again offline', async () => {
  const [cache, relay] = [temporaryFile(), await relayTo(fleet.hosts[0])];
  const above = [fleet.layer({ client: clientOf([relay.url]), cache })];
  for (const [size, start] of [
    [20, () => openWith({ above })],
    [21, () => fleet.open({ cache })],
  ]) {
    await fleet.put(sized(size));
    const config = start();
    await reaches(config, size);
    await config.close();
  }
  relay.cut();
  expect(openWith({ above }).get('editor.fontSize')).toBe(21);
});
