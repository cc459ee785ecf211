import { generateKeyPairSync } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { runScript, sleep, temporaryFile } from '../support/index.js';
import { clientOf, codesOf, deadHost, eventually, reaches, relayTo, sized, useFleet } from './support.js';

const grpc = createRequire(createRequire(import.meta.url).resolve('etcd3'))('@grpc/grpc-js');
const auth = { username: 'root', password: 'hunter1' };

function jwtFlag() {
  const folder = mkdtempSync(join(tmpdir(), 'prefdict-jwt-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  writeFileSync(join(folder, 'public'), publicKey.export({ type: 'spki', format: 'pem' }));
  writeFileSync(join(folder, 'private'), privateKey.export({ type: 'pkcs1', format: 'pem' }));
  return `--auth-token=jwt,pub-key=${join(folder, 'public')},priv-key=${join(folder, 'private')},sign-method=RS256`;
}

/** Each test finds logins enabled. */
function useLogins(flags = []) {
  const fleet = useFleet(['--bcrypt-cost=4', ...flags]);
  beforeEach(async () => {
    if (fleet.auth) return;
    const admin = fleet.admin();
    if (!(await admin.getUsers()).length) {
      await admin.role('root').create();
      await (await admin.user('root').create(auth.password)).addRole('root');
    }
    await admin.auth.authEnable();
    fleet.auth = auth;
  });
  return fleet;
}

/** A client that counts the logins it sends. */
function countingClient(hosts, login = auth) {
  const count = (options, next) => (client.logins++, next(options));
  const client = clientOf(hosts, { auth: { ...login, callOptions: { interceptors: [count] } } });
  return Object.assign(client, { logins: 0 });
}

/** Three layers that share no watch. */
const storesOn = (fleet, client) => [1, 2, 3].map(() => fleet.open({ client: client.namespace(''), heartbeat: 100 }));
const allReach = (stores, size) => Promise.all(stores.map((config) => reaches(config, size)));

describe.each([
  ['simple tokens', () => []],
  ['JWT', () => [jwtFlag()]],
])('with %s', (_, flags) => {
  const fleet = useLogins(flags());

  it('follows a cluster as its logins are enabled and disabled', async () => {
    const setLogins = async (areOn) => {
      await fleet.admin().auth[areOn ? 'authEnable' : 'authDisable']();
      fleet.auth = areOn ? auth : undefined;
    };
    await setLogins(false);
    await fleet.put(sized(20));
    const client = clientOf(fleet.hosts, { auth });
    const stores = storesOn(fleet, client);
    await allReach(stores, 20);
    for (const size of [21, 22, 23]) {
      await setLogins(!fleet.auth);
      await fleet.put(sized(size));
      // A new store has no watch from before the switch.
      stores.push(fleet.open({ client: client.namespace('') }));
      await allReach(stores, size);
    }
    expect(stores.flatMap(({ heard }) => heard)).toEqual([]);
  });

  it('logs in once for all the layers of a client, and goes on after the users have changed', async () => {
    await fleet.put(sized(20));
    const client = countingClient(fleet.hosts);
    const stores = storesOn(fleet, client);
    await allReach(stores, 20);
    expect(client.logins).toBe(1);
    await fleet.admin().user('newcomer').create('hunter2');
    await fleet.put(sized(21));
    stores.push(fleet.open({ client }));
    await allReach(stores, 21);
    expect(stores.flatMap(({ heard }) => heard)).toEqual([]);
  });
});

describe('a login', () => {
  const fleet = useLogins();

  it('@etcd passes over a first member that is silent', async () => {
    const hosts = [(await relayTo()).url, fleet.hosts[0]];
    await fleet.put(sized(20));
    await allReach(
      [1, 2, 3, 4].map(() => fleet.open({ client: clientOf(hosts, { auth }) })),
      20,
    );
  });

  it('is waited for longer once no member has answered it in time', async () => {
    await fleet.put(sized(20));
    const slow = (options, next) =>
      new grpc.InterceptingCall(next(options), {
        sendMessage: (message, send) => void sleep(4000).then(() => send(message)),
      });
    const client = clientOf([fleet.hosts[0]], { auth: { ...auth, callOptions: { interceptors: [slow] } } });
    await reaches(fleet.open({ client }), 20);
  });

  it('leaves no channel behind when it fails', async () => {
    const list = promisify(grpc.getChannelzHandlers().GetTopChannels);
    const channels = async () => (await list({ request: { start_channel_id: 0, max_results: 1e6 } })).channel.length;
    const before = await channels();
    const config = fleet.open({ client: clientOf([await deadHost()], { auth }), heartbeat: 100 });
    await eventually(() => expect(codesOf(config)).toEqual(['unreadable']));
    expect(config.problems[0].message).toContain('ECONNREFUSED');
    expect((await channels()) - before).toBeLessThan(5);
  });

  it('that was refused is tried again only after a long wait, by all the layers of a client together', async () => {
    await fleet.put(sized(20));
    const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
    onTestFinished(() => clock.mockRestore());
    const client = countingClient(fleet.hosts, { username: 'late', password: 'hunter2' });
    const stores = storesOn(fleet, client);
    await eventually(() => expect(stores.flatMap(codesOf)).toEqual(['denied', 'denied', 'denied']));
    for (const [seconds, logins] of [
      [9, 1],
      [16, 2],
      [35, 2],
    ]) {
      clock.mockReturnValue(seconds * 1000);
      await eventually(() => expect(client.logins).toBeGreaterThanOrEqual(logins));
      await sleep(700);
      expect(client.logins).toBe(logins);
    }
    await (await fleet.admin().user('late').create('hunter2')).addRole('root');
    clock.mockReturnValue(47_000);
    await allReach(stores, 20);
    expect(stores.flatMap(codesOf)).toEqual([]);
  });

  it('is tried at once with a password that the app has corrected', async () => {
    await fleet.put(sized(20));
    const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
    onTestFinished(() => clock.mockRestore());
    const login = { ...auth, password: 'wrong' };
    const config = fleet.open({ client: clientOf(fleet.hosts, { auth: login }) });
    await eventually(() => expect(codesOf(config)).toEqual(['denied']));
    login.password = auth.password;
    await reaches(config, 20);
  });

  it('goes on for one store when another that waits for it closes', async () => {
    await fleet.put(sized(20));
    const client = countingClient(fleet.hosts);
    const [first, ...others] = storesOn(fleet, client);
    await first.close();
    await allReach(others, 20);
    expect(client.logins).toBe(1);
  });

  it('that is never answered keeps no process alive after close()', async () => {
    const script = `
      const client = new (require('etcd3').Etcd3)(${JSON.stringify({ hosts: (await relayTo()).url, auth })});
      const above = ['a', 'b'].map((key) => require('prefdict/etcd').etcdLayer(client, key));
      const config = new ConfigDict('child', { path: ${JSON.stringify(temporaryFile())}, defaults: { n: 0 }, above });
      config.onProblem(() => {});
      await new Promise((resolve) => setTimeout(resolve, 1000));
      await config.close();
      await new Promise(setImmediate);
      console.log(process.getActiveResourcesInfo().filter((kind) => /Timeout|TCP/.test(kind)));
      process.exit();`;
    expect(await runScript(script)).toEqual({ stdout: '[]\n', stderr: '', code: 0 });
  });
});
