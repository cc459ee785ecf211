// The entries of the `origins` option: schemes, sites and folders.
import { dirname, isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SettingsError } from '../base/errors.js';
import { quietly } from '../fs/errno.js';
import { holdsHome, isInside } from './folders.js';

/** Whether it covers the page at this address. */
export type Origin = (page: URL) => boolean;

/** Schemes that the browser itself knows, whose pages may be anybody's. */
const BUILT_IN = /^(about|blob|chrome[\w-]*|data|devtools|file|filesystem|ftp|https?|javascript|view-source|wss?):$/;
/** One letter would be a drive. */
const SCHEME = /^([a-z][a-z\d+.-]+:)(\/\/)?$/;
const SITE = /^[a-z][a-z\d+.-]+:\/\/[^/\\?#@*\s]+\/?$/;

/** Undefined unless it names a file. That of another host is on no path here, or on Windows on that host's. */
export function pathOf(url: URL): string | undefined {
  // `loadFile` and Chromium leave a lone `%` as it is, and Node would refuse it.
  return quietly(() => fileURLToPath(url.href.replace(/%(?![\da-f]{2})/gi, '%25')));
}

/** Not `url.origin`, which is "null" for every custom scheme. */
function siteOf({ protocol, host }: URL): string {
  return `${protocol}//${host.toLowerCase()}`;
}

export function originFrom(entry: unknown): Origin {
  const refuse = (why: string): never => {
    throw new SettingsError('declaration', `origins cannot hold ${JSON.stringify(entry)}: ${why}`);
  };
  const text = typeof entry === 'string' ? entry : '';
  const scheme = SCHEME.exec(text.toLowerCase())?.[1];
  if (scheme) {
    if (BUILT_IN.test(scheme)) refuse("that scheme's pages may be anybody's, so name a site or a folder");
    return (page) => page.protocol === scheme;
  }
  const url = quietly(() => new URL(text));
  const folder = isAbsolute(text) ? text : url && /^file:\//i.test(text) && pathOf(url);
  if (folder) {
    if (holdsHome(folder)) refuse("the user's home folder is in it, so name a smaller folder");
    return (page) => {
      const path = pathOf(page);
      return !!path && isInside(path, folder);
    };
  }
  if (url && url.protocol !== 'file:' && SITE.test(text.toLowerCase())) return (page) => siteOf(page) === siteOf(url);
  return refuse("give a scheme ('app:'), a site with no path ('https://app.example.com'), or a folder's full path");
}

/** The narrowest entry that would cover a page, if any can. */
export function entryFor(page: URL): string | undefined {
  const path = pathOf(page);
  const entry = path ? dirname(path) : siteOf(page);
  return quietly(() => originFrom(entry)) && entry;
}
