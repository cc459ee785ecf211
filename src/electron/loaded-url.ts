// Where a page was loaded from. `frame.url` does not tell: with `pushState`, a `file:` page can give itself any path.
import type { WebContents, WebFrameMain } from 'electron';
import { quietly } from '../fs/errno.js';

const loaded = new WeakMap<WebFrameMain, string>();

export function followLoads(contents: WebContents): void {
  contents.on('did-navigate', (_event, url) => loaded.set(contents.mainFrame, url));
}

/** For a top-level frame. One that loaded before `prefdict/main` did is known only by its present address. */
export function loadedUrlOf(frame: WebFrameMain): URL | undefined {
  return quietly(() => new URL(loaded.get(frame) ?? frame.url));
}
