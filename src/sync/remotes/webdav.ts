import { DOMParser, onErrorStopParsing } from '@xmldom/xmldom';
import { messageOf, SettingsError } from '../../base/errors.js';
import { requireOptionNames } from '../../base/option-names.js';
import { MAX_FILE_BYTES } from '../../file/state/content.js';
import { delayOf } from '../../fs/delays.js';
import { codeOf, quietly } from '../../fs/errno.js';
import { described, RemoteError, TooLarge, withDeadline, type Remote } from './remote.js';

export interface WebdavOptions {
  readonly username?: string | undefined;
  /** A function is asked before each request, so it can be `() => config.getSecret(key)`. */
  readonly password?: string | (() => string | Promise<string>) | undefined;
  /** In Electron, `net.fetch` uses the system's proxy and certificates. */
  readonly fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined;
}

interface Answer {
  readonly status: number;
  readonly headers: Headers;
  readonly body: Buffer;
}

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;
/** As Node and Chromium name these faults. */
const BAD_CERTIFICATE = /CERT|UNABLE_TO_VERIFY/;
const NAMES_ONLY =
  '<?xml version="1.0" encoding="utf-8"?><propfind xmlns="DAV:"><prop><resourcetype/></prop></propfind>';
/** Servers lock an account, or an address, that tries a wrong password often. */
const AFTER_REFUSAL_MS = 300_000;
const MOST_TRIES = 8;

