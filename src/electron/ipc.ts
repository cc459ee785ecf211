import { ipcMain, type IpcMainEvent, type WebContents, type WebFrameMain } from 'electron';
import { Connection, type Actions, type Grant, type Served } from '../bridge/connection.js';
import { messageOf, SettingsError } from '../core/errors.js';
import { MESSAGE, OPEN } from './channels.js';

/** A store on offer, and what a given frame gets of it. */
export interface Offer {
  readonly served: Served;
  readonly actions?: Actions;
  grantFor(frame: WebFrameMain): Grant;
}

interface Link {
  readonly connection: Connection;
  readonly frame: WebFrameMain;
  readonly offer: Offer;
}

/** By store name. */
export const offers = new Map<string, Offer>();
/** For settings windows, which are known by who they are and not by what they show. */
export const privateOffers = new WeakMap<WebContents, Offer>();

const linksByPage = new Map<WebContents, Map<string, Link>>();

/** Stops sending changes. The links stay, so that a late write gets an answer. */
export function withdraw(offer: Offer): void {
  for (const links of linksByPage.values()) {
    for (const link of links.values()) if (link.offer === offer) link.connection.close();
  }
}

function isGone(frame: WebFrameMain): boolean {
  try {
    return !frame.top;
  } catch {
    // Every property of a disposed frame throws.
    return true;
  }
}

function linksOf(contents: WebContents): Map<string, Link> {
  const known = linksByPage.get(contents);
  if (known) return known;
  const links = new Map<string, Link>();
  const drop = (which: (frame: WebFrameMain) => boolean = () => true): void => {
    for (const [id, { frame, connection }] of links) {
      if (!which(frame)) continue;
      connection.close();
      links.delete(id);
    }
  };
  linksByPage.set(contents, links);
  // A link belongs to one document. The next one in the same frame must be allowed anew.
  contents.on('did-frame-navigate', (_event, _url, _status, _text, isMainFrame, processId, routingId) =>
    drop((frame) => isMainFrame || isGone(frame) || (frame.processId === processId && frame.routingId === routingId)),
  );
  contents.on('render-process-gone', () => drop());
  contents.once('destroyed', () => {
    drop();
    linksByPage.delete(contents);
  });
  return links;
}

function open({ sender, senderFrame: frame }: IpcMainEvent, name: unknown, id: unknown): string {
  if (typeof name !== 'string' || typeof id !== 'string')
    throw new SettingsError('forbidden', 'The message is malformed');
  const offer = privateOffers.get(sender) ?? offers.get(name);
  const grant = frame && offer?.grantFor(frame);
  if (!offer || !frame || (grant !== 'write' && grant !== 'read' && typeof grant !== 'function')) {
    // One answer for both causes, so that a foreign page cannot learn which stores exist.
    const causes = 'main has not called serveSettings for it, or does not allow this frame';
    throw new SettingsError('forbidden', `Cannot connect to ${name.slice(0, 200)}: ${causes}`);
  }
  const post = (text: string): void => {
    if (!sender.isDestroyed() && !isGone(frame)) frame.send(MESSAGE, id, text);
  };
  const links = linksOf(sender);
  const connection = new Connection(offer.served, post, grant, offer.actions);
  links.get(id)?.connection.close();
  links.set(id, { connection, frame, offer });
  return connection.snapshot();
}

// Listening starts on import: a renderer whose synchronous message finds no listener would hang.
ipcMain.on(OPEN, (event, name: unknown, id: unknown) => {
  try {
    event.returnValue = open(event, name, id);
  } catch (error) {
    event.returnValue = JSON.stringify({ error: { code: 'forbidden', message: messageOf(error) } });
  }
});

ipcMain.on(MESSAGE, ({ sender, senderFrame }, id: string, text: unknown) => {
  const link = linksByPage.get(sender)?.get(id);
  // A page that is closing may have no frame any more, and its last write still counts.
  if (link && (!senderFrame || senderFrame === link.frame)) link.connection.receive(text);
});
