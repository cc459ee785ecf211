import type { CheckedDict } from '../store/api/checked-dict.js';
import type { AnyPrototype } from '../schema/types.js';
import type { Grant } from './connection.js';
import type { ServeConfig } from './link.js';
import { LinkEnd } from './page-bridge.js';
import { PortServer } from './port-server.js';
import { listen, post, requirePort, SERVING, WAITING, type Port } from './port.js';
import { Replica } from './replica.js';
import { servedOf } from './served.js';

export type { Access, Grant } from './connection.js';
export type { Port } from './port.js';
export type { Replica } from './replica.js';

const servers = new WeakMap<Port, PortServer>();
/** Two replicas on one port would take each other's answers. */
const replicas = new WeakMap<Port, Promise<unknown>>();

/**
 * Serves a store to the other end of a port, to a Worker or to a utility process. A replica that is connected there
 * follows it. Returns the function that stops serving.
 */
export function servePort<D extends object>(
  dict: CheckedDict<D>,
  port: Port,
  options: { allow?: Grant } = {},
): () => void {
  requirePort(port, 'servePort');
  const config: ServeConfig = { served: servedOf(dict), grant: options.allow ?? 'write' };
  const known = servers.get(port);
  const server = known ?? new PortServer(port, config);
  servers.set(port, server);
  known?.follow(config);
  return () => server.stop(config);
}

/** A replica of the store that `servePort` serves at the other end. It resolves once the snapshot is in. Every call gives the same one. */
export async function connectPort<D extends object = AnyPrototype>(port: Port): Promise<Replica<D>> {
  requirePort(port, 'connectPort');
  if (!replicas.has(port))
    replicas.set(
      port,
      connect(port).catch((error: unknown) => {
        replicas.delete(port);
        throw error;
      }),
    );
  return replicas.get(port) as Promise<Replica<D>>;
}

async function connect(port: Port): Promise<Replica> {
  let hasEnded = false;
  let end: LinkEnd | undefined;
  const replica: Replica = new Replica((text) =>
    hasEnded ? queueMicrotask(() => replica.abandon()) : post(port, text, end?.storeGeneration),
  );
  const deliver = (text?: string): void => (text ? replica.receive(text) : replica.abandon());
  const received = (text: string, storeGeneration: number): void => {
    if (text === SERVING) post(port, WAITING);
    else (end ??= new LinkEnd(deliver, storeGeneration)).receive(text, storeGeneration);
  };
  listen(port, received, () => {
    hasEnded = true;
    replica.abandon();
  });
  await replica.request({ op: 'sync' });
  return replica;
}
