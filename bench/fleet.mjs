// The time from a write to etcd until the last of 1,000 stores has it, against 1,000 of the client's own watchers.
import { join } from 'node:path';
import { Etcd3 } from 'etcd3';
import { ConfigDict, setting } from 'prefdict';
import { etcdLayer } from 'prefdict/etcd';
import { startCluster } from '../scripts/etcd-cluster.mjs';
import { duration, medians, newFolder, printTable, sleep, timed, times } from './support.mjs';

const [STORES, CLIENTS, ROUNDS] = [1000, 10, 7];

const defaults = {
  serial: 0,
  theme: setting('system', { choices: ['system', 'light', 'dark'] }),
  editor: { fontSize: setting(14, { range: [8, 72] }), wordWrap: true },
  telemetry: true,
};
const documentOf = (serial) => JSON.stringify({ serial, theme: 'dark', editor: { fontSize: 16 }, telemetry: false });

const cluster = await startCluster();
// Otherwise gRPC would put all the clients on one connection to each member.
const grpcOptions = { 'grpc.use_local_subchannel_pool': 1 };
const clients = Array.from({ length: CLIENTS }, () => new Etcd3({ hosts: cluster.hosts, grpcOptions }));
const publisher = new Etcd3({ hosts: cluster.hosts });
const stores = [];
// Where a layer keeps its cache, unless it is given one.
process.env.PREFDICT_HOME = newFolder();
// Made first, or the file watchers of the open stores would hear of each new one.
const folders = Array.from({ length: 3 * STORES }, newFolder);

/** Stores start their file watchers in the background. */
async function quiet() {
  for (let calm = 0; calm < 3;) {
    const before = performance.eventLoopUtilization();
    await sleep(50);
    calm = performance.eventLoopUtilization(before).utilization < 0.2 ? calm + 1 : 0;
  }
}

/** `follow` starts one follower of the key, and resolves when it is ready. Returns the measure of one write. */
async function fleetOf(key, follow) {
  let [serial, waiting, finish] = [1, 0, undefined];
  await publisher.put(key).value(documentOf(serial));
  for (let index = 0; index < STORES; index++)
    await follow(clients[index % CLIENTS], key, () => --waiting === 0 && finish());
  await quiet();
  return async () => {
    await quiet();
    waiting = STORES;
    const arrived = new Promise((resolve) => (finish = resolve));
    return timed(() => Promise.all([publisher.put(key).value(documentOf(++serial)).exec(), arrived]));
  };
}

const bareWatcher = async (client, key, heard) => (await client.watch().key(key).create()).on('put', heard);

/** `layerFor` is given the client, the key and the store's folder. */
const store = (layerFor) => async (client, key, heard) => {
  const dir = folders.pop();
  const config = new ConfigDict(`fleet${stores.length}`, { defaults, dir, above: [layerFor(client, key, dir)] });
  stores.push(config);
  if (!config.get('serial')) await new Promise((resolve) => config.subscribe('serial', resolve));
  config.subscribe('serial', heard);
};

// Layers share a watch only on one client object. The heartbeats of 1,000 machines are no work for one process.
const apart = (client, key) => etcdLayer(client.namespace(''), key, { heartbeat: 3_600_000 });
const cached = (client, key, dir) => etcdLayer(client, key, { cache: join(dir, 'cache.json') });

const results = await medians(ROUNDS, {
  'bare etcd3 watchers': await fleetOf('bare', bareWatcher),
  'stores, which share the watch of their client': await fleetOf(
    'shared',
    store((client, key) => etcdLayer(client, key)),
  ),
  'stores with a watch each': await fleetOf('apart', store(apart)),
  'stores with a cache each, all on one disk': await fleetOf('cached', store(cached)),
});
const [bare] = Object.values(results);
printTable(
  `From a write to a three-member etcd until the last of ${STORES} has it, on ${CLIENTS} clients`,
  ['Followers', 'Time', '÷ bare'],
  Object.entries(results).map(([name, time]) => [name, duration(time), times(time / bare)]),
);

await Promise.all(stores.map((config) => config.close()));
await cluster.remove();
// The bare watchers would try to reconnect for ever.
process.exit();
