import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { Transform } from 'node:stream';
import { Etcd3 } from 'etcd3';
import { setting } from 'prefdict';
import { etcdLayer } from 'prefdict/etcd';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished } from 'vitest';
import { startCluster } from '../../scripts/etcd-cluster.mjs';
import { defaults as usual, eventually, open, sleep, temporaryFile } from '../support/index.js';

export const defaults = { ...usual, token: setting('', { secret: true }) };
export { eventually };
export const sized = (fontSize) => JSON.stringify({ editor: { fontSize } });
export const reaches = (config, size) => eventually(() => expect(config.get('editor.fontSize')).toBe(size));
export const codesOf = ({ problems }) => problems.map(({ reason }) => reason.code);

export function clientOf(hosts, options) {
  const client = new Etcd3({ hosts, ...options });
  onTestFinished(() => client.close());
  return client;
}

/** A cluster for this file. Each test finds it whole, and gets a key of its own. */
export function useFleet(flags) {
  const fleet = {
    /** The administrator's client. It is new each time, so that it remembers no outage. */
    admin: (hosts = fleet.hosts) => clientOf(hosts, { auth: fleet.auth }),
    put: (text, hosts) => eventually(() => fleet.admin(hosts).put(fleet.key).value(text).exec()),
    layer: ({ client = clientOf(fleet.hosts), key = fleet.key, ...options } = {}) => etcdLayer(client, key, options),
    open: (options) => openWith({ above: [fleet.layer(options)] }),
  };
  beforeAll(async () => void Object.assign(fleet, await startCluster(flags)));
  beforeEach(async () => {
    fleet.key = `notes/policy-${randomUUID()}`;
    await fleet.start();
  });
  afterAll(() => fleet.remove?.());
  return fleet;
}

/** A store, with every problem that it has ever had in `heard`. */
export function openWith(options) {
  const config = open(temporaryFile(), { defaults, ...options });
  const heard = [];
  config.onProblem((problem) => heard.push(problem));
  return Object.assign(config, { heard });
}

/** One direction of a link. After `silentAfter` bytes it carries nothing more. */
function link({ bytesPerSecond = Infinity, silentAfter = Infinity }) {
  let carried = 0;
  return new Transform({
    async transform(chunk, _, done) {
      for (let at = 0; at < chunk.length; at += 4096) {
        const part = chunk.subarray(at, at + 4096);
        if ((carried += part.length) > silentAfter) return;
        await sleep((1000 * part.length) / bytesPerSecond);
        this.push(part);
      }
      done();
    },
  });
}

/**
 * The network between a client and one member. With no member, it accepts connections and says nothing. `faults` gives
 * the options of `link` for each connection, by its number.
 */
export async function relayTo(url, faults) {
  const sockets = [];
  let isCut = false;
  const server = createServer((near) => {
    if (isCut) return near.destroy();
    relay.connections++;
    const far = url && connect(new URL(url).port, '127.0.0.1');
    for (const socket of far ? [near, far] : [near]) sockets.push(socket.on('error', () => {}));
    if (!far) return;
    const fault = faults?.(relay.connections);
    if (fault) near.pipe(link(fault)).pipe(far).pipe(link(fault)).pipe(near);
    else near.pipe(far).pipe(near);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const relay = {
    url: `http://127.0.0.1:${server.address().port}`,
    connections: 0,
    /** The open connections carry nothing more, and neither end is told. */
    silence: () => sockets.forEach((socket) => socket.unpipe().pause()),
    cut() {
      isCut = true;
      for (const socket of sockets) socket.destroy();
    },
    mend: () => void (isCut = false),
    close() {
      server.close();
      relay.cut();
    },
  };
  onTestFinished(relay.close);
  return relay;
}

/** An address where connections are refused. Its port is the near end of a connection, so that no server gets it. */
export async function deadHost() {
  const { port } = new URL((await relayTo()).url);
  const socket = connect({ host: '127.0.0.1', port, localAddress: '127.0.0.1' }).on('error', () => {});
  await once(socket, 'connect');
  return `http://127.0.0.1:${socket.localPort}`;
}
