import type { WebFrameMain } from 'electron';
import type { Grant } from '../bridge/connection.js';
import { servedOf } from '../bridge/served.js';
import { SettingsError } from '../base/errors.js';
import { requireOptionNames } from '../base/option-names.js';
import type { ConfigDict } from '../file/config-dict.js';
import { listen, publish, withdraw, type Offer } from './ipc.js';
import { originFrom } from './origins.js';
import { showsOwnContent } from './own-content.js';
import { providePreload } from './preload-file.js';

export interface ServeOptions {
  /**
   * Where else the app's own pages are, beside its files and, while unpackaged, loopback. Each is a scheme (`app:`),
   * a site (`app://bundle`, `https://app.example.com`), or a folder as a full path or a `file:` URL.
   */
  readonly origins?: readonly string[];
  /**
   * Asked once for each document that connects, and for each one that is connected when this store takes over its name.
   * `own` is the default verdict: whether it is a top-level frame that shows one of the app's own pages.
   */
  readonly allow?: (frame: WebFrameMain, own: boolean) => Grant;
}

function faultIn({ origins, allow }: ServeOptions): string | undefined {
  if (origins !== undefined && !Array.isArray(origins)) return "origins must be a list, such as ['app://bundle']";
  return allow !== undefined && typeof allow !== 'function' ? 'allow must be a function' : undefined;
}

const followers = new Set<{ name: string; follow: (config: object) => void }>();

/** Calls `follow` with each store that is served under a name from now on. Returns the way to cancel. */
export function whenServed(name: string, follow: (config: object) => void): () => void {
  const follower = { name, follow };
  followers.add(follower);
  return () => void followers.delete(follower);
}

/**
 * Lets windows reach a store with `connectSettings(name)`. Those that are connected to its name follow it.
 * Returns the function that stops serving it.
 */
export function serveSettings<D extends object>(config: ConfigDict<D>, options: ServeOptions = {}): () => void {
  if (process.type && process.type !== 'browser')
    throw new SettingsError('failed', `serveSettings belongs in main, and this is a ${process.type} process`);
  requireOptionNames('serveSettings', options, ['origins', 'allow']);
  const fault = faultIn(options);
  if (fault) throw new SettingsError('declaration', fault);
  const origins = Array.from(options.origins ?? [], originFrom);
  const { allow = (_frame, own) => (own ? 'write' : 'none') } = options;
  const offer: Offer = { served: servedOf(config), grantFor: (frame) => allow(frame, showsOwnContent(frame, origins)) };
  if (typeof config.name !== 'string')
    throw new TypeError('serveSettings needs a ConfigDict, whose name windows ask for');
  try {
    if (listen()) providePreload();
  } catch {
    // An app with its own preload has no use for the file, and Electron names the path to one that has.
  }
  publish(config.name, offer);
  for (const { name, follow } of followers) if (name === config.name) follow(config);
  return () => withdraw(offer);
}
