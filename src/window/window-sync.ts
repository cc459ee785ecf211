// Tells the settings window's page of the sync that each of its stores has.
import { SYNC } from '../file/config-dict.js';
import { ENGINE } from '../store/api/checked-dict.js';
import type { SyncsBySide } from './page-options.js';
import type { Store } from './window-stores.js';

export function syncsOf(stores: ReadonlyMap<string, Store>): SyncsBySide {
  const entries = [...stores].flatMap(([id, store]) => {
    const sync = store[SYNC].running;
    if (!sync) return [];
    const scopes = Array.from(store[ENGINE].catalog.slots.keys(), (key) => [key, sync.scopeOf(key)] as const);
    return [[id, { status: sync.status, scopes: scopes.filter(([, scope]) => scope !== 'all') }] as const];
  });
  return Object.fromEntries(entries);
}

/** Returns the way to stop. */
export function followSyncs(stores: ReadonlyMap<string, Store>, changed: () => void): () => void {
  for (const store of stores.values()) store[SYNC].listeners.add(changed);
  return () => stores.forEach((store) => store[SYNC].listeners.delete(changed));
}
