import { rmSync } from 'node:fs';
import { expect, it } from 'vitest';
import { temporaryFile } from '../support/index.js';
import { clientOf, codesOf, eventually, reaches, sized, useFleet } from './support.js';

const fleet = useFleet();

it('goes on through the loss of the leader, with no problem', async () => {
  await fleet.put(sized(20));
  // Each watch picks a member at random.
  const stores = Array.from({ length: 12 }, () => fleet.open());
  await Promise.all(stores.map((config) => reaches(config, 20)));
  const leader = await eventually(async () => {
    const leading = await Promise.all(fleet.members.map((member) => member.isLeader()));
    expect(leading).toContain(true);
    return fleet.members[leading.indexOf(true)];
  });
  await leader.kill();
  await fleet.put(sized(21));
  await Promise.all(stores.map((config) => reaches(config, 21)));
  expect(stores.flatMap(({ heard }) => heard)).toEqual([]);
});

it('@etcd has one problem through a whole outage, also when it starts in one', async () => {
  const cache = temporaryFile();
  await fleet.put(sized(20));
  const running = fleet.open({ cache, heartbeat: 1000 });
  await reaches(running, 20);
  await fleet.kill();
  const stores = [running, fleet.open({ cache, heartbeat: 1000 })];
  for (const config of stores) {
    await eventually(() => expect(codesOf(config)).toEqual(['unreadable']));
    expect(config.problems[0].message).toContain(`etcd:${fleet.key}: etcd is unavailable`);
    expect(config.inspect('editor.fontSize')).toMatchObject({ value: 20, locked: true });
  }
  await fleet.start();
  await eventually(() => expect(stores.flatMap(codesOf)).toEqual([]));
  await fleet.put(sized(21));
  await Promise.all(stores.map((config) => reaches(config, 21)));
  expect(stores.map(({ heard }) => heard.length)).toEqual([1, 1]);
});

it('catches up after a compaction while it was away', async () => {
  const [own, ...others] = fleet.hosts;
  await fleet.put(sized(20));
  const config = fleet.open({ client: clientOf([own]), heartbeat: 1000 });
  await reaches(config, 20);
  await fleet.members[0].kill();
  await fleet.put(sized(21), others);
  const admin = fleet.admin(others);
  await admin.put('other').value('a');
  const { header } = await admin.put('other').value('b');
  await admin.kv.compact({ revision: header.revision, physical: true });
  await fleet.start();
  await reaches(config, 21);
  await fleet.put(sized(22));
  await reaches(config, 22);
});

it('follows a cluster that comes back at a lower revision', async () => {
  for (let size = 10; size <= 20; size++) await fleet.put(sized(size));
  const config = fleet.open({ heartbeat: 1000 });
  await reaches(config, 20);
  await fleet.kill();
  for (const { folder } of fleet.members) rmSync(folder, { recursive: true });
  await fleet.start();
  for (const size of [30, 31]) {
    await fleet.put(sized(size));
    await reaches(config, size);
  }
  expect(config.problems).toEqual([]);
});
