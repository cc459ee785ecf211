import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { root } from '../../scripts/run.mjs';
import { temporaryFile } from '../support/index.js';
import { deadHost, reaches, relayTo, sized, useFleet } from './support.js';

const fleet = useFleet();
const held = (key = fleet.key) => fleet.admin().get(key).string();
const revision = async () => (await fleet.admin().get(fleet.key).exec()).kvs[0].mod_revision;
const file = (content, name = 'policy.json') => temporaryFile(content, name);

/** The command, on a module with an etcdLayer for each key. `more` is code that may use its `client`. */
function commandOn({ hosts = fleet.hosts, keys = [fleet.key], more = '' } = {}) {
  const source = `
    const load = require('node:module').createRequire(${JSON.stringify(join(root, 'package.json'))});
    const { listOf, setting } = load('prefdict');
    const printer = setting('pdf', { choices: () => ['pdf'] });
    const client = new (load('etcd3').Etcd3)({ hosts: ${JSON.stringify(hosts)} });
    ${more}
    module.exports = {
      name: 'notes',
      path: ${JSON.stringify(temporaryFile())},
      defaults: { theme: 'light', name: '', editor: { fontSize: setting(14, { range: [8, 72] }) }, token: setting('', { secret: true }),
        printer, jobs: listOf({ printer, paper: setting('A4', { choices: ['A4'] }) }) },
      above: ${JSON.stringify(keys)}.map((key) => load('prefdict/etcd').etcdLayer(client, key)),
    };`;
  const start = ['dist/bin.cjs', '--from', temporaryFile(source, 'settings.cjs')];
  return (...args) =>
    new Promise((resolve) =>
      execFile(process.execPath, [...start, ...args], { cwd: root }, (error, stdout, stderr) =>
        resolve({ stdout, stderr, status: error?.code ?? 0 }),
      ),
    );
}

it('@etcd shows what a document changes, writes it as it is, and an open store follows', async () => {
  await fleet.put('{ "theme": "dark", "editor": { "fontSize": 20 } }');
  const config = fleet.open();
  const document = '# Größer\nname: Zoë\neditor.font-size: 21\n';
  const path = file(Buffer.from(`\ufeff${document}`, 'utf16le'), 'policy.yaml');
  const result = await commandOn()('publish', path);
  expect(result).toMatchObject({ stderr: '', status: 0 });
  expect(result.stdout).toBe(
    `+ name = "Zoë"\n~ editor.fontSize = 20 -> 21\n- theme = "dark"\nPublished ${fleet.key} at revision ${await revision()}.\n`,
  );
  expect(await held()).toBe(document);
  await reaches(config, 21);
  const before = await revision();
  expect((await commandOn()('publish', path)).stdout).toContain('holds this already');
  expect(await revision()).toBe(before);
});

it.each([
  ['policy.toml', '[editor]\nfontSize = 900', /policy.toml:2:1: error: editor.fontSize must be between 8 and 72/],
  ['policy.json', '{ "theme": ', /policy.json:1:\d+: error/],
  ['policy.json', 'theme: dark', /named as JSON, but .* as YAML/],
  ['policy.json', '\n', /it is empty/],
  ['policy.json', undefined, /it does not exist/],
])('refuses %s holding %j', async (name, content, message) => {
  const { stdout, stderr, status } = await commandOn()('publish', file(content, name));
  expect(stdout + stderr).toMatch(message);
  expect([status, await held()]).toEqual([1, null]);
});

it.each(['policy.yaml', 'policy.toml'])('lifts every setting with {} in %s, as it advises', async (name) => {
  await fleet.put(sized(20));
  const { stdout, status } = await commandOn()('publish', file('{}\n', name));
  expect([status, stdout, await held()]).toEqual([0, expect.stringContaining('- editor.fontSize = 20'), '{}\n']);
});

it('ties a real run to the revision of a dry run', async () => {
  const [prefdict, path] = [commandOn(), file(sized(21))];
  expect(JSON.parse((await prefdict('publish', path, '--dry-run', '--json')).stdout)).toEqual({
    ...{ key: fleet.key, published: false, revision: '0', findings: [] },
    changes: [{ key: 'editor.fontSize', change: 'added', to: 21 }],
  });
  expect(await held()).toBe(null);
  await fleet.put('{ broken');
  const late = await prefdict('publish', path, '--revision', '0', '--json');
  expect([late.status, JSON.parse(late.stderr).error.code, await held()]).toEqual([1, 'conflict', '{ broken']);
  expect((await prefdict('publish', path, '--revision', await revision())).stdout).toContain('does not parse');
  expect(await held()).toBe(sized(21));
});

