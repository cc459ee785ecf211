import { GLOBAL, type PageBridge } from '../bridge/page-bridge.js';
import type { WireError } from '../bridge/protocol.js';
import { Replica, reviveError } from '../bridge/replica.js';
import { SettingsError } from '../base/errors.js';
import type { AnyPrototype } from '../schema/types.js';
import { preloadOnly } from './channels.js';

export type { Replica } from '../bridge/replica.js';
export { InvalidValueError, SettingsError, UnknownKeyError } from '../base/errors.js';

const replicas = new Map<string, unknown>();

/** The store that main serves under this name, with its values in place. Every call gives the same replica. */
export function connectSettings<D extends object = AnyPrototype>(name: string): Replica<D> {
  if (replicas.has(name)) return replicas.get(name) as Replica<D>;
  const connect = (globalThis as { [GLOBAL]?: Partial<PageBridge> })[GLOBAL]?.connect ?? preloadOnly.connect;
  if (!connect) {
    throw new SettingsError(
      'disconnected',
      "Call exposeSettings() in this window's preload, or use preloadPath. Inside a preload, import 'prefdict/preload' first. In a test, call serveInMemory first",
    );
  }
  const { snapshot, send } = connect(name, (text) => (text ? replica.receive(text) : replica.abandon()));
  if (snapshot.startsWith('{"error"')) throw reviveError((JSON.parse(snapshot) as { error: WireError }).error);
  const replica = new Replica<D>(send);
  replica.receive(snapshot);
  replicas.set(name, replica);
  return replica;
}
