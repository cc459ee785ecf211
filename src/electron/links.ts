// The links of each page, and when they end.
import type { IpcMainEvent, WebContents, WebFrameMain } from 'electron';
import type { Actions, Grant, ServedStore } from '../bridge/connection.js';
import type { Link } from '../bridge/link.js';
import { SettingsError } from '../base/errors.js';
import { setIdleTimeout } from '../fs/timers.js';

/** A store on offer, and what a given frame gets of it. */
export interface Offer {
  readonly served: ServedStore;
  readonly actions?: Actions;
  grantFor(frame: WebFrameMain): Grant;
}

/** Where a message came from. Unlike a WebFrameMain, it does not move on to a document in another process. */
export type Address = Pick<IpcMainEvent, 'processId' | 'frameId'>;

export interface FrameLink extends Address {
  readonly link: Link;
  readonly frame: WebFrameMain;
  /** The name that it follows. A settings window's has none. */
  readonly name: string | undefined;
  offer: Offer;
}

/** A document needs one link for each store, or a few if it holds several copies of prefdict. */
const MAX_PER_FRAME_AND_STORE = 32;
const MAX_PER_PAGE = 1000;
/** Chromium itself gives a page's `pagehide` less than this. */
const LAST_WORDS_MS = 5000;

export function isGone(frame: WebFrameMain): boolean {
  try {
    return !frame.top;
  } catch {
    // Every property of a disposed frame throws.
    return true;
  }
}

const isSame = (a: Address, b: Address): boolean => a.processId === b.processId && a.frameId === b.frameId;

export const pages = new Map<WebContents, PageLinks>();

export class PageLinks {
  /** By id. */
  readonly live = new Map<string, FrameLink>();
  /** Those whose document was just replaced. In another process, it runs `pagehide` after its successor has begun. */
  private readonly leaving = new Map<string, FrameLink>();

  constructor(contents: WebContents) {
    pages.set(contents, this);
    // A link belongs to one document. The next one in the same frame must be allowed anew.
    contents.on('did-frame-navigate', (_event, _url, _status, _text, isMainFrame, processId, frameId) =>
      this.navigated(isMainFrame, { processId, frameId }),
    );
    contents.on('render-process-gone', () => this.drop(() => true));
    contents.once('destroyed', () => {
      this.drop(() => true);
      pages.delete(contents);
    });
  }

  /** Each link costs main memory, and work for every change. */
  add(id: string, added: FrameLink): void {
    const { live } = this;
    // No event tells of an iframe that was removed.
    this.drop(({ frame, link }) => isGone(frame) || (live.size >= MAX_PER_PAGE && link.isClosed));
    const own = [...live.values()].filter(({ frame, name }) => frame === added.frame && name === added.name);
    if (own.length >= MAX_PER_FRAME_AND_STORE || live.size >= MAX_PER_PAGE)
      throw new SettingsError('forbidden', 'This page has too many connections to settings');
    live.get(id)?.link.close();
    live.set(id, added);
  }

  receive(from: Address, id: string, text: unknown, storeGeneration: unknown): void {
    const [live, leaving] = [this.live.get(id), this.leaving.get(id)];
    if (live && isSame(live, from)) live.link.receive(text, storeGeneration);
    else if (leaving && isSame(leaving, from)) leaving.link.receiveLast(text, storeGeneration);
  }

  /** Stops sending an offer's changes. Its links stay, so that a late write gets an answer and another store can take over. */
  withdraw(offer: Offer): void {
    for (const each of this.live.values()) if (each.offer === offer) each.link.close();
    for (const [id, each] of this.leaving) if (each.offer === offer) this.leaving.delete(id);
  }

  private navigated(isMainFrame: boolean, successor: Address): void {
    const isReplaced = (each: FrameLink): boolean =>
      isMainFrame ||
      isGone(each.frame) ||
      isSame({ processId: each.frame.processId, frameId: each.frame.routingId }, successor);
    for (const [id, each] of this.live) {
      // At its successor's own address a document has had its last word, and the two could not be told apart.
      if (!isReplaced(each) || each.link.isClosed || isSame(each, successor)) continue;
      this.leaving.set(id, each);
      setIdleTimeout(() => this.leaving.delete(id), LAST_WORDS_MS);
    }
    this.drop(isReplaced);
  }

  private drop(which: (link: FrameLink) => boolean): void {
    for (const [id, each] of this.live) {
      if (!which(each)) continue;
      each.link.close();
      this.live.delete(id);
    }
  }
}
