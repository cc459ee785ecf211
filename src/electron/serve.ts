import type { WebFrameMain } from 'electron';
import type { Grant } from '../bridge/connection.js';
import { servedOf } from '../bridge/served.js';
import type { ConfigDict } from '../disk/config-dict.js';
import { offers, withdraw, type Offer } from './ipc.js';
import { showsOwnContent } from './own-content.js';
import { providePreload } from './preload-file.js';

export interface ServeOptions {
  /**
   * Asked once for each document that connects. `own` is the default verdict: whether it is
   * a top-level frame that shows the app's own content.
   */
  readonly allow?: (frame: WebFrameMain, own: boolean) => Grant;
}

/** Lets windows reach a store with `connectSettings(name)`. Returns the function that stops serving it. */
export function serveSettings<D extends object>(config: ConfigDict<D>, options: ServeOptions = {}): () => void {
  const { allow = (_frame, own) => (own ? 'write' : 'none') } = options;
  const offer: Offer = { served: servedOf(config), grantFor: (frame) => allow(frame, showsOwnContent(frame)) };
  const replaced = offers.get(config.name);
  if (replaced) withdraw(replaced);
  offers.set(config.name, offer);
  try {
    providePreload();
  } catch {
    // An app with its own preload has no use for the file, and Electron names the path to one that has.
  }
  return () => {
    if (offers.get(config.name) === offer) offers.delete(config.name);
    withdraw(offer);
  };
}
