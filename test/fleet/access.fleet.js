import { Etcd3 } from 'etcd3';
import { beforeAll, expect, it } from 'vitest';
import { clientOf, codesOf, eventually, reaches, relayTo, sized, useFleet } from './support.js';

const fleet = useFleet(['--auth-token-ttl=2', '--bcrypt-cost=4']);
const machine = { username: 'machine', password: 'hunter2' };
const readers = () => fleet.admin().role('readers');
const grant = () => readers().grant({ permission: 'Read', key: fleet.key });

beforeAll(async () => {
  const client = new Etcd3({ hosts: fleet.hosts });
  fleet.auth = { username: 'root', password: 'hunter1' };
  for (const [{ username, password }, role] of [
    [fleet.auth, 'root'],
    [machine, 'readers'],
  ]) {
    await client.role(role).create();
    await (await client.user(username).create(password)).addRole(role);
  }
  await client.auth.authEnable();
  client.close();
});

it('@etcd says that permission is denied, whenever it is, and keeps what it had', async () => {
  await fleet.put(sized(20));
  const config = fleet.open({ client: clientOf(fleet.hosts, { auth: machine }), heartbeat: 300 });
  await eventually(() => expect(codesOf(config)).toEqual(['denied']));
  expect(config.problems[0].message).toBe(`etcd:${fleet.key}: access is denied (permission denied)`);
  await grant();
  await reaches(config, 20);
  expect(config.problems).toEqual([]);
  await readers().revoke({ permission: 'Read', key: fleet.key });
  await eventually(() => expect(codesOf(config)).toEqual(['denied']));
  expect(config.get('editor.fontSize')).toBe(20);
});

it.each([
  ['a wrong password', { ...machine, password: 'hunter3' }],
  ['no login', undefined],
])('says that access is denied with %s', async (_, auth) => {
  const config = fleet.open({ client: clientOf(fleet.hosts, { auth }) });
  await eventually(() => expect(codesOf(config)).toEqual(['denied']));
  expect(JSON.stringify(config.heard)).not.toContain('hunter');
});

it('logs in again when its token has expired, also as the first call after an outage', async () => {
  await grant();
  await fleet.put(sized(20));
  const relay = await relayTo(fleet.hosts[0]);
  const client = clientOf([relay.url], { auth: machine });
  const config = fleet.open({ client, heartbeat: 2000 });
  await reaches(config, 20);
  relay.cut();
  // By then the token is stale, and the client's circuit breaker is open.
  await eventually(() => expect(codesOf(config)).toEqual(['unreadable']));
  relay.mend();
  await fleet.put(sized(21));
  await reaches(config, 21);
  expect([config.problems, await client.get(fleet.key)]).toEqual([[], sized(21)]);
});
