import type { Grant } from '../bridge/connection.js';
import { servedOf } from '../bridge/served.js';
import type { CheckedDict } from '../store/api/checked-dict.js';
import { installedMain } from './memory-main.js';

/**
 * Lets `connectSettings(name)` give a real replica of `dict`, with no Electron. A replica that is connected to the name
 * already has the new values when this returns. Returns the function that stops serving.
 */
export function serveInMemory<D extends object>(
  name: string,
  dict: CheckedDict<D>,
  options: { allow?: Grant } = {},
): () => void {
  if (typeof name !== 'string') throw new TypeError('serveInMemory needs a name, and then a store');
  return installedMain().serve(name, { served: servedOf(dict), grant: options.allow ?? 'write' });
}
