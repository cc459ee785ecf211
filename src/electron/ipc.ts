import type { IpcMainEvent, WebContents, WebFrameMain } from 'electron';
import { Link, type ServeConfig } from '../bridge/link.js';
import { refusal } from '../bridge/page-bridge.js';
import { messageOf, SettingsError } from '../base/errors.js';
import { LISTENING, MESSAGE, OPEN } from './channels.js';
import { findElectron } from './electron.js';
import { adviceFor } from './own-content.js';
import { followLoads, loadedUrlOf } from './loaded-url.js';
import { isGone, PageLinks, pages, type Offer } from './links.js';

export type { Offer } from './links.js';

const MAX_ID_LENGTH = 100;
const MAX_NAME_SHOWN = 200;

/** By store name. */
const offers = new Map<string, Offer>();
/** For settings windows, which are known by who they are and not by what they show. Each has one for each side. */
const privateOffers = new WeakMap<WebContents, ReadonlyMap<string, Offer>>();

function termsFor(offer: Offer, frame: WebFrameMain): ServeConfig | undefined {
  const grant = offer.grantFor(frame);
  const isAllowed = grant === 'write' || grant === 'read' || typeof grant === 'function';
  return isAllowed ? { served: offer.served, grant, actions: offer.actions } : undefined;
}

export function withdraw(offer: Offer): void {
  for (const [name, each] of offers) if (each === offer) offers.delete(name);
  for (const page of pages.values()) page.withdraw(offer);
}

/** Puts an offer in the place of any other by that name, also for the frames that are connected. */
export function publish(name: string, offer: Offer): void {
  const replaced = offers.get(name);
  if (replaced) withdraw(replaced);
  offers.set(name, offer);
  for (const each of [...pages.values()].flatMap(({ live }) => [...live.values()])) {
    if (each.name !== name || isGone(each.frame)) continue;
    try {
      const terms = termsFor(offer, each.frame);
      if (!terms) continue;
      each.offer = offer;
      each.link.follow(terms);
    } catch (error) {
      console.error('prefdict: allow threw', error);
    }
  }
}

/** Gives a page these offers and no others. One that it had before keeps its links. */
export function offerPrivately(contents: WebContents, byName: ReadonlyMap<string, Offer>): void {
  // Nothing takes over a private link, and those that were withdrawn earlier would count against the page's limit.
  const live = pages.get(contents)?.live;
  for (const [id, { link }] of live ?? []) if (link.isClosed) live!.delete(id);
  for (const [name, offer] of privateOffers.get(contents) ?? []) if (byName.get(name) !== offer) withdraw(offer);
  privateOffers.set(contents, byName);
}

function logWrongName(name: string): void {
  if (findElectron().app?.isPackaged) return;
  const served = [...offers.keys()].map((each) => JSON.stringify(each)).join(', ');
  const hint = served ? `Served: ${served}` : 'Nothing is served: call serveSettings before the window loads';
  console.warn(`prefdict: a window asked for the settings ${JSON.stringify(name.slice(0, MAX_NAME_SHOWN))}. ${hint}`);
}

function logRefusal(name: string, frame: WebFrameMain, advice: string): void {
  if (findElectron().app?.isPackaged) return;
  console.warn(`prefdict: ${loadedUrlOf(frame)?.href} was refused the settings ${JSON.stringify(name)}. ${advice}`);
}

function open({ sender, senderFrame: frame, processId, frameId }: IpcMainEvent, name: unknown, id: unknown): string {
  if (typeof name !== 'string' || typeof id !== 'string' || id.length > MAX_ID_LENGTH)
    throw new SettingsError('forbidden', 'The message is malformed');
  const privateOffer = privateOffers.get(sender);
  const offer = (privateOffer ?? offers).get(name);
  if (!offer && !privateOffer) logWrongName(name);
  const terms = frame && offer && termsFor(offer, frame);
  if (!terms) {
    // One answer for both causes, so that a foreign page cannot learn which stores exist.
    const causes = 'main has not called serveSettings for it, or does not allow this frame';
    const advice = frame && !privateOffer ? adviceFor(frame) : undefined;
    if (frame && offer && advice) logRefusal(name, frame, advice);
    const message = `Cannot connect to ${name.slice(0, MAX_NAME_SHOWN)}: ${causes}`;
    throw new SettingsError('forbidden', advice ? `${message}. ${advice}` : message);
  }
  const link = new Link(terms, (text, storeGeneration) => {
    if (!sender.isDestroyed() && !isGone(frame)) frame.send(MESSAGE, id, text, storeGeneration);
  });
  const page = pages.get(sender) ?? new PageLinks(sender);
  page.add(id, { link, frame, processId, frameId, offer, name: privateOffer ? undefined : name });
  return link.snapshot();
}

const appPath = (): string | undefined => findElectron().app?.getAppPath?.();

function markEnvironment(): void {
  // Not `process.env`, which bundlers replace.
  const { env } = process;
  env[LISTENING] = appPath();
}

/** A process that is running has missed the variable, and so may the documents that it has yet to load. */
function announceTo(contents: WebContents): void {
  const announce = (): void => {
    for (const frame of contents.mainFrame.framesInSubtree) if (frame.url) frame.send(LISTENING, appPath());
  };
  if (!contents.isCrashed()) announce();
  contents.on('did-frame-navigate', announce);
}

let isListening = false;

/** Returns whether there is an Electron to listen to. In a test there may be none, and so no windows to serve. */
export function listen(): boolean {
  if (isListening) return true;
  const { app, ipcMain, webContents } = findElectron();
  if (!ipcMain?.on) return false;
  isListening = true;
  ipcMain.on(OPEN, (event, name: unknown, id: unknown) => {
    try {
      event.returnValue = open(event, name, id);
    } catch (error) {
      event.returnValue = refusal(messageOf(error));
    }
  });
  ipcMain.on(MESSAGE, (event, id: string, text: unknown, storeGeneration: unknown) =>
    pages.get(event.sender)?.receive(event, id, text, storeGeneration),
  );
  markEnvironment();
  // Some apps replace their environment with the login shell's.
  app?.on('web-contents-created', markEnvironment);
  app?.on('web-contents-created', (_event, contents) => followLoads(contents));
  for (const contents of webContents?.getAllWebContents() ?? []) {
    followLoads(contents);
    announceTo(contents);
  }
  return true;
}

// On import, so that main's log tells of a window that asks before anything is served.
if (process.type === 'browser') listen();