function folderAt(address: string): URL {
  const url = quietly(() => new URL(address));
  if (!url || !['http:', 'https:'].includes(url.protocol))
    throw new SettingsError('declaration', 'A WebDAV address must be a full one, such as https://example.com/notes');
  if (url.protocol === 'http:' && !LOOPBACK.test(url.hostname))
    throw new SettingsError(
      'declaration',
      `${url.host} needs https: with http, anyone on the way could read and change it`,
    );
  if (url.username || url.password)
    throw new SettingsError('declaration', 'Give the username and the password apart from the WebDAV address');
  return new URL(url.pathname.replace(/\/*$/, '/'), url);
}

function failureOf(cause: unknown, { host }: URL): unknown {
  if (cause instanceof SettingsError) return cause;
  const inner = (cause as Error | undefined)?.cause ?? cause;
  // OpenSSL's message is a line of its own log.
  const why = (inner as { reason?: string } | undefined)?.reason ?? (messageOf(inner) || codeOf(inner));
  return BAD_CERTIFICATE.test(`${codeOf(inner)} ${why}`)
    ? new RemoteError('certificate', `The certificate of ${host} cannot be trusted: ${why}`, { cause })
    : new RemoteError('unreachable', `${host} cannot be reached: ${why}`, { cause });
}

async function passwordFrom(given: NonNullable<WebdavOptions['password']>): Promise<string> {
  try {
    return typeof given === 'function' ? await given() : given;
  } catch (cause) {
    // Each try may show the user a keyring's prompt.
    throw new RemoteError('failed', `The password cannot be read: ${messageOf(cause)}`, {
      cause,
      waitMs: AFTER_REFUSAL_MS,
    });
  }
}

function refusalOf({ status, headers }: Answer, folder: URL): RemoteError {
  const { host, href } = folder;
  if (status === 401)
    return new RemoteError('password', `${host} refused the username or the password`, { waitMs: AFTER_REFUSAL_MS });
  if (status === 403) return new RemoteError('failed', `This account may not use ${href}`);
  if (status === 507 || status === 413) return new RemoteError('full', `${host} is full, and takes no more`);
  if (status === 429 || status >= 500) {
    const after = headers.get('retry-after') ?? '';
    const waitMs = Number(after) * 1000 || Date.parse(after) - Date.now() || 0;
    return new RemoteError('unreachable', `${host} is busy or down (HTTP ${status})`, { waitMs });
  }
  const moved = headers.get('location');
  if (moved) return new RemoteError('failed', `${href} has moved to ${moved}: use that address`);
  return new RemoteError('failed', `${href} is not a WebDAV folder that can be written (HTTP ${status})`);
}

async function bodyOf({ body }: Response, url: URL): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    if ((size += chunk.length) > MAX_FILE_BYTES) throw new TooLarge(url.href);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** A listing holds the folder itself too, whose path ends with a slash or is `own`. */
function namesIn(listing: Buffer, own: URL): string[] {
  const xml = new DOMParser({ onError: onErrorStopParsing }).parseFromString(listing.toString(), 'text/xml');
  return [...xml.getElementsByTagNameNS('DAV:', 'href')].flatMap(({ textContent }) => {
    const { pathname } = new URL(textContent!.trim(), own);
    const name = `${pathname}/` !== own.pathname && pathname.slice(pathname.lastIndexOf('/') + 1);
    return name ? (quietly(() => decodeURIComponent(name)) ?? name) : [];
  });
}

/** A folder on a WebDAV server, which is made if it is missing. */
export function webdavRemote(address: string, options: WebdavOptions = {}): Remote {
  requireOptionNames('webdavRemote', options, ['username', 'password', 'fetch']);
  const { username, password = '', fetch = globalThis.fetch } = options;
  const folder = folderAt(address);
  const urlOf = (name: string): URL => new URL(encodeURIComponent(name), folder);

  /** Rejects unless the status is that of a success, or one of `others`. */
  async function request(
    method: string,
    url: URL,
    others: number[],
    outer?: AbortSignal,
    body?: BodyInit,
  ): Promise<Answer> {
    const secret = await passwordFrom(password);
    const login = `Basic ${Buffer.from(`${username ?? ''}:${secret}`).toString('base64')}`;
    const headers = {
      ...((username || secret) && { authorization: login }),
      ...(method === 'PROPFIND' && { depth: '1', 'content-type': 'application/xml' }),
      ...(method === 'PUT' && { 'content-type': 'application/octet-stream' }),
    };
    const answer = await withDeadline(folder.host, delayOf('webdavRequest'), outer, async (signal) => {
      // A download is checked by its hash, wherever it comes from. Anything else could be led off https.
      const redirect = method === 'GET' ? 'follow' : 'manual';
      const response = await fetch(url.href, { method, headers, body, signal, redirect, cache: 'no-store' });
      return { status: response.status, headers: response.headers, body: await bodyOf(response, url) };
    }).catch((cause: unknown) => {
      throw failureOf(cause, folder);
    });
    if ((answer.status >= 200 && answer.status < 300) || others.includes(answer.status)) return answer;
    throw refusalOf(answer, folder);
  }

  /** 405 says that it is there, and 409 that the one above it is not. */
  async function makeFolder(url: URL, signal?: AbortSignal): Promise<void> {
    const { status } = await request('MKCOL', url, url.pathname === '/' ? [405] : [404, 405, 409], signal);
    if (status !== 404 && status !== 409) return;
    await makeFolder(new URL('..', url), signal);
    await request('MKCOL', url, [405], signal);
  }

  const remote: Remote = {
    // Another machine may be at work: a folder that it is making is refused, and a file that it deletes can cut a listing short.
    async list(signal) {
      for (let tries = 1; ; tries++) {
        const answer = await request('PROPFIND', folder, [404], signal, NAMES_ONLY);
        const names = answer.status === 207 && quietly(() => namesIn(answer.body, folder));
        if (names) return names;
        // A hotel's login page is a success too.
        if (tries === MOST_TRIES || answer.status === 200) throw refusalOf(answer, folder);
        if (answer.status !== 404) continue;
        await makeFolder(folder, signal).catch((error: unknown) => {
          if (tries === MOST_TRIES - 1 || (error as RemoteError).trouble !== 'failed') throw error;
        });
      }
    },
    async get(name, signal) {
      const { status, body } = await request('GET', urlOf(name), [404], signal);
      return status === 404 ? undefined : body;
    },
    async put(name, bytes, signal) {
      const put = (others: number[]): Promise<Answer> => request('PUT', urlOf(name), others, signal, bytes as BodyInit);
      if ((await put([404, 409])).status < 300) return;
      await makeFolder(folder, signal);
      await put([]);
    },
    delete: async (name, signal) => void (await request('DELETE', urlOf(name), [404], signal)),
  };
  return described(remote, { address, username });
}
