import { readdirSync } from 'node:fs';
import { folderRemote, webdavRemote } from 'prefdict/sync';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startApache, startRclone, startSyncthings } from '../../scripts/sync-servers.mjs';
import { eventually, runScript, sleep, temporaryFile, temporaryFolder } from '../support/index.js';
import { Machine } from '../support/sync.js';

const LOGIN = { username: 'anna', password: 'pässwörd: 1' };

describe.each([
  ['@rclone rclone', startRclone],
  ['Apache', startApache],
])('%s', (_, start) => {
  async function newFolder() {
    const server = await start(temporaryFolder(), LOGIN);
    onTestFinished(server.stop);
    return `${server.url}/my apps/notes`;
  }

  it('makes its folder, keeps files, and names a wrong password', async () => {
    const url = await newFolder();
    const remote = webdavRemote(url, LOGIN);
    expect(await remote.list()).toEqual([]);
    await remote.put('a b#', Uint8Array.of(0, 255));
    expect([await remote.list(), [...(await remote.get('a b#'))]]).toEqual([['a b#'], [0, 255]]);
    for (const name of ['a b#', 'gone']) await remote.delete(name);
    expect([await remote.list(), await remote.get('a b#')]).toEqual([[], undefined]);
    await expect(webdavRemote(url, { ...LOGIN, password: 'x' }).list()).rejects.toThrow(
      'refused the username or the password',
    );
  });

  it('loses no edit of four processes that race, from the making of the folder on', async () => {
    const url = await newFolder();
    const writers = ['a', 'b', 'c', 'd'];
    const ended = await Promise.all(
      writers.map((name) =>
        runScript(`
          const { syncSettings, webdavRemote } = require('prefdict/sync');
          const config = new ConfigDict('writer', { path: ${JSON.stringify(temporaryFile())}, defaults: { tags: [] } });
          const sync = syncSettings(config, { remote: webdavRemote(${JSON.stringify(url)}, ${JSON.stringify(LOGIN)}) });
          for (let count = 0; count < 15; count++) {
            config.update(({ tags }) => void tags.push('${name}' + count));
            await sync.now();
          }`),
      ),
    );
    expect(ended.map(({ code, stderr }) => [code, stderr])).toEqual(writers.map(() => [0, '']));
    const reader = new Machine(webdavRemote(url, LOGIN));
    await reader.sync.now();
    const expected = writers.flatMap((name) => Array.from({ length: 15 }, (_, count) => name + count));
    expect(reader.config.get('tags').toSorted()).toEqual(expected.sort());
    expect((await reader.remote.list()).length).toBeLessThanOrEqual(writers.length);
  });
});

it('two Syncthing nodes carry edits that are made at the same time, and leave no conflicted copy', async () => {
  const nodes = await startSyncthings([temporaryFolder(), temporaryFolder()]);
  for (const { stop } of nodes) onTestFinished(stop);
  const machines = nodes.map(({ folder }) => new Machine(folderRemote(folder)));
  // Syncthing keeps a file of its own for a download that it has given up.
  const namesIn = ({ folder }) =>
    readdirSync(folder)
      .filter((name) => !name.startsWith('.'))
      .sort();
  const added = [];
  for (let round = 0; round < 12; round++) {
    for (const [at, { config }] of machines.entries()) {
      added.push(`${at}.${round}`);
      config.update({ name: added.at(-1), tags: [...config.get('tags'), added.at(-1)] });
    }
    await sleep(700);
  }
  await eventually(() => {
    expect(machines[0].config.get('tags').toSorted()).toEqual(added.sort());
    expect(machines[1].choices).toEqual(machines[0].choices);
    expect(machines.map(({ sync }) => sync.status.state)).toEqual(['synced', 'synced']);
    expect(namesIn(nodes[0])).toEqual(namesIn(nodes[1]));
  });
  expect(namesIn(nodes[0]).filter((name) => !/^v0-[\da-f-]+\.prefdict$/.test(name))).toEqual([]);
});