it('writes nothing over a change that comes between its read and its write', async () => {
  const more = `const txn = client.kv.txn.bind(client.kv);
    client.kv.txn = (...args) => client.put('${fleet.key}').value('name: rival').then(() => txn(...args));`;
  const { stderr, status } = await commandOn({ more })('publish', file(sized(21)));
  expect(stderr).toContain('has changed');
  expect([status, await held()]).toEqual([1, 'name: rival']);
});

it('@etcd never shows the value of a secret, or of an unknown key', async () => {
  await fleet.put('token: hunter1\nplugin: { key: hunter2 }');
  const path = file('{ "token": "hunter3", "tokne": "hunter4" }');
  const [text, json] = [await commandOn()('publish', path, '--dry-run'), await commandOn()('publish', path, '--json')];
  expect(text.stdout).toContain('~ token (secret)\n+ tokne (unknown)\n- plugin (unknown)\n');
  expect(text.stdout).toContain('warning: token is a secret');
  expect(JSON.parse(json.stdout).published).toBe(true);
  expect(JSON.stringify([text, json])).not.toContain('hunter');
});

it('only warns of a choice that a function does not offer on this machine', async () => {
  await fleet.put('printer: hall');
  const document = '{ "printer": "lobby", "jobs": [{ "printer": "hall" }] }';
  const { stdout, status } = await commandOn()('publish', file(document));
  expect(stdout).toMatch(/warning: printer must be one of "pdf".*other machines/);
  expect(stdout).toContain('~ printer = "hall" -> "lobby"\n+ jobs = [{"printer":"hall","paper":"A4"}]\n');
  expect([status, await held()]).toEqual([0, document]);
  for (const job of ['"paper": "A9"', '"printer": "hall", "paper": "A9"', '"printer": 7'])
    expect((await commandOn()('publish', file(`{ "jobs": [{ ${job} }] }`))).status).toBe(1);
});

it('needs --key to pick among several layers', async () => {
  const [prefdict, path] = [commandOn({ keys: [fleet.key, 'team'] }), file(sized(21))];
  const stderr = `prefdict: --key must be one of ${fleet.key}, team\n`;
  expect(await prefdict('publish', path)).toMatchObject({ stderr, status: 2 });
  await prefdict('publish', path, '--key', 'team');
  expect([await held(), await held('team')]).toEqual([null, sized(21)]);
  expect((await commandOn({ keys: [] })('publish', path)).stderr).toContain('has no etcdLayer');
  expect((await prefdict('set', 'name', 'x', '--dry-run')).stderr).toContain('only for publish');
});

it('says when a document is too large for etcd', async () => {
  const { stderr } = await commandOn()('publish', file(JSON.stringify({ name: 'x'.repeat(1_700_000) })));
  expect(stderr).toContain('larger than etcd allows');
});

it('publishes a document over another when each takes seconds to cross the link', async () => {
  const [old, next] = ['x', 'y'].map((letter) => JSON.stringify({ plugin: letter.repeat(500_000) }));
  await fleet.put(old);
  const relay = await relayTo(fleet.hosts[0], () => ({ bytesPerSecond: 125_000 }));
  expect(await commandOn({ hosts: [relay.url] })('publish', file(next))).toMatchObject({ stderr: '', status: 0 });
  expect((await held()) === next).toBe(true);
});

it('reads the live document for the other commands', async () => {
  await fleet.put(sized(20));
  expect(await commandOn()('get', 'editor.fontSize')).toEqual({ stdout: '20\n', stderr: '', status: 0 });
  expect((await commandOn()('set', 'editor.fontSize', '9')).stderr).toContain(`locked by etcd:${fleet.key}`);
});

it('fails clearly when etcd is down or hangs, while a read only warns', async () => {
  const [down, hung] = [commandOn({ hosts: [await deadHost()] }), commandOn({ hosts: [(await relayTo()).url] })];
  const path = file(sized(21));
  const [read, ...writes] = await Promise.all([down('get', 'theme'), down('publish', path), hung('publish', path)]);
  expect(read).toMatchObject({ stdout: 'light\n', stderr: expect.stringContaining('etcd is unavailable'), status: 0 });
  for (const write of writes)
    expect(write).toMatchObject({ stderr: expect.stringMatching(/unavailable .* Nothing was written/), status: 1 });
});
